"""Run many independent tasks here, in worker processes or on Dask. A task that fails does not stop the others."""

from __future__ import annotations

import logging
import os
import signal
import threading
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.threads import limit_threads, thread_count

Task = TypeVar("Task")
Output = TypeVar("Output")

_MOST_JOBS = 512
_CONNECT_SECONDS = 10
_POLL_SECONDS = 0.2
_CHECK_SECONDS = 2
_WORKERLESS_SECONDS = 30
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True)
class Failure:
    """Why a task has no result. It is not `lasting` if the machine may be to blame and another try may help."""

    reason: str
    lasting: bool = True


_DIED = Failure("The worker process died while on this task, perhaps for lack of memory.", lasting=False)


def run_tasks(
    work: Callable[[Task], Output],
    tasks: Iterable[Task],
    *,
    jobs: int | None = None,
    scheduler: Any = None,
    timeout: float | None = None,
) -> Generator[tuple[Task, Output | Failure], None, None]:
    """Yield each task with `work(task)` or a Failure, in the order in which they finish.

    Tasks are drawn only as workers fall free, so memory does not grow with their number. `jobs` is the number of
    processes (-1: one on each core), and `scheduler` the address or Client of a Dask cluster. A task that takes more
    than `timeout` seconds is stopped. Closing the generator stops the workers.
    """
    workers = worker_count(jobs, scheduler)
    if scheduler is not None:
        if timeout is not None:
            raise InputError("Dask cannot stop a running task. Leave out the time limit or the scheduler.")
        return _on_dask(work, iter(tasks), scheduler)
    if workers == 1 and timeout is None:
        return ((task, _attempt(work, task, thread_count())) for task in tasks)
    return _in_processes(work, iter(tasks), workers, timeout)


def worker_count(jobs: int | None, scheduler: Any = None) -> int:
    """The number of processes that `jobs` asks for."""
    if jobs is not None and scheduler is not None:
        raise InputError("Give jobs or scheduler, not both: a Dask cluster has its own workers.")
    if jobs == -1:
        return thread_count()
    check_whole("jobs (or -1 for all cores)", jobs, most=_MOST_JOBS)
    return jobs or 1


def _attempt(work: Callable[[Task], Output], task: Task, threads: int) -> Output | Failure:
    try:
        with limit_threads(threads), serial_blas():
            return work(task)
    except InputError as error:
        return Failure(str(error))
    except Exception as error:
        return Failure(
            f"{type(error).__name__}: {error}", lasting=not isinstance(error, MemoryError | OSError | ImportError)
        )


class _Worker(Generic[Task]):
    """One process in a pool of its own, so that its death or timeout touches no other task."""

    def __init__(self, work: Callable[[Task], Any], threads: int) -> None:
        self._work, self._threads = work, threads
        self._pool: Any = None
        self._future: Future[Any] | None = None

    def start(self, task: Task, *, is_retry: bool = False, timed: bool = False) -> Future[Any]:
        from joblib.externals.loky import ProcessPoolExecutor

        self.task, self.is_retry = task, is_retry
        try:
            if self._pool is None:
                self._pool = ProcessPoolExecutor(1, initializer=_serve, initargs=(os.getpid(),), env=_ONE_THREAD)
                if timed:
                    # Starting Python and importing the work's module must not count against the task.
                    self._pool.submit(_attempt, id, self._work, 1).exception()
            self.since = time.monotonic()
            self._future = self._pool.submit(_attempt, self._work, task, self._threads)
        except BrokenExecutor as error:
            self._future = Future()
            self._future.set_exception(error)
        return self._future

    def stop(self) -> None:
        if self._pool is not None:
            # The pool's manager thread crashes if it is shut down before it has handed over the task.
            deadline = time.monotonic() + 1
            while self._future and not (self._future.running() or self._future.done()) and time.monotonic() < deadline:
                time.sleep(0.005)
            self._pool.shutdown(kill_workers=True)
            self._pool = None


