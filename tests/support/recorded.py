"""The recordings of the real VM, as files and as plain data."""

import itertools
import json
import lzma
from pathlib import Path

FOLDER = Path(__file__).parents[1] / "recordings"


def path(network, name):
    return FOLDER / network / f"{name}.jsonl.xz"


def read(network, name, steps=None):
    """The header, then the first `steps` steps or all of them."""
    with lzma.open(path(network, name)) as lines:
        return list(map(json.loads, itertools.islice(lines, steps and steps + 1)))


def write(file, lines):
    file.write_text("".join(json.dumps(line) + "\n" for line in lines), "utf-8")
    return file


def committed(lines):
    return [line for line in lines if line["kind"] == "submit" and "node" in line]
