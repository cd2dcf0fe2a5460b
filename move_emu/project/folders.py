"""Finds the folder `build/<name>`, and reads the two files that describe it."""

import os
import shlex
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.move.address import Address

MANIFEST, INFO = "Move.toml", "BuildInfo.yaml"


class BuildInfo(NamedTuple):
    name: str
    addresses: dict[str, Address]
    source_digest: str
    dependencies: list[str]
    """The names of all the packages that it uses, directly or not."""
    dev_mode: bool
    test_mode: bool


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}.") from None


def compile_command(package: Path) -> str:
    folder = (
        "" if package.resolve() == Path.cwd() else f" --package-dir {shlex.quote(str(package))}"
    )
    return f"`aptos move compile --save-metadata{folder}`"


def package_of(build: Path) -> Path:
    """Where the sources of `build/<name>` would be."""
    is_whole = len(build.parts) > 1 and ".." not in build.parts[-2:]
    return (build if is_whole else build.resolve()).parent.parent


def manifest(package: Path, table: str) -> Mapping[str, Any]:
    """One table of Move.toml. It is empty if there is no such file."""
    path = package / MANIFEST
    try:
        found = tomllib.loads(files.read_text(path)).get(table) if path.is_file() else None
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"{path}: not valid TOML: {error}.") from None
    return found if isinstance(found, dict) else {}


def find_manifest(path: Path) -> Path | None:
    """The folder of the package that `path` is in, if it is in one."""
    path = path.resolve()
    return next((p for p in (path, *path.parents) if os.path.isfile(p / MANIFEST)), None)  # noqa: PTH113


def _builds_in(folder: Path) -> list[Path]:
    return sorted(info.parent for info in folder.glob(f"*/{INFO}"))


def is_package(path: Path) -> bool:
    """Whether it is a package's folder, its `build`, or `build/<name>`."""
    if not os.path.isdir(path):  # noqa: PTH112 - Unlike Path's, it takes a name of any length.
        return False
    marked = (path / MANIFEST).is_file() or (path / INFO).is_file()
    return marked or len(_builds_in(path) or _builds_in(path / "build")) == 1


def find_build(path: Path) -> Path:
    if (path / INFO).is_file():
        return path
    inner = _builds_in(path)
    package = path / ".." if inner or path.name == "build" else path
    package = Path(os.path.normpath(package))
    found, name = inner or _builds_in(path / "build"), manifest(package, "package").get("name")
    found = [build for build in found if build.name == name] or found
    if len(found) > 1:
        raise InputError(f"{path} holds several builds. Name one: {', '.join(map(str, found))}.")
    if found:
        return found[0]
    if (package / MANIFEST).is_file():
        raise InputError(f"{package} has not been compiled. Run {compile_command(package)}.")
    raise InputError(
        f"{path} is not a Move package: it has no {MANIFEST}, and no build with a {INFO}. "
        "To run loose modules, give them to --code or Chain(code=[...])."
    )


def _address(text: object, place: str) -> Address:
    try:
        return Address.parse("0x" + str(text).strip().lower().removeprefix("0x"))
    except InputError:
        raise InputError(f"{place} is not an address.") from None


def read_info(build: Path) -> BuildInfo:
    import yaml  # Slow to import, and only builds need it.

    path, remedy = build / INFO, f"Run {compile_command(package_of(build))}."
    try:
        # With this loader every value stays text, as an address of digits alone must.
        data = yaml.load(files.read_text(path), yaml.BaseLoader)
        info, used = data["compiled_package_info"], data["dependencies"]
        named, flags = info["address_alias_instantiation"].items(), info["build_flags"]
        if not isinstance(info["package_name"], str) or not isinstance(used, list):
            raise TypeError
        return BuildInfo(
            info["package_name"],
            {name: _address(text, f"{path}: {name}") for name, text in named},
            str(info.get("source_digest", "")),
            list(map(str, used)),
            *(str(flags.get(mode)).lower() == "true" for mode in ("dev_mode", "test_mode")),
        )
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}:{mark.line + 1}" if mark else path
        raise InputError(f"{place}: not valid YAML. {remedy}") from None
    except (LookupError, TypeError, AttributeError, RecursionError):
        raise InputError(f"{path} is not as the compiler writes it. {remedy}") from None
