"""No module imports itself by any route, through a deferred or type-checking import either."""

import ast
import graphlib
import importlib.util
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent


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
