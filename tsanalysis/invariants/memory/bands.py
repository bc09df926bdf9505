"""A record's power in narrow bands of frequency, and what its gaps make of a model's spectrum."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.fft import dct

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.sums import means_from
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, from_cosines, to_cosines
from tsanalysis.signal.surrogates import straight_trend

_EDGES = 100


@dataclass(frozen=True, eq=False)
class Bands:
    """The cosine `weights` of a record without its straight trend, in bands of orders that start at `edges`.

    The last edge is the record's length. Each weight gives its band's `power` one degree of freedom.
    """

    weights: Floats
    seen: np.ndarray
    edges: Ints
    power: Floats
    mixing: Floats

    @classmethod
    def of(cls, values: Floats) -> Self:
        seen = np.isfinite(values)
        weights = to_cosines(np.where(seen, values - straight_trend(values), 0.0))
        edges = np.unique(np.geomspace(1, len(values), _EDGES).round().astype(np.int64))
        return cls(weights, seen, edges, means_from(weights**2, edges[:-1]), _mixing(seen, edges))

    @property
    def counts(self) -> Ints:
        """The degrees of freedom of each band."""
        return np.diff(self.edges) * (self.edges[:-1] >= FIRST_ORDER)

    @property
    def frequencies(self) -> Floats:
        """The middle of each band, in cycles per sample."""
        return (self.edges[:-1] + self.edges[1:] - 1) / (4 * len(self.seen))

    def expected(self, spectra: Floats) -> Floats:
        """The power that these spectra, a row each, would show through the record's gaps."""
        return spectra @ self.mixing.T

    def deviances(self, shapes: Floats, count: int) -> tuple[Floats, Floats]:
        """Twice the log likelihood by which each shape (row) falls short on the first `count` bands, and its level."""
        counts, ratios = self.counts[:count], np.maximum(self.power[:count], 1e-30) / shapes[:, :count]
        levels = ratios @ counts / counts.sum()
        return counts.sum() * np.log(levels) - np.log(ratios) @ counts, levels

    def unevenness(self, fitted: Floats, count: int) -> float:
        """By how much long gaps, and bursts between lulls, raise the variance of a fit to the first `count` bands.

        A slope of the spectrum is a sum of products of nearby shocks, which are larger where large shocks cluster.
        """
        top = self.edges[count]
        sizes = np.repeat(np.sqrt(fitted[:count]), np.diff(self.edges[: count + 1]))
        shocks = from_cosines(np.r_[0, self.weights[1:top] / sizes]) ** 2
        # Sample by sample, the gaps are known exactly.
        shocks *= self.seen if top == len(self.seen) else 1
        products = [(shocks[lag:] * shocks[:-lag]).mean() for lag in (1, 2, 3)]
        return max(float(np.average(products, weights=(4, 1, 1)) / shocks.mean() ** 2), 1.0)


def _mixing(seen: np.ndarray, edges: Ints) -> Floats:
    """How much of each band's spectrum (columns) shows in each band (rows) when gaps are set to zero.

    That convolves the spectrum with the gaps' own. Its sum over two bands is a second difference of its double sum.
    """
    own, length = seen.mean() ** 2 * np.eye(len(edges) - 1), len(seen)
    if seen.all():
        return np.asarray(own)
    spill = dct(seen.astype(float), norm="ortho")[1:] ** 2 / (2 * length)
    circle = np.r_[0, spill, 0, spill[::-1]]
    summed = np.r_[0, np.tile(circle, 2).cumsum().cumsum()]
    direct, mirrored = summed[2 * length + edges[:, None] - edges], summed[edges[:, None] + edges - 1]
    between = np.diff(np.diff(mirrored - direct, axis=0), axis=1)
    return np.asarray(own + np.maximum(between, 0) / np.diff(edges)[:, None])
