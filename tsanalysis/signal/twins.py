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
    """Gaussian noise with the series' spectrum and gaps, and such noise bent to the series' distribution."""
    levels = np.nanquantile(values, _SHARES)
    scores = _with_random_phases(np.interp(values, levels, _SCORES))
    twins = [_with_random_phases(values), np.interp(scores, _SCORES, levels)]
    if (logs := _symmetric_logs(values)) is not None:
        twins.append(np.exp(_with_random_phases(logs)))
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


def _with_random_phases(values: Floats) -> Floats:
    known, times = np.isfinite(values), np.arange(len(values))
    filled = bridged(values)
    # Untapered, the jump from the end to the start would add roughness.
    taper = np.sin(np.pi / 2 * np.minimum(np.minimum(times, times[::-1]) / (0.1 * len(values)), 1)) ** 2
    size = 1 << (len(values) - 1).bit_length()
    amplitudes = np.abs(np.fft.rfft((filled - filled.mean()) * taper, size))
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(amplitudes)))
    twin = np.fft.irfft(amplitudes * phases, size)[: len(values)]
    return np.where(known, twin * filled.std() / (twin.std() or 1), np.nan)
