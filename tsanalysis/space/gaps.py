"""Bridge short gaps in a smooth series, where they would otherwise break every long window."""

from dataclasses import replace

import numpy as np

from tsanalysis.space.choice import Embedding

# Gaps are bridged only when they come more often than once in this many delays.
_SCATTERED = 100


def bridge_scattered_gaps(embedding: Embedding) -> tuple[Embedding, tuple[str, ...]]:
    """The embedding with gaps under half a delay filled by a spline, and a note if any were."""
    values = embedding.values
    known = np.flatnonzero(np.isfinite(values))
    widths = np.diff(known) - 1
    short = (widths > 0) & (2 * widths < embedding.delay)
    if short.sum() * _SCATTERED * embedding.delay <= len(values):
        return embedding, ()
    from scipy.interpolate import CubicSpline

    missing = np.setdiff1d(np.arange(known[0], known[-1]), known, assume_unique=True)
    bridged = missing[short[np.searchsorted(known, missing) - 1]]
    filled = values.copy()
    filled[bridged] = CubicSpline(known, values[known])(bridged)
    note = f"{len(bridged):,} missing values in gaps under half a delay were interpolated for this estimate."
    return replace(embedding, values=filled), (note,)
