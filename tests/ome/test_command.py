import contextlib
import runpy
import signal
import subprocess
import sys
from pathlib import Path

import httpx
import pytest

from move_emu.cli import main
from move_emu.ome.wire import order_json


@contextlib.contextmanager
def serving(*arguments):
    command = [sys.executable, "-m", "move_emu", "ome", "--port", "0", *map(str, arguments)]
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            line = process.stdout.readline()
            assert line.startswith("Listening on http://127.0.0.1:"), line
            with httpx.Client(base_url=line.split()[-1], trust_env=False, timeout=60) as client:
                yield process, client
        finally:
            process.kill()


def test_books_and_unsent_pairs_survive_a_kill(tmp_path, executioner, market, make):
    arguments = ("--state", tmp_path / "ome.jsonl", "--executioner", executioner.url)
    resting, *takers = make("Ask", 10, 9), make("Bid", 10, 1), make("Bid", 10, 2)
    late = make("Bid", 10, 3)
    with serving(*arguments) as (_, client):
        client.post("/book", json={"market": market})
        for order in (resting, *takers):
            client.post(f"/book/{market}/order", json=order_json(order))
        before = client.get(f"/book/{market}").json()
    assert before["asks"]["10"][0]["amount_left"] == "6"

    executioner.start()
    with serving(*arguments) as (process, client):
        assert client.get(f"/book/{market}").json() == before
        calls = executioner.take(2)
        client.post(f"/book/{market}/order", json=order_json(late))
        calls += executioner.take(1)
        assert [body["maker"]["id"] for _, _, body, _ in calls] == [o.id for o in (*takers, late)]
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.communicate(timeout=60)[1]


@pytest.fixture
def refusal(monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["move-emu", "ome", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        assert stopped.value.code == 2
        return capsys.readouterr().err

    return run


def test_bad_arguments_exit_with_2(refusal, tmp_path, executioner):
    executioner.start()
    assert "cannot listen" in refusal("--port", executioner.server.server_port)
    assert "65535" in refusal("--port", 70000)
    assert "must be a URL" in refusal("--port", 0, "--executioner", "nonsense")
    assert "regular file" in refusal("--port", 0, "--state", tmp_path)


def test_a_missing_extra_is_named(refusal, monkeypatch):
    monkeypatch.setitem(sys.modules, "uvicorn", None)
    assert "move-emu[server]" in refusal("--port", 0)


def test_the_benchmark_runs():
    benchmark = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "ome.py"))
    assert benchmark["orders_per_second"](resting=100, orders=100) > 0
