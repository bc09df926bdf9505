"""Windows of each length that tile the stretches between a record's gaps."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import runs_of
from tsanalysis.core.thinning import stratified

FEWEST_WINDOWS = 4
_SHORTEST, _LONGEST, _USUAL_WINDOWS, _SCALES = 16, 16_384, 10, 12
# Where the scales are left to the data, each is measured on at most this many samples from either end.
_MOST_SAMPLES = 2**19


@dataclass(frozen=True, eq=False)
class Tiling:
    """For each of the `scales`, the `starts` of its windows. They are laid from each end of every unbroken stretch."""

    scales: Ints
    starts: list[Ints]

    @classmethod
    def of(cls, values: Floats, scales: Ints | None = None, least: int = 4) -> Self:
        """At these scales, or at a dozen of `least` samples or more, up to a tenth of the record."""
        firsts, lengths = runs_of(np.isfinite(values))
        if scales is None:
            scales = _usual_scales(lengths, least)
            return cls(scales, [_starts(firsts, lengths, scale, _MOST_SAMPLES // scale) for scale in scales])
        if (found := int((lengths // scales[-1]).sum())) < FEWEST_WINDOWS:
            raise Refusal(
                f"this needs {FEWEST_WINDOWS} windows of {scales[-1]:,} values with no gap, and the series has "
                f"{found}. Give shorter scales"
            )
        return cls(scales, [_starts(firsts, lengths, scale, len(values)) for scale in scales])

    def windows(self, values: Floats) -> Iterable[Floats]:
        """For each scale, a copy of its windows, a row each."""
        for scale, starts in zip(self.scales, self.starts, strict=True):
            yield sliding_window_view(values, scale)[starts]

    def slope(self, heights: Floats, part: slice = slice(None)) -> Any:
        """By least squares on the logarithm of the scales, which run along the last axis."""
        logs = np.log(self.scales[part])
        logs -= logs.mean()
        return heights[..., part] @ logs / (logs @ logs)


def checked_scales(scales: Any, least: int) -> Ints | None:
    """The user's lengths of window, in order."""
    if scales is None:
        return None
    listed = list(scales) if isinstance(scales, Iterable) and not isinstance(scales, str) else [scales]
    # The usual ways to space scales by their logarithms give whole numbers as floats.
    listed = [int(each) if isinstance(each, float | np.floating) and each % 1 == 0 else each for each in listed]
    for scale in listed:
        check_whole("each scale", scale, least=least, most=10**9, required=True)
    if len(set(listed)) < 2:
        raise InputError(f"scales must list two or more lengths of window, as in range(4, 17), not {scales!r}.")
    return np.unique(listed).astype(np.int64)


def _usual_scales(lengths: Ints, least: int) -> Ints:
    """Short windows bend the curve even for white noise, so they are used only where there are no long ones."""
    longest = min(int(lengths.sum()) // _USUAL_WINDOWS, _LONGEST)
    while longest >= 4 * least and (lengths // longest).sum() < _USUAL_WINDOWS:
        longest = longest * 9 // 10
    if longest < 4 * least:
        raise Refusal(f"this needs {_USUAL_WINDOWS} windows of {4 * least} values with no gap")
    shortest = min(max(_SHORTEST, 2 * least), longest // 4)
    return np.unique(np.geomspace(shortest, longest, _SCALES).round().astype(np.int64))


def _starts(firsts: Ints, lengths: Ints, scale: int, most: int) -> Ints:
    counts = lengths // scale
    ends = counts.cumsum()
    numbers = stratified(np.arange(ends[-1]), most)
    runs = np.searchsorted(ends, numbers, side="right")
    forward = firsts[runs] + scale * (numbers - (ends - counts)[runs])
    return np.concatenate([forward, forward + lengths[runs] % scale])
