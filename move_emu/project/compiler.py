"""Runs the Aptos CLI, and keeps each build that it makes under a digest of all that went in."""

import hashlib
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from move_emu.caches import cache_folder
from move_emu.engines.bytecode import PACKAGE_LINK
from move_emu.errors import BuildError, InputError
from move_emu.project.flags import Flags
from move_emu.project.folders import INFO, read_bytes
from move_emu.project.manifests import MANIFEST, Manifest
from move_emu.project.staging import Stage
from move_emu.support import build_defaults

FORMAT = 1
_KEPT = 16
"""Builds of one package."""
_NO_TEST = "no test has this name"
_COLOURS = re.compile(r"\x1b\[[0-9;]*m")
_CHATTER = re.compile(r"^(?:Compiling, may take|INCLUDING DEPENDENCY|BUILDING) .*\n", re.M)

_failures: dict[Path, str] = {}
"""What the compiler said of each build that failed, as it would only say it again."""


class CompileError(BuildError):
    """Its text is the compiler's own."""


def find() -> str | None:
    """The program `aptos`, unless there is none or it is not to be used."""
    return None if build_defaults.is_on(build_defaults.NO_COMPILE) else shutil.which("aptos")


def _arguments(flags: Flags) -> list[str]:
    verb = ["test", "--filter", _NO_TEST] if flags.tests else ["compile", "--save-metadata"]
    return ["move", *verb, "--skip-fetch-latest-git-deps", *flags.arguments(), *flags.versions]


def _digest(program: str, package: Manifest, flags: Flags) -> str:
    status = Path(program).stat()
    parts = [repr((status.st_size, status.st_mtime_ns, _arguments(flags))).encode()]
    for manifest in package.graph(flags.dev):
        paths = [manifest.folder / MANIFEST, *manifest.sources(flags.dev), *manifest.bytecode()]
        parts += [b"", *map(read_bytes, paths)]
    return hashlib.sha256(b"".join(hashlib.sha256(p).digest() for p in parts)).hexdigest()[:20]


def _downloads(package: Manifest, flags: Flags) -> set[Path]:
    return {manifest.folder for manifest in package.graph(flags.dev)}


def _run(program: str, package: Manifest, flags: Flags, scratch: Path) -> Path:
    """The folder `build` that it leaves, somewhere under `scratch`."""
    stage, started = Stage(scratch, package, flags), time.monotonic()
    purpose = " for its tests" if flags.tests else ""
    print(f"Compiling {package.name}{purpose}...", end="", file=sys.stderr, flush=True)
    try:
        done = subprocess.run(
            [program, *_arguments(flags), "--package-dir", str(stage.package)],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            env=os.environ | {"NO_COLOR": "1", "APTOS_DISABLE_TELEMETRY": "1"},
        )
    finally:
        print(f" {time.monotonic() - started:.0f} s", file=sys.stderr, flush=True)
    if done.returncode or not (stage.package / "build" / package.name / INFO).is_file():
        said = _CHATTER.sub("", _COLOURS.sub("", done.stdout.decode(errors="replace")))
        said = stage.as_written(said).strip()
        said = said or f"{program} made no build, and ended with the status {done.returncode}."
        raise CompileError(f"{flags.advice(package.folder)} fails:\n{said}")
    return stage.package / "build"


def _store(program: str, package: Manifest, flags: Flags, entry: Path) -> Path:
    """Compile, and return the entry that then holds the build."""
    at_hand = _downloads(package, flags)
    with tempfile.TemporaryDirectory(prefix="move-emu-") as scratch:
        made = _run(program, package, flags, Path(scratch).resolve())
        latest = entry.with_name(_digest(program, package, flags))
        if latest != entry and _downloads(package, flags) == at_hand:
            raise InputError(f"{package.folder} was edited while it was compiled. Try again.")
        shutil.rmtree(latest, ignore_errors=True)
        latest.mkdir()
        shutil.move(made, latest / "build")
    (latest / PACKAGE_LINK).write_bytes(os.fsencode(package.folder.resolve()))
    return latest


def _is_whole(entry: Path, package: Manifest) -> bool:
    """The link is written last."""
    return (entry / PACKAGE_LINK).is_file() and (entry / "build" / package.name / INFO).is_file()


def _prune(shelf: Path) -> None:
    entries = sorted(filter(Path.is_dir, shelf.iterdir()), key=lambda path: path.stat().st_mtime)
    for entry in entries[:-_KEPT]:
        shutil.rmtree(entry, ignore_errors=True)


def build(program: str, package: Manifest, flags: Flags) -> Path:
    """The folder `build/<name>` of these very sources, which is made if we do not have it."""
    import filelock  # Slow to import.

    place = hashlib.sha256(os.fsencode(package.folder.resolve())).hexdigest()[:12]
    shelf = cache_folder() / f"builds-{FORMAT}" / place
    try:
        shelf.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(shelf / "lock"):  # Workers of pytest-xdist wait for the first.
            entry = shelf / _digest(program, package, flags)
            if entry in _failures:
                raise CompileError(_failures[entry])
            if not _is_whole(entry, package):
                entry = _store(program, package, flags, entry)
            os.utime(entry)
            _prune(shelf)
    except CompileError as error:
        _failures[entry] = str(error)
        raise
    except OSError as error:
        reason = f"{error.filename or shelf}: {error.strerror}"
        raise InputError(f"cannot compile {package.folder}: {reason}.") from None
    return entry / "build" / package.name
