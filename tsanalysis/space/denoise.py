"""Local projective noise reduction."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Result, empty, estimator, unsaved
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import MOST_NEIGHBOURS, check_settings
from tsanalysis.core.support import spread
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_blocks
from tsanalysis.kernels.local_fits import principal_spreads
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.reconstruction import Reconstruction, leading_shapes, require_states

_LEAST_VALUES = 500
_MOST_TAPS = 32
_SEARCHED_COMPONENTS = 6
_MOST_WINDOWS = 200_000
_NOISE_SPREAD = 5
_SHOWN = 300
# Past this share of the standard deviation, what is left is more the method's making than the data's.
_MOST_REMOVED = 0.3


class NoiseReduction(Result, kind="noise_reduction"):
    """The cleaned `series`. `noise` is the root mean square of what was removed, as a share of the standard deviation.

    `before` and `after` hold a short stretch to draw.
    """

    noise: float | None = None
    before: Floats = empty()
    after: Floats = empty()
    workings: Series | None = unsaved()

    @property
    def series(self) -> Series:
        """The cleaned series, with the gaps of the original."""
        if self.workings is None:
            raise InputError(f"No noise was removed: {self.reason}.")
        return self.workings


@takes_reconstruction()
@estimator(NoiseReduction)
def reduce_noise(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int | None = None,
    neighbours: int | None = None,
    iterations: int = 3,
) -> NoiseReduction:
    """Project each window on the `dimension` widest directions of its neighbours (Grassberger et al. 1993).

    A window spans about five delays. The method assumes low-dimensional dynamics, so take the verdict from the
    original series.
    """
    check_settings(dimension=dimension)
    check_whole("neighbours", neighbours, least=5, most=MOST_NEIGHBOURS)
    check_whole("iterations", iterations, most=50)
    record = as_record(series, step)
    space, series = reconstruct(record, _LEAST_VALUES, delay), record.series
    dimension, neighbours = dimension or (2 if space.delay == 1 else 3), neighbours or 50
    span = max(5 * space.delay, 2 * dimension + 3)
    spacing = -(-span // max(_MOST_TAPS, 2 * dimension + 3))
    windows = space.embedded(taps := span // spacing, spacing)
    require_states(windows.times, 4 * neighbours)
    for _ in range(iterations):
        windows = windows.with_values(cleaned := _project(windows, dimension, neighbours))
    noise = float(np.sqrt(np.nanmean((cleaned - space.values) ** 2)))
    if noise > _MOST_REMOVED:
        raise Refusal(
            f"it would remove {noise:.0%} of the standard deviation, so the series is mostly noise to this method"
        )
    values = series.values + (cleaned - space.values) * spread(series.values)
    first = int(np.argmax(np.isfinite(values)))
    return NoiseReduction(
        noise=noise,
        before=series.values[first : first + _SHOWN],
        after=values[first : first + _SHOWN],
        unit=series.unit,
        settings={"window": taps * spacing, "dimension": dimension, "neighbours": neighbours, "iterations": iterations},
        workings=replace(series, values=values, notes=(*series.notes, "Noise was reduced by local projection.")),
    )


def _project(windows: Reconstruction, dimension: int, neighbours: int) -> Floats:
    """One pass. Each sample takes the mean correction of the windows that hold it, weighted towards their middles."""
    values, taps, spacing = windows.values, windows.dimension, windows.delay
    _, shapes = leading_shapes(
        windows.at(stratified(windows.times, _MOST_WINDOWS)), max(_SEARCHED_COMPONENTS, dimension + 2)
    )
    searched = replace(windows, basis=shapes)
    times = windows.times[windows.times // spacing % max(taps // 8, 1) == 0]

    def corrections(start: int, stop: int) -> Floats:
        own = times[start:stop]
        offsets = windows.offsets(searched.nearest(searched.at(own), neighbours), own)
        variances, axes = principal_spreads(offsets, np.ones(offsets.shape[:2]))
        # A curved patch spreads in more directions than its dimension. Those far wider than the noise are kept too.
        floor = np.median(variances[:, dimension:], axis=1, keepdims=True).clip(1e-30)
        removed = np.minimum(_NOISE_SPREAD * floor / variances.clip(1e-30), 1)
        removed[:, :dimension] = 0
        to_centre = np.full((1, neighbours), 1 / neighbours) @ offsets
        return ((to_centre @ axes * removed[:, None]) @ axes.mT)[:, 0]

    moves = np.concatenate(map_blocks(corrections, len(times), 256))
    # The ends of a window are free to move along the stable and unstable directions, so they are corrected worst.
    trust = np.broadcast_to(np.hanning(taps + 2)[1:-1] ** 2, moves.shape)
    samples = (times[:, None] - spacing * np.arange(taps)).ravel()
    total, weight = (np.bincount(samples, part.ravel(), len(values)) for part in (moves * trust, trust))
    return values + total / np.maximum(weight, 0.5)
