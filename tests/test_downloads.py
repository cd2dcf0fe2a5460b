"""How the tests get the framework, and how a run says what it skipped."""

import hashlib
import http.server
import io
import shutil
import tarfile
import threading
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import downloads
import pytest


@pytest.fixture
def registry(tmp_path, monkeypatch):
    """One package on a registry of our own, for a user who has no npm."""
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w:gz") as packed:
        member = tarfile.TarInfo("package/src/a.json")
        member.size = 2
        packed.addfile(member, io.BytesIO(b"[]"))

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            self.send_response(200 if self.path == "/npm/@our/code/-/code-1.0.tgz" else 404)
            self.end_headers()
            self.wfile.write(data.getvalue())

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.digest = [], hashlib.sha256(data.getvalue()).hexdigest()
        server.url = f"http://127.0.0.1:{server.server_port}/npm/"
        monkeypatch.setattr(downloads, "FOLDER", tmp_path / "downloads")
        monkeypatch.setattr(shutil, "which", lambda _: None)
        for name in (downloads.REQUIRE, "NPM_CONFIG_REGISTRY", "NPM_CONFIG_USERCONFIG"):
            monkeypatch.delenv(name, raising=False)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.setenv("npm_config_userconfig", str(tmp_path / "npmrc"))
        monkeypatch.setenv("npm_config_registry", server.url)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def fetch(digest, version="1.0"):
    return downloads.npm_files("@our/code", version, digest, ["src/a.json"])


def test_workers_that_ask_at_once_share_one_download(registry):
    with ThreadPoolExecutor(3) as workers:
        (folder,) = set(workers.map(fetch, [registry.digest] * 3))
    assert [(path.name, path.read_text()) for path in folder.iterdir()] == [("a.json", "[]")]
    assert len(registry.asked) == 1


def test_the_registry_of_a_scope_goes_before_the_general_one(registry, tmp_path, monkeypatch):
    monkeypatch.setenv("npm_config_registry", registry.url + "other")
    (tmp_path / "npmrc").write_text(f'; ours\r\n@our:registry = "{registry.url}"\r\n')
    assert (fetch(registry.digest) / "a.json").exists()


def test_another_archive_is_not_taken(registry):
    with pytest.raises(pytest.skip.Exception, match=f"has the SHA-256 {registry.digest}, not 00"):
        fetch("00")
    assert list(downloads.FOLDER.rglob("*.json")) == []


def test_a_failure_is_tried_once_and_fails_the_test_in_ci(registry, monkeypatch):
    with pytest.raises(pytest.skip.Exception, match=r"@our/code@2\.0: .* answered 404"):
        fetch(registry.digest, "2.0")
    monkeypatch.setenv(downloads.REQUIRE, "1")
    with pytest.raises(pytest.fail.Exception, match="answered 404"):
        fetch(registry.digest, "2.0")
    assert len(registry.asked) == 1


def test_a_run_ends_with_what_was_skipped_and_why(pytester):
    pytester.makeconftest((Path(__file__).parent / "support/skips.py").read_text("utf-8"))
    skipping = "import pytest\ndef test_it(): pytest.skip({!r})".format
    pytester.makepyfile(
        test_a=skipping("there is no browser\nat all"),
        test_b=skipping("there is no framework"),
        test_c=skipping("there is no framework"),
    )
    assert pytester.runpytest().outlines[-1] == (
        "Skipped 2 in test_b.py and 1 more, as there is no framework; "
        "1 in test_a.py, as there is no browser."
    )
