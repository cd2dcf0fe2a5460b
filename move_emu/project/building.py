"""Gives the build that is asked for: the user's own if that is it, or else one that we make."""

import contextlib
from collections.abc import Callable, Mapping
from pathlib import Path

import attrs

from move_emu.errors import BuildError, InputError, suggest
from move_emu.formats.files import StrPath
from move_emu.move.address import Address
from move_emu.project import compiler, drafts, folders, reading, staleness
from move_emu.project.flags import ARTIFACTS, Flags
from move_emu.project.manifests import Manifest
from move_emu.project.package import CompiledPackage
from move_emu.support import build_defaults


@attrs.frozen
class Request:
    """What a build must be. Where this is silent, the flags of the user's last build hold."""

    named_addresses: Mapping[str, Address] = attrs.Factory(dict)
    """They win over Move.toml."""
    dev: bool = False
    tests: bool = False
    included_artifacts: str | None = attrs.field(default=None)
    compile: bool = True
    """Whether we may run the compiler."""
    assign: Callable[[str], Address] | None = None
    """Gives the address of a name that nothing else does."""

    @included_artifacts.validator
    def _check_artifacts(self, _: object, given: str | None) -> None:
        if given not in (None, *ARTIFACTS):
            hint = suggest(str(given), ARTIFACTS)
            raise InputError(f"included_artifacts is none, sparse or all, not {given}.{hint}")


def can_compile(path: StrPath, request: Request) -> bool:
    return bool(request.compile and compiler.find() and folders.sources_of(Path(path)))


def _with_defaults(request: Request) -> Request:
    """Those that the command line, or the environment, gives for every package."""
    named = {}
    for name, text in build_defaults.named_addresses().items():
        is_account = text.isidentifier() and len(text) < 64
        named[name] = request.assign(text) if is_account and request.assign else Address.parse(text)
    dev = request.dev or build_defaults.is_on(build_defaults.DEV)
    return attrs.evolve(request, named_addresses=named | dict(request.named_addresses), dev=dev)


def _differences(build: Path, request: Request) -> str | None:
    """How a build is not what was asked for."""
    info = folders.read_info(build)
    for name, address in request.named_addresses.items():
        if info.addresses.get(name, address) != address:
            return f"was built with {name} at {info.addresses[name].short}, not {address.short}"
    if request.tests and not info.flags.tests:
        return "was not built for tests"
    if info.flags.tests and not request.tests:
        return "was built for tests, so no chain would take it"
    if request.dev and not info.flags.dev:
        return "was built without --dev"
    if request.included_artifacts not in (None, "none", info.flags.artifacts):
        return f"was built without --included-artifacts {request.included_artifacts}"
    return None


def _assigned(
    package: Manifest, known: Mapping[str, Address | None], assign: Callable[[str], Address]
) -> dict[str, Address]:
    """For names with no address. Its own all go to one, as a package must."""
    own = drafts.own_names(package)
    found = {name: assign(name) for name, at in known.items() if not at and name not in own}
    if lacking := [name for name in own if not known.get(name)]:
        home = next(filter(None, map(known.get, own)), None) or assign(lacking[0])
        found |= dict.fromkeys(lacking, home)
    return found


def _flags(package: Path, request: Request) -> Flags:
    last = folders.last_flags(package)
    dev = request.dev or request.tests or last.dev
    manifest = Manifest.read(package)
    declared = drafts.declared(manifest, dev)
    named = {name: at for name, at in last.named_addresses.items() if not declared.get(name)}
    named |= request.named_addresses
    if request.assign:
        undeclared = dict.fromkeys(sorted(drafts.mentioned(manifest, dev)))
        named |= _assigned(manifest, {**undeclared, **declared, **named}, request.assign)
    # Metadata without artifacts is made from any other, so one build serves for both.
    artifacts = request.included_artifacts if request.included_artifacts != "none" else None
    artifacts = artifacts or last.artifacts
    return Flags(named, dev, request.tests, artifacts, last.others, last.versions)


def _users_build(path: Path, request: Request) -> Path:
    sources = folders.sources_of(path)
    wanted = _flags(sources, request) if sources else None
    build = folders.find_build(path, wanted)
    package = folders.package_of(build)
    advice = (wanted or _flags(package, request)).advice(package)
    if difference := _differences(build, request):
        raise BuildError(f"{build} {difference}. Run {advice}.")
    for edit in staleness.edits(build):
        raise BuildError(f"the build of {package} is stale: {edit}. Run {advice}.")
    for flaw in reading.flaws(build):
        raise BuildError(f"{build} is not whole: {flaw}. Run {advice}.")
    return build


def _fresh(given: Path, request: Request) -> Path:
    program, package = compiler.find(), folders.sources_of(given)
    if not (request.compile and program and package):
        return _users_build(given, request)
    usable = None
    with contextlib.suppress(InputError):
        usable = _users_build(given, request)
    if usable and (request.tests or (usable / folders.METADATA).is_file()):
        return usable
    flags = _flags(package, request)
    try:
        return compiler.build(program, Manifest.read(package), flags)
    except compiler.CompileError:
        if (informed := _flags(package, request)) != flags:  # It has downloaded a dependency.
            return compiler.build(program, Manifest.read(package), informed)
        if usable:  # Only its metadata was wanted, which we can make approximately.
            return usable
        raise


def build(path: StrPath, request: Request | None = None) -> Path:
    """The folder `build/<name>` of a package, fresh and as asked for.

    `path` is the package's folder or its build. If the compiler is needed and cannot be run, the
    error says what to type.
    """
    try:
        return _fresh(Path(path), _with_defaults(request or Request()))
    except BuildError as error:
        error.package = (folders.sources_of(Path(path)) or Path(path)).resolve()
        raise


def draft(path: StrPath, request: Request) -> drafts.Draft:
    """Nothing is compiled for it."""
    if package := folders.sources_of(Path(path)):
        return drafts.of_sources(Manifest.read(package), _flags(package, _with_defaults(request)))
    return drafts.of_build(read_package(path, request))


def read_package(path: StrPath, request: Request | None = None) -> CompiledPackage:
    """From a package's folder, its `build`, `build/<name>`, or a payload's JSON."""
    found, request = reading.locate(Path(path)), request or Request()
    if found.exists() and not found.is_dir():
        package = reading.read_payload(found)
        for name, address in request.named_addresses.items():
            if package.addresses.get(name, address) != address:
                raise InputError(f"{found} is already compiled, so {name} cannot be moved.")
    else:
        package = reading.read_build(build(found, request))
    return package.without_artifacts() if request.included_artifacts == "none" else package
