"""Ways to cut a curve once per loop, and the score that ranks them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from tsanalysis.core.series import Floats
from tsanalysis.core.transform import standardise
from tsanalysis.kernels.turns import rises
from tsanalysis.topology.section.curve import Curve

FEWEST_RETURNS = 5
SIGNS = {"maxima": 1, "minima": -1, "rising": 1, "falling": -1}
_SCORED_RETURNS = 4000
_SKIPPING_WEIGHT = 0.2
# A turn that swings by less than this share of the large ones is a small one.
_SMALL_TURN = 0.2
# Maxima are what the literature plots, and a plane needs a delay, so the others have to be clearly better.
_HANDICAPS = {"minima": 0.02, "rising": 0.1, "falling": 0.1}


@dataclass(frozen=True, eq=False)
class Cut:
    """The crossings of one section. `joined[i]` says that crossing i + 1 is the very next after crossing i."""

    kind: str
    threshold: float | None
    positions: Floats
    values: Floats
    joined: NDArray[np.bool_]
    swing: float | None = None
    delay: int | None = None

    @property
    def return_times(self) -> Floats:
        """Samples from each crossing to the next."""
        return np.diff(self.positions)[self.joined]


@dataclass(frozen=True)
class Candidate:
    """A section that was tried. Its `score`, lower being better, is the sum of the four faults before it.

    `thickness` is the scatter of its return map, `irregularity` the coefficient of variation of its return times,
    `grazing` a charge for turns that only just reach it, and `skipping` one for the turns that pass it by.
    Minima pay 0.02 more, and planes 0.1.
    """

    kind: str
    threshold: float | None
    swing: float | None
    crossings: int
    thickness: float
    irregularity: float
    grazing: float
    skipping: float
    score: float


def sample_cut(values: Floats) -> Cut:
    """Every observed sample: a map is its own section."""
    observed = np.flatnonzero(~np.isnan(values))
    return Cut("samples", None, observed.astype(float), values[observed], np.diff(observed) == 1)


def extremum_cut(curve: Curve, kind: str, threshold: float | None = None, swing: float | None = None) -> Cut:
    """Maxima above, or minima below, `threshold` that rise and fall by more than `swing`."""
    positions, values = curve.extrema(SIGNS[kind], swing)
    cut = Cut(kind, None, positions, values, curve.joined(positions), swing)
    return cut if threshold is None else _beyond(curve, cut, threshold)


def plane_cut(curve: Curve, kind: str, level: float, delay: int, normal: Sequence[float] = (1.0,)) -> Cut:
    """Passages of Σ normal[k] x(t - k delay) through `level`, read on the coordinate most nearly in the plane."""
    weights = np.array([*normal, 0.0] if len(normal) == 1 else normal)
    span = (len(weights) - 1) * delay

    def height(positions: Floats) -> Floats:
        return sum(
            (w * curve.at(positions - k * delay) for k, w in enumerate(weights) if w), np.full(len(positions), -level)
        )

    count = max(len(curve.values) - span, 0)
    sampled = sum(
        (w * curve.values[span - k * delay :][:count] for k, w in enumerate(weights) if w), np.full(count, -level)
    )
    before = rises(SIGNS[kind] * sampled, curve.swing * float(np.linalg.norm(weights)) / 2)
    slope = sampled[before + 1] - sampled[before]
    start = before + float(span)
    positions = start - sampled[before] / slope
    for _ in range(3):
        positions = np.clip(positions - height(positions) / slope, start, start + 1)
    lags = np.arange(len(weights)) * delay
    positions = positions[~curve.blind[positions.astype(np.int64)[:, None] - lags].any(axis=1)]
    values = curve.at(positions - lags[np.argmin(np.abs(weights))])
    return Cut(kind, level, positions, values, curve.joined(positions), delay=delay)


def candidate_cuts(curve: Curve, kinds: Sequence[str], delay: int) -> Iterator[Cut]:
    """All extrema, those beyond each clear gap in their heights, those of large swing, and planes at five levels."""
    low, high = np.quantile(curve.values[~curve.blind], [0.002, 0.998])
    for kind in kinds:
        if kind in ("rising", "falling"):
            yield from (
                plane_cut(curve, kind, low + share * (high - low), delay) for share in (0.1, 0.3, 0.5, 0.7, 0.9)
            )
            continue
        every = extremum_cut(curve, kind)
        yield every
        yield from (_beyond(curve, every, level) for level in _dividing_levels(every.values, curve.swing))
        count = len(every.values)
        for swing in np.array([0.03, 0.1, 0.25, 0.5]) * (high - low):
            if swing > curve.swing and len((cut := extremum_cut(curve, kind, swing=float(swing))).values) < count:
                count = len(cut.values)
                yield cut


def rank_cuts(cuts: Sequence[Cut], curve: Curve) -> list[tuple[Candidate, Cut]]:
    """The cuts with enough returns, best first."""
    cuts = [cut for cut in cuts if cut.joined.sum() >= FEWEST_RETURNS]
    thicknesses = [_thickness(cut) for cut in cuts]
    ranked = []
    for cut, thickness in zip(cuts, thicknesses, strict=True):
        times = cut.return_times
        irregularity = float(times.std() / times.mean())
        if irregularity < 0.02 and cut.kind != "samples" and _is_a_point(cut, thickness):
            thickness = min(thicknesses)
        if cut.kind == "samples":
            # Where each sample merely resembles the last, a thin plot of one against the other shows no map.
            thickness += max(_persistence(cut), 0.0)
        skipping = _SKIPPING_WEIGHT * max(float(np.log(times.mean() / curve.turn)), 0.0)
        faults = (thickness, irregularity, _grazing(curve, cut), skipping)
        score = sum(faults) + _HANDICAPS.get(cut.kind, 0.0)
        ranked.append((Candidate(cut.kind, cut.threshold, cut.swing, len(cut.values), *faults, score), cut))
    # Rounded, so that the order of equals does not hang on the units.
    return sorted(ranked, key=lambda pair: round(pair[0].score, 3))


def tear(values: Floats, return_times: Floats, within: float = np.inf) -> float:
    """The largest jump in return time between crossings of neighbouring value, as a share of the mean return time.

    Where the flow grazes a section, one loop crosses it and its neighbour does not. Neighbours lie `within` this share
    of the values' range.
    """
    order = np.argsort(values, kind="stable")
    steadied = np.sort(sliding_window_view(return_times[order], 5))[:, 2]
    adjacent = np.diff(values[order])[2:-2] / (np.ptp(values) or np.nan) < within
    return float(np.abs(np.diff(steadied))[adjacent].max(initial=0) / return_times.mean())


def _beyond(curve: Curve, cut: Cut, threshold: float) -> Cut:
    kept = SIGNS[cut.kind] * (cut.values - threshold) > 0
    positions = cut.positions[kept]
    return replace(
        cut, threshold=threshold, positions=positions, values=cut.values[kept], joined=curve.joined(positions)
    )


def _dividing_levels(heights: Floats, least: float) -> list[float]:
    """The middles of the four widest stretches that hold next to none of the heights."""
    ordered = np.sort(heights)
    stride = 1 + len(ordered) // 500
    widths = ordered[stride:] - ordered[:-stride]
    levels: list[float] = []
    while len(levels) < 4 and len(widths) and widths.max() > least:
        widest = int(np.argmax(widths))
        widest_step = widest + int(np.argmax(np.diff(ordered[widest : widest + stride + 1])))
        levels.append(float(ordered[widest_step : widest_step + 2].mean()))
        widths[max(widest - 2 * stride, 0) : widest + 2 * stride] = 0
    return levels


def _thickness(cut: Cut) -> float:
    """How far the next value differs between crossings of neighbouring value: 0 on a curve, 1 in a cloud."""
    current, following = (part[cut.joined][-_SCORED_RETURNS:] for part in (cut.values[:-1], cut.values[1:]))
    ordered = np.sort(following)
    between_any_two = 2 * np.mean(ordered * np.linspace(-1, 1, len(ordered)))
    if between_any_two <= 1e-12 * np.abs(ordered).max():
        return 1.0
    # Values too crowded to tell apart in a figure count as equal.
    order = np.argsort(np.rint(500 * (current - current.min()) / (np.ptp(current) or 1)), kind="stable")
    return float(min(np.abs(np.diff(following[order])).mean() / between_any_two, 1.0))


def _persistence(cut: Cut) -> float:
    scaled = standardise(cut.values)
    return float(np.mean((scaled[:-1] * scaled[1:])[cut.joined]))


def _grazing(curve: Curve, cut: Cut) -> float:
    """Turns that only just reach a section come and go from loop to loop, which tears its return map."""
    if cut.kind == "samples":
        return 0.0
    values, times = cut.values[:-1][cut.joined][-_SCORED_RETURNS:], cut.return_times[-_SCORED_RETURNS:]
    return 0.5 * (tear(values, times, within=0.03) if len(times) >= 30 else 0) + 0.4 * _small_turns(curve, cut)


def _small_turns(curve: Curve, cut: Cut) -> float:
    """The share of the crossings that small turns make."""
    samples = np.rint(cut.positions[-_SCORED_RETURNS:]).astype(np.int64)
    values = SIGNS[cut.kind] * curve.values[samples[0] : samples[-1] + 1]
    samples -= samples[0]
    troughs = np.minimum.reduceat(values, samples)[:-1]
    if cut.delay:
        sizes = np.maximum.reduceat(values, samples)[:-1] - troughs
    else:
        sizes = values[samples[1:-1]] - np.maximum(troughs[:-1], troughs[1:])
    return float(np.mean(sizes < _SMALL_TURN * np.sort(sizes)[9 * len(sizes) // 10]))


def _is_a_point(cut: Cut, thickness: float) -> bool:
    """A cycle crosses at one point, whose blur is no fault of the section."""
    return thickness > 0.5 or bool(cut.return_times.std() < 1e-3 * cut.return_times.mean())
