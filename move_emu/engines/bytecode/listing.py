"""Prints the Python that the translator writes for a function, for a person to read."""

from move_emu.engines.bytecode.binary.tokens import Token, module_name
from move_emu.engines.bytecode.loader import check_constraints
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.routines import NO_SITE
from move_emu.engines.bytecode.translator.function import write
from move_emu.engines.bytecode.translator.hooks import Hooks
from move_emu.engines.bytecode.translator.output import Link
from move_emu.engines.bytecode.values.tags import to_token
from move_emu.move.address import Address
from move_emu.move.errors import Fault, InputError, Refusal
from move_emu.move.tags import TypeTag

_COMMENT_COLUMN = 72


def listing(runner: Runner, function: TypeTag) -> str:
    """What each link stands for, and then the code. A line that can fail names its instruction."""
    if not function.address:
        raise InputError(f"{function} is not a function.")
    loader, types = runner.loader, tuple(map(to_token, function.arguments))
    try:
        handle = loader.function((function.address, function.module), function.name)[1].handle
        kinds = [loader.checked_type(token, lambda _: None) for token in types]
        check_constraints(function.name, handle.type_parameters, kinds)
        routine = runner.linker.routine(handle.module, function.name, types)
        if not routine.function.code:
            raise InputError(f"{function.path} is a native: it is written in Python already.")
        lines, context = write(
            loader, runner.session.meter.schedule, runner.passes, Hooks(), routine
        )
    except (Fault, Refusal) as problem:
        raise InputError(f"cannot translate {function}: {problem.detail}") from None
    text = [f"# {function}"]
    text += [f"# {name}: {_meaning(runner, link)}" for link, name in context.out.links.items()]
    for line in lines:
        _, _, frames = line.site or NO_SITE
        place = " > ".join(f"{name}@{at}" for _, name, at in frames)
        text.append(f"{line.text:<{_COMMENT_COLUMN}}  # {place}" if place else line.text)
    return "\n".join(text)


def _meaning(runner: Runner, link: Link) -> str:
    def named(module: tuple[bytes, str], name: str, types: tuple[Token, ...]) -> str:
        arguments = ", ".join(str(runner.loader.type(token)) for token in types)
        return f"{module_name(module)}::{name}" + (arguments and f"<{arguments}>")

    def module(key: bytes) -> str:
        return module_name((Address(key[:32]), key[32:].decode()))

    match link:
        case "module", bytes(key):
            return module(key)
        case "module", keys:
            return ", ".join(map(module, keys))
        case "site", *_:
            return "a charge that is made once in a transaction"
        case "call" | "pack", _, (owner, name, *_), types, *_:
            return named(owner, name, types)
        case "native", owner, name, types:
            return named(owner, name, types)
        case "constant", token, data:
            return f"the {runner.loader.type(token)} whose BCS is 0x{data.hex()}"
        case "edit", token, name:
            return f"{name}, of a stored {runner.loader.type(token)}"
    return f"for {runner.loader.type(link[1])}"
