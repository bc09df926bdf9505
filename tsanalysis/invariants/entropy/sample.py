"""Sample entropy, from all pairs of runs in the record, with an interval from its blocks of time."""

import math
from typing import NamedTuple

import numpy as np

from tsanalysis.core.errors import Refusal, check_positive
from tsanalysis.core.intervals import student
from tsanalysis.core.lags import complete_times
from tsanalysis.core.record import studied_series, takes_reconstruction
from tsanalysis.core.result import refusing
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import require
from tsanalysis.core.thinning import stratified
from tsanalysis.invariants.complexity import Complexity
from tsanalysis.kernels.matches import count_matches, standardise_in_blocks
from tsanalysis.kernels.pair_ratios import log_ratio_error

FEWEST_VALUES = 100
MOST_RUNS = 100_000
_FEWEST_RUNS = 50
_MEASURE = "sample entropy"
_FEWEST_BLOCKS, _MOST_BLOCKS, _BLOCK = 6, 16, 60
# The tolerance is tried this many times larger and smaller, at least.
_LEAST_MARGIN = 1e-3
# The entropy of a smooth distribution falls by about 1 as the log of the tolerance rises by 1.
_STEEP, _JUMP = 3.0, 0.1
_NEARLY_CONSTANT = 1e-13


class Standardised(NamedTuple):
    """What `standardise_in_blocks` returns."""

    values: Floats
    edges: Ints
    moves: Floats
    spread_error: float
    spread: float


@takes_reconstruction()
@refusing(Complexity, measure=_MEASURE)
def sample_entropy(
    series: SeriesLike, *, step: float | None = None, dimension: int | None = None, tolerance: float = 0.2
) -> Complexity:
    """Minus the log of the chance that runs which match for `dimension` samples (2) match for one more.

    Samples match within `tolerance` standard deviations (Richman and Moorman 2000).
    """
    series, dimension, tolerance = studied_series(series, step), *checked(dimension, tolerance)
    value, low, high, notes = entropy_of(standardised(series), dimension, tolerance)
    settings = {"dimension": dimension, "tolerance": tolerance, "block": len(series.values)}
    return Complexity(
        measure=_MEASURE, value=value, low=low, high=high, unit=series.unit, settings=settings, notes=notes
    )


def checked(dimension: int | None, tolerance: float) -> tuple[int, float]:
    """The two settings as plain numbers."""
    if dimension is not None:
        check_settings(dimension=dimension)
    check_positive("tolerance", tolerance, "of standard deviations")
    return int(dimension or 2), float(tolerance)


def standardised(series: Series) -> Standardised:
    """Refuses a series that is short or constant."""
    if (observed := series.observed) < FEWEST_VALUES:
        require(series, FEWEST_VALUES)
    blocks = min(max(observed // _BLOCK, _FEWEST_BLOCKS), _MOST_BLOCKS)
    found = Standardised(*standardise_in_blocks(series.values, observed, blocks))
    if found.spread < _NEARLY_CONSTANT:
        require(series, FEWEST_VALUES)
    return found


def entropy_of(data: Standardised, dimension: int, tolerance: float) -> tuple[float, float, float, tuple[str, ...]]:
    """The sample entropy, the ends of its interval, and notes."""
    starts, notes = np.arange(len(data.values) - dimension), []
    if len(starts) > MOST_RUNS:
        starts = complete_times(data.values, range(0, -dimension - 1, -1))
        if len(starts) > MOST_RUNS:
            starts = stratified(starts, MOST_RUNS)
            notes.append(f"Only {MOST_RUNS:,} runs, spread over the whole record, were compared.")
    # The tolerance is as uncertain as the standard deviation, so it is also tried at the ends of that one's interval.
    quantile = student(len(data.moves))
    margin = max(quantile * data.spread_error, _LEAST_MARGIN)
    counts, runs = count_matches(data.values, starts, data.edges, dimension, tolerance, math.exp(margin))
    if runs < _FEWEST_RUNS:
        raise Refusal(f"this needs {_FEWEST_RUNS} runs of {dimension + 1} values with no gap, and there are {runs}")
    short, long, more_short, more_long = np.add.reduce(counts, axis=(1, 2)).tolist()
    if long == 0:
        raise Refusal(f"no two runs of {dimension + 1} values match. Give a wider tolerance or a smaller dimension")
    value, change = math.log(short / long), more_short / short - more_long / long
    slope = change / (2 * margin)
    *_, variance, _, within = log_ratio_error(counts, min(max(slope, -_STEEP), _STEEP) * data.moves)
    variance = max(variance, 1 / long - 1 / short)
    half_width = quantile * math.sqrt(variance)
    # Runs that are close in time match too well, and a longer record would hold a smaller share of those.
    low, high = value - half_width - max(within, 0), value + half_width - min(within, 0)
    return value, max(low, 0.0), high, tuple(notes)
