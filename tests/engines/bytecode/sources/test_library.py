import hashlib
import random
import shutil

import builds
import pytest
from compiled import PACKAGES, npm_code

from move_emu import Chain
from move_emu.engines.bytecode.binary.module import read_module, read_script
from move_emu.engines.bytecode.sources.library import Sources
from move_emu.engines.bytecode.sources.maps import read_map
from move_emu.errors import InputError

MODULE = "build/counter/bytecode_modules/counter.mv"
MAP = "build/counter/source_maps/counter.mvsm"
COUNTER = read_module((PACKAGES / "counter" / MODULE).read_bytes(), "counter")


@pytest.fixture
def package(tmp_path):
    return builds.copy("counter", tmp_path)


def source_of(path, module=COUNTER):
    sources = Sources()
    assert sources.add(path)
    return sources.of(module)


def home_of_source(path):
    """The author's package, or the build's own copy where the build lies apart from that."""
    build = next(folder for folder in path.parents if folder.parent.name == "build")
    package, is_dependency = build.parents[1], path.parents[1].name == "dependencies"
    if (package / "Move.toml").exists():
        return PACKAGES / path.parent.name if is_dependency else package
    return build / "sources/dependencies" if is_dependency else build


@pytest.mark.parametrize("path", sorted(PACKAGES.rglob("build/**/*.mv")), ids=lambda p: p.stem)
def test_each_map_of_our_packages_fits_its_code(path):
    is_script = path.parent.name == "bytecode_scripts"
    module = read_script(path.read_bytes()) if is_script else read_module(path.read_bytes(), "")
    source = source_of(path, module)
    assert not source.note
    assert source.file.path.parents[1] == home_of_source(path)


@pytest.mark.parametrize("within", ["..", ".", "build", "build/counter", MODULE])
def test_a_build_is_found_from_above_and_from_within(package, within):
    source = source_of(package / within)
    assert source.file.path == package / "sources/counter.move"
    assert source.parameter_names("raise") == ("owner", "by")


def test_an_edited_source_gives_way_to_the_copy_in_the_build(package):
    (package / "sources/counter.move").write_text("// Edited.\n")
    assert source_of(package).file.path == package / "build/counter/sources/counter.move"


def test_a_source_with_another_hash_is_not_used(package):
    for path in package.rglob("*.move"):
        path.write_text("\n" + path.read_text())
    source = source_of(package)
    assert source.file is None
    assert "No file has the source" in source.note
    assert source.parameter_names("raise") == ("owner", "by")


def test_a_map_that_is_cut_short_anywhere_gives_a_note(package):
    data = (package / MAP).read_bytes()
    for size in range(0, len(data), 97):
        (package / MAP).write_bytes(data[:size])
        source = source_of(package)
        assert source.map is None
        assert "counter.mvsm is damaged" in source.note


def test_the_map_of_another_module_gives_a_note(package):
    shutil.copy(PACKAGES / "pool/build/pool/source_maps/tokens.mvsm", package / MAP)
    assert "is not the map of" in source_of(package).note


def test_a_map_that_does_not_fit_the_source_gives_a_note(package):
    path = package / "sources/counter.move"
    old, new = path.read_bytes(), b"// Moved down.\n" + path.read_bytes()
    path.write_bytes(new)
    hashes = (hashlib.sha256(data).digest() for data in (old, new))
    (package / MAP).write_bytes((package / MAP).read_bytes().replace(*hashes))
    assert "has something else" in source_of(package).note


def test_a_map_is_not_used_for_other_bytecode(package):
    (package / MODULE).write_bytes(COUNTER.data.replace(b"Raised", b"Lifted"))
    source = source_of(package)
    assert source.map is None
    assert "has other bytecode" in source.note


def test_a_module_of_the_same_name_elsewhere_gives_no_note(package):
    elsewhere = read_module(COUNTER.data.replace(COUNTER.id[0], bytes(32)), "")
    assert source_of(package, elsewhere).note == ""


def test_no_changed_byte_of_a_map_leads_outside_the_source(package):
    data, chosen = (package / MAP).read_bytes(), random.Random(0)
    for _ in range(200):
        damaged = bytearray(data)
        damaged[chosen.randrange(len(data))] = chosen.randrange(256)
        (package / MAP).write_bytes(damaged)
        source = source_of(package)
        assert source.file or source.note
        for name in COUNTER.functions:
            assert all(1 <= o.own.first <= o.own.last <= 27 for o in source.origins(name))


def test_a_dependency_is_read_from_the_build_of_its_user(tmp_path):
    build = builds.copy("pool", tmp_path) / "build/pool"
    for kind in ("bytecode_modules", "source_maps", "sources"):
        within = build / kind / "dependencies/counter"
        shutil.copytree(PACKAGES / "counter/build/counter" / kind, within)
    assert source_of(build).file.path == build / "sources/dependencies/counter/counter.move"
    with (tmp_path / "pool/Move.toml").open("a") as manifest:
        manifest.write('counter = { local = "../counter" }\n')
    builds.copy("counter", tmp_path)
    assert source_of(build).file.path == tmp_path / "counter/sources/counter.move"


def test_a_chain_names_parameters_once_it_has_the_maps(tmp_path):
    function = f"{COUNTER}::raise"
    assert list(Chain(code=[npm_code(), PACKAGES / "counter"]).signature(function).parameters) == [
        "by"
    ]
    chain = Chain(code=[npm_code(), COUNTER.data])
    assert list(chain.signature(function).parameters) == ["arg1"]
    chain.add_sources(PACKAGES / "counter")
    assert list(chain.signature(function).parameters) == ["by"]
    with pytest.raises(InputError, match="holds no source maps"):
        chain.add_sources(tmp_path)


@pytest.mark.parametrize("converted", ["sources/*.move", "**/*.move"])
def test_the_users_file_is_named_whatever_has_become_of_its_line_ends(package, converted):
    line = source_of(package).heading("raise").first
    for path in package.glob(converted):
        builds.edit(path, b"\n", b"\r\n")
    source = source_of(package)
    assert source.file.path == package / "sources/counter.move"
    assert source.heading("raise").first == line


def test_a_map_lists_over_256_functions_in_the_order_of_their_bytes():
    span = bytes(40)
    keys = sorted(number.to_bytes(2, "little") for number in range(257))
    functions = b"".join(key + span + bytes(6) for key in keys)
    found = read_map(span + b"\0\0" + b"\x81\x02" + functions + b"\0")
    assert list(found.functions) == list(range(257))
