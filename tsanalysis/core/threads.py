"""Spread GIL-free kernels over the cores.

Plain threads stand in for Numba's parallel loops, whose default layer aborts the process when two Python threads enter
it at once. Blocks do not depend on the number of threads, so neither do results.
"""

import os
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

from tsanalysis.core.blas import serial_blas

Item = TypeVar("Item")
Output = TypeVar("Output")

_limit: ContextVar[int | None] = ContextVar("thread_limit", default=None)


def thread_count() -> int:
    """The limit in force, else TSANALYSIS_THREADS, else the cores that this process may use."""
    asked = os.environ.get("TSANALYSIS_THREADS", "")
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return _limit.get() or (int(asked) if asked.isdecimal() and int(asked) > 0 else cores)


@contextmanager
def limit_threads(count: int) -> Iterator[None]:
    """Cap the kernels' threads, as a worker process must so that workers times threads fit the cores."""
    token = _limit.set(count)
    try:
        yield
    finally:
        _limit.reset(token)


def map_threads(work: Callable[[Item], Output], items: Iterable[Item]) -> list[Output]:
    """`work` on each item, in order. Inside `work`, further calls and linear algebra run on one thread."""
    queue = list(items)
    workers = min(thread_count(), len(queue))
    with serial_blas():
        if workers <= 1:
            return [work(item) for item in queue]
        with ThreadPoolExecutor(workers, initializer=_limit.set, initargs=(1,)) as pool:
            return list(pool.map(work, queue))


def map_blocks(work: Callable[[int, int], Output], total: int, block: int) -> list[Output]:
    """`work(start, stop)` on consecutive blocks of range(total), in order."""
    return map_threads(lambda start: work(start, min(start + block, total)), range(0, total, block))


def beside(main: Callable[[], Item], aside: Callable[[], Output]) -> tuple[Item, Output]:
    """Both outcomes. `main` keeps its threads, and `aside` takes one more, to fill the cores while `main` is serial."""
    if thread_count() == 1:
        return main(), aside()
    with serial_blas(), ThreadPoolExecutor(1, initializer=_limit.set, initargs=(1,)) as pool:
        other = pool.submit(aside)
        return main(), other.result()
