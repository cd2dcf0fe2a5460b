"""`0x1::debug`. On the chain these are free and do nothing. We keep what is printed."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, string
from move_emu.vm.stack import stack_text


def _print(call: NativeCall) -> Linked:
    def print_(text: Any) -> None:
        shown = text[0].decode(errors="replace")
        if not shown:
            stack, home = call.stack(), call.routine.module
            if any(at.module is home and at.function == "print_stack_trace" for at in stack):
                callers = [at for at in stack if at.module is not home]
                shown = stack_text(call.session.locate(callers))
        call.session.output.append(f"[debug] {shown}")

    return print_


NATIVES = {
    "native_print": Native(_print),
    # Empty, as on the chain, since its length can change gas. `native_print` supplies the stack.
    "native_stack_trace": Native(lambda _: lambda: string("")),
}
