"""The record as a whole: its flaws, its shape, how it repeats, its spectrum and its envelope."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged, middle_of
from tsanalysis.core.transform import standardise
from tsanalysis.signal.correlation import mismatches
from tsanalysis.signal.periods.swings import count_swings
from tsanalysis.verdict.measures.scales import Measures, mean_of
from tsanalysis.verdict.measures.views import Views
from tsanalysis.verdict.stretches import block_means
from tsanalysis.verdict.warnings import straight_share

# Nothing in training is longer or smoother than this, so more counts as no more.
_LONGEST, _LONGEST_STRIDE = 6000, 6
_PARTS = 6


def outline(values: Floats, views: Views) -> Measures:
    """`values` are as they were measured."""
    fine = views.fine
    states = middle_of(fine.states, _LONGEST)
    seen, measured = states[np.isfinite(states)], values[np.isfinite(values)][: 10 * _LONGEST]
    counts, changes = np.unique(measured, return_counts=True)[1] / len(measured), np.diff(states)
    measures = {
        "length": np.log(len(seen)),
        "stride": np.log(min(fine.stride, _LONGEST_STRIDE)),
        "swings": np.log(count_swings(seen) + 1),
        "gaps": np.sqrt(min(1 - len(seen) / len(states), 0.6)),
        "spikes": np.sqrt(views.spikes / len(values)),
        "drift": views.drift,
        "wrapped": float(views.wrapped),
        "ties": np.log(counts @ counts + 0.01),
        "at ends": np.sqrt(counts[0] + counts[-1]),
        "straight": np.sqrt(straight_share(values)),
        "skew": np.arcsinh(abs((seen**3).mean())),
        "flatness": np.log((seen**4).mean()),
        "change": np.log(mean_of(changes**2) + 1e-3),
        "change flatness": np.log(mean_of(changes**4) / (mean_of(changes**2) ** 2 + 1e-12) + 1e-3),
        "irreversibility": np.arcsinh(abs(mean_of(changes**3)) / (mean_of(changes**2) ** 1.5 + 1e-12)),
    }
    for name, view in views.named.items():
        if name in ("middle", "coarse"):
            measures[f"{name} stride"] = np.log(view.stride / fine.stride)
            measures[f"{name} share"] = np.log(np.nanvar(view.values) / np.nanvar(fine.values) + 0.01)
        elif name != "fine":
            size = np.nanmean(view.values) if name == "waits" else 1
            measures[f"{name} spread"] = np.log(np.nanstd(view.values) / size + 0.003)
            measures[f"{name} count"] = np.log(min(len(view.values), _LONGEST / 4))
    return measures | _repeats(states) | _spectrum(states) | _envelope(standardise(fine.values))


def _repeats(states: Floats) -> Measures:
    """In each octave of lags, the best match of the record with itself, and the typical one."""
    squares, pairs = mismatches(states)
    measures = {}
    for lag in 2 ** np.arange(11):
        octave = squares[lag : 2 * lag][pairs[lag : 2 * lag] >= 8]
        if len(octave):
            measures[f"best repeat {lag}"] = np.log(octave.min() / 2 + 1e-3)
            measures[f"usual repeat {lag}"] = np.log(octave.mean() / 2 + 0.02)
    return measures


def _spectrum(states: Floats) -> Measures:
    """How much of the power lies in the strongest bins, and near the strongest."""
    power = np.abs(np.fft.rfft(bridged(states) * np.hanning(len(states) + 2)[1:-1])) ** 2 + 1e-12
    shares, top = power / power.sum(), int(np.round(power / power.max(), 6).argmax())
    gathered = np.sort(shares)[::-1].cumsum()
    measures = {f"beyond {count} bins": np.log(1.001 - gathered[:count][-1]) for count in (3, 8, 20, 60, 200)}
    return measures | {
        "entropy": -shares @ np.log(shares),
        "turns": np.log(top + 1),
        "near the peak": shares[max(int(0.85 * top) - 1, 0) : int(1.15 * top) + 2].sum(),
        "below the peak": np.log(shares[: int(0.7 * top)].sum() + 1e-3),
    }


def _envelope(states: Floats) -> Measures:
    """The level and the spread of each part, which show a trend or a swing that dies away."""
    width = len(states) // _PARTS
    levels = block_means(states, width)[:_PARTS]
    spreads = np.sqrt(np.maximum(block_means(states**2, width)[:_PARTS] - levels**2, 0))
    return {f"spread {part}": np.log(spread + 0.02) for part, spread in enumerate(spreads)} | {
        f"step {part}": np.log(abs(step) + 0.05) for part, step in enumerate(np.diff(levels))
    }
