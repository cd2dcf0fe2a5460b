"""Runs every example in the README and the docs.

Each page runs top to bottom in a folder of its own, which holds `examples` and `tests/recordings`.
`python` blocks share one namespace, and `sh` blocks must exit with 0. A comment on the line before
a block changes that: `<!-- file: NAME -->` saves it, `<!-- exit: N -->` expects another status,
and `<!-- tested by: PATH -->` names the test that covers an example that needs more than a shell.

The example package's build holds no framework, so a page that uses it gets the older one.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from compiled import npm_code

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- ([a-z ]+): (.+?) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)
LINK = re.compile(r"\]\((?!\w+:|#)([^)#]+)")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "tests/recordings", tmp_path / "tests/recordings")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    namespace = {"__name__": "example"}
    blocks = BLOCK.findall(page.read_text("utf-8"))
    if any("examples/pool" in text for *_, text in blocks):
        monkeypatch.setenv("MOVE_EMU_FRAMEWORK", str(npm_code()))
    for directive, value, language, text in blocks:
        if directive == "tested by":
            assert (ROOT / value).exists()
        elif directive == "file":
            Path(value).parent.mkdir(parents=True, exist_ok=True)
            Path(value).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            done = subprocess.run(["bash", "-ec", text], capture_output=True, text=True)
            expected = int(value) if directive == "exit" else 0
            assert done.returncode == expected, text + done.stdout[-2000:] + done.stderr[-2000:]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = LINK.findall(page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
