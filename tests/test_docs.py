"""Runs every example in the README and the docs.

Each page runs top to bottom in a folder of its own, which holds `examples` and `tests/recordings`.
`python` blocks share one namespace, a `cd` holds for later blocks, and `sh` blocks must exit with
0. A comment on the line before a block changes that: `<!-- file: NAME -->` saves it, `<!-- exit: N
-->` expects another status, and `<!-- tested by: PATH -->` names the test that covers an example
that needs more than a shell.

Our builds hold no framework, so a page that uses an example package gets the older one.
`examples/bank` has no build, so its pages also get the fake compiler.
"""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(?:<!-- ([a-z ]+): (.+?) -->\n)?```(\w*)\n(.*?)^```$", re.M | re.S)
LINK = re.compile(r"\]\((?!\w+:)([^)#]*)(?:#([^)]*))?\)")
HEADING = re.compile(r"^#+ (.+)$", re.M)


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    """As GitHub makes them of headings."""
    headings = HEADING.findall(prose(page))
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_examples_run(page, tmp_path, monkeypatch, request):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    shutil.copytree(ROOT / "tests/recordings", tmp_path / "tests/recordings")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    namespace = {"__name__": "example"}
    blocks = BLOCK.findall(page.read_text("utf-8"))
    examples = "".join(text for *_, text in blocks)
    if re.search("examples/(pool|bank)", examples):
        request.getfixturevalue("framework")
    if "examples/bank" in examples:
        request.getfixturevalue("compiles")
    last_folder = tmp_path / ".pwd"
    monkeypatch.setenv("LAST_FOLDER", str(last_folder))
    for directive, value, language, text in blocks:
        if directive == "tested by":
            assert (ROOT / value).exists()
        elif directive == "file":
            Path(value).parent.mkdir(parents=True, exist_ok=True)
            Path(value).write_text(text, "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), namespace)
        elif language == "sh":
            script = f"""trap 'pwd > "$LAST_FOLDER"' EXIT\n{text}"""
            done = subprocess.run(["bash", "-ec", script], capture_output=True, text=True)
            expected = int(value) if directive == "exit" else 0
            assert done.returncode == expected, text + done.stdout[-2000:] + done.stderr[-2000:]
            monkeypatch.chdir(last_folder.read_text().strip())


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_to_files_and_headings(page):
    broken = []
    for path, anchor in LINK.findall(prose(page)):
        target = page.parent / (path or page.name)
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append((path, anchor))
    assert broken == []


def test_the_table_of_contents_lists_every_page():
    listed = {path for path, _ in LINK.findall(prose(ROOT / "docs/README.md"))}
    assert listed == {page.name for page in PAGES} - {"README.md"}


def test_the_pages_that_code_names_exist():
    folders = "move_emu", "modules", "benchmarks", "examples", "tests"
    files = [file for folder in folders for file in (ROOT / folder).rglob("*.py")]
    text = "".join(file.read_text("utf-8") for file in files)
    named = set(re.findall(r"\bdocs/[\w-]+\.md", text))
    assert named - set(map(name_of, PAGES)) == set()
