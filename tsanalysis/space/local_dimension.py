"""The local dimension: how many directions a neighbourhood needs for prediction."""

from dataclasses import dataclass, field

import numpy as np

from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.local_fits import closeness, principal_axes, values_at_origin
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.space.choice import Embedding, check_settings, choose_embedding
from tsanalysis.space.dimension import FalseNeighbours, false_neighbours
from tsanalysis.space.vectors import delay_vectors, spaced_rows, too_few_vectors, vectors_at

_LEAST_VALUES = 1000
_NEIGHBOURS = (20, 40, 60, 80)
_REFERENCES = 500
_MOST_CANDIDATES = 100_000
# The tolerance is set so that this share of predictions is bad in the global dimension.
_BAD_SHARE = 0.4
_LEVELLED_OFF = 0.44
# A tolerance above this many standard deviations is set by noise.
_NOISY = 0.005


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class LocalDimension(Result):
    """`shares[i, d - 1]` is the share of bad predictions from `neighbours[i]` neighbours in d local directions."""

    VIEW = "local_dimension"

    dimension: int | None = None
    neighbours: tuple[int, ...] = ()
    shares: Floats = field(default_factory=lambda: np.empty((0, 0)))


def local_dimension(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
) -> LocalDimension:
    """The number of active degrees of freedom, after Abarbanel and Kennel (1993).

    Linear maps on the 1, 2, ... widest directions of a neighbourhood predict two delays ahead. The local dimension is
    where the share of bad predictions levels off, and is at most `dimension`, the global one.
    """
    check_settings(dimension=dimension)
    return dimension_within(as_series(series, step), dimension, delay, theiler)


def dimension_within(
    series: Series, dimension: int | FalseNeighbours | None, delay: int | None, theiler: int | None
) -> LocalDimension:
    """`local_dimension`, for a caller that may have searched for the global dimension already."""
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    if isinstance(embedding, str):
        return LocalDimension(unit=series.unit, reason=embedding)
    if dimension is None or isinstance(dimension, FalseNeighbours):
        unfolded = dimension or false_neighbours(series, delay=embedding.delay, theiler=embedding.theiler)
        if unfolded.dimension is None:
            return LocalDimension(unit=series.unit, reason=f"no global dimension was found: {unfolded.reason}")
        dimension = unfolded.dimension
    errors = _prediction_errors(embedding, max(dimension, 2) + 2)
    if isinstance(errors, str):
        return LocalDimension(unit=series.unit, reason=errors)
    # Errors at the level of rounding are all good.
    tolerances = np.maximum(np.quantile(errors[:, dimension - 1], 1 - _BAD_SHARE, axis=1), 1e-7)
    shares = (errors > tolerances[:, None, None]).mean(axis=2)
    settings = {**embedding.settings, "global_dimension": dimension}
    found = int(np.argmax(shares.mean(axis=0) <= _LEVELLED_OFF)) + 1
    if tolerances[0] > 1 or (found == 1 < dimension and tolerances[0] > _NOISY):
        reason = "predictions hardly depend on the dimension, as happens when noise hides the attractor's shape"
        return LocalDimension(shares=shares, neighbours=_NEIGHBOURS, unit=series.unit, reason=reason, settings=settings)
    notes = ("Directions thinner than the noise do not count, so this is a lower bound.",) if found < dimension else ()
    return LocalDimension(
        dimension=found, neighbours=_NEIGHBOURS, shares=shares, unit=series.unit, settings=settings, notes=notes
    )


def _prediction_errors(embedding: Embedding, dimensions: int) -> Floats | str:
    """Absolute errors by neighbour count, local dimension and starting point."""
    values, delay, ahead = embedding.values, embedding.delay, 2 * embedding.delay
    points, times = delay_vectors(values, dimensions, delay, ahead)
    if len(times) < _REFERENCES:
        return too_few_vectors(len(times), _REFERENCES)
    kept, asked = spaced_rows(len(times), _MOST_CANDIDATES), spaced_rows(len(times), _REFERENCES)
    tree = NeighbourTree(points[kept], times[kept])
    found, _ = tree.query(points[asked], _NEIGHBOURS[-1], times[asked], embedding.theiler)
    if (found < 0).any():
        return f"a Theiler window of {embedding.theiler:,} samples leaves some points too few neighbours"
    offsets = vectors_at(values, found, dimensions, delay) - points[asked, None]
    misses = (values[found + ahead] - values[times[asked] + ahead, None])[..., None]

    def errors(count: int) -> list[Floats]:
        weights = closeness(offsets[:, :count])
        turned = offsets[:, :count] @ principal_axes(offsets[:, :count], weights)
        fits = (values_at_origin(turned[..., : d + 1], misses[:, :count], weights, 1) for d in range(dimensions))
        return [np.abs(fit[:, 0]) for fit in fits]

    return np.array(map_threads(errors, _NEIGHBOURS))
