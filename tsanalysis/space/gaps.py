"""Bridge short gaps in a smooth series, where they would otherwise break every long window."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform
from tsanalysis.space.reconstruction import Reconstruction

# Gaps are bridged only when they come more often than once in this many delays.
_SCATTERED = 100


def bridge_scattered_gaps(space: Reconstruction) -> tuple[Reconstruction, tuple[str, ...]]:
    """The reconstruction with gaps under half a delay filled by a spline, and a note if any were."""
    found = space.record.keep((_bridged, space.transforms, space.delay), lambda: _bridged(space.values, space.delay))
    if found is None:
        return space, ()
    record, count = found
    note = f"{count:,} missing values in gaps under half a delay were interpolated for this estimate."
    return replace(space, record=record, transforms=(Transform(),)), (note,)


def _bridged(values: Floats, delay: int) -> tuple[Record, int] | None:
    known = np.flatnonzero(np.isfinite(values))
    widths = np.diff(known) - 1
    short = (widths > 0) & (2 * widths < delay)
    if short.sum() * _SCATTERED * delay <= len(values):
        return None
    from scipy.interpolate import CubicSpline

    missing = np.setdiff1d(np.arange(known[0], known[-1]), known, assume_unique=True)
    bridged = missing[short[np.searchsorted(known, missing) - 1]]
    filled = values.copy()
    filled[bridged] = CubicSpline(known, values[known])(bridged)
    return as_record(filled), len(bridged)
