"""Sample entropy of the means of ever longer stretches."""

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.record import studied_series, takes_reconstruction
from tsanalysis.core.result import Result, empty, refusing
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.invariants.entropy.sample import FEWEST_VALUES, Standardised, checked, entropy_of, standardised

_MOST_SCALES, _USUAL_SCALES = 1000, 20


class MultiscaleEntropy(Result, kind="multiscale_entropy"):
    """The sample entropy at each of `scales`, in samples, and its 90 % interval. NaN where a scale cannot tell."""

    COLUMNS = ("scales", "values", "low", "high")

    scales: Ints = empty(dtype=np.int64)
    values: Floats = empty()
    low: Floats = empty()
    high: Floats = empty()


@takes_reconstruction()
@refusing(MultiscaleEntropy)
def multiscale_entropy(
    series: SeriesLike,
    *,
    step: float | None = None,
    scales: int | Iterable[int] | None = None,
    dimension: int | None = None,
    tolerance: float = 0.2,
) -> MultiscaleEntropy:
    """Sample entropy of the means of 1, 2, ... successive values (Costa, Goldberger and Peng 2002).

    `scales` lists those numbers, or is the largest. By default they go up to 20, as far as 100 means remain. At every
    scale, `tolerance` is in standard deviations of the series itself.
    """
    series, dimension, tolerance = studied_series(series, step), *checked(dimension, tolerance)
    usual = min(max(series.observed // FEWEST_VALUES, 1), _USUAL_SCALES)
    scales, data = _listed(usual if scales is None else scales), standardised(series)
    found, notes, refused = np.full((len(scales), 3), np.nan), {}, {}
    for row, scale in enumerate(scales.tolist()):
        try:
            *estimate, remarks = _at_scale(data, scale, dimension, tolerance)
            found[row] = estimate
            notes.update(dict.fromkeys(remarks))
        except Refusal as refusal:
            refused[scale] = str(refusal)
    if refused:
        scale, reason = next(iter(refused.items()))
        if len(refused) == len(scales):
            raise Refusal(f"at scale {scale:,}, {reason}")
        notes[f"There is no value at {len(refused)} of the scales. At scale {scale:,}, {reason}."] = None
    values, low, high = found.T
    settings = {"dimension": dimension, "tolerance": tolerance}
    return MultiscaleEntropy(
        scales=scales, values=values, low=low, high=high, unit=series.unit, settings=settings, notes=tuple(notes)
    )


def _listed(scales: int | Iterable[int]) -> Ints:
    if isinstance(scales, str) or not isinstance(scales, Iterable):
        check_whole("scales", scales, most=_MOST_SCALES)
        return np.arange(1, int(scales) + 1)
    if not (listed := list(scales)):
        raise InputError("scales is empty. Give the largest scale, or a list such as [1, 2, 4, 8].")
    for scale in listed:
        check_whole("each of scales", scale, most=10**9, required=True)
    return np.unique(listed).astype(np.int64)


def _at_scale(
    data: Standardised, scale: int, dimension: int, tolerance: float
) -> tuple[float, float, float, tuple[str, ...]]:
    """The entropy of means that start at the first sample. The interval also allows for another start."""
    means = _means(data, scale, 0)
    if (whole := np.count_nonzero(np.isfinite(means.values))) < FEWEST_VALUES:
        raise Refusal(f"this needs at least {FEWEST_VALUES} means with no gap, and there are {whole}")
    value, low, high, notes = entropy_of(means, dimension, tolerance)
    if scale > 1:
        # Means that keep step with a cycle see one phase of it for longer than a block, so blocks cannot show this.
        with suppress(Refusal):
            shifted, *ends, _ = entropy_of(_means(data, scale, scale // 2), dimension, tolerance)
            if not low <= shifted <= high:
                low, high = min(low, *ends), max(high, *ends)
    return value, low, high, notes


def _means(data: Standardised, scale: int, first: int) -> Standardised:
    """A mean that touches a gap is a gap, because the mean of fewer values would scatter more."""
    count = (len(data.values) - first) // scale
    means = data.values[first : first + count * scale].reshape(count, scale).mean(axis=1)
    return data._replace(values=means, edges=data.edges // scale)
