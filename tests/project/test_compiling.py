"""When the compiler is run, and with what. It is the fake of `fake_aptos.py`."""

import os
import shlex
import shutil
import subprocess

import builds as made
import pytest

from move_emu import InputError
from move_emu.move.address import Address
from move_emu.project import CompileError, Request, build, read_package

ELSEWHERE = Address.parse("0xe15e")


@pytest.fixture
def arguments(tmp_path):
    """It depends on `sums`, which is beside it."""
    made.copy("sums", tmp_path / "l'été $(x) à deux")
    return made.copy("arguments", tmp_path / "l'été $(x) à deux")


@pytest.fixture
def sums(arguments):
    return arguments.with_name("sums")


def touch(package, comment="// edited"):
    source = next(package.glob("sources/*.move"))
    source.write_text(f"{source.read_text()}{comment}\n")


def files_of(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_fresh_build_is_used_as_it_is(arguments, compiles):
    assert build(arguments) == made.build_of(arguments)
    assert compiles() == []


@pytest.mark.parametrize(
    "change",
    [
        touch,
        lambda p: touch(p.with_name("sums")),
        lambda p: shutil.rmtree(p / "build"),
        made.without_metadata,
        lambda p: subprocess.run(["aptos", "move", "test"], cwd=p, check=True),
    ],
)
def test_any_other_is_made_once_and_the_users_files_stay(arguments, compiles, change, capsys):
    change(arguments)
    before, earlier = files_of(arguments.parent), len(compiles())
    ours = build(arguments)
    assert "Compiling arguments..." in capsys.readouterr().err
    assert ours.is_relative_to(os.environ["MOVE_EMU_CACHE"])
    assert ours == build(arguments / "build") == read_package(arguments / "Move.toml").path
    assert len(compiles()) == earlier + 1
    assert "--skip-fetch-latest-git-deps" in compiles()[-1]
    assert files_of(arguments.parent) == before


def test_each_edit_has_its_own_build_and_an_undone_one_is_found_again(arguments, sums, compiles):
    touch(arguments)
    first, written = build(arguments), (sums / "sources/sums.move").read_bytes()
    touch(sums)
    assert build(arguments) != first
    (sums / "sources/sums.move").write_bytes(written)
    assert (build(arguments), len(compiles())) == (first, 2)


def test_a_build_for_tests_is_kept_apart(sums, compiles):
    tested = build(sums, Request(tests=True))
    assert "test_mode: true" in (tested / "BuildInfo.yaml").read_text()
    assert build(sums) == made.build_of(sums)
    assert [run[1] for run in compiles()] == ["test"]


@pytest.mark.parametrize("is_absolute", [False, True])
def test_named_addresses_win_over_any_manifest(arguments, sums, compiles, is_absolute):
    if is_absolute:
        made.edit(arguments / "Move.toml", b"../sums", os.fsencode(sums))
    package = read_package(arguments, Request({"sums": ELSEWHERE}))
    assert package.dependencies["sums"][0].id[0] == package.addresses["sums"] == ELSEWHERE


def test_an_unassigned_address_comes_from_dev_addresses_or_is_assigned(sums, compiles):
    made.edit(sums / "Move.toml", b'"0xca14"', b'"_"\n[dev-addresses]\nsums = "0xde"')
    shutil.rmtree(sums / "build")
    assert read_package(sums, Request(dev=True)).address.short == "0xde"
    assert read_package(sums, Request({"sums": ELSEWHERE}, dev=True)).address == ELSEWHERE
    assert read_package(sums, Request(assign=lambda _: ELSEWHERE)).address == ELSEWHERE
    with pytest.raises(CompileError, match="Unresolved addresses"):
        build(sums)


def test_undeclared_names_get_addresses_and_its_own_share_one(sums, compiles):
    made.edit(sums / "Move.toml", b'sums = "0xca14"', b"")
    made.edit(sums / "Move.toml", b"AptosFramework =", b"#")
    more = "module other::more { #[test(a = @tester)] fun f() { @boss; } } // module no::comment {}"
    (sums / "sources/more.move").write_text(more)
    shutil.rmtree(sums / "build")
    build(sums, Request(assign=lambda name: Address.parse(f"0x{len(name)}")))
    assert "boss=0x4,other=0x5,sums=0x5" in compiles()[0]


@pytest.mark.parametrize("flags", [["--named-addresses", "sums=0xde"], ["--dev"]])
def test_a_builds_flags_are_remembered_and_the_advice_works(sums, compiles, flags):
    made.edit(sums / "Move.toml", b'"0xca14"', b'"_"\n[dev-addresses]\nsums = "0xde"')
    subprocess.run(["aptos", "move", "compile", *flags], cwd=sums, check=True)
    touch(sums)
    assert read_package(sums).address.short == "0xde"
    with pytest.raises(InputError, match="stale") as raised:
        build(sums, Request(compile=False))
    subprocess.run(shlex.split(str(raised.value).split("`")[1]), check=True)
    assert read_package(sums, Request(compile=False)).address.short == "0xde"


def test_the_compilers_error_names_the_users_file_and_is_not_sought_twice(
    arguments, sums, compiles
):
    touch(sums, "BROKEN")
    for _ in range(2):
        with pytest.raises(CompileError) as raised:
            build(arguments)
        assert str(raised.value).endswith(
            f"error: unexpected token\n  {sums}/sources/sums.move:1:1"
        )
    assert len(compiles()) == 1


def test_it_can_be_turned_off(sums, compiles, monkeypatch):
    touch(sums)
    monkeypatch.setenv("MOVE_EMU_NO_COMPILE", "1")
    with pytest.raises(InputError, match="is stale"):
        build(sums)
    assert compiles() == []


def test_a_compiler_or_a_cache_that_does_not_work_is_a_plain_error(sums, compiles, monkeypatch):
    touch(sums)
    with open(shutil.which("aptos"), "w") as program:  # noqa: PTH123
        program.write("#!/bin/sh\nexit 3\n")
    with pytest.raises(InputError, match="made no build, and ended with the status 3"):
        build(sums)
    monkeypatch.setenv("MOVE_EMU_CACHE", str(sums / "Move.toml"))
    with pytest.raises(InputError, match="cannot compile"):
        build(sums)
