"""Bridge short gaps in a smooth series, where they would otherwise break every long window."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.space.reconstruction import Reconstruction

# Gaps are bridged only when they come more often than once in this many delays.
_SCATTERED = 100


def bridge_scattered_gaps(space: Reconstruction) -> tuple[Reconstruction, tuple[str, ...]]:
    """The reconstruction with gaps under half a delay filled by a spline, and a note if any were."""
    found = space.record.keep((_bridged, space.transforms, space.delay), lambda: _bridged(space))
    if found is None:
        return space, ()
    filled, count = found
    note = f"{count:,} missing values in gaps under half a delay were interpolated for this estimate."
    return replace(space, record=filled.record, transforms=filled.transforms), (note,)


def _bridged(space: Reconstruction) -> tuple[Reconstruction, int] | None:
    """A gap in any column breaks a window, so the gaps of all are counted together."""
    places = [_in_short_gaps(values, space.delay) for values in space.columns]
    gaps = sum(np.count_nonzero(np.diff(missing, prepend=-2) > 1) for missing in places)
    if gaps * _SCATTERED * space.delay <= len(space.values):
        return None
    from scipy.interpolate import CubicSpline

    filled = space.columns.copy()
    for values, missing in zip(filled, places, strict=True):
        known = np.flatnonzero(np.isfinite(values))
        values[missing] = CubicSpline(known, values[known])(missing)
    return space.with_values(filled), sum(map(len, places))


def _in_short_gaps(values: Floats, delay: int) -> Ints:
    known = np.flatnonzero(np.isfinite(values))
    missing = np.setdiff1d(np.arange(known[0], known[-1]), known, assume_unique=True)
    return missing[2 * (np.diff(known) - 1)[np.searchsorted(known, missing) - 1] < delay]
