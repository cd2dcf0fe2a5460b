"""However `serve --save` is told to stop, it saves first."""

import signal
import socket
import time

import pytest

from move_emu import Chain


def funded(serve, state):
    http = serve("--save", state)
    http.post("/fund", json={"address": "0x5", "amount": 9}).raise_for_status()
    return http


def check_saved(http, state, status):
    assert http.process.wait(60) == status
    assert Chain.load(state).balance("0x5") == 9
    assert "Traceback" not in http.log.read_text()
    assert list(state.parent.glob(".*")) == []


@pytest.mark.parametrize("sent", [signal.SIGHUP, signal.SIGTERM])
def test_a_closed_terminal_or_a_kill(serve, tmp_path, sent):
    http = funded(serve, tmp_path / "state.json")
    http.process.send_signal(sent)
    check_saved(http, tmp_path / "state.json", -sent)


def test_ctrl_c_again_and_again_while_a_request_is_open(serve, tmp_path):
    http = funded(serve, tmp_path / "state.json")
    with socket.create_connection(("127.0.0.1", http.base_url.port)) as unfinished:
        unfinished.sendall(b"POST /fund HTTP/1.1\r\nHost: a\r\nContent-Length: 99\r\n\r\n{")
        http.get("/v1")
        while not (tmp_path / "state.json").exists() and http.process.poll() is None:
            http.process.send_signal(signal.SIGINT)
            time.sleep(0.005)
        assert http.process.wait(60) in (130, -signal.SIGINT)  # The last may come as Python ends.
    assert Chain.load(tmp_path / "state.json").balance("0x5") == 9
    assert "timeout graceful shutdown" not in http.log.read_text()


def test_under_nohup_it_serves_on(serve, tmp_path):
    before = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        http = funded(serve, tmp_path / "state.json")
    finally:
        signal.signal(signal.SIGHUP, before)
    http.process.send_signal(signal.SIGHUP)
    time.sleep(0.3)
    assert http.get("/v1").is_success
    http.process.send_signal(signal.SIGINT)
    check_saved(http, tmp_path / "state.json", 130)
