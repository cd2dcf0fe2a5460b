import contextlib
import gc
import os
import signal
import subprocess
import sys

import fake_aptos
import httpx
import pytest
import stand_in
from compiled import npm_code
from skips import pytest_unconfigure  # noqa: F401 - pytest finds the hook here.


def pytest_configure():
    gc.set_threshold(50_000, 20, 100)  # As the command does, to spend less time collecting.
    # A job in the background may ignore these, and so would the commands that tests stop.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) is signal.SIG_IGN:
        signal.signal(signal.SIGHUP, lambda *_: None)  # Unlike SIG_IGN, this is not inherited.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ["MOVE_EMU_NO_COMPILE"] = "1"  # A real `aptos` on the PATH must change no result.


@pytest.fixture(autouse=True)
def _own_cache(tmp_path_factory, monkeypatch):
    """No test reads or fills the user's caches, or takes their framework."""
    monkeypatch.delenv("MOVE_EMU_FRAMEWORK", raising=False)
    monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path_factory.mktemp("cache")))
    run = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:  # The workers of a run share their translations.
        run = run.parent
    monkeypatch.setenv("MOVE_EMU_CODE_CACHE", str(run / "translations"))
    if sys.dont_write_bytecode:  # Or each of the many processes that tests start compiles anew.
        monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
        monkeypatch.setenv("PYTHONPYCACHEPREFIX", str(run / "pycache"))


@pytest.fixture
def framework(monkeypatch):
    """Our packages' builds hold none."""
    monkeypatch.setenv("MOVE_EMU_FRAMEWORK", str(npm_code()))


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Puts a fake `aptos` on the PATH, and gives a function that lists its runs."""
    return fake_aptos.install(tmp_path / "bin", monkeypatch)


@pytest.fixture
def serve(tmp_path):
    """Starts `move-emu serve`, and gives a client with its `process` and the path of its `log`."""
    with contextlib.ExitStack() as stack:

        def start(*options):
            command = [sys.executable, "-m", "move_emu", "serve", "--port", "0", *map(str, options)]
            log = tmp_path / "server.log"
            errors = stack.enter_context(log.open("a"))
            process = subprocess.Popen(command, stdout=subprocess.PIPE, stderr=errors, text=True)
            stack.enter_context(process)
            stack.callback(process.kill)
            url = process.stdout.readline().strip()
            assert url.startswith("http://127.0.0.1:"), log.read_text()
            http = httpx.Client(base_url=url.removesuffix("/v1"), trust_env=False, timeout=120)
            http.process, http.log, http.url = process, log, url
            return stack.enter_context(http)

        yield start


@pytest.fixture
def node():
    """Serves a recording's lines over HTTP, as a fullnode's history."""
    with contextlib.ExitStack() as stack:

        def start(lines, **options):
            server = stand_in.Server(lines, **options)
            stack.callback(server.stop)
            return server

        yield start
