"""Hurst's rescaled range, through nolds, read against the same statistic of fractional noise."""

import warnings
from typing import Any

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import Z
from tsanalysis.core.phrases import number
from tsanalysis.core.series import Floats
from tsanalysis.core.support import middle_of
from tsanalysis.invariants.memory.fractional import fractional_noise
from tsanalysis.invariants.memory.windows import Tiling

_EXPONENTS = np.linspace(0.01, 0.99, 7)
_COPIES = 40
_MOST_VALUES = 20_000


def rescaled_range(values: Floats, rng: np.random.Generator) -> dict[str, Any]:
    """The fields of the result. The plain slope lies too near 0.6, so it is traded for the exponent that gives it."""
    notes = [f"The middle {_MOST_VALUES:,} values were used."] if len(values) > _MOST_VALUES else []
    values = middle_of(values, _MOST_VALUES)
    tiling = Tiling.of(values)
    log_ranges = _log_ranges(values, tiling)
    if not np.isfinite(log_ranges).all():
        raise Refusal("nothing varies within the windows")
    slope, fine = float(tiling.slope(log_ranges)), np.linspace(0, 1, 1001)
    copies = (fractional_noise(exponent, len(values), _COPIES, rng) for exponent in _EXPONENTS)
    slopes = np.array([[tiling.slope(_log_ranges(copy, tiling)) for copy in some] for some in copies])
    usual = np.polyval(np.polyfit(_EXPONENTS, slopes.mean(axis=1), 3), fine)
    scatter = np.polyval(np.polyfit(_EXPONENTS, slopes.std(axis=1, ddof=1), 1), fine)
    distances = np.abs(slope - usual) / scatter
    if distances.min() > Z:
        raise Refusal(f"the rescaled range grows with a slope of {number(slope, 2)}, which no fractional noise gives")
    likely = fine[distances <= Z]
    notes.append(f"The plain slope is {number(slope)}. This method takes a short memory or a trend for a long memory.")
    return {
        "value": float(fine[distances.argmin()]),
        "low": float(likely[0]),
        "high": float(likely[-1]),
        "windows": tiling.scales,
        "log_sizes": log_ranges + (fine[distances.argmin()] - slope) * np.log(tiling.scales),
        "settings": {"block": len(values), "plain_slope": slope},
        "notes": tuple(notes),
    }


def _log_ranges(values: Floats, tiling: Tiling) -> Floats:
    with warnings.catch_warnings(action="ignore"):  # Version 0.6.2 imports pkg_resources, which warns.
        from nolds.measures import rs

        return np.log([rs(windows.ravel(), windows.shape[1]) for windows in tiling.windows(values)])
