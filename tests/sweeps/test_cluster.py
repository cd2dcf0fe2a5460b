"""A real scheduler with two worker processes, one of which is killed midway."""

import contextlib
import subprocess
import sys
import threading
import time
from pathlib import Path

import distributed
import pytest
from in_process import move_emu

DEPTH = Path(__file__).parents[2] / "examples/depth-sweep.scenario"
LOCAL = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"


@pytest.fixture
def cluster(tmp_path):
    """A client, and the workers' processes by name."""
    with contextlib.ExitStack() as stack:

        def start(role, *options):
            file = "--scheduler-file", tmp_path / "scheduler.json"
            command = [
                sys.executable,
                "-m",
                f"distributed.cli.dask_{role}",
                *LOCAL,
                *file,
                *options,
            ]
            process = subprocess.Popen(command, stderr=subprocess.DEVNULL, cwd=tmp_path)
            stack.enter_context(process)
            stack.callback(process.kill)
            return process

        start("scheduler", "--port", "0")
        workers = {
            name: start("worker", "--name", name, "--nthreads", "1", "--no-nanny") for name in "ab"
        }
        client = distributed.Client(scheduler_file=str(tmp_path / "scheduler.json"), timeout=120)
        stack.enter_context(client).wait_for_workers(2, timeout=120)
        yield client, workers


def test_a_killed_worker_loses_and_repeats_nothing(cluster):
    client, workers = cluster
    sweep = "sweep", DEPTH, "--vary", "levels=1..16", "--json"

    def progress(dask_scheduler):
        done = sum(
            prefix.state_counts["memory"] for prefix in dask_scheduler.task_prefixes.values()
        )
        busy = {worker.name for worker in dask_scheduler.workers.values() if worker.processing}
        return done, busy

    def kill_midway():
        while not finished.is_set():
            done, busy = client.run_on_scheduler(progress)
            if done >= 4 and "a" in busy:
                return workers["a"].kill()
            time.sleep(0.01)
        return None

    finished, killer = threading.Event(), threading.Thread(target=kill_midway)
    killer.start()
    try:
        found = move_emu(*sweep, "--scheduler", client.scheduler.address).json()
    finally:
        finished.set()
        killer.join()
    assert (workers["a"].poll(), workers["b"].poll()) == (-9, None)
    assert found == move_emu(*sweep).json()
    assert [row["values"]["levels"] for row in found["rows"]] == [str(n) for n in range(1, 17)]
