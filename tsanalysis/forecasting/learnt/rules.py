"""Rules of thumb. Each forecasts from every time of a series, knowing only the states up to that time.

Forecasts are shaped (time, step), where the `steps` count from that time. The first state must be observed.
"""

from functools import cache

import numpy as np

from tsanalysis.core.lags import lagged, last_known
from tsanalysis.core.series import Floats, Ints

WINDOW = 240
TINY = 1e-7
_MOST_LAGS = 14
# The order of each autoregression, and how firmly its later lags are held to zero.
_ON_LEVELS, _ON_CHANGES = ((1, 0.3), (2, 0.3), (5, 0.7), (_MOST_LAGS, 0.15)), ((3, 1.5), (_MOST_LAGS - 1, 0.15))
_PERIODS, _USUAL_SEASON = np.arange(2.0, 31), 12.0
_TURNS = np.arange(8)


def running(values: Floats, memory: float, prior: Floats | None = None) -> Floats:
    """The mean so far along the first axis, with weights that fall by the factor `memory` at each step back.

    Gaps are skipped, and a `prior` counts as one more value.
    """
    seen, weights = np.isfinite(values), _fading(memory)[: len(values), : len(values)]
    total, count = (
        (weights @ each.reshape(len(values), -1)).reshape(values.shape) for each in (np.where(seen, values, 0), seen)
    )
    return total / np.maximum(count, 1e-300) if prior is None else (total + prior) / (count + 1)


def held(states: Floats) -> Floats:
    """With each gap filled by the value before it."""
    return states[last_known(~np.isfinite(states))]


def rules_of_thumb(states: Floats, steps: Ints, season: float | None) -> tuple[Floats, Floats]:
    """Every rule's forecasts, along a last axis with the last value first; and the period that had fitted best."""
    filled, changes = held(states), np.diff(states, prepend=np.nan)
    mean, ones = running(states, 1.0), np.ones(len(steps))
    levels = [filled, *(running(states, memory) for memory in (0.5, 0.75, 0.9)), mean, np.minimum.accumulate(filled)]
    levels += [_median(lagged(filled, range(width))) for width in (5, 15)]
    drift, slope = np.outer(running(changes, 0.98), steps), np.outer(running(changes, 0.7), 9 * (1 - 0.9**steps))
    trends = [filled[:, None] + drift, filled[:, None] + slope, levels[1][:, None] + drift]
    seasonal, periods = _seasonal(states, steps, season)
    each = [*(np.outer(level, ones) for level in levels), *trends, *seasonal]
    each += [*_autoregressions(states, mean, steps), _analogues(states, mean, steps)]
    return np.stack(each, axis=-1), periods


def _autoregressions(states: Floats, mean: Floats, steps: Ints) -> list[Floats]:
    """Ridge fits to the levels and to the changes, made anew at each time."""
    filled, seen = held(states), np.isfinite(states)
    rows = np.nan_to_num(lagged(filled, range(_MOST_LAGS + 1)), nan=filled[0])
    changes, centred = rows[:, :-1] - rows[:, 1:], rows - mean[:, None]
    counted = seen & np.roll(seen, 1) & (np.arange(len(seen)) > 0)
    sums, count = np.cumsum(rows * counted[:, None], axis=0), np.cumsum(counted)[:, None]
    shift = mean[:, None] * (sums - count * mean[:, None] / 2)
    level_gram = _grams(rows, counted) - shift[:, :, None] - shift[:, None, :]
    noise = np.minimum(running(changes[:, 0] ** 2, 1.0), running(centred[:, 0] ** 2, 1.0)) + TINY
    slopes = [_ridged(level_gram, order, firmness * noise) for order, firmness in _ON_LEVELS]
    change_gram = _grams(changes, counted)
    for order, firmness in _ON_CHANGES:
        own = _ridged(change_gram, order, firmness * noise)
        slopes.append(own - np.roll(own, 1, axis=1) + (np.arange(_MOST_LAGS) == 0))
    # The newest state comes first, so the paths are filled from right to left.
    weights, last = np.array(slopes), int(steps.max())
    paths = np.empty((*weights.shape[:2], last + _MOST_LAGS))
    paths[:, :, last:] = centred[:, :_MOST_LAGS]
    span = np.maximum.accumulate(filled) - np.minimum.accumulate(filled)
    for place in range(last - 1, -1, -1):
        ahead = np.einsum("mtl,mtl->mt", weights, paths[:, :, place + 1 : place + 1 + _MOST_LAGS])
        paths[:, :, place] = np.minimum(np.maximum(ahead, -3 * span), 3 * span)
    return list(paths[:, :, last - steps] + mean[:, None])


