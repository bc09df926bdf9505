"""Fractional Gaussian noise, the series that has one Hurst exponent at every time scale."""

import numpy as np

from tsanalysis.core.series import Floats

_ALIASES = 3


def fractional_spectra(exponents: Floats, frequencies: Floats) -> Floats:
    """The spectrum, up to a factor, for each exponent (rows) at these cycles per sample.

    Above 1 it is that of a walk whose steps have an exponent less by 1, and at 0 that of the steps of white noise.
    """
    power = 2 * np.maximum(exponents, 1e-9)[:, None]
    aliases = sum(np.abs(frequencies + shift) ** (-power - 1) for shift in range(-_ALIASES, _ALIASES + 1))
    # The further aliases, as an integral.
    rest = sum((_ALIASES + 0.5 + side * frequencies) ** -power for side in (-1, 1)) / power
    return np.asarray(np.sin(np.pi * frequencies) ** 2 * (aliases + rest))


def fractional_noise(exponent: float, length: int, count: int, rng: np.random.Generator) -> Floats:
    """Exact draws of variance 1, a row each: white noise filtered on a circle twice as long."""
    covariances = np.diff(np.abs(np.arange(-1.0, length + 2)) ** (2 * exponent), 2) / 2
    gains = np.sqrt(np.maximum(np.fft.hfft(covariances)[: length + 1], 0))
    return np.fft.irfft(gains * np.fft.rfft(rng.standard_normal((count, 2 * length))))[:, :length]
