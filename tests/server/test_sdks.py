"""Real clients, unchanged. Each is installed once, into an environment outside the checkout."""

import contextlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import downloads
import pytest
from compiled import PACKAGES, npm_code

CLIENTS = Path(__file__).parent / "clients"


def _output(*command, **more):
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, **more)
    if done.returncode:
        raise OSError(f"{command} failed:\n{done.stdout[-1000:]}{done.stderr[-3000:]}")
    return done.stdout


def _python(minor):
    """An interpreter of Python 3.`minor` or later: ours, one on the path, or one of pyenv's."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    others = [f"python3.{later}" for later in range(minor, minor + 4)]
    for candidate in (sys.executable, *others, *sorted(pyenv.glob("versions/3.*/bin/python"))):
        with contextlib.suppress(OSError):
            _output(candidate, "-c", f"import sys; assert sys.version_info >= (3, {minor})")
            return candidate
    raise OSError(f"there is no Python 3.{minor} here")


def _run(node, *command):
    direct = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    direct["PYTHONDONTWRITEBYTECODE"] = "1"
    printed = _output(*command, env=direct)
    assert "Traceback" not in node.log.read_text()
    return printed


def _trade(node, *command):
    packages = node.get("/emu").json()["packages"]
    printed = _run(node, *command, node.url, packages["econia"], packages["faucet"])
    assert printed.endswith("traded\n")


@pytest.mark.parametrize(
    ("requirement", "minor", "client"),
    [
        ("aptos-sdk==0.11.*", 11, "aptos_client.py"),
        ("aptos-sdk==0.12.*", 12, "aptos_client.py"),
        ("econia-sdk==2.1.*", 11, "econia_client.py"),
    ],
)
def test_a_python_sdk_trades(serve, requirement, minor, client):
    def install(folder):
        has_pip = bool(importlib.util.find_spec("pip"))  # Ours will do, and another takes seconds.
        _output(_python(minor), "-m", "venv", *["--without-pip"] * has_pip, folder)
        python = folder / "bin/python"
        pip = sys.executable if has_pip else python, "-m", "pip", "--python", python
        _output(*pip, "install", "--no-compile", requirement)

    python = downloads.installed(requirement, install) / "bin/python"
    _trade(serve(), python, CLIENTS / client)


def _typescript(client, scratch):
    """The command that runs one of our clients beside the SDK."""

    def install(folder):
        (folder / "package.json").write_text('{"private": true}')
        packages = ["@aptos-labs/ts-sdk@7"]
        if int(_output("node", "--version")[1:].partition(".")[0]) < 22:
            packages.append("node@22")
        _output("npm", "install", "--no-package-lock", "--no-audit", *packages, cwd=folder)
        _output(node_in(folder), "--version")

    def node_in(folder):
        bundled = folder / "node_modules/node"
        return bundled / "bin/node" if bundled.exists() else "node"

    folder = downloads.installed("ts-sdk-7", install)
    for name in (client, "ts_connection.mjs"):
        shutil.copy(CLIENTS / name, scratch)
    (scratch / "node_modules").symlink_to(folder / "node_modules")
    return node_in(folder), scratch / client


def test_the_typescript_sdk_trades(serve, tmp_path):
    _trade(serve(), *_typescript("ts_client.mjs", tmp_path))


def test_the_typescript_sdk_publishes_and_uses_the_real_framework(serve, tmp_path):
    node = serve("--code", npm_code())
    client = _typescript("ts_publisher.mjs", tmp_path)
    assert _run(node, *client, node.url, PACKAGES).endswith("done\n")
