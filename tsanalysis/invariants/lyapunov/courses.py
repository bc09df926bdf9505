"""The states along which tangent maps are fitted: delay vectors, or windows filtered to their leading shapes."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.lags import complete_times
from tsanalysis.core.series import Ints
from tsanalysis.core.thinning import stratified
from tsanalysis.space.reconstruction import Reconstruction, leading_shapes

_COMPONENTS = 12
_MOST_TAPS = 64
_WINDOWS_FOR_SHAPES = 4000
# A slide along the orbit stays within this many rows of a complete state.
_SLIDE_MARGIN = 3


@dataclass(frozen=True, eq=False)
class Course:
    """Steps of `stride` rows can be taken from the rows `starts` of a space, whose rows lie `spacing` samples apart.

    Neighbours that are kept `apart` in time belong to other passes of the orbit, and are taken across the flow.
    """

    space: Reconstruction
    starts: Ints
    stride: int
    spacing: int = 1
    apart: int = 0


def delay_course(space: Reconstruction, dimension: int, delays_per_step: int) -> Course:
    """Delay vectors."""
    space, stride = space.embedded(dimension), delays_per_step * space.delay
    return Course(space, _starts(space, stride, 0), stride)


def window_course(space: Reconstruction, window: int) -> Course | None:
    """Each window of all columns on the leading principal components of all windows (Broomhead and King 1986).

    This averages noise away, and needs no delay. None if gaps leave too few windows.
    """
    values, spacing = space.columns, 1
    while window // spacing > _MOST_TAPS:
        values = np.array([np.convolve(row, [1 / 8, 3 / 8, 3 / 8, 1 / 8], "valid")[::2] for row in values])
        spacing *= 2
    taps = window // spacing
    lags = tuple((column, lag) for lag in reversed(range(taps)) for column in range(space.width))
    windows = Reconstruction.of(values, lags=lags)
    if len(windows.times) < 4 * taps:
        return None
    variances, shapes = leading_shapes(windows.at(stratified(windows.times, _WINDOWS_FOR_SHAPES)), _COMPONENTS)
    stride, apart = taps // 3, max(1, taps // 4)
    starts = _starts(windows, stride, _SLIDE_MARGIN)
    filtered = replace(
        windows,
        basis=shapes / np.sqrt(max(variances.sum(), 1e-300)),
        library=starts[:: max(1, taps // 32)],
        theiler=max(space.theiler // spacing, apart),
    )
    return Course(filtered, starts, stride, spacing, apart)


def _starts(space: Reconstruction, stride: int, margin: int) -> Ints:
    """Rows whose state, and the state a stride later, are complete along with `margin` rows on either side."""
    present = np.full(len(space.values), np.nan)
    present[space.times] = 0
    return complete_times(present, [lag - step for step in (0, stride) for lag in range(-margin, margin + 1)])
