"""Keep linear algebra on one thread, where small matrices are fastest and results do not depend on the cores."""

import os
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

_lock = threading.Lock()
_users = 0
_limit: Any = None


def start_no_blas_threads() -> None:
    """For a process that runs only this package. OpenBLAS starts its threads as it loads, and they spin while idle."""
    if "numpy" not in sys.modules:
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@cache
def _controller() -> Any:
    import scipy.linalg  # noqa: F401  The controller sees only libraries that are already loaded.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


@contextmanager
def serial_blas() -> Iterator[None]:
    """The limit is global, so the first caller sets it and the last to leave lifts it."""
    global _users, _limit
    with _lock:
        if _users == 0:
            _limit = _controller().limit(limits=1, user_api="blas")
        _users += 1
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if _users == 0:
                _limit.restore_original_limits()
