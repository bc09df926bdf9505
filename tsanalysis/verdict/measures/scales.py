"""Scales on which a measure spreads evenly, and stays finite on any data."""

from typing import TypeAlias

import numpy as np

from tsanalysis.core.series import Floats

Measures: TypeAlias = dict[str, float]


def squashed(exponent: float) -> float:
    """An exponent per step: fine near zero, where the sign is decided, and coarse far from it."""
    return float(np.arcsinh(np.clip(exponent, -1.5, 1.5) / 0.1))


def correlation(first: Floats, second: Floats) -> float:
    """Over the places where both are known; zero if those are too few."""
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < 4:
        return 0.0
    first, second = first[both] - first[both].mean(), second[both] - second[both].mean()
    return float(first @ second / np.sqrt((first @ first) * (second @ second) + 1e-12))


def mean_of(values: Floats) -> float:
    """Of the known values; NaN, without a warning, if there is none."""
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else np.nan


def prefixed(prefix: str, measures: Measures) -> Measures:
    """The measures under names that begin with the prefix."""
    return {f"{prefix} {name}": value for name, value in measures.items()}
