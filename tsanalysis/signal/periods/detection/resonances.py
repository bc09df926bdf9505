"""The place and the width of a peak, from a resonance on red noise that is fitted to the cosines around it."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.intervals import QUANTILES
from tsanalysis.core.series import Floats
from tsanalysis.core.sums import means_from
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, SLOWEST_CYCLE, pace, resonance

_MOST_BANDS, _LEAST_REACH = 120, 50
_CENTRES, _WIDTHS, _ZOOMS, _ROUNDS = 21, 8, 5, 20
# The narrowest peak in orders, and broad ones as shares of their centre.
_NARROWEST, _BROAD, _BROADEST = 0.6, 0.22, 0.7


class Surroundings:
    """The orders around a peak, in bands. Each cosine counts as `evenness` of an independent one."""

    def __init__(self, centre: float, width: float, length: int, evenness: float) -> None:
        reach = max(_LEAST_REACH, 10 * width)
        # The first overtone is left out where there is room to.
        first, stop = max(int(centre - reach), FIRST_ORDER), centre + min(reach, max(0.7 * centre, 4 * width, 30))
        stop = min(int(stop) + 1, length)
        self.edges = np.unique(np.linspace(first, stop, _MOST_BANDS + 1).round().astype(int))
        self.orders, self.counts = (self.edges[1:] + self.edges[:-1] - 1) / 2, evenness * np.diff(self.edges)
        self.centre, self.length = centre, length

    def power(self, weights: Floats) -> Floats:
        """The mean square in each band."""
        squares = weights[self.edges[0] : self.edges[-1]] ** 2
        return means_from(squares, self.edges[:-1] - self.edges[0]) + 1e-24

    def noises(self, orders: Floats) -> Floats:
        """White noise and a random walk, a row each, which mix to make the background. Both are 1 at the peak."""
        walk = (pace(np.array(self.centre), self.length) / pace(orders, self.length)) ** 2
        return np.stack([np.ones(len(orders)), walk])

    def fit(self, power: Floats, shapes: Floats | None = None) -> tuple[Floats, Floats]:
        """For each shape on that background, or for none: Whittle's log likelihood, and the three sizes."""
        return fit_mixture(power, self.counts, self.noises(self.orders), shapes)


def fit_mixture(power: Floats, counts: Floats, noises: Floats, shapes: Floats | None = None) -> tuple[Floats, Floats]:
    """For each shape, or for none, with all the noises: Whittle's log likelihood, and the sizes, the shape's first."""
    shapes = np.zeros((1, len(power))) if shapes is None else shapes
    sizes = np.zeros((len(shapes), 1 + len(noises)))
    sizes[:, 0] = shapes @ power / ((shapes**2).sum(axis=1) + 1e-300)
    sizes[:, 1:] = np.quantile(power / noises, 0.3, axis=1)
    for _ in range(_ROUNDS):
        # Multiplicative steps, which keep every size positive.
        inverse = 1 / (sizes[:, :1] * shapes + sizes[:, 1:] @ noises)
        down = inverse * counts
        up = down * inverse * power
        sizes[:, 0] *= np.einsum("ij,ij->i", up, shapes) / (np.einsum("ij,ij->i", down, shapes) + 1e-300)
        sizes[:, 1:] *= (up @ noises.T) / (down @ noises.T)
    spectra = sizes[:, :1] * shapes + sizes[:, 1:] @ noises
    return -(np.log(spectra) + power / spectra) @ counts / 2, sizes


@dataclass(frozen=True, eq=False)
class Resonance:
    """`centre`, its interval and `width` are in orders. `sizes` are those of the peak and of the two noises.

    `likelihood` is the logarithm of its mean over centres and widths.
    """

    centre: float
    low: float
    high: float
    width: float
    sizes: Floats
    likelihood: float
    surroundings: Surroundings

    @property
    def summit(self) -> float:
        """Where the spectrum is highest. For a broad peak that is not quite the order at which a swing dies away."""
        scale = np.pi / self.surroundings.length
        return float(np.arccos(np.clip(np.cos(scale * self.centre) * np.cosh(scale * self.width), -1, 1)) / scale)

    def spectra(self) -> tuple[Floats, Floats]:
        """The peak and the background at every order."""
        length = self.surroundings.length
        orders = np.maximum(np.arange(length), 1.0)
        shape = resonance(orders, np.array(self.centre), np.array(self.width), length)
        return self.sizes[0] * shape, self.sizes[1:] @ self.surroundings.noises(orders)


def fit_resonance(weights: Floats, centre: float, width: float, evenness: float) -> Resonance:
    """On a grid of centres and widths, which moves and shrinks until it resolves their likelihood."""
    length, reach, spread = len(weights), 3 + 2 * width, 5.0
    around = Surroundings(centre, width, length, evenness)
    for zoom in range(_ZOOMS):
        centres = np.linspace(max(centre - reach, SLOWEST_CYCLE / 2), min(centre + reach, length), _CENTRES)
        widest = min(max(width * spread, 4), _BROADEST * centre)
        widths = np.geomspace(max(min(width, widest) / spread, _NARROWEST), widest, _WIDTHS)
        grid = np.stack(np.meshgrid(centres, widths, indexing="ij")).reshape(2, -1, 1)
        logs, sizes = around.fit(around.power(weights), resonance(around.orders, grid[0], grid[1], length))
        # What is called a cycle is seldom very broad, and without this a short record could put it anywhere.
        logs -= np.minimum((grid[1, :, 0] / grid[0, :, 0] / _BROAD) ** 2, 4)
        chances = np.exp(logs - logs.max()).reshape(_CENTRES, _WIDTHS)
        by_centre, by_width = chances.sum(axis=1) / chances.sum(), chances.sum(axis=0) / chances.sum()
        centre, width = float(by_centre @ centres), float(np.exp(by_width @ np.log(widths)))
        error, step = np.sqrt(by_centre @ (centres - centre) ** 2), centres[1] - centres[0]
        cut_off = max(by_centre[0] * (centres[0] > SLOWEST_CYCLE / 2), by_centre[-1] * (centres[-1] < length)) > 0.02
        too_narrow = by_width[-1] > 0.3 and widest < _BROADEST * centre
        if not cut_off and not too_narrow and error > 0.6 * step:
            break
        reach = 2 * reach if cut_off or too_narrow else max(5 * error, 2 * step)
        spread = spread if cut_off or too_narrow else max(spread**0.6, 1.5)
        if zoom < _ZOOMS - 1 and (cut_off or too_narrow):
            around = Surroundings(centre, width, length, evenness)
    edges = np.append(centres - step / 2, centres[-1] + step / 2)
    low, centre, high = np.minimum(np.interp(QUANTILES, np.append(0, by_centre.cumsum()), edges), length).tolist()
    likelihood = float(logs.max() + np.log(chances.mean()))
    nearest = np.abs(centres - centre).argmin() * _WIDTHS + np.abs(np.log(widths / width)).argmin()
    return Resonance(centre, low, high, width, sizes[nearest], likelihood, around)
