"""Runs independent tasks in order: in this process, in others, or on Dask distributed."""

import collections
import contextlib
import functools
import gc
import itertools
import logging
import os
import signal
import sys
import threading
from collections.abc import Callable, Generator, Iterable, Iterator
from typing import Any, TypeVar

from move_emu.errors import InputError

Task = TypeVar("Task")
Value = TypeVar("Value")

CONNECT_SECONDS = 10
_LOOPBACK = "127.0.0.1"
_AHEAD = 4
"""Tasks in flight for each worker thread. It bounds the results that wait for their turn."""


def map_ordered(
    function: Callable[[Task], Value],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Generator[Value, None, None]:
    """Yield `function(task)` once for each task, in the order of the tasks.

    `jobs` starts that many worker processes, and `scheduler` is the address of a running cluster.
    The function, tasks and results must then pickle, and the function must have no side effects:
    what a lost worker held is computed again. A task's exception is raised in its turn.
    """
    if jobs is not None and scheduler is not None:
        raise InputError("--jobs starts workers and --scheduler uses running ones: give one.")
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}.")
    if jobs is None and scheduler is None:
        return (function(task) for task in tasks)
    return _on_dask(function, iter(tasks), jobs, scheduler)


def map_on_cores(
    function: Callable[[Task], Value], tasks: Iterable[Task], jobs: int, waiting: int = 1
) -> Generator[Value, None, None]:
    """As `map_ordered`, with no need of Dask. It takes `waiting` more tasks than it has workers."""
    if jobs == 1:
        yield from map(function, tasks)
        return
    import multiprocessing  # Slow to import.
    from concurrent.futures import BrokenExecutor, ProcessPoolExecutor

    context = multiprocessing.get_context("spawn")
    pool = ProcessPoolExecutor(jobs, context, _serve_parent, gc.get_threshold())
    submitted = (pool.submit(function, task) for task in tasks)
    try:
        pending = collections.deque(itertools.islice(submitted, jobs + waiting))
        while pending:
            yield pending.popleft().result()
            pending.extend(itertools.islice(submitted, 1))
    except BrokenExecutor:
        raise InputError("a worker process died. Has the machine enough memory?") from None
    finally:
        for worker in multiprocessing.active_children():
            worker.terminate()
        pool.shutdown(cancel_futures=True)


def _serve_parent(*thresholds: int) -> None:
    """A worker collects garbage as rarely as its parent, and ends with it even if it is killed."""
    import multiprocessing

    def wait_for_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    gc.set_threshold(*thresholds)
    _leave_interrupts_to_parent()
    threading.Thread(target=wait_for_parent, daemon=True).start()


def _on_dask(
    function: Callable[[Task], Value], tasks: Iterator[Task], jobs: int | None, address: str | None
) -> Generator[Value, None, None]:
    dask = _distributed()
    first = list(itertools.islice(tasks, jobs or 1))
    if not first:
        return
    tasks = itertools.chain(first, tasks)
    with _local(dask, len(first)) if address is None else _remote(dask, address) as client:
        pending: collections.deque[Any] = collections.deque()
        try:
            while True:
                room = _AHEAD * max(sum(client.nthreads().values()), 1) - len(pending)
                for task in itertools.islice(tasks, max(room, 0)):
                    # Passed as an argument, a task's lists and tuples would be taken apart.
                    attempt = functools.partial(_attempt, function, task)
                    pending.append(client.submit(attempt, pure=False))
                if not pending:
                    return
                value, error = pending.popleft().result()
                if error:
                    raise error
                yield value
        except dask.KilledWorker:
            raise InputError(
                "each worker that tried one of the tasks died. Do they have enough memory, "
                "and this release of move-emu?"
            ) from None
        except (dask.CancelledError, dask.comm.CommClosedError, ConnectionError):
            raise InputError("the connection to the scheduler was lost.") from None


def _attempt(
    function: Callable[[Task], Value], task: Task
) -> tuple[Value | None, InputError | None]:
    """Bad input comes back as a value, since a worker logs an exception with its traceback."""
    try:
        return function(task), None
    except InputError as error:
        return None, error


def _distributed() -> Any:
    try:
        import distributed
    except ModuleNotFoundError:
        raise InputError(
            "--jobs and --scheduler need Dask. Install it with: pip install 'move-emu[cluster]'"
        ) from None
    return distributed


@contextlib.contextmanager
def _local(dask: Any, workers: int) -> Iterator[Any]:
    # Even with no dashboard, a scheduler and its workers each listen for HTTP somewhere.
    with (
        dask.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            host=_LOOPBACK,
            dashboard_address=f"{_LOOPBACK}:0",
            worker_dashboard_address=None,
            scheduler_kwargs={"dashboard": False},
            memory_limit=0,
            silence_logs=logging.CRITICAL,
        ) as cluster,
        dask.Client(cluster, set_as_default=False) as client,
    ):
        client.run(_leave_interrupts_to_parent)
        yield client


def _leave_interrupts_to_parent() -> None:
    """A terminal sends Ctrl-C to the workers too, and each would print a traceback."""
    with contextlib.suppress(ValueError):
        signal.signal(signal.SIGINT, signal.SIG_IGN)


@contextlib.contextmanager
def _remote(dask: Any, address: str) -> Iterator[Any]:
    try:
        client = dask.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"no Dask scheduler answers at {address!r} ({error}). "
            "An address looks like tcp://127.0.0.1:8786."
        ) from None
    with client:
        if not client.nthreads():
            print(f"Waiting for a worker to join {address}.", file=sys.stderr)
        yield client
