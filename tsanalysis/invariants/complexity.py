"""The result that the measures of irregularity and memory share, and sample entropy through nolds.

nolds takes no gaps and gives no interval, so sample entropy pools unbroken blocks and jackknifes them.
"""

import warnings
from collections.abc import Callable
from functools import cache, reduce
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.intervals import interval, jackknife_error, student
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import is_constant, require, runs_of
from tsanalysis.core.thinning import stratified
from tsanalysis.core.transform import standardise

_FEWEST_BLOCKS = 4
_SHORTEST_BLOCK = 100
_ENTROPY = "sample entropy"


class Complexity(Estimate, kind="complexity"):
    """One `measure` with its 90 % interval. An exponent is the slope of `log_sizes` on the log of `windows`.

    Where only some windows were fitted, `region` holds the shortest and the longest.
    """

    measure: str
    windows: Ints = empty(dtype=np.int64)
    log_sizes: Floats = empty()
    region: tuple[int, int] | None = None


@takes_reconstruction()
@estimator(Complexity, measure=_ENTROPY)
def sample_entropy(
    series: SeriesLike, *, step: float | None = None, dimension: int | None = None, tolerance: float = 0.2
) -> Complexity:
    """Minus the log of the chance that runs which match for `dimension` samples match for one more.

    Samples match within `tolerance` standard deviations (Richman and Moorman 2000).
    """
    check_settings(dimension=dimension)
    if not isinstance(tolerance, int | float) or not 0 < tolerance < np.inf:
        raise InputError(f"tolerance must be a positive number of standard deviations, not {tolerance!r}.")
    series, dimension = as_record(series, step).series, dimension or 2
    blocks = _blocks(series, longest=500, most=5)
    options = {"emb_dim": dimension, "tolerance": tolerance, "dist": _largest_difference, "debug_data": True}
    matches = np.array([_nolds().sampen(block, **options)[1] for block in blocks], dtype=float)
    if (matches.sum(axis=0) - matches).min() < 10:
        raise Refusal("too few runs match. Give a wider tolerance or a smaller dimension")
    value, half_width = _jackknife(matches, lambda pooled: float(np.log(pooled[0] / pooled[1])))
    settings = {"dimension": dimension, "tolerance": tolerance, "block": len(blocks[0])}
    return Complexity(measure=_ENTROPY, unit=series.unit, settings=settings, **interval(value, half_width, least=0))


def _blocks(series: Series, longest: int, most: int) -> list[Floats]:
    """Equal blocks without a gap, as long as they can be, of the standardised series."""
    require(series, _FEWEST_BLOCKS * _SHORTEST_BLOCK)
    values = standardise(series.values)
    runs = list(zip(*runs_of(np.isfinite(values)), strict=True))
    length = int(np.clip(series.observed // most, _SHORTEST_BLOCK, longest))
    while length >= _SHORTEST_BLOCK:
        starts = [start for first, size in runs for start in range(first, first + size - length + 1, length)]
        blocks = [values[start : start + length] for start in stratified(np.array(starts), most)]
        blocks = [block for block in blocks if not is_constant(block)]
        if len(blocks) >= _FEWEST_BLOCKS:
            return blocks
        length = length * 3 // 4
    raise Refusal(
        f"this needs at least {_FEWEST_BLOCKS} stretches of {_SHORTEST_BLOCK} values that vary and have no gap"
    )


def _jackknife(rows: Floats, statistic: Callable[[Floats], float]) -> tuple[float, float]:
    """A statistic of the mean row, and the half-width of its 90 % interval."""
    without = [statistic(np.delete(rows, row, axis=0).mean(axis=0)) for row in range(len(rows))]
    return statistic(rows.mean(axis=0)), student(len(rows)) * jackknife_error(without)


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
