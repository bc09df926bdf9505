"""Detrended fluctuation analysis."""

from collections.abc import Iterable

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.intervals import interval
from tsanalysis.core.phrases import number
from tsanalysis.core.record import as_record
from tsanalysis.core.result import estimator
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.support import require
from tsanalysis.core.transform import standardise
from tsanalysis.invariants.complexity import Complexity
from tsanalysis.invariants.memory.fluctuations import MOST_ORDER, Fluctuations, fractional_log_size
from tsanalysis.invariants.memory.windows import Tiling, checked_scales

_MEASURE = "DFA exponent"
_LEAST_VALUES, _LEAST_FOR_GIVEN_SCALES = 400, 50
_SECOND_MOMENT = np.array([2.0])
# A difference of slopes counts as a bend from this size on, and this many half-widths of its own interval.
_LEAST_BEND, _SURE_BEND = 0.15, 1.3


@estimator(Complexity, measure=_MEASURE)
def dfa(
    series: SeriesLike, *, step: float | None = None, scales: Iterable[int] | None = None, order: int = 1
) -> Complexity:
    """The exponent of detrended fluctuation analysis (Peng et al. 1994): 0.5 for white noise, 1.5 for a random walk.

    `scales` lists the lengths of window in samples, such as `range(4, 17)`; by default they run from 16 to a tenth of
    the series. A polynomial of this `order` is taken from the running sum in each window. With given scales, the
    interval is for the exponent that an endless record would give at those.
    """
    check_whole("order", order, most=MOST_ORDER, required=True)
    given = checked_scales(scales, least=order + 2)
    series = as_record(series, step).series
    require(series, _LEAST_VALUES if given is None else _LEAST_FOR_GIVEN_SCALES)
    values = standardise(series.values)
    tiling = Tiling.of(values, given, least=2 * order + 2)
    fluctuations = Fluctuations.of(values, tiling, order)
    log_sizes, doubts = fluctuations.log_sizes(_SECOND_MOMENT)[0], fluctuations.doubts(_SECOND_MOMENT)[:, 0]
    found = interval(tiling.slope(log_sizes), float(np.linalg.norm(tiling.slope(doubts))))
    if given is None and 0 < (value := found["value"]) < 1:
        # Finite windows steepen the curve of a series that reverses, and the user did not choose these windows.
        ideal = np.array([fractional_log_size(value, scale, order) for scale in tiling.scales])
        found["low"] -= max(float(tiling.slope(ideal)) - value, 0)
    notes = []
    if (count := len(tiling.scales)) > 3:
        halves = slice((count + 1) // 2), slice((count - 1) // 2, None)
        short, long = (float(tiling.slope(log_sizes, half)) for half in halves)
        doubt = np.linalg.norm(tiling.slope(doubts, halves[0]) - tiling.slope(doubts, halves[1]))
        if abs(short - long) > max(_LEAST_BEND, _SURE_BEND * doubt):
            notes.append(
                f"The curve bends, so no one exponent holds at all time scales: the slope is {number(short, 2)} over "
                f"the shorter windows and {number(long, 2)} over the longer."
            )
            if given is None:  # The user asked for the series' exponent, and did not choose between these.
                found |= {"low": min(found["low"], short, long), "high": max(found["high"], short, long)}
    return Complexity(
        measure=_MEASURE,
        **found,
        windows=tiling.scales,
        log_sizes=log_sizes,
        unit=series.unit,
        settings={"order": order, "block": series.observed},
        notes=tuple(notes),
    )
