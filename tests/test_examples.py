"""The measurements of docs/adversarial.md, on books small enough to be quick, and `pool`."""

import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

from compiled import PACKAGES

EXAMPLES = Path(__file__).parents[1] / "examples"


def rows(script, *options):
    printed = subprocess.check_output([sys.executable, EXAMPLES / script, *options], text=True)
    cells = (line.replace(",", "").strip("| ").split(" | ") for line in printed.splitlines())
    return {name: values for name, *values in cells}


def test_a_lower_critical_height_makes_a_smaller_book(tmp_path):
    found = rows("adversarial.py", "--critical-height", "4", "--plot", tmp_path / "a.svg")
    assert found["Orders when full"] == ["32"] * 3
    assert found["Flush: transactions"] == ["64"] * 3
    assert int(found["aptos-1.2 place"][0]) < int(found["aptos-1.2 place"][1])
    assert "aptos-1.4 cancel" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())


def test_one_item_starts_cheaper_and_grows_dearer():
    found = rows("one_item_or_many.py", "--largest", "256")
    one, many = (list(map(int, found[f"aptos-1.2 {n}"])) for n in ("crit-bit tree", "AVL queue"))
    assert one[0] < many[0] < many[-1] < one[-1]


def test_the_pool_is_the_one_that_the_recordings_ran():
    """docs/traces.md runs its scenario, and docs/testing.md its tests."""
    ours = [path for path in (PACKAGES / "pool").rglob("*") if path.is_file()]
    assert len(ours) > 10
    for path in ours:
        assert (EXAMPLES / path.relative_to(PACKAGES)).read_bytes() == path.read_bytes()
