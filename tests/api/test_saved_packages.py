"""A state that is saved and loaded has its packages' names, lines and scripts."""

import json
import shutil

import pytest
from builds import APT
from compiled import PACKAGES, npm_code

from move_emu import Chain, InputError
from move_emu.display import reports


def observed(chain):
    counter, lab = chain.package("counter"), chain.package("lab")
    failed = counter.counter["raise"].simulate("ace", by=101)
    split = lab.script.split[APT]
    names = list(chain.signature(split).parameters)
    return reports.stack_lines(failed), names, split.simulate("ace", "bee", "bee", 10, b"").gas_used


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    """The packages' folders are gone by the time that it is loaded."""
    folder, chain = tmp_path_factory.mktemp("saved"), Chain(code=npm_code())
    for who in ("ace", "bee"):
        chain.fund(who, 10**10)
    for name in ("counter", "lab"):
        chain.publish(shutil.copytree(PACKAGES / name, folder / "packages" / name))
    chain.save(folder / "state.json")
    before = observed(chain)
    shutil.rmtree(folder / "packages")
    return folder / "state.json", before


def test_all_is_as_before_also_when_saved_again(saved, tmp_path):
    path, before = saved
    assert "packages/counter/sources/counter.move:" in "".join(before[0])
    assert before[1][0] == "first"
    chain = Chain.load(path)
    assert observed(chain) == before
    chain.save(tmp_path / "again.json")
    first, second = (json.loads(p.read_text()) for p in (path, tmp_path / "again.json"))
    assert (second["builds"], second["scripts"]) == (first["builds"], first["scripts"])


def test_a_build_that_is_given_goes_before_the_saved_one(saved):
    stack, *_ = observed(Chain.load(saved[0], code=PACKAGES / "counter"))
    assert str(saved[0].parent.name) not in "".join(stack)


@pytest.mark.parametrize(
    ("fields", "problem"),
    [
        ({"builds": {}}, '"builds" must be a list'),
        ({"builds": [{"folder": "a"}]}, r'builds\[0\]: a build needs "folder"'),
        ({"builds": [{"folder": "a\0", "units": [], "sources": {}}]}, "is not a path"),
        ({"builds": [{"folder": "a", "units": [1], "sources": {}}]}, r"units\[0\]: it needs"),
        ({"builds": [{"folder": "a", "units": [], "sources": {"b": "\ud800"}}]}, "is not text"),
        ({"scripts": [{"address": "0x1", "name": "s", "code": "0xz"}]}, r"scripts\[0\]: .* hex"),
    ],
)
def test_damaged_fields_are_named(tmp_path, fields, problem):
    Chain().save(path := tmp_path / "state.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | fields))
    with pytest.raises(InputError, match=problem):
        Chain.load(path)
