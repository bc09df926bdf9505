"""Noise that is as smooth as a given series.

Iterated surrogates keep the values exactly, at the price of a roughness that neighbour methods notice.
"""

import numpy as np
from scipy.special import ndtr

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged

_SCORES = np.linspace(-3, 3, 25)
_SHARES = ndtr(_SCORES)


def linear_twins(values: Floats) -> list[Floats]:
    """Gaussian noise with the series' spectrum and gaps, and such noise bent to the series' distribution.

    Several series, a row each, are turned by the same phases, which keeps their cross-correlations at every lag
    (Prichard and Theiler 1994).
    """
    if values.ndim == 1:
        return _twins(values, together=False)
    each = [_twins(row, together=len(values) > 1) for row in values]
    # A row that has no use for logarithms stays Gaussian beside one that has.
    return [np.array([twins[kind % len(twins)] for twins in each]) for kind in range(max(map(len, each)))]


def _twins(values: Floats, together: bool) -> list[Floats]:
    levels = np.nanquantile(values, _SHARES)
    scores = _with_random_phases(np.interp(values, levels, _SCORES), together)
    twins = [_with_random_phases(values, together), np.interp(scores, _SCORES, levels)]
    if (logs := _symmetric_logs(values)) is not None:
        twins.append(np.exp(_with_random_phases(logs, together)))
    return twins


def _symmetric_logs(values: Floats) -> Floats | None:
    """The logarithms of a skewed series, above the floor that leaves them unskewed. Quantiles only approximate this."""
    height = values - np.nanmin(values)
    sample = height[np.isfinite(height)][:20_000]

    def skew(floor: float) -> float:
        logs = np.log(sample + floor)
        return float(((logs - logs.mean()) ** 3).mean())

    low, high = 1e-6, 10.0
    if not skew(low) < 0 < skew(high):
        return None
    for _ in range(20):  # Importing scipy.optimize would take longer than a whole exponent.
        middle = np.sqrt(low * high)
        low, high = (middle, high) if skew(middle) < 0 else (low, middle)
    return np.log(height + high)


def _with_random_phases(values: Floats, together: bool) -> Floats:
    """Series of one length get the same phases. `together`, those are added to their own, whose differences stay."""
    known, times = np.isfinite(values), np.arange(len(values))
    filled = bridged(values)
    # Untapered, the jump from the end to the start would add roughness.
    taper = np.sin(np.pi / 2 * np.minimum(np.minimum(times, times[::-1]) / (0.1 * len(values)), 1)) ** 2
    size = 1 << (len(values) - 1).bit_length()
    spectrum = np.fft.rfft((filled - filled.mean()) * taper, size)
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(spectrum)))
    twin = np.fft.irfft((spectrum if together else np.abs(spectrum)) * phases, size)[: len(values)]
    return np.where(known, twin * filled.std() / (twin.std() or 1), np.nan)
