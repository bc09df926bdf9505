"""The Hurst exponent."""

from typing import Any

import numpy as np

from tsanalysis.core.errors import Refusal, check_choice
from tsanalysis.core.intervals import Z
from tsanalysis.core.record import as_record
from tsanalysis.core.result import estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import is_constant, require
from tsanalysis.core.transform import standardise
from tsanalysis.invariants.complexity import Complexity
from tsanalysis.invariants.memory.bands import Bands
from tsanalysis.invariants.memory.rescaled_range import rescaled_range
from tsanalysis.invariants.memory.rivals import rivals
from tsanalysis.invariants.memory.whittle import PowerLaw, power_law

_MEASURE = "Hurst exponent"
_METHODS = ("whittle", "rescaled-range")
_LEAST_VALUES, _MOST_VALUES = 400, 2**18


@estimator(Complexity, measure=_MEASURE)
def hurst(series: SeriesLike, *, step: float | None = None, method: str = "whittle", seed: int = 0) -> Complexity:
    """The Hurst exponent H, from 0 to 1: 0.5 without long memory, more with persistence, less with reversals.

    "whittle" fits the spectrum of fractional Gaussian noise, at the time scales where that holds. "rescaled-range" is
    Hurst's own statistic, corrected for its bias by simulation; it takes short memory for long.
    """
    check_choice("method", method, _METHODS)
    check_settings(seed=seed)
    series = as_record(series, step).series
    require(series, _LEAST_VALUES)
    values, rng = standardise(series.values), np.random.default_rng(seed)
    try:
        found = _from_spectrum(values) if method == "whittle" else rescaled_range(values, rng)
    except Refusal as refusal:
        found = {"reason": str(refusal), "settings": {}}
    found["settings"] = {"method": method, "block": series.observed, **found["settings"]}
    return Complexity(measure=_MEASURE, unit=series.unit, **found)


def _from_spectrum(values: Floats) -> dict[str, Any]:
    values, block = _shortened(values)
    bands = Bands.of(values)
    if bands.power.max() < 1e-16 * len(values):
        raise Refusal("the series is a straight line")
    fit = power_law(bands)
    if fit.exponent > 1:
        raise Refusal(
            "the series has no steady level, as with a random walk, a curved trend or a shift. Pass its differences, "
            "or use dfa"
        )
    low, high, notes = fit.exponent - Z * fit.error, fit.exponent + Z * fit.error, []
    shortest = round(2 * block * len(values) / bands.edges[fit.count])
    if fit.count < len(bands.power):
        notes.append(f"The fast changes follow no power law, so only periods above {shortest:,} samples were fitted.")
    for account, least, most in rivals(values, bands, fit):
        if least < low - fit.error / 2 or most > high + fit.error / 2:
            notes.append(f"{account} fits about as well, which widens the interval.")
        low, high = min(low, least), max(high, most)
    if high > 1:
        notes.append("The interval reaches 1, so the series may have no steady level.")
    windows, log_sizes = _curve(bands, fit, block)
    return {
        **dict(zip(("value", "low", "high"), np.clip([fit.exponent, low, high], 0, 1).tolist(), strict=True)),
        "windows": windows,
        "log_sizes": log_sizes,
        "region": (shortest, block * len(values)),
        "settings": {"averaged": block},
        "notes": tuple(notes),
    }


def _shortened(values: Floats) -> tuple[Floats, int]:
    """Means of blocks of a huge record, which have the same exponent, and the length of a block."""
    seen = np.isfinite(values)
    values = values[seen.argmax() : len(values) - seen[::-1].argmax()]
    if (block := -(-len(values) // _MOST_VALUES)) > 1:
        # A mean over part of a block would add noise, so a block with a gap is a gap.
        means = values[: len(values) // block * block].reshape(-1, block).mean(axis=1)
        if 2 * block * np.isfinite(means).sum() > seen.sum() and not is_constant(means):
            return means, block
    return values, 1


def _curve(bands: Bands, fit: PowerLaw, block: int) -> tuple[Ints, Floats]:
    """For each octave, its period and the size of sums over that long: the power law, times what the data add to it."""
    octaves = np.log2(0.5 / bands.frequencies).astype(np.int64)
    counts = np.bincount(octaves, bands.counts)
    kept = np.flatnonzero(counts)
    excess = np.bincount(octaves, bands.counts * bands.power / fit.fitted)[kept] / counts[kept]
    windows = (block * 2 ** (kept + 1.5)).round().astype(np.int64)
    return windows, fit.exponent * np.log(windows) + np.log(np.maximum(excess, 1e-30)) / 2
