"""Unbroken runs."""

import numpy as np

from tsanalysis.core.series import Ints


def runs_of(mask: np.ndarray) -> tuple[Ints, Ints]:
    """The start and the length of every run of True."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2] - edges[::2]
