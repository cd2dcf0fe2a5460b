"""Stands in for `aptos move compile` and `aptos move test`, on copies of our packages.

It resolves named addresses and refuses as the real one does. It then "compiles" by taking the
package's committed build and replacing the addresses in it. A source that says BROKEN is an error.
"""

import argparse
import json
import os
import re
import shutil
import sys
import tomllib
from pathlib import Path

PACKAGES = Path(__file__).parents[1] / "packages"
LOG = "FAKE_APTOS_LOG"


def install(folder, monkeypatch):
    """Put it first on the PATH. Returns a function that lists the arguments of each run."""
    folder.mkdir()
    program, log = folder / "aptos", folder / "log"
    program.write_text(f'#!/bin/sh\nexec "{sys.executable}" -S "{__file__}" "$@"\n')
    program.chmod(0o755)
    log.touch()
    monkeypatch.setenv("PATH", f"{folder}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv(LOG, str(log))
    monkeypatch.delenv("MOVE_EMU_NO_COMPILE")
    return lambda: list(map(json.loads, log.read_text().splitlines()))


def manifests(package):
    if not (package / "Move.toml").is_file():
        sys.exit(f"Unable to find package manifest at {package}")
    manifest = tomllib.loads((package / "Move.toml").read_text())
    for place in manifest.get("dependencies", {}).values():
        if "local" in place:
            yield from manifests(package / place["local"])
    yield package, manifest


def resolve(graph, given):
    pairs = [pair.split("=") for pair in given.named_addresses.split(",") if pair]
    pairs += [pair for _, manifest in graph for pair in manifest["addresses"].items()]
    if given.dev or given.verb == "test":
        pairs += graph[-1][1].get("dev-addresses", {}).items()
    found = {}
    for name, text in pairs:
        if text != "_" and found.setdefault(name, int(text, 16)) != int(text, 16):
            sys.exit(f"Attempted to assign a different value to the named address {name}")
    if unresolved := [name for name, _ in pairs if name not in found]:
        sys.exit(f"Unresolved addresses found: {unresolved}")
    return found


def relocate(build, addresses, given):
    info = (build / "BuildInfo.yaml").read_text()
    for name, value in addresses.items():
        if listed := re.search(rf' {name}: "?([0-9a-f]{{64}})', info):
            info = info.replace(listed[1], f"{value:064x}")
            for path in filter(Path.is_file, build.rglob("*")):
                path.write_bytes(
                    path.read_bytes().replace(bytes.fromhex(listed[1]), value.to_bytes(32))
                )
    pairs = (pair.split("=") for pair in given.named_addresses.split(",") if pair)
    named = json.dumps({name: f"{int(text, 16):064x}" for name, text in pairs})
    info = info.replace("additional_named_addresses: {}", f"additional_named_addresses: {named}")
    if given.dev or given.verb == "test":
        info = info.replace("dev_mode: false", "dev_mode: true")
    if given.verb == "test":
        info = info.replace("test_mode: false", "test_mode: true")
        (build / "package-metadata.bcs").unlink(missing_ok=True)
    (build / "BuildInfo.yaml").write_text(info)


def main():
    with Path(os.environ[LOG]).open("a") as log:
        print(json.dumps(sys.argv[1:]), file=log)
    parser = argparse.ArgumentParser()
    parser.add_argument("move", choices=["move"])
    parser.add_argument("verb", choices=["compile", "test"])
    parser.add_argument("--package-dir", type=Path, default=Path())
    for flag in ("dev", "save-metadata", "skip-fetch-latest-git-deps", "skip-attribute-checks"):
        parser.add_argument(f"--{flag}", action="store_true")
    for option in ("named-addresses", "included-artifacts", "filter"):
        parser.add_argument(f"--{option}", default="")
    for option in ("language-version", "bytecode-version", "optimize"):
        parser.add_argument(f"--{option}")
    given = parser.parse_args()
    graph = list(manifests(given.package_dir))
    addresses, name = resolve(graph, given), graph[-1][1]["package"]["name"]
    print(f"BUILDING {name}", file=sys.stderr)
    build = given.package_dir / "build" / name
    shutil.rmtree(build, ignore_errors=True)
    committed = PACKAGES / name
    if given.verb == "test" and (committed / "tested").exists():
        committed /= "tested"
    shutil.copytree(committed / "build" / name, build)
    relocate(build, addresses, given)
    for package, manifest in graph:
        own = package == given.package_dir
        copies = build / "sources" / ("" if own else f"dependencies/{manifest['package']['name']}")
        for source in package.glob("sources/*.move"):
            if b"BROKEN" in source.read_bytes():
                sys.exit(f"\x1b[31merror\x1b[0m: unexpected token\n  {source.resolve()}:1:1")
            shutil.copy(source, copies)


if __name__ == "__main__":
    main()
