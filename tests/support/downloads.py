"""What the tests need and we may not ship. Each thing is fetched once, into the user's cache."""

import hashlib
import io
import os
import re
import shutil
import subprocess
import tarfile
import tempfile
from pathlib import Path

import httpx
import pytest
from filelock import FileLock
from packageurl import PackageURL
from packageurl.contrib import purl2url

from move_emu.caches import cache_folder

FOLDER = cache_folder() / "tests"  # Read now, as each test is then given an empty cache.
REQUIRE = "MOVE_EMU_REQUIRE_TOOLS"

_failures = {}


def unavailable(reason):
    """Skip the test, or fail it where every tool must be at hand, as in CI."""
    (pytest.fail if os.environ.get(REQUIRE) == "1" else pytest.skip)(reason)


def installed(name, install):
    """The folder that `install` has filled, now or in an earlier run."""
    folder = FOLDER / re.sub(r"[^\w.]+", "-", name).strip("-")
    if folder not in _failures:  # With no network, one wait is enough.
        try:
            _install_once(folder, install)
            return folder
        except (OSError, subprocess.TimeoutExpired) as error:
            _failures[folder] = f"cannot install {name}: {error}"
    return unavailable(_failures[folder])


def _install_once(folder, install):
    done = folder / "installed"
    if done.exists():
        return
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{folder}.lock"):  # Two workers may want it at once.
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            install(folder)
            done.touch()


def _chosen_registry(scope):
    """The registry that the user has set for npm: in the environment, or in their `.npmrc`."""
    variables = {name.lower(): value for name, value in os.environ.items()}
    file = Path(variables.get("npm_config_userconfig") or Path.home() / ".npmrc")
    text = file.read_text("utf-8-sig", "replace") if file.is_file() else ""
    in_file = dict(re.findall(r"""^\s*(\S+?)\s*=\s*["']?([^\s"']+)""", text, re.M))
    for setting in (f"{scope}:registry", "registry"):
        if found := variables.get(f"npm_config_{setting}") or in_file.get(setting):
            return os.path.expandvars(found)
    return None


def _download(package, version):
    scope, name = package.split("/")
    if registry := _chosen_registry(scope):
        url = f"{registry.rstrip('/')}/{package}/-/{name}-{version}.tgz"
    else:
        url = purl2url.get_download_url(str(PackageURL("npm", scope, name, version)))
    trusted = httpx.create_ssl_context()
    trusted.load_default_certs()  # A company's proxy is known only to the system.
    try:
        response = httpx.get(url, verify=trusted, follow_redirects=True, timeout=30)
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        raise OSError(f"the npm registry cannot be reached ({error})") from None
    if response.is_error:
        raise OSError(f"the npm registry answered {response.status_code}")
    return response.content


def _archive(package, version):
    try:
        return _download(package, version)
    except OSError:
        if not (npm := shutil.which("npm")):
            raise
        # npm knows more of its user's settings than we read, such as how to log in.
        with tempfile.TemporaryDirectory() as scratch:
            command = [npm, "pack", "--fetch-retries=0", f"{package}@{version}"]
            subprocess.run(command, cwd=scratch, capture_output=True, timeout=120)
            for packed in Path(scratch).glob("*.tgz"):
                return packed.read_bytes()
        raise


def npm_files(package, version, sha256, paths):
    """A folder with these files of a scoped npm package, whose archive must have this digest."""

    def install(folder):
        archive = _archive(package, version)
        if (found := hashlib.sha256(archive).hexdigest()) != sha256:
            raise OSError(f"its archive has the SHA-256 {found}, not {sha256}")
        (folder / "files").mkdir()
        with tarfile.open(fileobj=io.BytesIO(archive)) as packed:
            for path in paths:
                data = packed.extractfile(f"package/{path}").read()
                (folder / "files" / Path(path).name).write_bytes(data)

    return installed(f"{package}@{version}", install) / "files"
