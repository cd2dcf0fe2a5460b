"""Finds the installed packages of ports, through the `move_emu.packages` entry points."""

import functools
from collections.abc import Iterable, Mapping
from importlib import metadata

from move_emu.engines.ports.declare import Package
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address

GROUP = "move_emu.packages"


@functools.cache
def installed() -> tuple[Package, ...]:
    """Every release of every package. An entry point names a `Package`, or a tuple of releases."""
    found: list[Package] = []
    for point in sorted(metadata.entry_points(group=GROUP)):
        try:
            loaded = point.load()
        except Exception as error:
            raise InputError(
                f"cannot load the package {point.name} from {point.value}: {error!r}"
            ) from error
        releases = loaded if isinstance(loaded, tuple | list) else [loaded]
        if not all(isinstance(release, Package) for release in releases):
            raise InputError(f"{point.value} must be a Package, or a tuple of them.")
        found += releases
    return tuple(found)


def choose(
    releases: Mapping[str, str], addresses: Mapping[str, object], extra: Iterable[Package]
) -> list[tuple[Package, Address]]:
    """One release of each package that a chain has, with its address.

    A package that is not preinstalled is chosen by naming its release or its address.
    """
    by_name: dict[str, dict[str, Package]] = {}
    for package in installed():
        by_name.setdefault(package.name, {})[package.release] = package
    given = {package.name: {package.release: package} for package in extra}
    by_name |= given
    for name in (*releases, *addresses):
        if name not in by_name:
            raise InputError(f"the package {name} is not installed.{suggest(name, by_name)}")
    chosen = []
    for name, known in by_name.items():
        release = releases.get(name, next(iter(known)))
        if release not in known:
            raise InputError(f"{name} has no release {release}.{suggest(release, known)}")
        package = known[release]
        if package.preinstalled or name in releases or name in addresses or name in given:
            address = addresses.get(name, package.address)
            chosen.append(
                (package, address if isinstance(address, Address) else Address.parse(address))
            )
    return chosen
