import itertools
import json
import os
import shutil
import signal
import subprocess

import downloads
import pytest
from recorded import FOLDER as RECORDINGS

from move_emu.recordings.reading import Recording

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "google-chrome-stable", "chrome")
MAC_CHROME = "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome"


@pytest.fixture(scope="session")
def recording():
    return lambda name, network="aptos-1.45": RECORDINGS / network / f"{name}.jsonl.xz"


@pytest.fixture(scope="session")
def before_fill(recording):
    """A chain just before the examples' first order that fills, and that order's transaction."""

    def before_fill(network="aptos-1.45"):
        with Recording(recording("examples", network)) as steps:
            chain = steps.chain()
            for step in steps:
                receipt = step.run(chain, commit=False)
                if receipt.events_named("FillEvent"):
                    return chain, receipt.transaction
                step.run(chain)
        raise AssertionError("nothing filled")

    return before_fill


class Browser:
    """One tab, driven by the DevTools protocol over the browser's standard input and output."""

    def __init__(self, process):
        self.process, self.ids, self.session = process, itertools.count(), {}
        self.events = []
        target = self.send("Target.createTarget", url="about:blank")
        self.session = self.send("Target.attachToTarget", flatten=True, **target)
        for domain in ("Page", "Runtime", "Log", "Network"):
            self.send(f"{domain}.enable")

    def receive(self):
        data = b"".join(itertools.takewhile(b"\0".__ne__, iter(self._byte, b"")))
        message = json.loads(data)
        if "method" in message:
            self.events.append(message)
        return message

    def _byte(self):
        return self.process.stdout.read(1)

    def send(self, method, **params):
        request = {"id": next(self.ids), "method": method, "params": params, **self.session}
        self.process.stdin.write(json.dumps(request).encode() + b"\0")
        self.process.stdin.flush()
        while (message := self.receive()).get("id") != request["id"]:
            pass
        assert "error" not in message, message
        return message["result"]

    def heard(self, *methods):
        return [event["params"] for event in self.events if event["method"] in methods]

    def open(self, path):
        self.events.clear()
        self.send("Page.navigate", url=path.as_uri())
        while not self.heard("Page.loadEventFired"):
            self.receive()

    def evaluate(self, expression):
        answer = self.send("Runtime.evaluate", expression=expression, returnByValue=True)
        assert "exceptionDetails" not in answer, answer
        return answer["result"].get("value")

    def each(self, selector, expression="e.textContent"):
        found = f"document.querySelectorAll({json.dumps(selector)})"
        return self.evaluate(f"[...{found}].map(e => {expression})")

    def click(self, selector):
        """With the mouse, so that an element which is hidden or covered is missed."""
        place = "(e.scrollIntoView({block: 'center'}), e.getBoundingClientRect().toJSON())"
        [box] = self.each(selector, place)
        point = {"x": box["x"] + box["width"] / 2, "y": box["y"] + box["height"] / 2}
        for kind in ("mousePressed", "mouseReleased"):
            self.send("Input.dispatchMouseEvent", type=kind, button="left", clickCount=1, **point)


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    program = next(filter(None, map(shutil.which, (*BROWSERS, MAC_CHROME))), None)
    if not program:
        downloads.unavailable("no Chromium or Chrome is installed")
    flags = [
        "--headless",
        *["--no-sandbox"] * (os.geteuid() == 0),  # Its sandbox refuses to start as root.
        "--disable-gpu",
        "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND",
        "--window-size=1280,900",
        "--remote-debugging-pipe",
        f"--user-data-dir={tmp_path_factory.mktemp('browser')}",
    ]
    # The browser takes commands on descriptor 3 and answers on 4.
    command = ["sh", "-c", 'exec "$@" 3<&0 4>&1 </dev/null >/dev/null', "sh", program, *flags]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, start_new_session=True, **pipes) as process:
        try:
            yield Browser(process)
        finally:
            os.killpg(process.pid, signal.SIGKILL)


@pytest.fixture
def show(browser, tmp_path):
    """Opens a page, and checks afterwards that it loaded nothing else and logged no error."""
    path = tmp_path / "profile.html"

    def show(shown, place=""):
        path.write_text(shown.html(place), "utf-8")
        browser.open(path)
        return browser

    yield show
    if not path.exists():  # The test was skipped for want of a framework.
        return
    requests = browser.heard("Network.requestWillBeSent")
    assert [each["request"]["url"] for each in requests] == [path.as_uri()]
    assert browser.heard("Runtime.exceptionThrown", "Log.entryAdded") == []
