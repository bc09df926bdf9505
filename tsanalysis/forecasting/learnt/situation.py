"""What the network is told: the rules' forecasts, their records so far, and the look of the recent past.

Nothing depends on the units of the states, nor on any state after the time in question.
"""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.forecasting.learnt.rules import TINY, held, rules_of_thumb, running

_LAGS_SHOWN = 12
# Forecasts from fewer states say nothing of a rule.
_FEWEST_JUDGED = 4


@dataclass(frozen=True, eq=False)
class Situation:
    """For each (time, step): the network's `inputs`, and each rule's `guesses` and usual `errors`.

    Those two count from the `last` state in the `unit` of a usual change, as does the `spread` of the states so far.
    """

    inputs: Floats
    guesses: Floats
    errors: Floats
    last: Floats
    unit: Floats
    spread: Floats


def situation(states: Floats, zeros: np.ndarray, season: float | None, times: Ints, steps: Ints) -> Situation:
    """At the observed `times`. `zeros` marks the counts of nothing, and the `steps` begin with 1."""
    guesses, periods = rules_of_thumb(states, steps, season)
    mean, changes = running(states, 1.0), np.diff(held(states), prepend=np.nan) + 0 * states
    spread = np.sqrt(np.maximum(running(states**2, 1.0) - mean**2, TINY**2))
    unit = running(np.abs(changes), 0.97) + 0.03 * spread
    made = np.arange(len(states))[:, None] - steps
    earlier = np.where((made >= _FEWEST_JUDGED - 1)[:, :, None], guesses[made.clip(0), np.arange(len(steps))], np.nan)
    misses = np.abs(states[:, None, None] - earlier)
    prior = (unit[:, None] * steps**0.3)[:, :, None]
    last, size = states[times, None, None], unit[times, None, None]
    slow, fast = (running(misses, memory, prior)[times] / size for memory in (0.985, 0.8))
    guesses, typical = (guesses[times] - last) / size, np.log(slow).mean(axis=2, keepdims=True)
    records = [3 * (np.log(slow) - typical), 2 * np.log(fast / slow)]
    shared = np.column_stack([_look(states, zeros, changes, mean, spread, unit), _calendar(periods, season)])[times]
    by_step = np.column_stack([np.log(steps) - 1, steps == 1, steps % 2])
    parts = [np.arcsinh(guesses), *records, records[0][:, :1], typical, shared[:, None], by_step]
    inputs = np.concatenate([np.broadcast_to(part, (*typical.shape[:2], part.shape[-1])) for part in parts], axis=2)
    return Situation(inputs.clip(-6, 6), guesses, slow, last[:, 0], size[:, 0], spread[times, None] / size[:, 0])


def _look(states: Floats, zeros: np.ndarray, changes: Floats, mean: Floats, spread: Floats, unit: Floats) -> Floats:
    filled, seen = held(states), np.isfinite(states)
    recent = (lagged(filled, range(1, _LAGS_SHOWN + 1)) - filled[:, None]) / unit[:, None]
    places = np.column_stack([mean, np.maximum.accumulate(filled), np.minimum.accumulate(filled)]) - filled[:, None]
    before = np.nan_to_num(lagged(changes, range(1, 4)))
    moments = running(np.column_stack([changes**2, changes**3, changes**4, changes[:, None] * before]), 0.99)
    variance = moments[:, :1] + TINY**2
    skew = (running(states**3, 1.0) - 3 * mean * spread**2 - mean**3) / np.maximum(spread, 1e-3) ** 3
    marks = np.where(seen[:, None], np.column_stack([zeros, changes == 0, changes > 0]), np.nan)
    below = np.tril(states[:, None] > states).sum(axis=1) / np.cumsum(seen)
    return np.column_stack(
        [
            np.arcsinh(np.nan_to_num(recent)),
            np.arcsinh(places / spread[:, None]),
            np.arcsinh(np.column_stack([skew, moments[:, 1:2] / variance**1.5])),
            np.log1p(moments[:, 2:3] / variance**2) - 1.5,
            3 * moments[:, 3:] / variance,
            np.log(
                np.column_stack([spread, np.sqrt(variance), running(np.abs(changes), 0.6) + unit / 20]) / unit[:, None]
            ),
            *(2 * running(marks, memory) for memory in (0.0, 0.7, 0.99)),
            3 * running(1.0 - seen, 0.6),
            np.maximum.accumulate(zeros),
            3 * below - 1.5,
            np.log(np.cumsum(seen)) - 4,
        ]
    )


def _calendar(periods: Floats, season: float | None) -> Floats:
    known = np.full(len(periods), bool(season))
    return np.column_stack([known, np.log(periods / 10), periods % round(season or 12) == 0, periods <= 4])
