"""`0x1::debug`. On the chain these are free and do nothing. We keep what is printed."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, string


def _print(call: NativeCall) -> Linked:
    def print_(text: Any) -> None:
        call.session.output.append(f"[debug] {text[0].decode(errors='replace')}")

    return print_


NATIVES = {
    "native_print": Native(_print),
    # Empty, as on the chain: the length of a string can change the gas of what follows.
    "native_stack_trace": Native(lambda _: lambda: string("")),
}