def _serve(parent: int) -> None:
    """Leave Ctrl-C to the parent, and do not outlive it."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if os.name == "posix":
        threading.Thread(target=watch, daemon=True).start()


def _in_processes(
    work: Callable[[Task], Output], tasks: Iterator[Task], count: int, timeout: float | None
) -> Generator[tuple[Task, Output | Failure], None, None]:
    workers = [_Worker(work, max(thread_count() // count, 1)) for _ in range(count)]
    timed = timeout is not None
    try:
        running = {worker.start(task, timed=timed): worker for worker, task in zip(workers, tasks, strict=False)}
        while running:
            wait(running, _POLL_SECONDS, FIRST_COMPLETED)
            for future, worker in list(running.items()):
                outcome = _outcome(future, worker, timeout)
                if outcome is None:
                    continue
                del running[future]
                task = worker.task
                if outcome[0] is _DIED and not worker.is_retry:
                    running[worker.start(task, is_retry=True, timed=timed)] = worker
                    continue
                for following in tasks:
                    running[worker.start(following, timed=timed)] = worker
                    break
                yield task, outcome[0]
    finally:
        for worker in workers:
            worker.stop()


def _outcome(future: Future[Any], worker: _Worker[Any], timeout: float | None) -> tuple[Any] | None:
    """The task's result in a tuple, since it may itself be None; None while the task still runs."""
    if not future.done():
        if timeout is None or time.monotonic() - worker.since <= timeout:
            return None
        worker.stop()
        return (Failure(f"No result within the time limit of {timeout:g} s."),)
    error = future.exception()
    if isinstance(error, BrokenExecutor):
        worker.stop()
        return (_DIED,)
    return (future.result() if error is None else Failure(f"{type(error).__name__}: {error}", lasting=False),)


def _on_dask(
    work: Callable[[Task], Output], tasks: Iterator[Task], scheduler: Any
) -> Generator[tuple[Task, Output | Failure], None, None]:
    client = _connect(scheduler)
    from distributed import KilledWorker, as_completed

    running: dict[Any, Task] = {}
    finished = as_completed(loop=client.loop)

    def top_up() -> None:
        room = 2 * max(sum(client.nthreads().values()), 1) - len(running)
        for _, task in zip(range(room), tasks, strict=False):
            # A closure keeps Dask from taking the task apart in search of futures.
            future = client.submit(lambda task=task: _attempt(work, task, 1), pure=False)
            running[future] = task
            finished.add(future)

    try:
        top_up()
        while running:
            _await_result(client, finished, is_patient=client is scheduler)
            future = next(finished)
            try:
                outcome = future.result()
            except KilledWorker:
                outcome = _DIED
            except Exception as error:
                outcome = replace(_DIED, reason=f"Dask could not run the task: {type(error).__name__}: {error}")
            yield running.pop(future), outcome
            if client.status != "running":
                raise ConnectionError("it was closed")
            top_up()
    except OSError as error:
        raise InputError(f"The connection to the Dask scheduler was lost ({error}). Run the same again.") from None
    finally:
        if client is not scheduler:
            client.close()
        elif running:
            client.cancel(list(running))


def _await_result(client: Any, finished: Any, *, is_patient: bool) -> None:
    """Say so if the cluster has no workers. The caller's own Client is waited on, since its workers may be queued."""
    seen = checked = time.monotonic()
    has_warned = False
    while not finished.has_ready():
        time.sleep(0.01)
        if (now := time.monotonic()) - checked < _CHECK_SECONDS:
            continue
        checked, address = now, client.scheduler.address
        if client.nthreads():
            seen, has_warned = now, False
        elif not has_warned:
            limit = "" if is_patient else f" up to {_WORKERLESS_SECONDS} s"
            logging.getLogger(__name__).warning("The Dask scheduler at %s has no workers. Waiting%s.", address, limit)
            has_warned = True
        elif not is_patient and now - seen > _WORKERLESS_SECONDS:
            raise InputError(
                f"The Dask scheduler at {address} has no workers. Start one with `dask worker {address}` and run "
                "the same again, or use --jobs."
            )


def _connect(scheduler: Any) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install the dask extra: pip install ".[dask]".') from None
    if isinstance(scheduler, Client):
        return scheduler
    if not scheduler:
        raise InputError("The scheduler's address is empty. Give one such as tcp://127.0.0.1:8786.")
    try:
        return Client(scheduler, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"Cannot reach a Dask scheduler at {scheduler}: {error}. Start one, or use --jobs.") from None
