"""Permutation entropy and statistical complexity, from the shares of ordinal patterns."""

import math

from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.intervals import student
from tsanalysis.core.phrases import number, percent
from tsanalysis.core.record import studied_series, takes_reconstruction
from tsanalysis.core.result import Estimate, refusing
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import require
from tsanalysis.kernels.patterns import Measure, count_patterns, pattern_measures

_FEWEST_VALUES, _WINDOWS_PER_PATTERN = 50, 5
_MOST_DIMENSIONS = 8
_BLOCKS = 8
_NOTED_TIES = 0.01


class PermutationEntropy(Estimate, kind="permutation_entropy"):
    """`value` runs from 0, where one pattern is all, to 1, where all are equally common. `complexity` is 0 at both.

    `ties` is the share of the windows that hold equal values, and `missing_patterns` counts those that never occur.
    """

    complexity: float | None = None
    complexity_low: float | None = None
    complexity_high: float | None = None
    ties: float | None = None
    missing_patterns: int | None = None


@takes_reconstruction()
@refusing(PermutationEntropy)
def permutation_entropy(
    series: SeriesLike, *, step: float | None = None, dimension: int | None = None, delay: int | None = None
) -> PermutationEntropy:
    """The entropy of the orders in which `dimension` values (3), `delay` samples apart (1), stand (Bandt and Pompe
    2002), with their Jensen-Shannon statistical complexity (Rosso et al. 2007).

    Of equal values the earlier counts as the smaller. The intervals also reach to what breaking ties by lot gives.
    """
    check_whole("dimension", dimension, least=2, most=_MOST_DIMENSIONS)
    if delay is not None:
        check_settings(delay=delay)
    series, dimension, delay = studied_series(series, step), int(dimension or 3), int(delay or 1)
    patterns = math.factorial(dimension)
    if (observed := series.observed) < _FEWEST_VALUES:
        require(series, _FEWEST_VALUES)
    counts, windows, tied, missing = count_patterns(series.values, observed, dimension, delay, _BLOCKS)
    if tied == windows:
        require(series, _FEWEST_VALUES)
    if windows < (needed := _WINDOWS_PER_PATTERN * max(patterns, 6)):
        raise Refusal(
            f"the {patterns:,} patterns of dimension {dimension} need at least {needed:,} windows with no gap, and "
            f"there are {windows:,}. Give a smaller dimension or delay"
        )
    order, complexity = pattern_measures(counts, 0)
    (least, most), (low, high) = _bounds(order, patterns), _bounds(complexity, patterns)
    notes: tuple[str, ...] = ()
    if tied:
        drawn_order, drawn_complexity = pattern_measures(counts, 1)
        least, *_, most = sorted((least, most, *_bounds(drawn_order, patterns)))
        low, *_, high = sorted((low, high, *_bounds(drawn_complexity, patterns)))
        if tied > _NOTED_TIES * windows:
            notes = (
                f"Equal values stand in {percent(tied / windows)} of the windows. Ordered by lot instead of by time "
                f"they give an entropy of {number(1 - drawn_order[0])}, and the interval holds both.",
            )
    return PermutationEntropy(
        value=1 - _share(order[0]),
        low=1 - most,
        high=1 - least,
        complexity=_share(complexity[0]),
        complexity_low=low,
        complexity_high=high,
        ties=tied / windows,
        missing_patterns=missing,
        unit=series.unit,
        settings={"dimension": dimension, "delay": delay},
        notes=notes,
    )


def _share(value: float) -> float:
    return 0.0 if value < 0 else 1.0 if value > 1 else float(value)


def _bounds(measure: Measure, patterns: int) -> tuple[float, float]:
    """The interval of a measure that is 0 for even shares and grows as their squared distance from those.

    Its error then shrinks as it nears 0, so the interval holds each true value that is within its own error of the
    estimate, as Wilson's does for a proportion. It always holds the estimate itself.
    """
    value, bias, variance, if_unseen = measure
    squared, centre = student(_BLOCKS) ** 2, value - bias
    rate = squared * variance / value if value > 0 else 0.0
    chance = squared * 2 * bias * bias / (patterns - 1)
    half_width = math.sqrt(max(rate * centre + rate * rate / 4 + chance, 0))
    low, high = centre + rate / 2 - half_width, centre + rate / 2 + half_width
    return _share(min(low, value, value + if_unseen)), _share(max(high, value, value + if_unseen))