def _grams(rows: Floats, counted: np.ndarray) -> Floats:
    return np.cumsum((rows * counted[:, None])[:, :, None] * rows[:, None, :], axis=0)


def _ridged(grams: Floats, order: int, ridges: Floats) -> Floats:
    lags, slopes = slice(1, order + 1), np.zeros((len(grams), _MOST_LAGS))
    penalty = ridges[:, None, None] * np.diag(np.arange(1, order + 1) ** 1.5)
    slopes[:, :order] = np.linalg.solve(grams[:, lags, lags] + penalty, grams[:, lags, :1])[:, :, 0]
    return slopes


def _seasonal(states: Floats, steps: Ints, season: float | None) -> tuple[list[Floats], Floats]:
    """What is usual at that phase, alone and with recent departures: for the calendar's season and the best period."""
    periods, times = np.append(_PERIODS, season or _USUAL_SEASON), np.arange(len(states))
    level = running(states, 0.9)
    earlier = lagged(states, np.rint(np.outer(periods, _TURNS + 1)).ravel()).reshape(len(states), len(periods), -1)
    departures = states[:, None] - _usual(earlier, np.append(level[0], level[:-1])[:, None])
    lasting = running(departures, 0.75)
    misses = np.abs(departures[1:] - 0.7 * lasting[:-1])
    best, found = np.append(0, running(misses, 0.995).argmin(axis=1)), []
    for chosen in (np.full(len(states), len(periods) - 1), best):
        period = periods[chosen][:, None, None]
        places = (times[:, None] + steps)[:, :, None] - np.rint(period * (np.ceil(steps[:, None] / period) + _TURNS))
        same = np.where(places >= 0, states[np.maximum(places, 0).astype(int)], np.nan)
        usual, typical = _usual(same, level[:, None]), _median(same[:, :, :5])
        found += [usual, np.where(np.isnan(typical), usual, typical)]
        found += [usual + np.nan_to_num(each[times, chosen])[:, None] for each in (departures, lasting)]
    return found, periods[best]


def _usual(same_phase: Floats, otherwise: Floats) -> Floats:
    weights, seen = 0.85**_TURNS, np.isfinite(same_phase)
    return (np.where(seen, same_phase, 0) @ weights + 1e-6 * otherwise) / (seen @ weights + 1e-6)


def _analogues(states: Floats, mean: Floats, steps: Ints) -> Floats:
    """The mean of what followed the earlier pairs of states that were most like the latest."""
    filled = held(states)
    apart = (filled[:, None] - filled) ** 2
    apart[1:, 1:] += 0.5 * apart[:-1, :-1]
    variance = np.maximum(running(states**2, 1.0) - mean**2, TINY)[:, None]
    likeness = 1 / (1 + apart / (0.25 * variance))
    likeness *= likeness * likeness
    later, found = lagged(states, -steps), []
    for step, outcomes in zip(steps, later.T, strict=True):
        weights = np.tril(likeness, -step)
        found.append((weights @ np.nan_to_num(outcomes) + 1e-6 * mean) / (weights @ np.isfinite(outcomes) + 1e-6))
    return np.column_stack(found)


def _median(values: Floats) -> Floats:
    """Along the last axis, skipping gaps. NumPy's own is far slower, and warns where all are gaps."""
    ordered, count = np.sort(values, axis=-1), np.isfinite(values).sum(axis=-1, keepdims=True)
    return np.take_along_axis(ordered, np.concatenate([(count - 1) // 2, count // 2], axis=-1), axis=-1).mean(axis=-1)


@cache
def _fading(memory: float) -> Floats:
    back = np.subtract.outer(np.arange(WINDOW), np.arange(WINDOW))
    return np.tril(memory ** np.abs(back))
