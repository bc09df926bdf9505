"""Whether a regular record follows one cycle or several, from whichever finding knows them best."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import standardise
from tsanalysis.signal.periods.lines import FEWEST_TURNS
from tsanalysis.signal.periods.rhythm import Rhythm, find_rhythm
from tsanalysis.signal.regression import least_squares
from tsanalysis.verdict.evidence import Evidence
from tsanalysis.verdict.measures.maps import Fit
from tsanalysis.verdict.measures.views import Views
from tsanalysis.verdict.stretches import WINDOW


def cycle_of(evidence: Evidence, series: Series) -> Rhythm | None:
    """With periods in samples of the series."""
    fine, regime, heights = evidence.views.fine, evidence.regime, evidence.views.named.get("heights")
    states = standardise(_without_line(fine.states)) if len(fine.states) <= WINDOW else fine.states
    if found := find_rhythm(states, heights.values if heights else None):
        found = replace(found, periods=tuple(period * fine.stride for period in found.periods))
    if regime and regime.kind == "cycle" and regime.duration:
        share = 1 - regime.evidence["mismatch"] if "mismatch" in regime.evidence else found.share if found else 1.0
        return Rhythm((regime.duration / series.step,), share, share > 0.99 or bool(found and found.keeps_time))
    # A fitted cycle takes the credit for any trend.
    if not evidence.maps or series.observed > WINDOW or (found and _has_trend(evidence.views)):
        return found
    fit = evidence.maps.typical
    return Rhythm(fit.periods, fit.cycle_explained, True) if _fits_better(fit, found, len(states)) else found


def _has_trend(views: Views) -> bool:
    """Whether a slow movement made enough of the variation to mislead a fitted cycle."""
    states = views.fine.states
    return max(views.drift, 1 - float(np.nanvar(_without_line(states))) if len(states) <= WINDOW else 0) > 0.1


def _without_line(states: Floats) -> Floats:
    seen, line = np.isfinite(states), np.vander(np.linspace(-1, 1, len(states)), 2)
    return states - line @ least_squares(line[seen], states[seen])


def _fits_better(fit: Fit, found: Rhythm | None, length: int) -> bool:
    """In a short record, harmonics that are fitted can tell apart what its spectrum cannot."""
    if max(fit.periods) > length / FEWEST_TURNS or fit.cycle_explained < max(found.share - 0.05 if found else 0, 0.5):
        return False
    turns = fit.periods[0] / found.periods[0] if found else 1
    if len(fit.periods) == 2:
        # One cycle that wobbles is mimicked by a second line that adds little, or lies close to the first.
        if found and abs(turns - 1) < 0.06 and fit.cycle_explained < found.share + 0.05:
            return False
        return fit.cycle_explained > 0.88 and abs(1 / fit.periods[0] - 1 / fit.periods[1]) * length > 2
    return round(turns) >= 1 and abs(turns / round(turns) - 1) < 0.06
