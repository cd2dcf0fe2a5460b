"""No module imports itself by any route, and no feature reaches into an engine.

Deferred and type-checking imports count too.
"""

import ast
import graphlib
import importlib
import importlib.util
from pathlib import Path

import pytest

from move_emu import engines

ROOT = Path(__file__).parent.parent
FACES = (
    "move_emu.engines",
    "move_emu.engines.bytecode",
    "move_emu.engines.ports",
    "move_emu.engines.ports.calibration",
)


def import_graph(folders):
    """What each module imports. `folders` are by the name of the package in them."""
    files = {
        ".".join((package, *path.relative_to(folder).with_suffix("").parts)): path
        for package, folder in folders.items()
        for path in folder.rglob("*.py")
    }
    known = {name.removesuffix(".__init__") for name in files}
    graph = {}
    for name, path in files.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                found |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                relative = "." * node.level + (node.module or "")
                base = importlib.util.resolve_name(relative, name.rpartition(".")[0])
                members = (f"{base}.{alias.name}" for alias in node.names)
                found |= {member if member in known else base for member in members}
        graph[name.removesuffix(".__init__")] = found & known
    return graph


def test_there_is_no_cycle():
    graph = import_graph({"move_emu": ROOT / "move_emu", "move_emu.modules": ROOT / "modules"})
    assert "move_emu.port" in graph["move_emu.modules.framework.option"]
    graphlib.TopologicalSorter(graph).prepare()


def test_a_deferred_import_does_not_hide_one(tmp_path):
    (tmp_path / "a.py").write_text("from . import b")
    (tmp_path / "b.py").write_text("def late():\n    from p.a import name")
    with pytest.raises(graphlib.CycleError):
        graphlib.TopologicalSorter(import_graph({"p": tmp_path})).prepare()


def _is_listed(face, name):
    if face == "move_emu.engines":
        return name in ("NAMES", "is_compiled")
    return face in FACES and name in importlib.import_module(face).__all__


def _names_an_engine(node):
    parts = node.elts if isinstance(node, ast.Tuple | ast.List | ast.Set) else [node]
    return any(isinstance(part, ast.Constant) and part.value in engines.NAMES for part in parts)


def reaches(source):
    """The lines that import what no engine's face lists, or compare an engine's name."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            is_wrong = any(alias.name.startswith("move_emu.engines.") for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and str(node.module).startswith("move_emu.engines"):
            is_wrong = not all(_is_listed(node.module, alias.name) for alias in node.names)
        elif isinstance(node, ast.Compare):
            # `"bytecode" in entry` looks for a key of that name, as in a node's JSON.
            is_lookup = isinstance(node.ops[0], ast.In | ast.NotIn)
            sides = node.comparators if is_lookup else [node.left, *node.comparators]
            is_wrong = any(map(_names_an_engine, sides))
        else:
            is_wrong = False
        if is_wrong:
            yield ast.unparse(node)


@pytest.mark.parametrize(
    "line",
    [
        "from move_emu.engines.bytecode.loader import Loader",
        "from move_emu.engines.bytecode import translator",
        "import move_emu.engines.ports.linker",
        "from move_emu.engines import rules",
        "chain.engine == 'ports'",
        "name in (None, 'bytecode')",
    ],
)
def test_a_reach_into_an_engine_is_noticed(line):
    assert list(reaches(line)) == [line]


def test_no_feature_reaches_into_an_engine():
    files = [*(ROOT / "move_emu").rglob("*.py"), *(ROOT / "modules").rglob("*.py")]
    own = ROOT / "move_emu/engines"
    face_for_ports = ROOT / "move_emu/port.py"
    found = {
        str(file.relative_to(ROOT)): list(reaches(file.read_text("utf-8")))
        for file in files
        if own not in file.parents and file != face_for_ports
    }
    assert {name: lines for name, lines in found.items() if lines} == {}


@pytest.mark.parametrize("face", FACES[1:])
def test_all_that_a_face_lists_can_be_imported(face):
    module = importlib.import_module(face)
    imported = __import__(face, fromlist=module.__all__)
    assert [name for name in module.__all__ if not hasattr(imported, name)] == []
