"""The local dimension: how many directions a neighbourhood needs for prediction."""

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import as_record, once, takes_reconstruction
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_threads
from tsanalysis.kernels.local_fits import closeness, principal_axes, values_at_origin
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.dimension import unfolding_dimension
from tsanalysis.space.reconstruction import Reconstruction, require_neighbours, require_states

_LEAST_VALUES = 1000
_NEIGHBOURS = (20, 40, 60, 80)
_REFERENCES = 500
# The tolerance is set so that this share of predictions is bad in the global dimension.
_BAD_SHARE = 0.4
_LEVELLED_OFF = 0.44
# A tolerance above this many standard deviations is set by noise.
_NOISY = 0.005


class LocalDimension(Result, kind="local_dimension"):
    """`shares[i, d - 1]` is the share of bad predictions from `neighbours[i]` neighbours in d local directions."""

    dimension: int | None = None
    neighbours: tuple[int, ...] = ()
    shares: Floats = empty((0, 0))


@takes_reconstruction()
@once
@estimator(LocalDimension)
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
    record = as_record(series, step)
    space, unit = reconstruct(record, _LEAST_VALUES, delay, theiler), record.series.unit
    if dimension is None:
        try:
            dimension = unfolding_dimension(space)
        except Refusal as refusal:
            raise Refusal(f"no global dimension was found: {refusal}") from None
    errors = _prediction_errors(space.embedded(max(dimension, 2) + 2))
    # Errors at the level of rounding are all good.
    tolerances = np.maximum(np.quantile(errors[:, dimension - 1], 1 - _BAD_SHARE, axis=1), 1e-7)
    shares = (errors > tolerances[:, None, None]).mean(axis=2)
    settings = {**space.settings, "global_dimension": dimension}
    found = int(np.argmax(shares.mean(axis=0) <= _LEVELLED_OFF)) + 1
    if tolerances[0] > 1 or (found == 1 < dimension and tolerances[0] > _NOISY):
        reason = "predictions hardly depend on the dimension, as happens when noise hides the attractor's shape"
        return LocalDimension(shares=shares, neighbours=_NEIGHBOURS, unit=unit, reason=reason, settings=settings)
    notes = ("Directions thinner than the noise do not count, so this is a lower bound.",) if found < dimension else ()
    return LocalDimension(
        dimension=found, neighbours=_NEIGHBOURS, shares=shares, unit=unit, settings=settings, notes=notes
    )


def _prediction_errors(space: Reconstruction) -> Floats:
    """Absolute errors by neighbour count, local dimension and starting point."""
    ahead = 2 * space.delay
    times = require_states(space.followed(ahead), _REFERENCES)
    own = stratified(times, _REFERENCES)
    found, _ = require_neighbours(space, own, _NEIGHBOURS[-1], times)
    offsets = space.offsets(found, own)
    misses = space.ahead(found, [ahead]) - space.ahead(own, [ahead])[:, None]

    def errors(count: int) -> list[Floats]:
        weights = closeness(offsets[:, :count])
        turned = offsets[:, :count] @ principal_axes(offsets[:, :count], weights)
        fits = (values_at_origin(turned[..., : d + 1], misses[:, :count], weights, 1) for d in range(space.dimension))
        return [np.abs(fit).max(axis=1) for fit in fits]

    return np.array(map_threads(errors, _NEIGHBOURS))
