"""Periodic orbits as closed curves in a three-dimensional reconstruction, pieced together from the record's loops."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.local_fits import WeightedFit, polynomial_terms
from tsanalysis.topology.orbits.search import Visits
from tsanalysis.topology.section.curve import Curve

_POINTS_PER_TURN = 192
_MOST_POINTS_PER_LOOP = 768
_RIDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Waveform:
    """One period of the series on an orbit: `values` at `times`, in samples, from 0 up to but excluding `period`."""

    times: Floats
    values: Floats
    period: float

    def embedded(self, delay: float) -> Floats:
        """The curve (x(t - delay), x(t), x(t + delay)), seen along axes that resemble x and its two derivatives.

        That change of axes is linear and keeps the handedness, so it alters no linking number.
        """
        from scipy.interpolate import CubicSpline

        closed = np.append(self.times, self.period), np.append(self.values, self.values[0])
        before, after = CubicSpline(*closed, bc_type="periodic")(self.times + [[-delay], [delay]])
        return np.column_stack([self.values, after - before, after - 2 * self.values + before])


class Loops:
    """The loops of a `curve` between crossings, whose `values` and `positions` are NaN at each break."""

    def __init__(self, curve: Curve, values: Floats, positions: Floats, neighbours: int) -> None:
        self._curve, self._values, self._positions = curve, values, positions
        self._visits, self._neighbours = Visits(values), neighbours
        self.length, self.turn = float(np.nanmean(np.diff(positions))), curve.turn
        self._points = int(min(_POINTS_PER_TURN * max(1, self.length / curve.turn), _MOST_POINTS_PER_LOOP))

    def waveforms(self, points: Sequence[float]) -> tuple[Waveform, Waveform]:
        """Two estimates of the orbit through these crossings, which share no loop of the record and no vertex."""
        crossings = np.array(points)
        similar = self._visits.nearest(crossings, 2 * self._neighbours)
        first, second = (self._waveform(crossings, similar[:, k::2], self._points + 17 * k) for k in (0, 1))
        return first, second

    def _waveform(self, crossings: Floats, similar: Ints, vertices: int) -> Waveform:
        phases = np.linspace(0, 1, vertices + 1)
        weights = self._weights(crossings, similar)
        starts = self._positions[similar]
        lengths = self._positions[similar + 1] - starts
        positions = starts[..., None] + lengths[..., None] * phases
        heights = self._curve.at(positions.ravel()).reshape(positions.shape)
        # Stretching the axes alters no linking number, and logarithms part the orbits in deep troughs.
        loops = np.einsum("pk,pkt->pt", weights, np.log(heights) if self._curve.logarithmic else heights)
        # Each loop takes up half of the small step to the loop before it, and half of that to the next.
        steps = np.roll(loops[:, 0], -1) - loops[:, -1]
        loops += (np.outer(steps, phases) - np.outer(np.roll(steps, 1), 1 - phases)) / 2
        durations = np.clip((weights * lengths).sum(axis=1), lengths.min(axis=1) / 2, None)
        times = (np.cumsum(durations) - durations)[:, None] + np.outer(durations, phases[:-1])
        return Waveform(times.ravel(), loops[:, :-1].ravel(), float(durations.sum()))

    def _weights(self, crossings: Floats, similar: Ints) -> Floats:
        """Weights that sum to 1 and make the mean loop come from, start at and end at the orbit's crossings."""
        offsets = np.stack([self._values[similar + k] - np.roll(crossings, -k)[:, None] for k in (-1, 0, 1)], axis=-1)
        offsets /= np.abs(offsets).max(axis=(1, 2), keepdims=True) + 1e-300
        ridge = similar.shape[1] * _RIDGE * np.array([0, 100, 1, 1])
        return WeightedFit(polynomial_terms(offsets), offsets, ridge).projection[:, 0]
