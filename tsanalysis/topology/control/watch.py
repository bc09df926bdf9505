"""A running experiment seen one crossing at a time, as a controller must see it: with no look ahead."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Series
from tsanalysis.signal.smoothing import whittaker
from tsanalysis.topology.section.candidates import extremum_cut, plane_cut
from tsanalysis.topology.section.curve import FEWEST_SAMPLES, PENALTIES, Curve
from tsanalysis.topology.section.poincare import Section

_COMPARED_SAMPLES = 5000
# Loops without a crossing, after which the oscillation counts as lost.
_PATIENCE = 20


class Experiment(Protocol):
    """What a controller may use of a simulator or an apparatus."""

    @property
    def step(self) -> float:
        """The time between samples."""

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameters in force wherever `run` does not change them."""

    def run(self, n: int, **changed: float) -> Any:
        """The next `n` samples of the one measurement, with the `changed` parameters in force meanwhile."""


def next_samples(experiment: Experiment, n: int, **changed: float) -> Floats:
    """`experiment.run` as an array."""
    values = np.asarray(experiment.run(n, **changed), dtype=float)
    if values.shape != (n,):
        raise InputError(f"run({n}) must return {n} values of one measurement, not an array of shape {values.shape}.")
    return np.where(np.isfinite(values), values, np.nan)


@dataclass(frozen=True, eq=False)
class Detector:
    """Finds a section's crossings in the latest samples. All lengths are in samples.

    A crossing is trusted once `margin` samples follow it. The parameter changes `latency` after it, always equally
    late, so that a change has the same effect in every loop.
    """

    section: Section
    penalty: float
    margin: int
    latency: int
    shortest: float
    longest: float

    @classmethod
    def of(cls, section: Section) -> Detector:
        """The detector that smooths as the section did."""
        if section.kind == "samples":
            return cls(section, 0.0, 0, 0, 1.0, 1.0)
        record: Series = section.workings.series
        penalty = _penalty(record.values[:_COMPARED_SAMPLES], _curve(section).values[:_COMPARED_SAMPLES])
        shortest, longest = np.quantile(np.diff(section.positions)[section.joined], [0.01, 0.99]).tolist()
        margin = int(min(3 + 4 * penalty ** (1 / 6), max(3, shortest / 3)))
        return cls(section, penalty, margin, margin + max(1, int(shortest / 6)), shortest, longest)

    def crossings(self, recent: Floats) -> tuple[Floats, Floats]:
        """Positions and values of the trusted crossings."""
        section, missing = self.section, np.isnan(recent)
        if np.count_nonzero(~missing) < FEWEST_SAMPLES:
            return np.empty(0), np.empty(0)
        if _curve(section).blur or missing.any():
            smooth = _smoothed(recent, self.penalty)
            recent = smooth if _curve(section).blur else np.where(missing, smooth, recent)
        logarithmic = _curve(section).logarithmic and bool(recent.min() > 0)
        curve = replace(_curve(section), values=recent, blind=np.zeros_like(missing), logarithmic=logarithmic)
        if section.kind in ("maxima", "minima"):
            cut = extremum_cut(curve, section.kind, section.threshold, section.settings["least_swing"])
        else:
            cut = plane_cut(curve, str(section.kind), section.threshold or 0.0, section.settings["delay"])
        trusted = cut.positions <= len(recent) - 1 - self.margin
        return cut.positions[trusted], cut.values[trusted]


class Watch:
    """Runs an experiment from one moment of decision to the next."""

    def __init__(self, experiment: Experiment, parameter: str, detector: Detector) -> None:
        self._experiment, self._parameter, self._detector = experiment, parameter, detector
        self._nominal = float(experiment.parameters[parameter])
        self._pieces: list[Floats] = []
        self._recent = np.empty(0)
        self._samples = 0
        self._latest = -np.inf

    @property
    def record(self) -> Floats:
        """Every sample so far."""
        return np.concatenate([np.empty(0), *self._pieces])

    def cross(self, change: float) -> float | None:
        """Run with the parameter changed by this share until the next decision, and return the crossing before it.

        None if the series no longer crosses the section.
        """
        detector = self._detector
        if detector.section.kind == "samples":
            self._run(1, change)
            return float(self._recent[-1])
        start = self._samples
        # Nothing is decided early in a loop, so that part can run in one piece.
        quiet = self._latest + 0.8 * detector.shortest - start if start else 0
        self._run(max(1, int(quiet)), change)
        while self._samples - start < _PATIENCE * detector.longest:
            self._run(detector.latency - detector.margin, change)
            positions, values = detector.crossings(self._recent)
            positions = positions + self._samples - len(self._recent)
            # The first samples may have begun in the middle of a turn.
            if (new := positions > max(self._latest + 0.3 * detector.shortest, detector.margin)).any():
                self._latest = float(positions[new][-1])
                self._run(round(self._latest) + 1 + detector.latency - self._samples, change)
                return float(values[new][-1])
        return None

    def _run(self, n: int, change: float) -> None:
        if n > 0:
            piece = next_samples(self._experiment, n, **{self._parameter: self._nominal * (1 + change)})
            self._pieces.append(piece)
            self._recent = np.append(self._recent, piece)[-(2 * int(self._detector.longest) + FEWEST_SAMPLES) :]
            self._samples += n


def _curve(section: Section) -> Curve:
    assert section.workings.curve is not None
    return section.workings.curve


def _smoothed(values: Floats, penalty: float) -> Floats:
    centre = np.nanmean(values)
    return whittaker(values - centre, penalty) + centre


def _penalty(samples: Floats, smooth: Floats) -> float:
    """The smoothing that turns these samples into this curve."""
    return float(min(PENALTIES, key=lambda penalty: np.median(np.abs(_smoothed(samples, penalty) - smooth))))
