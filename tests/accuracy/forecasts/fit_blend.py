"""Fit how much say the fitted models get beside the network, and how much the interval is widened."""

import numpy as np
from scipy.optimize import minimize

from tsanalysis.benchmark.forecast_scores import pasts_of
from tsanalysis.core.intervals import LEVEL, QUANTILES
from tsanalysis.core.lags import following
from tsanalysis.forecasting.blend import blended
from tsanalysis.forecasting.census import combine
from tsanalysis.forecasting.fitted import states_of
from tsanalysis.signal.periods.seasons import calendar_season

# The weight of each step in the loss.
STEPS = np.array([1, 1, 1, 0.4, 0.4, 0.4])
RIDGE = 0.005


def cases(series, cuts):
    """The signs, both sets of quantiles and the outcomes, each with the cases along its last axis but one."""
    rows = []
    for each in series:
        for past in pasts_of([each], cuts):
            blend = combine(past.values, calendar_season(past), None, None)
            own, learnt = blend.both(past.values, len(STEPS), 0)
            outcomes = following(each.values, np.array([len(past)]), len(STEPS))
            if learnt.shape == own.shape:
                signs = blend.signs(past.values, own, learnt)
                rows.append((signs, own, learnt, states_of(outcomes, blend.transform, past.values)))
    return [np.stack(part, axis=1) for part in zip(*rows, strict=True)]


def fit_blend(real, simulated):
    """The say is that of least quantile loss on both. The widening is the least with which real intervals hold."""
    signs, own, learnt, outcomes = (np.concatenate(pair, axis=1) for pair in zip(real, simulated, strict=True))
    sizes = STEPS / np.sqrt(np.minimum(own[2] - own[0], learnt[2] - learnt[0]) + 0.02)

    def weights_of(numbers, widening=1.0):
        return {"blend.say": numbers[2:], "blend.widths": widening * np.exp(numbers[:2])}

    def loss(numbers):
        misses = outcomes - blended(weights_of(numbers), signs, own, learnt)
        pinball = misses * (np.array(QUANTILES)[:, None, None] - (misses < 0))
        return 100 * np.nansum(sizes * pinball) / sizes.sum() + RIDGE * numbers @ numbers

    def held(weights):
        low, _, high = blended(weights, *real[:3])
        return np.mean(((low <= real[3] + 1e-6) & (real[3] <= high + 1e-6))[np.isfinite(real[3])])

    best = minimize(loss, np.zeros(2 + len(signs)), method="L-BFGS-B", options={"eps": 1e-4}).x
    return next(each for each in (weights_of(best, wider) for wider in np.arange(1, 2, 0.01)) if held(each) >= LEVEL)
