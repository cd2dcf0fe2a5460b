"""Which builds are refused when there is no compiler, and what is read from those that are not."""

import shutil

import builds as made
import pytest
from assembler import assemble
from compiled import PACKAGES

from move_emu import InputError
from move_emu.project import code, read_package
from move_emu.project.package import in_order
from move_emu.project.reading import named_addresses

MODULES = "build/arguments/bytecode_modules"


@pytest.fixture
def arguments(tmp_path):
    made.copy("sums", tmp_path)
    return made.copy("arguments", tmp_path)


def lose_notes(package):
    [module] = read_package(made.without_metadata(package)).modules
    (package / MODULES / "forms.mv").write_bytes(module.with_notes(None).data)


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (
            lambda p: made.edit(p / "../sums/sources/sums.move", b"* 30", b"* 31"),
            "stale: the module sums of its dependency sums has changed",
        ),
        (
            lambda p: made.edit(p / "../sums/Move.toml", b"0xca14", b"0xca15"),
            "stale: the address sums in .*sums/Move.toml",
        ),
        (
            lambda p: made.edit(p / "Move.toml", b"[addr", b'upgrade_policy = "immutable"\n[addr'),
            "stale: the upgrade_policy",
        ),
        (
            lambda p: made.edit(p / "Move.toml", b'"mainnet"', b'"testnet"'),
            "stale: the dependency AptosFramework",
        ),
        (
            lambda p: (made.without_metadata(p) / MODULES / "forms.mv").unlink(),
            "the bytecode of forms is gone",
        ),
        (lose_notes, "the compile failed"),
    ],
)
def test_a_build_is_refused(arguments, change, reason):
    read_package(arguments)
    change(arguments)
    with pytest.raises(InputError, match=f"{reason}.*aptos move compile"):
        read_package(arguments)


def test_a_dependency_may_be_a_folder_of_bytecode(arguments):
    sums, built = arguments.with_name("sums"), read_package(PACKAGES / "sums").modules[0].data
    for folder in (sums / "sources", sums / "build", *arguments.glob("build/*/*/dependencies")):
        shutil.rmtree(folder)
    (sums / "build").mkdir()
    (sums / "build/sums.mv").write_bytes(built)
    info = made.build_of(arguments) / "BuildInfo.yaml"
    made.edit(info, b"  - sums\nbytecode_deps: []", b"bytecode_deps:\n  - sums")
    assert [module.data for module in read_package(arguments).dependencies["sums"]] == [built]
    assert [module.data for module in code.modules_in(sums)] == [built]
    assert named_addresses(sums)["sums"].short == "0xca14"


def test_modules_are_in_the_compilers_order():
    a, b, c = assemble(
        """
        module 0xa::c; public fun f(); Ret
        module 0xa::b; public fun f(); Ret
        module 0xa::a; public fun f(); Call c::f; Ret
        """,
        9,
    )
    assert [m.id[1] for m in in_order(code.by_name([a, b, c]).values())] == ["c", "a", "b"]
    for name in ("lab", "pool", "faucet"):
        modules = read_package(PACKAGES / name).modules
        assert in_order(reversed(modules)) == list(modules)
