"""A compiled package, whichever files it was read from."""

import graphlib
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

import attrs

from move_emu.engines.bytecode import Module
from move_emu.errors import InputError
from move_emu.formats.package_metadata import ModuleMetadata, PackageMetadata
from move_emu.move.address import Address


@attrs.frozen(eq=False)
class CompiledPackage:
    path: Path
    """The folder `build/<name>`, or a payload's file."""
    metadata: PackageMetadata
    serialized: bytes
    """The metadata, as the transaction carries it."""
    modules: Sequence[Module]
    """Each after those that it uses."""
    addresses: Mapping[str, Address]
    """By name. Where several name one address, the first is the one to show."""
    dependencies: Mapping[str, Sequence[Module]] = attrs.Factory(dict)
    """The modules of each other package that the build holds, the framework among them."""
    scripts: Mapping[str, bytes] = attrs.Factory(dict)
    has_metadata: bool = True
    """False if we had to make it."""

    @property
    def name(self) -> str:
        return self.metadata.name

    @property
    def address(self) -> Address:
        """The account that it is published from."""
        found = {module.id[0]: module for module in self.modules}
        if not found:
            raise InputError(f"{self.path} has no module to publish.")
        if len(found) > 1:
            listed = " and ".join(map(str, found.values()))
            raise InputError(f"{self.path}: a package goes to one address, but it has {listed}.")
        return next(iter(found))

    @property
    def arguments(self) -> tuple[bytes, list[bytes]]:
        """The metadata and the code, as every function that publishes takes them."""
        return self.serialized, [module.data for module in self.modules]

    def without_artifacts(self) -> "CompiledPackage":
        """As `--included-artifacts none` publishes it."""
        listed = tuple(ModuleMetadata(module.name) for module in self.metadata.modules)
        metadata = self.metadata._replace(modules=listed)
        return attrs.evolve(self, metadata=metadata, serialized=metadata.encode())


def in_order(modules: Iterable[Module]) -> list[Module]:
    """Each after those that it uses, in the compiler's order, which `init_module`s also run in.

    That is depth first: the modules by name, and those that each one uses by name from the last.
    """
    own = {module.id: module for module in modules}
    needs = {id_: {d for d in module.dependencies if d in own} for id_, module in own.items()}
    try:
        graphlib.TopologicalSorter(needs).prepare()
    except graphlib.CycleError as error:
        raise InputError(f"{own[error.args[1][0]]} depends on itself, as no module may.") from None
    for id_, module in own.items():
        for friend in needs.keys() & module.friends:
            needs[friend].add(id_)
    done, entered, stack = {}, set(), sorted(own, reverse=True)
    while stack:
        if stack[-1] in entered:
            id_ = stack.pop()
            done[id_] = own[id_]
        else:
            entered.add(stack[-1])
            stack += sorted(needs[stack[-1]] - entered)
    return list(done.values())
