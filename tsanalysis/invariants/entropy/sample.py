"""Sample entropy, from all pairs of runs in the record, with an interval from its blocks of time."""

import math
from contextlib import suppress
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
_FEWEST_RUNS, _MOST_RUNS = 50, 100_000
_MEASURE = "sample entropy"
_FEWEST_BLOCKS, _MOST_BLOCKS, _BLOCK = 6, 16, 60
# The tolerance is tried this many times larger and smaller, at least.
_LEAST_MARGIN = 1e-3
# The entropy of a smooth distribution falls by about 1 as the log of the tolerance rises by 1.
_STEEP = 3.0
# Where the tolerance spans more steps of rounded values, one more or less hardly matters.
_FEW_STEPS = 20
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
    if len(starts) > _MOST_RUNS:
        starts = complete_times(data.values, range(0, -dimension - 1, -1))
        if len(starts) > _MOST_RUNS:
            starts = stratified(starts, _MOST_RUNS)
            notes.append(f"Only {_MOST_RUNS:,} runs, spread over the whole record, were compared.")
    # The tolerance is as uncertain as the standard deviation, so it is also tried at the ends of that one's interval.
    margin = max(student(len(data.moves)) * data.spread_error, _LEAST_MARGIN)
    value, low, high, step = _estimate(data, starts, dimension, tolerance, margin)
    wide, narrow = tolerance * math.exp(margin), tolerance * math.exp(-margin)
    if step > max(wide - narrow, tolerance / _FEW_STEPS) and wide // step != narrow // step:
        notes.append("The tolerance is near a whole number of the data's steps, where the entropy jumps.")
        for tried in (wide, narrow):
            with suppress(Refusal):
                low, *_, high = sorted((low, high, *_estimate(data, starts, dimension, tried, _LEAST_MARGIN)[1:3]))
    return value, low, high, tuple(notes)


def _estimate(
    data: Standardised, starts: Ints, dimension: int, tolerance: float, margin: float
) -> tuple[float, float, float, float]:
    """The entropy, the ends of its interval, and the least step between values."""
    counts, runs, step = count_matches(data.values, starts, data.edges, dimension, tolerance, math.exp(margin))
    if runs < _FEWEST_RUNS:
        raise Refusal(f"this needs {_FEWEST_RUNS} runs of {dimension + 1} values with no gap, and there are {runs}")
    short, long, more_short, more_long = np.add.reduce(counts, axis=(1, 2)).tolist()
    if long == 0:
        raise Refusal(f"no two runs of {dimension + 1} values match. Give a wider tolerance or a smaller dimension")
    value, slope = math.log(short / long), (more_short / short - more_long / long) / (2 * margin)
    variance, within = log_ratio_error(counts, min(max(slope, -_STEEP), _STEEP) * data.moves)
    half_width = student(len(data.moves)) * math.sqrt(max(variance, 1 / long - 1 / short))
    # Runs that are close in time match too well, and a longer record would hold a smaller share of those.
    return value, max(value - half_width - max(within, 0), 0.0), value + half_width - min(within, 0), step
