"""Finds the folder `build/<name>`, and reads the file that describes it."""

import functools
import os
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from move_emu.errors import BuildError, InputError
from move_emu.formats import files, package_metadata
from move_emu.formats.package_metadata import PackageMetadata
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.project import flags
from move_emu.project.flags import Flags
from move_emu.project.manifests import MANIFEST, Manifest, has_manifest

INFO, METADATA = "BuildInfo.yaml", "package-metadata.bcs"


class BuildInfo(NamedTuple):
    name: str
    addresses: dict[str, Address]
    source_digest: str
    dependencies: list[str]
    """The names of all the packages that it uses, directly or not."""
    bytecode_dependencies: list[str]
    """Those that had no sources. The build holds no copy of them."""
    flags: Flags


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None


def compiled_in(folder: Path, pattern: str = "*.mv") -> list[Path]:
    """Without the files in which macOS keeps another's attributes."""
    return [path for path in sorted(folder.glob(pattern)) if not path.name.startswith("._")]


def package_of(build: Path) -> Path:
    """Where the sources of `build/<name>` would be."""
    is_whole = len(build.parts) > 1 and ".." not in build.parts[-2:]
    return (build if is_whole else build.resolve()).parent.parent


def sources_of(path: Path) -> Path | None:
    """The package to compile, given its folder, its `build`, or `build/<name>`."""
    places = [path]
    if path.name in (MANIFEST, "build"):
        places.append(path.parent)
    if path.parent.name == "build":
        places.append(path.parent.parent)
    package = next(filter(has_manifest, places), None)
    return package if package and Manifest.read(package).sources() else None


def _builds_in(folder: Path) -> list[Path]:
    return sorted(info.parent for info in folder.glob(f"*/{INFO}"))


def is_package(path: Path) -> bool:
    """Whether it is a package's folder, its `build`, or `build/<name>`."""
    if not os.path.isdir(path):  # noqa: PTH112 - Unlike Path's, it takes a name of any length.
        return False
    marked = has_manifest(path) or (path / INFO).is_file()
    return marked or len(_builds_in(path) or _builds_in(path / "build")) == 1


def find_build(path: Path, wanted: Flags | None = None) -> Path:
    """If there is none, the error advises a compile with the `wanted` flags."""
    if (path / INFO).is_file():
        return path
    inner = _builds_in(path)
    package = path / ".." if inner or path.name == "build" else path
    package = Path(os.path.normpath(package))
    found, name = inner or _builds_in(path / "build"), Manifest.read(package).name
    found = [build for build in found if build.name == name] or found
    if len(found) > 1:
        raise InputError(f"{path} holds several builds. Name one: {', '.join(map(str, found))}.")
    if found:
        return found[0]
    if has_manifest(package):
        advice = (wanted or Flags()).advice(package)
        raise BuildError(f"{package} has not been compiled. Run {advice}.")
    raise InputError(
        f"{path} is not a Move package: it has no {MANIFEST}, and no build with a {INFO}. "
        "To run loose modules, give them to --code or Chain(code=[...])."
    )


def decode_metadata(data: bytes, place: Path) -> PackageMetadata:
    try:
        return package_metadata.decode(data)
    except bcs.BcsError as error:
        raise InputError(f"{place}: the package's metadata is damaged: {error}") from None


def saved_metadata(build: Path) -> PackageMetadata | None:
    path = build / METADATA
    return decode_metadata(read_bytes(path), path) if path.is_file() else None


def _artifacts(metadata: PackageMetadata | None) -> str:
    """Only the metadata tells how much of the sources it was asked to hold."""
    if not (metadata and metadata.modules):
        return "sparse"
    module = metadata.modules[0]
    return "all" if module.source_map else "sparse" if module.source else "none"


@functools.lru_cache(16)
def _parse_yaml(text: str) -> Any:
    import yaml  # Slow to import, and only builds need it.

    # With this loader every value stays text, as an address of digits alone must.
    return yaml.load(text, yaml.BaseLoader)


def read_info(build: Path) -> BuildInfo:
    import yaml

    path, remedy = build / INFO, f"Run {Flags().advice(package_of(build))}."
    text, artifacts = files.read_text(path), _artifacts(saved_metadata(build))
    try:
        data = _parse_yaml(text)
        info, used = data["compiled_package_info"], data["dependencies"]
        if not isinstance(info["package_name"], str) or not isinstance(used, list):
            raise TypeError
        named = info["address_alias_instantiation"].items()
        return BuildInfo(
            info["package_name"],
            {name: flags.address_in_build(text) for name, text in named},
            str(info.get("source_digest", "")),
            list(map(str, used)),
            list(map(str, data.get("bytecode_deps", ()))),
            attrs.evolve(flags.recorded(info["build_flags"]), artifacts=artifacts),
        )
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}:{mark.line + 1}" if mark else path
        raise InputError(f"{place}: not valid YAML. {remedy}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is not as the compiler writes it. {remedy}") from None


def last_flags(package: Path) -> Flags:
    """Those that the user last compiled it with, as for a build that can be published."""
    try:
        last = read_info(find_build(package)).flags
    except InputError:
        return Flags()
    return attrs.evolve(last, tests=False, dev=last.dev and not last.tests)  # Tests imply --dev.


def compile_command(package: Path) -> str:
    return last_flags(package).advice(package)
