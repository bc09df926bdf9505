"""Signs that one unchanging rule did not make the series, which every verdict assumes."""

import numpy as np

from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.core.support import is_constant, resolution, runs_of
from tsanalysis.core.transform import least_skewed
from tsanalysis.verdict.result import FEWEST_VALUES

_MOST_BLOCKS = 60
# A t statistic for the best of many dates, among blocks that are not quite independent.
_CLEAR = 5.5
_SHORT_PERIODS = range(1, 9)
_LONGEST_LOOK = 50_000


def verdict_warnings(series: SeriesLike) -> tuple[str, ...]:
    """Notes on drift, a change of regime, interpolation and long gaps. The time is linear in the length."""
    series = as_series(series)
    if series.observed < FEWEST_VALUES or is_constant(series.values):
        return ()
    positions = np.flatnonzero(np.isfinite(series.values))
    states = least_skewed(series.values[positions])
    change = _level_change(series, states, positions) or _swing_change(series, states, positions)
    return tuple(note for note in (change, _interpolation(series), _long_gap(series, positions)) if note)


def straight_share(values: Floats) -> float:
    """The share of values that lie exactly midway between unequal neighbours, where rounding cannot explain it."""
    values = values[:_LONGEST_LOOK] / np.nanmax(np.abs(values))
    rises = np.diff(values)
    bends = np.abs(np.diff(rises))
    known = np.isfinite(bends)
    if not known.any():
        return 0.0
    steep = np.abs(rises[1:]) > 8 * resolution(values)
    straight = steep & (bends <= 1e-7 * np.abs(rises[1:]))
    return float(straight.sum() / known.sum())


def _level_change(series: Series, states: Floats, positions: np.ndarray) -> str | None:
    means, starts = _block_means(states, 1)
    order = np.arange(len(means))
    line = np.asarray(np.polyval(np.polyfit(order, means, 1), order), dtype=float)
    cut, steps = _best_step(means)
    if steps.var() > line.var() and steps.var() > 0.15 and _clarity(means, steps) > _CLEAR:
        return f"The level shifts near {_time(series, positions[starts[cut]])}: the regime may have changed there."
    if line.var() > 0.45 or (line.var() > 0.05 and _clarity(means, line) > 4):
        return (
            f"The series drifts {'upwards' if line[-1] > line[0] else 'downwards'}: a trend makes "
            f"{100 * line.var():.0f} % of its variation, so the dynamics may not be the same throughout."
        )
    return None


def _swing_change(series: Series, states: Floats, positions: np.ndarray) -> str | None:
    """A change in the size of the swings, or in how closely they repeat."""
    repeats = [_block_means(np.abs(states - np.roll(states, period)), 4) for period in _SHORT_PERIODS]
    for sizes, what in ((repeats[0][0], "size"), (np.min([means for means, _ in repeats], axis=0), "regularity")):
        logs = np.log(sizes + 0.05 * sizes.mean() + 1e-9)
        cut, steps = _best_step(logs)
        if np.ptp(steps) > np.log(2.2) and _clarity(logs, steps) > _CLEAR * (1 + 4 / len(logs)):
            when = _time(series, positions[repeats[0][1][cut]])
            return f"The swings change in {what} near {when}: the regime may have changed there."
    return None


def _block_means(values: Floats, shortest: int) -> tuple[Floats, np.ndarray]:
    edges = np.linspace(0, len(values), min(len(values) // shortest, _MOST_BLOCKS) + 1).astype(int)
    return np.add.reduceat(values, edges[:-1]) / np.diff(edges), edges[:-1]


def _best_step(blocks: Floats) -> tuple[int, Floats]:
    """The split into two levels that fits best, with at least a sixth of the blocks on each side."""
    count = len(blocks)
    cuts = np.arange(max(count // 6, 2), count - max(count // 6, 2) + 1)
    cut = int(cuts[(np.cumsum(blocks - blocks.mean())[cuts - 1] ** 2 / (cuts * (count - cuts))).argmax()])
    return cut, np.where(np.arange(count) < cut, blocks[:cut].mean(), blocks[cut:].mean())


def _clarity(blocks: Floats, fitted: Floats) -> float:
    """The t statistic of a fit, with the number of blocks discounted for the memory of what is left."""
    left = blocks - fitted
    squares = left @ left + 1e-12
    memory = np.clip(left[1:] @ left[:-1] / squares + 3 / len(left), 0, 0.98)
    return float(np.sqrt(fitted.var() * len(left) * (len(left) - 2) / squares * (1 - memory) / (1 + memory)))


def _interpolation(series: Series) -> str | None:
    effect = "which smooths the series and can make noise look deterministic"
    if series.interpolated > 0:
        percent = max(100 * series.interpolated, 1)
        return f"{percent:.0f} % of the values were interpolated between uneven visits, {effect}."
    share = straight_share(series.values)
    if 0.1 < share < 0.99:
        return f"{100 * share:.0f} % of the values look filled in along straight lines, {effect}."
    return None


def _long_gap(series: Series, positions: np.ndarray) -> str | None:
    starts, lengths = runs_of(np.isnan(series.values[positions[0] : positions[-1]]))
    if not len(lengths) or lengths.max() < series.observed / 3:
        return None
    when = _time(series, positions[0] + starts[lengths.argmax()])
    return f"A gap of {lengths.max():,} samples starts at {when}; the verdict assumes the same dynamics on both sides."


def _time(series: Series, position: int) -> str:
    time = series.times_at([position])[0]
    return time if isinstance(time, str) else f"{'time' if series.unit == 'time unit' else series.unit} {time:.8g}"
