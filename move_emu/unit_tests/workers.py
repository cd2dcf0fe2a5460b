"""Shares tests among processes. Each loads the build for itself, and takes the next test when free.

Dask, which `support/parallel.py` uses, takes longer to start than most packages' tests do to run.
"""

import multiprocessing
import signal
from collections.abc import Callable, Generator, Sequence
from multiprocessing.connection import Connection, wait
from typing import Any

from move_emu.coverage import Report
from move_emu.errors import InputError
from move_emu.unit_tests.running import Runner, Verdict
from move_emu.unit_tests.suites import UnitTest


def _work(start: Callable[[], Runner], parent: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # A terminal sends Ctrl-C to the workers too.
    try:
        runner = start()
        while test := parent.recv():
            parent.send(runner.run(test))
        parent.send(runner.coverage())
    except InputError as error:
        parent.send(InputError(str(error)))
    except (EOFError, ConnectionError):
        pass  # The parent has gone.


def _receive(worker: Any) -> Verdict | Report:
    try:
        message: Verdict | Report | InputError = worker.recv()
    except (EOFError, ConnectionError):
        raise InputError("a process that ran tests died. Is there memory for them all?") from None
    if isinstance(message, InputError):
        raise message
    return message


def run(
    start: Callable[[], Runner], tests: Sequence[UnitTest], jobs: int, coverage: Report
) -> Generator[Verdict, None, None]:
    """In the order in which they end. `start` must pickle. What ran is added to `coverage`."""
    context, waiting = multiprocessing.get_context("spawn"), iter(tests)
    processes, busy = [], list[Any]()
    try:
        for _ in range(min(jobs, len(tests))):
            ours, theirs = context.Pipe()
            processes.append(context.Process(target=_work, args=(start, theirs), daemon=True))
            processes[-1].start()
            theirs.close()
            ours.send(next(waiting))
            busy.append(ours)
        while busy:
            worker: Any = wait(busy)[0]
            if isinstance(message := _receive(worker), Verdict):
                worker.send(next(waiting, None))
                yield message
            else:
                coverage.merge(message)
                busy.remove(worker)
    finally:
        for process in processes:
            process.kill()
            process.join()
