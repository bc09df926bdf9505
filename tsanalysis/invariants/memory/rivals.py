"""Other accounts of a spectrum that passes for fractional noise, each of which implies another Hurst exponent."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats
from tsanalysis.invariants.memory.bands import Bands
from tsanalysis.invariants.memory.fractional import fractional_spectra
from tsanalysis.invariants.memory.whittle import PowerLaw, power_law

_MEMORIES = np.linspace(-0.9, 0.9, 73)
_EXPONENTS = np.linspace(0.005, 0.995, 199)
# The variance of white noise, as a share of that of the fractional noise under it.
_NOISE_SHARES = (0.05, 0.1, 0.2, 0.35, 0.5)


def rivals(values: Floats, bands: Bands, fit: PowerLaw) -> Iterator[tuple[str, float, float]]:
    """Each account that the data allow, with the least and the greatest exponent that it implies."""

    def shortfalls(spectra: Floats) -> Floats:
        return (bands.deviances(bands.expected(spectra), fit.count)[0] - fit.deviance) / fit.unevenness

    echoes = 1 + _MEMORIES[:, None] ** 2 - 2 * _MEMORIES[:, None] * np.cos(2 * np.pi * bands.frequencies)
    # To remember one value or one shock is the simplest account, so it must be ruled out. To remember both must win.
    both = (echoes[::2, None] / echoes[::2]).reshape(-1, echoes.shape[1])
    if shortfalls(np.vstack([echoes, 1 / echoes])).min() < Z**2 or shortfalls(both).min() < -1:
        yield "A short memory, whose exponent is 0.5,", 0.5, 0.5
    if fit.count == len(bands.power):
        integrated = np.sin(np.pi * bands.frequencies) ** (1 - 2 * _EXPONENTS[:, None])
        plain = fractional_spectra(_EXPONENTS, bands.frequencies)
        plain /= np.average(plain, axis=1, weights=np.diff(bands.edges))[:, None]
        noisy = np.min([shortfalls(plain + share) for share in _NOISE_SHARES], axis=0)
        for account, lacking in (
            ("Fractionally integrated noise", shortfalls(integrated)),
            ("A long memory seen through white noise", noisy),
        ):
            if len(allowed := _EXPONENTS[lacking < 0]):
                yield account, float(allowed[0]), float(allowed[-1])
    if (low := fit.exponent - Z * fit.error) > 0.5:
        with suppress(Refusal):
            if (level := power_law(Bands.of(_without_shift(values)))).exponent < low:
                yield "One shift of level with a weaker memory", level.exponent - Z * level.error, level.exponent


def _without_shift(values: Floats) -> Floats:
    """Less the one step that explains most."""
    times = np.flatnonzero(np.isfinite(values))
    before, sums = np.arange(1.0, len(times)), (values[times] - values[times].mean()).cumsum()[:-1]
    split = times[1 + np.argmax(sums**2 / (before * (len(times) - before)))]
    return np.concatenate([part - np.nanmean(part) for part in np.split(values, [split])])
