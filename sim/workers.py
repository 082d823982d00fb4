"""Running the independent pieces of a simulation on threads, with progress and prompt Ctrl-C."""

import contextlib
import os
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_EXCEPTION, CancelledError, ThreadPoolExecutor, wait
from typing import TypeVar

from perfcasc.base.arguments import count

Outcome = TypeVar("Outcome")
Progress = Callable[[int, int], None]
Advance = Callable[[int], None]

_POLL_SECONDS = 0.1
ITEMS_AHEAD = 2


def resolve_workers(workers: int | None) -> int:
    """The checked number of threads; for None, the cores that this process may use."""
    if workers is not None:
        return count("workers", workers)
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def run_jobs(
    jobs: Sequence[Callable[[Advance], Outcome]],
    *,
    total: int,
    workers: int | None = None,
    progress: Progress | None = None,
) -> list[Outcome]:
    """Call each `job(advance)` on a pool of threads and return the outcomes in order.

    A job calls `advance(amount)` after each slice of work, which should last well under a second.
    The amounts of all jobs add up to `total`. After Ctrl-C or a failure elsewhere, `advance`
    raises and so ends the job. `progress(done, total)` is called on the caller's thread only.
    """
    threads = max(1, min(resolve_workers(workers), len(jobs)))
    stopped, lock = threading.Event(), threading.Lock()
    done = 0

    def advance(amount: int) -> None:
        nonlocal done
        if stopped.is_set():
            raise CancelledError
        with lock:
            done += amount

    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(job, advance) for job in jobs]
        pending = set(futures)
        while pending:
            finished, pending = wait(pending, _POLL_SECONDS, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            if progress is not None:
                progress(done, total)
        return [future.result() for future in futures]
    finally:
        stopped.set()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def ahead(items: Iterator[Outcome], wanted: bool = True) -> Iterator[Iterator[Outcome]]:
    """The same items, none of them None, made a few ahead on another thread if `wanted`."""
    if not wanted:
        yield items
        return
    pool = ThreadPoolExecutor(1)

    def make() -> Outcome | None:
        return next(items, None)

    def fetch() -> Iterator[Outcome]:
        coming = deque(pool.submit(make) for _ in range(ITEMS_AHEAD))
        while (item := coming.popleft().result()) is not None:
            coming.append(pool.submit(make))
            yield item

    try:
        yield fetch()
    finally:
        pool.shutdown(cancel_futures=True)
