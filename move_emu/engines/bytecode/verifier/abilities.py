"""Which abilities a type has. That may depend on those of the type parameters in it.

A *scope* is a number with four bits for each type parameter: the abilities that it is declared
with. What a type needs of its scope has the same form, so it is worked out once for a module.
"""

import functools
from collections.abc import Iterable, Sequence

from move_emu.engines.bytecode.binary.definitions import StructHandle
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, KEY, STORE, Token

ANY_SCOPE = -1
"""Every type parameter has every ability."""


def scope_of(type_parameters: Iterable[int]) -> int:
    return sum(bits << 4 * index for index, bits in enumerate(type_parameters))


def first_unmet(needs: int, scope: int) -> tuple[int, int]:
    """A type parameter, and the abilities that it lacks."""
    unmet = needs & ~scope
    index = ((unmet & -unmet).bit_length() - 1) // 4
    return index, unmet >> 4 * index & 15


def of_contents(abilities: int) -> int:
    """What a struct or a vector with these abilities asks of the values in it."""
    return abilities & ~KEY | (STORE if abilities & KEY else 0)


class Abilities:
    def __init__(self, module: Module) -> None:
        self._handles = {(*each.module, each.name): each for each in module.struct_handles}
        self.needs = functools.cache(self._needs)

    def handle(self, struct: Token) -> StructHandle:
        return self._handles[struct[1:4]]

    def has(self, token: Token, wanted: int, scope: int) -> bool:
        needs = self.needs(token, wanted)
        return needs is not None and not needs & ~scope

    def _needs(self, token: Token, wanted: int) -> int | None:
        """The least scope in which the type has the `wanted` abilities, if there is any."""
        contents: Sequence[Token] = ()
        match token:
            case "parameter", index:
                return wanted << 4 * int(index)
            case "signer":
                most = DROP
            case "&" | "&mut", _:
                most = COPY | DROP
            case "function", _, _, most:
                pass
            case "struct", *_, arguments:
                handle = self.handle(token)
                most, pairs = handle.abilities, zip(arguments, handle.parameters, strict=True)
                contents = [argument for argument, (_, is_phantom) in pairs if not is_phantom]
            case "vector", element:
                most, contents = COPY | DROP | STORE, [element]
            case _:
                most = COPY | DROP | STORE
        if wanted & ~most:
            return None
        total = 0
        for content in contents:
            if (needs := self.needs(content, of_contents(wanted))) is None:
                return None
            total |= needs
        return total
