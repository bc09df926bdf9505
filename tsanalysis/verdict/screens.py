"""Series that no model should be asked about, each with the reason."""

from typing import Any

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant, runs_of
from tsanalysis.signal.flaws import without_spikes
from tsanalysis.signal.periods.repeats import exact_period
from tsanalysis.verdict.result import FEWEST_VALUES, NOT_WEIGHED
from tsanalysis.verdict.stretches import WINDOW

_FEWEST_PAIRS, _FEWEST_LEVELS = 15, 4
_SHORTEST_STUCK_RUN = 8


def undetermined(reason: str) -> dict[str, Any]:
    """The fields of a verdict for which nothing was weighed."""
    return {"label": "undetermined", "p_chaos": NOT_WEIGHED, "reason": reason}


def plain_findings(values: Floats, *, screened: bool = True) -> dict[str, Any] | None:
    """The verdict where no model is needed, or none should be fitted. The published test is not `screened`."""
    if np.isfinite(values).sum() < FEWEST_VALUES:
        return undetermined(obstacle(values) or "")
    if is_constant(values):
        if not np.nanmax(np.abs(values)):
            return undetermined("Every value is zero, so there are no dynamics to see.")
        return {"label": "equilibrium", "p_chaos": 0.0, "reason": "The series is constant."}
    if not screened:
        return None
    if period := exact_period(values):
        if period == 1:
            return undetermined("The series changes only across its gaps, which hides the dynamics.")
        return {"label": "periodic", "p_chaos": 0.0, "reason": f"The values repeat exactly every {period} samples."}
    if settles(values):
        return {"label": "equilibrium", "p_chaos": 0.0, "reason": "The swings die away to a steady level."}
    reason = obstacle(values)
    return undetermined(reason) if reason else None


def obstacle(values: Floats) -> str | None:
    """Why these values cannot tell one kind of dynamics from another, as a sentence; None if they may."""
    seen = values[np.isfinite(values)]
    if len(seen) < FEWEST_VALUES:
        return f"A verdict needs at least {FEWEST_VALUES} values, and the series has {len(seen)}."
    pairs = int(np.isfinite(values[1:] + values[:-1]).sum())
    if pairs < _FEWEST_PAIRS:
        return f"Only {pairs} values directly follow another, too few to show how one leads to the next."
    if exact_period(values):
        return None
    levels, counts = np.unique(seen, return_counts=True)
    if counts.max() > 0.6 * len(seen) or (counts.max() > 0.5 * len(seen) and len(seen) - counts.max() < FEWEST_VALUES):
        common = "zero" if levels[counts.argmax()] == 0 else f"equal to {levels[counts.argmax()]:g}"
        return f"{counts.max():,} of the {len(seen):,} values are {common}, which hides the dynamics."
    if len(levels) < _FEWEST_LEVELS:
        return f"The series takes only {len(levels)} different values, too coarse a measure to show the dynamics."
    if np.ptp(np.sign(np.diff(seen))) < 2:
        return (
            f"The series only {'rises' if seen[-1] > seen[0] else 'falls'}, so it has yet to show its lasting dynamics."
        )
    if _is_one_outbreak(without_spikes(seen) if len(seen) > WINDOW else seen):
        return "One outbreak makes nearly all of the variation, and a single event cannot show whether it would repeat."
    return None


def settles(values: Floats) -> bool:
    """Whether the swings shrink from third to third of the record, to a twentieth of what they were."""
    thirds = np.array_split(values[np.isfinite(values)], 3)
    first, second, third = (np.ptp(part) for part in thirds)
    if not (third <= first / 20 and third <= second / 2.5 and second < first / 2):
        return False
    # A decline by a steady factor, or the fading of one outbreak, has not found a level.
    return bool(third <= 0.1 * abs(thirds[2].mean()) or (np.nanmin(values) < 0 and second > 0))


def without_stuck_runs(values: Floats) -> tuple[Floats, tuple[str, ...]]:
    """The values with long runs of one value made gaps, which any model would predict too well, and a note if so."""
    starts, lengths = runs_of(values[1:] == values[:-1])
    stuck = lengths + 1 >= max(_SHORTEST_STUCK_RUN, np.isfinite(values).sum() / 10)
    if not stuck.any():
        return values, ()
    kept = values.copy()
    for start, length in zip(starts[stuck], lengths[stuck], strict=True):
        kept[start + 1 : start + length + 1] = np.nan
    return kept, (f"{lengths[stuck].sum():,} repeats in long runs of one value were left out of the verdict.",)


def _is_one_outbreak(seen: Floats) -> bool:
    """One short episode towers over all else, on the logarithmic scale too where there is one."""
    for states in [seen, *([np.log(seen + seen[seen > 0].min())] if seen.min() >= 0 else [])]:
        heights = np.abs(states - np.median(states))
        if not heights.any():
            return False
        heights /= heights.max()
        raised = np.flatnonzero(heights > (0.2 if states is seen else 0.4))
        # An episode that opens or closes the record is a change of level, or a transient.
        if np.ptp(raised) + 1 > len(seen) / 4 or raised[0] == 0 or raised[-1] == len(seen) - 1:
            return False
    return True
