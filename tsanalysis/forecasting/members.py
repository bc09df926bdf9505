"""The models that a census forecast combines. Each scores the past and draws possible futures."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import product

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.models.gp.ensemble import Member
from tsanalysis.signal.periods.harmonics import Cycle
from tsanalysis.signal.regression import LEAST_VARIANCE, backed_off, lag_table, left_out_scores, log_density
from tsanalysis.signal.scales import Scale

PATHS = 400
_LONGEST_RUN_UP = 200
_MOST_LAGS = 12
_DEGREES = 8


@dataclass(frozen=True, eq=False)
class Candidate:
    """`draw(values, horizon, rng)` gives futures in the data's units, shaped (path, step). `score` is a log score."""

    name: str
    score: float
    draw: Callable[[Floats, int, np.random.Generator], Floats]
    season: float | None = None
    trend: bool = False


def autoregressions(values: Floats, scale: Scale, cycle: Cycle | None, trend: bool = False) -> list[Candidate]:
    """One for each number of lags, around a constant, a cycle or a straight line."""
    states, slope = scale.forward(values), scale.log_slope(values)

    def clock(times: Floats) -> Floats:
        waves = cycle.design(times) if cycle else np.ones((len(times), 1))
        return np.column_stack([waves, times / len(values)]) if trend else waves

    fixed = clock(np.arange(len(values), dtype=float))
    most = min(int(np.isfinite(values).sum()) // 6, 3 if cycle or trend else _MOST_LAGS)
    lags, found = lag_table(states, most), []
    scores = left_out_scores(fixed[:, :1], states) + slope
    # What was picked from the data flatters a leave-one-out score.
    charge = 2.0 * trend + (3.0 + 2 * cycle.searched + len(cycle.orders) / 2 if cycle else 0)
    for order in range(most + 1):
        design = np.column_stack([fixed, lags[:, :order]])
        own = left_out_scores(design, states)
        if np.isnan(own).all():
            break
        scores = backed_off(own + slope, scores)
        draw = _regression_draws(design[np.isfinite(own)], states[np.isfinite(own)], clock, order, scale)
        name = "cycle" if cycle else "trend" if trend else "autoregression"
        found.append(
            Candidate(name, np.nansum(scores) - charge - order / 2, draw, cycle.period if cycle else None, trend)
        )
    return found


def wandering_levels(values: Floats, scale: Scale) -> list[Candidate]:
    """A level that wanders and is seen with error, by Kalman filters over a grid of memories and shares of error."""
    memory, error = np.array(list(product((0.5, 0.75, 0.9, 1.0), (0.0, 0.3, 1.0, 3.0, 10.0)))).T

    def filtered(states: Floats) -> tuple[Floats, Floats, Floats]:
        level, doubt = np.zeros(len(memory)), 1 / np.maximum(1 - memory**2, 0.02)
        misses, variances = np.empty((2, len(states), len(memory)))
        for now, state in enumerate(states):
            misses[now], variances[now] = state - level, doubt + error
            if state == state:
                level, doubt = level + doubt / variances[now] * misses[now], doubt * error / variances[now]
            level, doubt = memory * level, memory**2 * doubt + 1
        return np.array([level, doubt]), misses, variances

    _, misses, variances = filtered(scale.forward(values))
    sizes = np.maximum(np.nanmean(misses**2 / variances, axis=0), LEAST_VARIANCE)
    scores = np.nansum(log_density(misses, sizes * variances) + scale.log_slope(values)[:, None], axis=0)
    pick, count = int(scores.argmax()), np.isfinite(values).sum()

    def draw(history: Floats, horizon: int, rng: np.random.Generator) -> Floats:
        level, doubt = filtered(scale.forward(history))[0][:, pick]
        size = np.sqrt(sizes[pick] * count / (count - 3))
        levels, paths = level + size * np.sqrt(doubt) * _shocks(rng), np.empty((PATHS, horizon))
        for ahead in range(horizon):
            paths[:, ahead] = levels + size * np.sqrt(error[pick]) * _shocks(rng)
            levels = memory[pick] * levels + size * _shocks(rng)
        return scale.inverse(paths)

    return [Candidate("wandering level", float(scores[pick]) - 2, draw)]


def gaussian_process(member: Member) -> Candidate:
    """A fitted map, stepped forward with its own predictive noise."""
    fitted = member.map

    def draw(history: Floats, horizon: int, rng: np.random.Generator) -> Floats:
        def advance(lags: Floats, time: int) -> Floats:
            mean, deviation = fitted.predictive(lags[:, fitted.delay - 1 :: fitted.delay], np.full(PATHS, time))
            return fitted.bounded(mean + deviation * _shocks(rng))

        scale = fitted.form.scale
        return scale.inverse(_run(advance, scale.forward(history), fitted.dimension * fitted.delay, horizon))

    clock = fitted.form.clock
    return Candidate("Gaussian process", member.score - 1 - fitted.dimension, draw, clock.period, bool(clock.span))


def _regression_draws(
    design: Floats, target: Floats, clock: Callable[[Floats], Floats], order: int, scale: Scale
) -> Callable[[Floats, int, np.random.Generator], Floats]:
    def draw(history: Floats, horizon: int, rng: np.random.Generator) -> Floats:
        width = design.shape[1]
        covariance = np.linalg.inv(design.T @ design + 1e-8 * len(design) * np.eye(width))
        best = covariance @ design.T @ target
        noise = np.sqrt(((target - design @ best) ** 2).sum() / (len(target) - width))
        doubts = rng.standard_normal((PATHS // 2, width)) @ np.linalg.cholesky((covariance + covariance.T) / 2).T
        weights = best + noise * np.vstack([doubts, -doubts])
        # Some draws are explosive. None may outrun the fastest steady trend that the record could hold.
        limit = np.abs(target).max() + 3 + 2 * np.ptp(target) * horizon / len(target)

        def advance(lags: Floats, time: int) -> Floats:
            expected = weights[:, : width - order] @ clock(np.array([float(time)]))[0]
            expected += (weights[:, width - order :] * lags).sum(axis=1)
            return np.clip(expected + noise * _shocks(rng), -limit, limit)

        return scale.inverse(_run(advance, scale.forward(history), order, horizon))

    return draw


def _run(advance: Callable[[Floats, int], Floats], states: Floats, reach: int, horizon: int) -> Floats:
    """Paths from the last `reach` unbroken states. Gaps after those are simulated too, so they add to the doubt."""
    start, earliest = len(states), max(len(states) - _LONGEST_RUN_UP, reach)
    while start > earliest and np.isnan(states[start - reach : start]).any():
        start -= 1
    recent = np.concatenate([np.zeros(reach), states[:start][np.isfinite(states[:start])]])
    lags, paths = np.tile(recent[::-1][:reach], (PATHS, 1)), []
    for time in range(start, len(states) + horizon):
        known = time < len(states) and np.isfinite(states[time])
        paths.append(np.full(PATHS, states[time]) if known else advance(lags, time))
        lags = np.column_stack([paths[-1], lags])[:, :reach]
    return np.column_stack(paths[-horizon:])


def _shocks(rng: np.random.Generator) -> Floats:
    """Student's t with variance 1, in pairs of opposite sign so that the median does not wobble."""
    half = rng.standard_t(_DEGREES, PATHS // 2) * np.sqrt(1 - 2 / _DEGREES)
    return np.concatenate([half, -half])
