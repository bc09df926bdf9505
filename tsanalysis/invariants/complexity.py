"""Sample entropy, the Hurst exponent and detrended fluctuation analysis, through nolds.

nolds takes no gaps and gives no interval, so each measure pools up to eight unbroken blocks and jackknifes them.
"""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache, reduce
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result
from tsanalysis.core.runs import runs_of
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike, as_series
from tsanalysis.core.support import is_constant, shortfall, standardise
from tsanalysis.space.choice import check_settings
from tsanalysis.space.vectors import spaced_rows

# Student's 95th percentile, by the number of blocks.
_T_QUANTILES = {4: 2.353, 5: 2.132, 6: 2.015, 7: 1.943, 8: 1.895}
_FEWEST_BLOCKS, _MOST_BLOCKS = min(_T_QUANTILES), max(_T_QUANTILES)
_SHORTEST_BLOCK = 100


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Complexity(Result):
    """One `measure` with its 90 % interval. An exponent is the slope of `log_sizes` on the log of `windows`."""

    VIEW = "complexity"

    measure: str
    value: float | None = None
    low: float | None = None
    high: float | None = None
    windows: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    log_sizes: Floats = field(default_factory=lambda: np.empty(0))


def sample_entropy(
    series: SeriesLike, *, step: float | None = None, dimension: int | None = None, tolerance: float = 0.2
) -> Complexity:
    """Minus the log of the chance that runs which match for `dimension` samples match for one more.

    Samples match within `tolerance` standard deviations (Richman and Moorman 2000).
    """
    check_settings(dimension=dimension)
    if not isinstance(tolerance, int | float) or not 0 < tolerance < np.inf:
        raise InputError(f"tolerance must be a positive number of standard deviations, not {tolerance!r}.")
    series, dimension = as_series(series, step), dimension or 2
    common: dict[str, Any] = {"measure": "sample entropy", "unit": series.unit}
    blocks = _blocks(series, longest=500, most=5)
    if isinstance(blocks, str):
        return Complexity(reason=blocks, **common)
    options = {"emb_dim": dimension, "tolerance": tolerance, "dist": _largest_difference, "debug_data": True}
    matches = np.array([_nolds().sampen(block, **options)[1] for block in blocks], dtype=float)
    if (matches.sum(axis=0) - matches).min() < 10:
        return Complexity(reason="too few runs match. Give a wider tolerance or a smaller dimension", **common)
    value, half_width = _jackknife(matches, lambda pooled: float(np.log(pooled[0] / pooled[1])))
    settings = {"dimension": dimension, "tolerance": tolerance, "block": len(blocks[0])}
    return Complexity(value=value, low=max(value - half_width, 0), high=value + half_width, settings=settings, **common)


def hurst(series: SeriesLike, *, step: float | None = None) -> Complexity:
    """Hurst's rescaled-range exponent, corrected for small windows: 0.5 without memory, more with persistence."""

    def curve(block: Floats, windows: Ints) -> Floats:
        ranges = np.array([_nolds().measures.rs(block, window) for window in windows])
        return np.log(ranges * np.sqrt(windows) / [_nolds().expected_rs(window) for window in windows])

    return _exponent("Hurst exponent", as_series(series, step), curve)


def dfa(series: SeriesLike, *, step: float | None = None) -> Complexity:
    """The exponent of detrended fluctuation analysis (Peng et al. 1994): 0.5 for white noise, 1.5 for a random walk."""

    def curve(block: Floats, windows: Ints) -> Floats:
        sizes = _nolds().dfa(block, nvals=windows, overlap=False, fit_exp="poly", debug_data=True)[1][1]
        return sizes if len(sizes) == len(windows) else np.full(len(windows), np.nan)

    return _exponent("DFA exponent", as_series(series, step), curve)


def _exponent(measure: str, series: Series, curve: Callable[[Floats, Ints], Floats]) -> Complexity:
    blocks = _blocks(series, longest=16_384, most=_MOST_BLOCKS)
    if isinstance(blocks, str):
        return Complexity(measure=measure, unit=series.unit, reason=blocks)
    length = len(blocks[0])
    windows = np.unique(np.geomspace(max(8, length // 100), length // 2, 8).astype(np.int64))
    with np.errstate(all="ignore"):
        curves = np.array([curve(block, windows) for block in blocks])
    if not np.isfinite(curves).all():
        return Complexity(measure=measure, unit=series.unit, reason="long stretches of the series do not vary")

    def slope(sizes: Floats, part: slice = slice(None)) -> float:
        return float(np.polyfit(np.log(windows[part]), sizes[part], 1)[0])

    value, half_width = _jackknife(curves, slope)
    mean, middle = curves.mean(axis=0), len(windows) // 2
    bend = abs(slope(mean, slice(middle + 1)) - slope(mean, slice(middle - 1, None)))
    half_width = float(np.hypot(half_width, bend / 2))
    return Complexity(
        measure=measure,
        value=value,
        low=value - half_width,
        high=value + half_width,
        windows=windows,
        log_sizes=mean,
        unit=series.unit,
        settings={"block": length},
        notes=("The curve bends, so no one exponent holds at all time scales.",) if bend > 0.25 else (),
    )


def _blocks(series: Series, longest: int, most: int) -> list[Floats] | str:
    """Equal blocks without a gap, as long as they can be, of the standardised series."""
    if reason := shortfall(series, _FEWEST_BLOCKS * _SHORTEST_BLOCK):
        return reason
    values = standardise(series.values)
    runs = list(zip(*runs_of(np.isfinite(values)), strict=True))
    length = int(np.clip(series.observed // most, _SHORTEST_BLOCK, longest))
    while length >= _SHORTEST_BLOCK:
        starts = [start for first, size in runs for start in range(first, first + size - length + 1, length)]
        blocks = [values[starts[row] : starts[row] + length] for row in spaced_rows(len(starts), most)]
        blocks = [block for block in blocks if not is_constant(block)]
        if len(blocks) >= _FEWEST_BLOCKS:
            return blocks
        length = length * 3 // 4
    return f"this needs at least {_FEWEST_BLOCKS} stretches of {_SHORTEST_BLOCK} values that vary and have no gap"


def _jackknife(rows: Floats, statistic: Callable[[Floats], float]) -> tuple[float, float]:
    """A statistic of the mean row, and the half-width of its 90 % interval."""
    without = [statistic(np.delete(rows, row, axis=0).mean(axis=0)) for row in range(len(rows))]
    return statistic(rows.mean(axis=0)), float(_T_QUANTILES[len(rows)] * np.std(without) * np.sqrt(len(rows) - 1))


def _largest_difference(rows: Floats, row: Floats) -> Floats:
    """nolds' own distance, taken column by column, which is ten times as fast."""
    return reduce(np.maximum, (np.abs(rows[:, column] - row[column]) for column in range(len(row))))


@cache
def _nolds() -> Any:
    # Version 0.6.2 imports pkg_resources, and its sampen warns of empty counts, which are handled here.
    warnings.filterwarnings("ignore", message="pkg_resources is deprecated")
    warnings.filterwarnings("ignore", message="Zero vectors are within tolerance")
    import nolds

    return nolds
