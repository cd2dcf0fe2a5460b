"""Reading build folders and payloads, which needs no framework."""

import gzip
import json
import shutil

import builds as made
import pytest
from assembler import assemble
from compiled import PACKAGES

from move_emu import Account, InputError
from move_emu.formats import package_metadata
from move_emu.project import attributes, code, read_package, staleness

NAMES = ("counter", "faucet", "lab", "pool")


@pytest.fixture
def pool(tmp_path):
    return made.copy("pool", tmp_path / "l'été à deux")


@pytest.mark.parametrize("part", [".", "build", "build/pool", "Move.toml", "sources/.."])
def test_any_part_of_a_package_leads_to_its_build(pool, part, monkeypatch):
    monkeypatch.chdir(pool)
    for path in (part, pool / part):
        package = read_package(path)
        assert [module.id[1] for module in package.modules] == ["pool", "tokens"]
        assert package.address == package.addresses["pool"] == Account.named("pool").address
        assert package.addresses["std"].short == "0x1"  # Its digits are not a number of YAML's.


@pytest.mark.parametrize("name", NAMES)
def test_metadata_is_written_as_the_compiler_wrote_it(name):
    package = read_package(PACKAGES / name)
    assert package.metadata.encode() == package.serialized


@pytest.mark.parametrize("name", NAMES)
def test_the_digest_is_the_compilers(name):
    metadata = read_package(PACKAGES / name).metadata
    sources = [path.read_bytes() for path in (PACKAGES / name).glob("s*/*.move")]
    manifest = gzip.decompress(metadata.manifest)
    assert staleness.source_digest([*sources, manifest]) == metadata.source_digest


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_notes_are_restored_byte_for_byte(name, line_end):
    package = read_package(PACKAGES / name)
    [objects] = assemble("module 0x1::object; metadata none; struct ObjectGroup {value: u64}", 9)
    others = [*package.modules, *code.modules_in(objects)]
    for module in package.modules:
        source = (package.path / "sources" / f"{module.id[1]}.move").read_text()
        bare = module.with_notes(None)
        assert not bare.has_notes
        assert attributes.restore(bare, source.replace("\n", line_end), others).data == module.data


def test_error_constants_that_are_sums_or_share_a_value_are_restored():
    restored = read_package(PACKAGES / "arguments").dependencies["sums"]
    assert [m.data for m in restored] == [m.data for m in read_package(PACKAGES / "sums").modules]


def test_a_dependency_gets_its_notes_back_however_it_is_reached(pool):
    [real] = read_package(PACKAGES / "counter").modules
    made.depending_on(pool, "counter")
    assert [module.data for module in read_package(pool).dependencies["counter"]] == [real.data]
    for path in (pool, pool / "build/pool/bytecode_modules/dependencies"):
        assert code.by_name([path])[real.id].data == real.data


def test_made_metadata_matches_the_compilers_but_for_the_sources(pool):
    real = read_package(pool).metadata
    made.edit(pool / "Move.toml", b"[addresses]", b'upgrade_policy = "immutable"\n[addresses]')
    package = read_package(made.without_metadata(pool))
    ours = package_metadata.decode(package.serialized)
    assert (ours.name, ours.dependencies, ours.policy) == (real.name, real.dependencies, 2)
    assert gzip.decompress(ours.modules[0].source) == (pool / "sources/pool.move").read_bytes()


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        (lambda p: made.edit(p / "sources/pool.move", b"= 30", b"= 31"), "pool.move has changed"),
        (lambda p: (p / "sources/new.move").write_text("module pool::n {}"), "new.move has"),
        (lambda p: (p / "sources/tokens.move").unlink(), "source of tokens is gone"),
        (lambda p: made.edit(p / "Move.toml", b"0xdd8b", b"0xdd8c"), "address pool in Move.toml"),
        (lambda p: shutil.rmtree(p / "build"), "has not been compiled"),
        (lambda p: (p / "build/pool/bytecode_modules/pool.mv").unlink(), "disagree on the module"),
        (lambda p: made.edit(info(p), b"test_mode: false", b"test_mode: true"), "built for tests"),
        (lambda p: made.edit(info(p), b"package_name", b"name"), "not as the compiler writes"),
        (
            lambda p: made.edit(info(p), b"  build_flags:", b"\tbuild_flags:"),
            r"yaml:\d+: not valid",
        ),
    ],
)
def test_a_build_that_cannot_be_used_names_the_command_to_run(pool, change, reason):
    change(pool)
    with pytest.raises(InputError, match=f"{reason}.*aptos move compile --save-metadata --package"):
        read_package(pool)


def info(package):
    return package / "build/pool/BuildInfo.yaml"


def test_edits_that_leave_the_bytecode_alone_are_not_stale(pool):
    for path in (*pool.glob("sources/*"), pool / "Move.toml", info(pool)):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    (pool / "sources/pool.spec.move").write_text("spec pool::pool { spec module { } }")
    (pool / "sources/tests.move").write_text("#[test_only]\nmodule pool::tests {} // module a {")
    assert read_package(pool).serialized == read_package(PACKAGES / "pool").serialized


def test_a_build_that_was_moved_is_taken_as_it_is(tmp_path):
    moved = shutil.copytree(PACKAGES / "pool/build/pool", tmp_path / "elsewhere")
    assert read_package(moved).name == "pool"


def test_a_payload_is_a_package_and_is_code(tmp_path):
    path, built = made.payload_of("pool", tmp_path / "p.json"), read_package(PACKAGES / "pool")
    package = read_package(path)
    assert (package.serialized, package.addresses) == (built.serialized, {"pool": built.address})
    assert [m.data for m in code.modules_in(path)] == [m.data for m in built.modules]


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        ([], 'no "function_id"'),
        ({"function_id": "", "args": [1]}, '"args" must be'),
        ({"function_id": "", "args": [{"value": "0xz"}, {"value": []}]}, "is not hex"),
        ({"function_id": "", "args": [{"value": "0x05"}, {"value": []}]}, "metadata is damaged"),
    ],
)
def test_a_bad_payload_is_refused_by_name(tmp_path, data, problem):
    (path := tmp_path / "p.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=f"p.json.*{problem}"):
        read_package(path)


def test_what_is_no_package_is_refused(tmp_path):
    for path, problem in (
        (tmp_path, "not a Move package"),
        (tmp_path / ("x" * 300), "there is no"),
        (PACKAGES / "pool/sources/pool.move", "not a whole package"),
    ):
        with pytest.raises(InputError, match=problem):
            read_package(path)
