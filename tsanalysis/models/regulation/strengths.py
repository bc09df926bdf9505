"""The direct slope, the delayed slope and the share of counting error, each between the ends of its interval."""

from typing import TypeAlias

import numpy as np

from tsanalysis.core.intervals import LEVEL, QUANTILES, student
from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import standardise
from tsanalysis.models.regulation.gompertz import WALK, posterior
from tsanalysis.signal.regression import LEAST_VARIANCE, least_squares

Bounded: TypeAlias = tuple[float, float, float]
Strengths: TypeAlias = tuple[Bounded, Bounded, tuple[float, float | None, float]]
_FEWEST_FOR_A_CURVE = 15
# A curve must cut the squared error by this factor, and gain this much in twice the log likelihood.
_CURVE_CUT, _CURVE_GAIN = 1.4, 14.0


def straight_strengths(logs: Floats, *, regulated: bool) -> Strengths:
    """From the state-space model, in which growth is a straight line in log abundance."""
    models, masses = posterior(standardise(logs))
    if regulated:  # The test has ruled the walks out.
        masses = np.where(models.first < WALK, masses + 1e-300, 0)
        masses /= masses.sum()
    direct, delayed = (
        _bounded(_quantiles(slopes, masses, QUANTILES)) for slopes in (models.weights[0] - 1, models.second)
    )
    # Unlike an interval with equal tails, the shortest can reach none and all.
    starts = np.linspace(0, 1 - LEVEL, 11)
    lows, highs = _quantiles(models.error, masses, np.array([starts, starts + LEVEL]))
    lows[0], highs[-1] = 0, 1
    best = (highs - lows).argmin()
    return direct, delayed, _bounded(np.array([lows[best], _quantiles(models.error, masses, (0.5,))[0], highs[best]]))


def curved_strengths(logs: Floats) -> Strengths | None:
    """From a regression, if growth clearly bends as in Ricker's model. A line would take that for delay and error."""
    times = complete_times(logs, range(3))
    if len(times) < _FEWEST_FOR_A_CURVE:
        return None
    following, now, before = (lagged(logs, range(3), times) - np.nanmean(logs)).T
    growth, abundance = following - now, np.exp(now - now.max())
    design = np.column_stack([np.ones(len(times)), times / len(logs), before, now, now**2, abundance])
    straight, bent = (np.mean((growth - part @ least_squares(part, growth)) ** 2) for part in (design[:, :4], design))
    least = LEAST_VARIANCE * growth.var()
    if straight <= (bent + least) * max(_CURVE_CUT, np.exp(_CURVE_GAIN / (len(times) - 4))):
        return None
    spare = len(times) - design.shape[1]
    variance = bent * len(times) / spare + least
    means = np.array([[0, 0, 0, 1, 2 * now.mean(), abundance.mean()], [0, 0, 1, 0, 0, 0]]) @ np.linalg.pinv(design)
    reaches = student(spare + 1) * np.sqrt(variance * (means**2).sum(axis=1))
    direct, delayed = map(_bounded, (means @ growth)[:, None] + np.outer(reaches, [-1, 0, 1]))
    # What the curve leaves holds the error of the next count, and growth holds that of two.
    most = 2 * variance * (1 + student(spare + 1) * np.sqrt(2 / spare)) / growth.var()
    return direct, delayed, (0.0, None, float(min(most, 1)))


def _quantiles(values: Floats, masses: Floats, levels: tuple[float, ...] | Floats) -> Floats:
    order = np.argsort(values, kind="stable")
    return np.interp(levels, np.cumsum(masses[order]) - masses[order] / 2, values[order])


def _bounded(ends: Floats) -> Bounded:
    """Rounded, so that a walk's slope is zero."""
    low, value, high = (ends.round(4) + 0.0).tolist()
    return low, value, high
