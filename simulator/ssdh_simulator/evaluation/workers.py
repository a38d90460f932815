"""Where jobs run: in this process, on this machine's cores, or on a Dask cluster."""

import multiprocessing.connection
import os
import signal
from collections.abc import Iterable, Iterator
from concurrent.futures import (
    FIRST_COMPLETED,
    BrokenExecutor,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import islice
from multiprocessing.connection import Connection
from threading import Thread
from typing import Any

from ssdh.errors import InputError
from ssdh_simulator.evaluation.jobs import Job

_SECONDS_TO_CONNECT = 10
_LEAST_CLUSTER_JOBS = 32


@dataclass(frozen=True, slots=True)
class Workers:
    executor: Executor | None = None
    jobs_at_once: int = 1

    def results(self, jobs: Iterable[Job]) -> Iterator[tuple[Job, Any]]:
        """Each job with its result, in the order that they finish."""
        if self.executor is None:
            yield from ((job, job.run()) for job in jobs)
            return
        waiting = iter(jobs)
        running: dict[Future[Any], Job] = {}
        while True:
            for job in islice(waiting, self.jobs_at_once - len(running)):
                with _interrupts_held_back():
                    running[self.executor.submit(job.run)] = job
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                yield running.pop(future), future.result()


@contextmanager
def local_workers(count: int | None) -> Iterator[Workers]:
    """By default one process for each core that this one may use."""
    if count is None:
        count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    if count is None or count == 1:
        yield Workers()
        return
    context = multiprocessing.get_context("spawn")
    lifeline, our_end = context.Pipe(duplex=False)
    pool = ProcessPoolExecutor(count, context, _follow_the_parent, (lifeline,))
    try:
        yield Workers(pool, count + 1)
        pool.shutdown()
    except BrokenExecutor:
        raise InputError(
            "a worker was ended, perhaps for lack of memory; run again with fewer --workers",
            "worker_lost",
        ) from None
    finally:
        our_end.close()
        pool.shutdown()
        lifeline.close()


@contextmanager
def cluster_workers(scheduler: str) -> Iterator[Workers]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: pip install 'ssdh[dask]'") from None
    try:
        client = Client(scheduler, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {scheduler}: {error}") from None
    with client:
        threads = sum(client.nthreads().values())
        yield Workers(client.get_executor(pure=False), max(_LEAST_CLUSTER_JOBS, 2 * threads))


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """A worker started meanwhile inherits this, so Ctrl-C cannot break into its imports."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _follow_the_parent(lifeline: Connection) -> None:
    """Leave Ctrl-C to the parent, and stop at once when it lets go or is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def watch() -> None:
        multiprocessing.connection.wait([lifeline])
        os._exit(1)

    Thread(target=watch, daemon=True).start()
