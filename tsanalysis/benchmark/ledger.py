"""The answers of a benchmark, saved as they come so that an interrupted run can go on."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.runs.runner import Failure
from tsanalysis.runs.store import ResultStore

_TIMEOUT = 120.0


@dataclass(frozen=True)
class Ledger:
    """`limit` is the seconds allowed for one answer. Without a store, no fingerprint is computed."""

    store: ResultStore | None
    limit: float | None

    def recall(self, key: str, fingerprint: Callable[[], str]) -> dict[str, Any] | None:
        """The saved answer, if it still holds."""
        saved = self.store.get(key, fingerprint()) if self.store else None
        # A failure may have come from the time limit, so it is tried again under another.
        return saved if saved and (not saved["failed"] or saved["limit"] == self.limit) else None

    def enter(self, key: str, fingerprint: Callable[[], str], outcome: dict[str, Any] | Failure) -> dict[str, Any]:
        """The outcome as an answer, which says whether it `failed`."""
        if isinstance(outcome, Failure):
            answer = {"reason": outcome.reason, "failed": True, "limit": self.limit}
        else:
            answer = outcome | {"failed": False}
        if self.store and (not isinstance(outcome, Failure) or outcome.lasting):
            self.store.put(key, fingerprint(), answer)
        return answer


def time_limit(timeout: Any, scheduler: Any) -> float | None:
    """The seconds allowed for one answer, or None for any."""
    if timeout is None:
        return _TIMEOUT if scheduler is None else None
    if not isinstance(timeout, Real) or not float(timeout) > 0:
        raise InputError(f"timeout must be a positive number of seconds, or inf for no limit, not {timeout!r}.")
    return None if math.isinf(timeout) else float(timeout)
