"""Local projective noise reduction."""

from dataclasses import dataclass, field, replace

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.core.support import spread
from tsanalysis.core.threads import map_blocks
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.space.choice import check_settings, choose_embedding
from tsanalysis.space.vectors import complete_times, spaced_rows, too_few_vectors, vectors_at

_LEAST_VALUES = 500
_MOST_TAPS = 32
_SEARCHED_COMPONENTS = 6
_MOST_CANDIDATES = 200_000
_NOISE_SPREAD = 5
_SHOWN = 300
# Past this share of the standard deviation, what is left is more the method's making than the data's.
_MOST_REMOVED = 0.3


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class NoiseReduction(Result):
    """The cleaned `series`. `noise` is the root mean square of what was removed, as a share of the standard deviation.

    `before` and `after` hold a short stretch to draw.
    """

    VIEW = "noise_reduction"

    noise: float | None = None
    before: Floats = field(default_factory=lambda: np.empty(0))
    after: Floats = field(default_factory=lambda: np.empty(0))
    _series: Series | None = None

    @property
    def series(self) -> Series:
        """The cleaned series, with the gaps of the original."""
        if self._series is None:
            raise InputError(f"No noise was removed: {self.reason}.")
        return self._series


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
    check_whole("neighbours", neighbours, least=5, most=1000)
    check_whole("iterations", iterations, most=50)
    series = as_series(series, step)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, None)
    if isinstance(embedding, str):
        return NoiseReduction(unit=series.unit, reason=embedding)
    dimension, neighbours = dimension or (2 if embedding.delay == 1 else 3), neighbours or 50
    span = max(5 * embedding.delay, 2 * dimension + 3)
    spacing = -(-span // max(_MOST_TAPS, 2 * dimension + 3))
    taps, cleaned = span // spacing, embedding.values
    available = len(complete_times(cleaned, taps, spacing))
    if available < 4 * neighbours:
        return NoiseReduction(unit=series.unit, reason=too_few_vectors(available, 4 * neighbours))
    for _ in range(iterations):
        cleaned = _project(cleaned, taps, spacing, dimension, neighbours)

    noise = float(np.sqrt(np.nanmean((cleaned - embedding.values) ** 2)))
    if noise > _MOST_REMOVED:
        reason = f"it would remove {noise:.0%} of the standard deviation, so the series is mostly noise to this method"
        return NoiseReduction(unit=series.unit, reason=reason)
    values = series.values + (cleaned - embedding.values) * spread(series.values)
    first = int(np.argmax(np.isfinite(values)))
    return NoiseReduction(
        noise=noise,
        before=series.values[first : first + _SHOWN],
        after=values[first : first + _SHOWN],
        unit=series.unit,
        settings={"window": taps * spacing, "dimension": dimension, "neighbours": neighbours, "iterations": iterations},
        _series=replace(series, values=values, notes=(*series.notes, "Noise was reduced by local projection.")),
    )


def _project(values: Floats, taps: int, spacing: int, dimension: int, neighbours: int) -> Floats:
    """One pass. Each sample takes the mean correction of the windows that hold it, weighted towards their middles."""
    complete = complete_times(values, taps, spacing)
    candidates = complete[spaced_rows(len(complete), _MOST_CANDIDATES)]
    windows = vectors_at(values, candidates, taps, spacing)
    shapes = np.linalg.eigh(np.cov(windows.T))[1][:, -max(_SEARCHED_COMPONENTS, dimension + 2) :]
    tree = NeighbourTree(windows @ shapes, candidates)
    times = complete[complete // spacing % max(taps // 8, 1) == 0]

    def corrections(start: int, stop: int) -> Floats:
        own = vectors_at(values, times[start:stop], taps, spacing)
        cloud = vectors_at(values, tree.query(own @ shapes, neighbours)[0], taps, spacing)
        centre = cloud.mean(axis=1)
        cloud -= centre[:, None]
        variances, axes = np.linalg.eigh(cloud.mT @ cloud)
        # A curved patch spreads in more directions than its dimension. Those far wider than the noise are kept too.
        floor = np.median(variances[:, :-dimension], axis=1, keepdims=True).clip(1e-30)
        removed = np.minimum(_NOISE_SPREAD * floor / variances.clip(1e-30), 1)
        removed[:, -dimension:] = 0
        return -(axes @ (removed[..., None] * (axes.mT @ (own - centre)[..., None])))[..., 0]

    moves = np.concatenate(map_blocks(corrections, len(times), 256))
    # The ends of a window are free to move along the stable and unstable directions, so they are corrected worst.
    trust = np.broadcast_to(np.hanning(taps + 2)[1:-1] ** 2, moves.shape)
    samples = (times[:, None] - spacing * np.arange(taps)).ravel()
    total, weight = (np.bincount(samples, part.ravel(), len(values)) for part in (moves * trust, trust))
    return values + total / np.maximum(weight, 0.5)
