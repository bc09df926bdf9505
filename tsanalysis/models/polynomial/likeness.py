"""How far a free run is from the data in range, spectrum, return map and peaks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.spatial import KDTree

from tsanalysis.core.series import Floats
from tsanalysis.core.support import spread
from tsanalysis.core.transform import Transform
from tsanalysis.signal.correlation import cross_correlations

# With fewer samples per cycle than this, extrema mean little and the series is treated as a map.
MAP_CYCLE = 7.0
CHECKS = ("range", "spectrum", "return map")
# How far a run may rise above the data, in their range and their units. A long run is bound to outdo a short record.
HIGHEST_PEAK = 1.5
# Distances this small pass however long the series, as no fitted model is exact.
_TOLERANCES = np.array([0.12, 0.12, 0.2])
# The few points of a periodic window lie on a chaotic return map, so a regular run has to match more closely.
_TOLERANCES_IF_REGULAR = np.array([0.12, 0.12, 0.04])
_STRETCHES = 12
_LEVELS = np.linspace(0.01, 0.99, 50)
_MOST_PAIRS = 600


@dataclass(frozen=True, eq=False)
class Features:
    """What is compared: quantiles, the share of power at each frequency, and pairs of successive extrema."""

    quantiles: Floats
    spectrum: Floats
    pairs: tuple[Floats, ...]

    @classmethod
    def of(cls, values: Floats, cycle: float) -> Features:
        # A lag window (Blackman-Tukey) stands in for a periodogram because it tolerates gaps.
        lags = max(8, round(2 * cycle))
        windowed = cross_correlations(values, values, lags) * np.hanning(2 * lags + 1)[lags:]
        power = np.maximum(np.fft.hfft(windowed, 4 * lags)[: 2 * lags + 1], 1e-12)
        kinds = [values] if cycle < MAP_CYCLE else [_peaks(values, cycle), -_peaks(-values, cycle)]
        pairs = [np.column_stack([kind[:-1], kind[1:]]) for kind in kinds]
        complete = tuple(pair[np.isfinite(pair).all(axis=1)][:_MOST_PAIRS] for pair in pairs)
        return cls(np.quantile(values[np.isfinite(values)], _LEVELS), power / power.sum(), complete)


class Likeness:
    """Compares free runs with one series. Runs are sampled every `stride` samples, and `length` values long.

    They are on the model's `scaling`. A logarithm hides what happens to peaks, so range is also judged without it.
    """

    def __init__(self, measured: Floats, scaling: Transform, cycle: float) -> None:
        values, self.scaling = scaling.forward(measured), scaling
        self._lowest, self._highest, self._spread_in_units = np.nanmin(measured), np.nanmax(measured), spread(measured)
        self.stride = max(1, int(cycle / 32))
        self.cycle = cycle / self.stride
        self.values = values[:: self.stride][:50_000]
        self.spread = float(np.nanstd(self.values))
        self.features = Features.of(self.values, self.cycle)
        self._stretch = min(int(np.isfinite(self.values).sum()), max(500, round(40 * self.cycle)))
        self.length = max(_STRETCHES * self._stretch, round(200 * self.cycle), 4000)

    def compare(self, run: Floats, *, regular: bool = False, lenient: bool = False) -> tuple[Floats, Floats]:
        """The data's distances from the run, and their limits.

        A short series differs even from the system that made it. So each limit is half as much again as the second
        largest distance between the run and a dozen stretches of itself, each as long as the data. The `lenient`
        limits are the widest that this may give.
        """
        whole = Features.of(run, self.cycle)
        distances, least = self._distances(self.features, whole), _TOLERANCES_IF_REGULAR if regular else _TOLERANCES
        if (distances <= least).all():
            return distances, least
        if lenient:
            return distances, 4 * _TOLERANCES
        starts = np.linspace(0, len(run) - self._stretch, _STRETCHES).astype(int)
        own = [self._distances(Features.of(run[i : i + self._stretch], self.cycle), whole) for i in starts]
        return distances, np.clip(1.5 * np.sort(own, axis=0)[-2], least, 4 * _TOLERANCES)

    def overshoot(self, run: Floats) -> float:
        """How far the run rises above the data's highest value, as a share of their range."""
        peak = self.scaling.inverse(run.max(keepdims=True))[0]
        return float(max(peak / 2 - self._highest / 2, 0) / (self._highest / 2 - self._lowest / 2))

    def curves(self, run: Floats, step: float) -> dict[str, Any]:
        """What the figures show of the data and of the run, in the data's units."""
        shown, back = max(100, round(40 * self.cycle)), self.scaling.inverse
        curves: dict[str, Any] = {"step": step * self.stride, "cycle": self.cycle, "map": self.cycle < MAP_CYCLE}
        for name, values in (("data", self.values[-shown:]), ("model", run[: 2 * shown])):
            curves[name] = {"values": back(values)}
        for name, values in (("data", self.values), ("model", run)):
            if len(values) > 10 * self.cycle or name == "data":
                features = Features.of(values, self.cycle)
                curves[name] |= {"spectrum": features.spectrum, "pairs": [back(pair) for pair in features.pairs]}
        return curves

    def _distances(self, part: Features, whole: Features) -> Floats:
        between_pairs = [
            self._between_pairs(ours, theirs, data)
            for ours, theirs, data in zip(part.pairs, whole.pairs, self.features.pairs, strict=True)
            if len(data) >= 2
        ]
        in_units = self.scaling.inverse(part.quantiles) - self.scaling.inverse(whole.quantiles)
        return np.array(
            [
                max(
                    np.abs(part.quantiles - whole.quantiles).mean() / self.spread,
                    np.abs(in_units / self._spread_in_units).mean(),
                ),
                np.abs(part.spectrum - whole.spectrum).sum() / 2,
                np.mean(between_pairs) if between_pairs else 0.0,
            ]
        )

    def _between_pairs(self, first: Floats, second: Floats, data: Floats) -> float:
        """The mean distance from each set's points to the other set, against the scatter of the data's points."""
        if min(len(first), len(second)) == 0:
            return 10.0
        both_ways = KDTree(first).query(second)[0].mean() + KDTree(second).query(first)[0].mean()
        return float(both_ways / 2 / max(np.sqrt(data.var(axis=0).sum()), 0.2 * self.spread))


def _peaks(values: Floats, cycle: float) -> Floats:
    """In order, each value that is the highest within a quarter of a cycle, and NaN for a gap that might hide one."""
    reach = max(2, round(cycle / 4))
    gaps = np.isnan(values)
    filled = np.where(gaps, -np.inf, values)
    highest = (filled == maximum_filter1d(filled, 2 * reach + 1, mode="constant", cval=np.inf)) & ~gaps
    highest[1:] &= filled[1:] > filled[:-1]
    hidden = maximum_filter1d(filled, max(2, reach // 2)) == -np.inf
    beside_gap = maximum_filter1d(gaps, 3)
    return np.where(beside_gap, np.nan, values)[highest | (hidden & gaps)]
