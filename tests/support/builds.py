"""Copies of our packages' builds, changed as users' builds differ."""

import json
import shutil

from compiled import PACKAGES, npm_code

from move_emu import project
from move_emu.project import code

APT = "0x1::aptos_coin::AptosCoin"


def copy(name, folder):
    return shutil.copytree(PACKAGES / name, folder / name)


def build_of(package):
    return next((package / "build").iterdir())


def _write(package, kind, dependency, name, data):
    path = build_of(package) / kind / "dependencies" / dependency / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(data)


def with_framework(package):
    for module in code.modules_in(npm_code()):
        if module.id[0].short == "0x1":
            _write(package, "bytecode_modules", "AptosFramework", f"{module.id[1]}.mv", module.data)
    return package


def depending_on(package, other):
    """As the compiler leaves a dependency: with its sources and maps, but without Aptos's notes."""
    build = PACKAGES / other / "build" / other
    for module in project.read_package(build).modules:
        name = module.id[1]
        _write(package, "bytecode_modules", other, f"{name}.mv", module.with_notes(None).data)
        for kind, suffix in (("sources", "move"), ("source_maps", "mvsm")):
            data = (build / kind / f"{name}.{suffix}").read_bytes()
            _write(package, kind, other, f"{name}.{suffix}", data)
    return without_metadata(package)


def without_metadata(package):
    (build_of(package) / "package-metadata.bcs").unlink(missing_ok=True)
    return package


def edit(path, old, new):
    assert old in path.read_bytes()
    path.write_bytes(path.read_bytes().replace(old, new))


def payload(path, metadata, modules):
    """As `aptos move build-publish-payload` writes it."""
    values = "0x" + metadata.hex(), ["0x" + module.hex() for module in modules]
    arguments = [{"type": "hex", "value": value} for value in values]
    call = {"function_id": "0x1::code::publish_package_txn", "type_args": [], "args": arguments}
    path.write_text(json.dumps(call, indent=2))
    return path


def payload_of(name, path):
    package = project.read_package(PACKAGES / name)
    return payload(path, package.serialized, [module.data for module in package.modules])
