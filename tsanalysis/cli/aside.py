"""Work done by a copy of this process, which has its libraries loaded already. Plain Python cannot use a thread."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Generic, Self, TypeVar

from tsanalysis.core.threads import thread_count

Output = TypeVar("Output")


def can_work_aside() -> bool:
    """Whether there is a core for the copy, and it is safe to make: on Linux, while no other thread holds a lock."""
    return sys.platform == "linux" and thread_count() > 1 and threading.active_count() == 1


class Aside(Generic[Output]):
    """`work`, begun at once. `core_is_free` is set when the copy has finished, or this process waits for it."""

    def __init__(self, work: Callable[[], Output]) -> None:
        self._work, self._answer, self.core_is_free = work, b"", threading.Event()
        source, sink = os.pipe()
        self._copy = None
        with suppress(OSError):  # No further process may be allowed.
            self._copy = os.fork()
        if self._copy == 0:
            try:
                os.close(source)
                with os.fdopen(sink, "wb") as pipe:
                    pickle.dump(work(), pipe)
            finally:
                os._exit(0)
        os.close(sink)
        self._reader = threading.Thread(target=self._read, args=(source,))
        self._reader.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._copy:
            with suppress(ProcessLookupError, ChildProcessError):
                os.kill(self._copy, signal.SIGKILL)
                os.waitpid(self._copy, 0)
        self._reader.join()

    def result(self) -> Output:
        """If the copy failed, the work is done here, so that any error is raised where it can be reported."""
        self.core_is_free.set()
        self._reader.join()
        with suppress(EOFError, pickle.UnpicklingError):
            return pickle.loads(self._answer)
        return self._work()

    def _read(self, source: int) -> None:
        with os.fdopen(source, "rb") as pipe:
            self._answer = pipe.read()
        self.core_is_free.set()
