"""Fit fractional noise to the slowest bands of a spectrum, as many of them as follow one power law."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import Floats
from tsanalysis.invariants.memory.bands import Bands
from tsanalysis.invariants.memory.fractional import fractional_spectra

# Exponents above 1 are those of walks.
_EXPONENTS = np.linspace(0, 2, 101)
_FINE_POINTS, _REACH = 61, 20
_FEWEST_ORDERS = 20
# The standard errors by which a fit may differ from one on slower bands, and the p-value of its misfit.
_MOST_APART, _LEAST_P = 3.0, 0.001
# A bend that is just too slight to detect still biases a fit by several errors, so the fit keeps these octaves clear.
_CLEARANCE = 2


@dataclass(frozen=True, eq=False)
class PowerLaw:
    """The fit to the first `count` bands. `fitted` is its power in every band."""

    exponent: float
    error: float
    count: int
    fitted: Floats
    deviance: float
    unevenness: float


def power_law(bands: Bands) -> PowerLaw:
    """Whittle's estimate on all bands if they bear it out, and otherwise on those well below the bend."""
    shapes = bands.expected(fractional_spectra(_EXPONENTS, bands.frequencies))
    tops = bands.edges[-1] / 2.0 ** np.arange(int(np.log2(bands.edges[-1] / _FEWEST_ORDERS)) + 1)
    fits = [_fit(bands, shapes, int(np.abs(bands.edges - top).argmin())) for top in tops]
    sound = next((rung for rung, fit in enumerate(fits) if _holds(bands, fit, fits[rung + 1 :])), len(fits))
    if sound == 0:
        return fits[0]
    if sound + _CLEARANCE >= len(fits) or _is_leakage(bands, fits[sound + _CLEARANCE]):
        raise Refusal(
            "no power law holds over the slow changes of this record, as happens with a cycle, a curved trend or a "
            "memory that lasts for much of its length"
        )
    return fits[sound + _CLEARANCE]


def _fit(bands: Bands, shapes: Floats, count: int) -> PowerLaw:
    deviances, levels = bands.deviances(shapes, count)
    rough = int(deviances.argmin())
    unevenness = bands.unevenness(levels[rough] * shapes[rough], count)
    # A long record fixes the exponent far more finely than the first grid.
    near = _EXPONENTS[deviances <= deviances[rough] + _REACH * unevenness]
    fine = np.linspace(max(near[0] - _EXPONENTS[1], 0), near[-1] + _EXPONENTS[1], _FINE_POINTS)
    shapes = bands.expected(fractional_spectra(fine, bands.frequencies))
    deviances, levels = bands.deviances(shapes, count)
    best = int(deviances.argmin())
    likelihood = np.exp(-np.minimum((deviances - deviances[best]) / (2 * unevenness), 50))
    exponent = float(np.average(fine, weights=likelihood))
    error = max(float(np.sqrt(np.average((fine - exponent) ** 2, weights=likelihood))), fine[1] - fine[0])
    return PowerLaw(exponent, error, count, levels[best] * shapes[best], float(deviances[best]), unevenness)


def _holds(bands: Bands, fit: PowerLaw, slower: list[PowerLaw]) -> bool:
    counts = bands.counts[: fit.count]
    # A band of few orders adds more than 1 to the deviance, on average.
    usual = (1 + 1 / (3 * counts[counts > 0])).sum() - 2
    if chdtrc(usual, fit.deviance / fit.unevenness) < _LEAST_P:
        return False
    # The slower fit shares its data with this one, which takes this one's variance off that of their difference.
    doubts = [np.sqrt(max(other.error**2 - fit.error**2, other.error**2 / 3)) for other in slower]
    return all(abs(o.exponent - fit.exponent) < _MOST_APART * doubt for o, doubt in zip(slower, doubts, strict=True))


def _is_leakage(bands: Bands, fit: PowerLaw) -> bool:
    """Whether the fitted bands hold little more than a faster cycle spills into them by being cut off at the ends."""
    faster = slice(fit.count, None)
    swings = (bands.counts * bands.power / (2 * np.pi * bands.frequencies) ** 2)[faster].sum() / len(bands.seen)
    spilt = 4 * swings / len(bands.seen)
    return bool(np.average(bands.power[: fit.count], weights=bands.counts[: fit.count]) < 5 * spilt)
