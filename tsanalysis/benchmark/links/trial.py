"""One method on one table: its p-value or its call for each ordered pair, and what they cost."""

from __future__ import annotations

import math
from collections.abc import Mapping, Set
from contextlib import suppress
from dataclasses import dataclass
from itertools import permutations
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from tsanalysis.benchmark.estimators import Estimator
from tsanalysis.benchmark.trial import contained, costed
from tsanalysis.core.errors import InputError
from tsanalysis.coupling.links.result import Links

_WARM_UP_ROWS = 100
_warmed_up: set[str] = set()


@dataclass(frozen=True, eq=False)
class Trial:
    """All that a worker gets. The truth stays behind."""

    key: str
    estimator: Estimator
    table: pd.DataFrame
    seed: int


def run_trial(trial: Trial) -> dict[str, Any]:
    """The `answers` in the order of `permutations`, with their seconds and megabytes."""
    estimator = trial.estimator
    table = estimator.prepare(trial.table) if estimator.prepare else trial.table
    if estimator.identity not in _warmed_up:
        # Imports and compilation are paid once in a process, and are no cost of this table.
        with suppress(Exception), contained(trial.seed):
            estimator.function(table[:_WARM_UP_ROWS].copy())
        _warmed_up.add(estimator.identity)
    with contained(trial.seed), costed() as cost:
        returned = estimator.function(table.copy())
    return {"answers": answers_of(returned, list(trial.table)), **cost}


def answers_of(returned: Any, names: list[str]) -> list[float | bool | None]:
    """Any accepted return value as a p-value, a call or None for each ordered pair."""
    pairs = list(permutations(names, 2))
    found: Mapping[Any, Any]
    if isinstance(returned, Links):
        found = {(link.cause, link.effect): link.p_value for link in returned.pairs}
    elif returned is None or isinstance(returned, Mapping):
        found = returned or {}
    elif isinstance(returned, Set | list) and all(isinstance(pair, tuple) for pair in returned):
        found = dict.fromkeys(pairs, False) | dict.fromkeys(returned, True)
    elif isinstance(returned, pd.DataFrame) and set(returned.index) == set(returned.columns) == set(names):
        found = {pair: returned.loc[pair] for pair in pairs}
    elif isinstance(returned, np.ndarray) and returned.shape == (len(names), len(names)):
        found = {(cause, effect): returned[names.index(cause), names.index(effect)] for cause, effect in pairs}
    else:
        raise InputError(
            f"The method returned {returned!r:.60}. Return a dict from (cause, effect) to a p-value or to True or "
            "False, a square array of these with a row for each cause, or a set of the linked pairs."
        )
    if strange := [pair for pair in found if pair not in pairs and pair not in zip(names, names, strict=True)]:
        raise InputError(f"The method named {strange[0]!r:.60}, which is no (cause, effect) of {', '.join(names)}.")
    return [_answer(found.get(pair)) for pair in pairs]


def _answer(value: Any) -> float | bool | None:
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if value is None or (isinstance(value, Real) and math.isnan(value)):
        return None
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"The method gave {value!r:.60} for a pair, which is neither a p-value nor True or False.")
    return float(value)
