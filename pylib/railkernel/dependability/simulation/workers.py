"""Runs independent jobs on threads, on any executor, or on a Dask cluster."""

import os
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    Executor,
    Future,
    ThreadPoolExecutor,
    wait,
)
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any, TypeVar

from railkernel.errors import Undecided, input_error, needing

MAX_THREADS = 1024
CONNECTING_S = 10

Where = Executor | str | None
"""An executor, the address of a Dask scheduler, or `None` for threads of this process."""

_Job = TypeVar("_Job")
_Result = TypeVar("_Result")
_own = threading.local()


def poll(_done: int = 0) -> None:
    """Ends a job on one of our threads once its result is no longer wanted, as after Ctrl-C."""
    if (ended := getattr(_own, "ended", None)) is not None and ended.is_set():
        raise CancelledError


def _losses() -> tuple[type[BaseException], ...]:
    """The errors with which executors report lost workers. Dask's can come only if it is loaded."""
    errors: tuple[type[BaseException], ...] = (BrokenExecutor, CancelledError)
    if dask := sys.modules.get("distributed"):
        errors += (dask.KilledWorker, dask.comm.CommClosedError)
    return errors


class Workers:
    """Runs jobs on an executor, or without one in the calling thread.

    `check` is called while a result is long in coming, and raises if none can come any more.
    """

    def __init__(self, executor: Executor | None, check: Callable[[], None] | None = None) -> None:
        self._executor, self._check = executor, check

    def map(self, work: Callable[[_Job], _Result], jobs: Sequence[_Job]) -> Iterator[_Result]:
        """Do each job, and yield the results in the order of the jobs."""
        if self._executor is None:
            yield from map(work, jobs)
            return
        futures: list[Future[_Result]] = []
        try:
            futures += (self._executor.submit(work, job) for job in jobs)
            for future in futures:
                while self._check and not wait([future], CONNECTING_S).done:
                    self._check()
                yield future.result()
        except _losses() as error:
            raise Undecided(f"the workers were lost: {error!r}") from None
        finally:
            for future in futures:
                future.cancel()


@contextmanager
def workers(where: Where, threads: int | None) -> Iterator[Workers]:
    """Open the workers for one computation.

    By default there is a thread for each core. An executor that is handed in stays open.
    """
    if not 0 <= (threads or 0) <= MAX_THREADS:
        raise input_error("bad-value", f"there may be 1 to {MAX_THREADS} threads")
    with ExitStack() as stack:
        if isinstance(where, str):
            client = _connect(where)
            stack.callback(client.close)
            yield Workers(client.get_executor(pure=False), partial(_await_worker, client))
        elif where is None and (threads := threads or _cores()) > 1:
            ended = threading.Event()
            pool = stack.enter_context(
                ThreadPoolExecutor(threads, initializer=setattr, initargs=(_own, "ended", ended))
            )
            stack.callback(ended.set)
            yield Workers(pool)
        else:
            yield Workers(where)


def _await_worker(client: Any) -> None:
    """Give a cluster that has no worker left some time to start one."""
    try:
        client.wait_for_workers(1, timeout=6 * CONNECTING_S)
    except OSError:
        raise Undecided("the workers were lost, and the cluster has started no other") from None


def _cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def _connect(address: str) -> Any:
    with needing("cluster"):
        import distributed

    connect: Any = distributed.Client
    if not address.strip():
        raise input_error("cluster", "the address of the Dask scheduler is empty")
    try:
        client = connect(address, timeout=CONNECTING_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise input_error("cluster", f"no Dask scheduler answers at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=6 * CONNECTING_S)
    except TimeoutError:
        client.close()
        raise input_error("cluster", f"the Dask cluster at {address} has no worker") from None
    return client
