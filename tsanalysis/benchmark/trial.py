"""One estimator on one series: its answer in a common form, and what the answer cost."""

from __future__ import annotations

import ctypes
import math
import os
import random
import re
import sys
import time
import tracemalloc
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout, suppress
from dataclasses import dataclass
from functools import partial
from numbers import Real
from pathlib import Path
from typing import Any, get_args

import numpy as np

from tsanalysis.benchmark.estimators import Estimator, takes_step
from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats
from tsanalysis.verdict.result import Label

_ANSWER = ("value", "low", "high", "label", "reason")
# Long enough for the methods for long series to be the ones that load.
_WARM_UP_VALUES = 1200
_warmed_up: set[tuple[str, bool]] = set()


@dataclass(frozen=True, eq=False)
class Trial:
    """All that a worker gets. The truth stays behind."""

    key: str
    estimator: Estimator
    quantity: str
    values: Floats
    step: float
    seed: int


def run_trial(trial: Trial) -> dict[str, Any]:
    """The answer's value, low, high, label and reason, with its seconds and megabytes."""
    kind = (trial.estimator.identity, len(trial.values) > _WARM_UP_VALUES)
    if kind not in _warmed_up:
        # Imports and compilation are paid once in a process, and are no cost of this series.
        with suppress(Exception), contained(trial.seed):
            _call(trial, trial.values[:_WARM_UP_VALUES])()
        _warmed_up.add(kind)
    with contained(trial.seed):
        call = _call(trial, trial.values)
        with costed() as cost:
            returned = call()
    per_sample = trial.quantity == "lyapunov" and not takes_step(trial.estimator.function)
    return answer_of(returned, trial.step if per_sample else 1.0) | cost


def answer_of(returned: Any, divisor: float = 1.0) -> dict[str, Any]:
    """Any accepted return value as a dict with the keys of `_ANSWER`."""
    if isinstance(returned, np.ndarray | np.generic):
        returned = returned.tolist()
    if isinstance(returned, bool | str):
        found: dict[str, Any] = {"label": returned}
    elif returned is None or isinstance(returned, Real):
        found = {"value": returned}
    elif isinstance(returned, tuple) and len(returned) == 3:
        found = dict(zip(_ANSWER, returned, strict=False))
    elif isinstance(returned, Mapping) and {"value", "label"} & set(returned):
        found = dict(returned)
    elif hasattr(returned, "value") or hasattr(returned, "label"):
        found = {name: getattr(returned, name, None) for name in _ANSWER}
    else:
        raise _unreadable(returned)
    value, low, high = (_number(found.get(name), divisor) for name in _ANSWER[:3])
    if value is None or low is None or high is None:
        low = high = None
    elif low > high:
        raise InputError(f"The estimator's interval runs backwards, from {low:g} to {high:g}.")
    label, reason = _label(found.get("label")), found.get("reason")
    return {"value": value, "low": low, "high": high, "label": label, "reason": str(reason) if reason else None}


def _number(value: Any, divisor: float) -> float | None:
    if value is not None and not isinstance(value, Real):
        raise _unreadable(value)
    return float(value) / divisor if value is not None and math.isfinite(float(value) / divisor) else None


def _label(label: Any) -> str | None:
    if isinstance(label, bool | np.bool_):
        return "chaotic" if label else "not chaotic"
    if label is not None and label not in (*get_args(Label), "not chaotic"):
        raise InputError(f"The estimator's label {label!r} is none of {', '.join(get_args(Label))}, not chaotic.")
    return label


def _unreadable(returned: Any) -> InputError:
    return InputError(
        f"The estimator returned {returned!r:.60}. Return a number, None, a tuple (value, low, high), a label, True or "
        "False for chaos, or a dict or object with value, low, high and label."
    )


def _call(trial: Trial, values: Floats) -> Callable[[], Any]:
    """The estimator gets its own copy, since some write into their input."""
    estimator = trial.estimator
    given = estimator.prepare(values) if estimator.prepare else values
    if isinstance(given, np.ndarray):
        given = given.copy()
    return partial(estimator.function, given, **({"step": trial.step} if takes_step(estimator.function) else {}))


@contextmanager
def contained(seed: int) -> Iterator[None]:
    """Seed the global generators, keep prints off standard output, and make an exit an error."""
    states = random.getstate(), np.random.get_state()  # noqa: NPY002
    random.seed(seed)
    np.random.seed(seed)  # noqa: NPY002
    try:
        with warnings.catch_warnings(), redirect_stdout(sys.stderr):
            warnings.simplefilter("ignore")
            yield
    except SystemExit as error:
        raise InputError(f"The estimator called exit({error.code!r}).") from None
    finally:
        random.setstate(states[0])
        np.random.set_state(states[1])  # noqa: NPY002


@contextmanager
def costed() -> Iterator[dict[str, float]]:
    """CPU seconds, which other work on the machine hardly changes, and the peak of added memory."""
    cost: dict[str, float] = {}
    resident = _reset_peak()
    if resident is None:
        tracemalloc.start()
    start = _cpu_seconds()
    try:
        yield cost
        cost["seconds"] = _cpu_seconds() - start
        peak = tracemalloc.get_traced_memory()[1] if resident is None else _resident_peak() - resident
        cost["megabytes"] = max(peak, 0) / 1e6
    finally:
        if resident is None:
            tracemalloc.stop()


def _cpu_seconds() -> float:
    times = os.times()
    return time.process_time() + times.children_user + times.children_system


def _reset_peak() -> int | None:
    """The resident bytes, from which Linux then counts a new peak at no cost in time. None on other systems."""
    try:
        ctypes.CDLL(None).malloc_trim(0)  # Memory that an earlier call freed would be reused unseen.
        Path("/proc/self/clear_refs").write_text("5")
        return _resident_peak()
    except (OSError, AttributeError, TypeError, IndexError):
        return None


def _resident_peak() -> int:
    return 1024 * int(re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0])
