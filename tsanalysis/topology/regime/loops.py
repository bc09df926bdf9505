"""One number for each loop of a series, and the bands that such numbers fall into."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant, spread
from tsanalysis.core.transform import standardise
from tsanalysis.topology.section.candidates import Cut
from tsanalysis.topology.section.curve import Curve
from tsanalysis.topology.section.poincare import Section

_TRIED_CUTS = 3
_MOST_BANDS = 64
_BANDED_LOOPS = 3000
_SHAPED_LOOPS = 600
_SHAPE_POINTS = 48


def loop_sequences(section: Section, fewest: int) -> Iterator[tuple[Floats, float]]:
    """Ways to give each loop a number (NaN where a gap hides it), each with the mean samples between numbers.

    The values at the chosen section come first. Then come what noise blurs less: the widest band on its own, and the
    shapes and lengths of whole loops. Last come other sections with at least `fewest` returns.
    """
    best, curve = section.workings.cuts[0], section.workings.curve
    values, length = _in_order(best, best.values), float(best.return_times.mean())
    yield values, length
    bands = rotation(values)
    if bands > 1:
        yield max((values[first::bands] for first in range(bands)), key=spread), bands * length
    if best.kind != "samples" and curve is not None:
        positions = _in_order(best, best.positions)
        if curve.blur:
            shapes = [_shapes(curve, positions[-_SHAPED_LOOPS:][first::bands], length) for first in range(bands)]
            yield from ((shape, bands * length) for shape in sorted(shapes, key=lambda s: -np.nansum(s**2))[:3])
        yield np.diff(positions), length
    others: dict[tuple[str, int], Cut] = {}
    for cut in section.workings.cuts:
        if cut.joined.sum() >= fewest:
            others.setdefault((cut.kind, round(10 * math.log(len(cut.values)))), cut)
    for cut in [cut for cut in others.values() if cut is not best][:_TRIED_CUTS]:
        yield _in_order(cut, cut.values), float(cut.return_times.mean())


def count_bands(section: Section) -> int:
    """The largest number of separate bands that the crossings visit in strict rotation."""
    return rotation(_in_order(section.workings.cuts[0], section.values))


def count_spots(section: Section, loops: int) -> int | None:
    """How many fixed spots, dividing `loops`, the crossings scatter about in turn. None if they drift instead.

    Noise makes the loops of a cycle alternate for a while, so it can match itself best after more loops than it has.
    """
    if is_constant(section.values):
        return 1
    values = _in_order(section.workings.cuts[0], standardise(section.values))
    steps = np.diff(_rounds(values, loops), axis=0)
    if np.isfinite(steps).sum(axis=0).min() < 10:
        return None
    scatters = {
        count: np.nanvar(_rounds(values, count), axis=0).mean() for count in range(1, loops + 1) if loops % count == 0
    }
    if scatters[loops] > 2 * np.nanmean(steps**2):
        return None
    return next(count for count, scatter in scatters.items() if scatter <= 1.3 * scatters[loops])


def _in_order(cut: Cut, values: Floats) -> Floats:
    """A value for each crossing, with NaN for the crossings that each gap is likely to hide."""
    steps = np.where(cut.joined, 1, np.maximum(np.rint(np.diff(cut.positions) / cut.return_times.mean()), 2))
    places = np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)
    ordered = np.full(places[-1] + 1, np.nan)
    ordered[places] = values
    return ordered


def _rounds(values: Floats, count: int) -> Floats:
    return values[: len(values) // count * count].reshape(-1, count)


def rotation(values: Floats) -> int:
    values, bands = values[-_BANDED_LOOPS:], 1
    for count in range(2, min(_MOST_BANDS, int(np.isfinite(values).sum()) // 12) + 1):
        if count % bands == 0:
            low, high = (extreme.reduce(_rounds(values, count)) for extreme in (np.fmin, np.fmax))
            # Bands may overlap in this coordinate, as long as each shift of the rotation parts some two of them.
            if np.isfinite(low).all() and all((low > np.roll(high, shift)).any() for shift in range(1, count)):
                bands = count
    return bands


def _shapes(curve: Curve, positions: Floats, length: float) -> Floats:
    """The leading principal component of the curve around each position, after sliding each to match their mean."""
    offsets = np.linspace(-length / 2, length / 2, min(_SHAPE_POINTS, max(int(length), 4)))
    usable = np.flatnonzero((positions > length) & (positions < len(curve.values) - length))
    usable = usable[~curve.blind[(positions[usable, None] + offsets).astype(np.int64)].any(axis=1)]
    scores = np.full(len(positions), np.nan)
    if len(usable) < 10:
        return scores

    def read(centres: Floats) -> Floats:
        return curve.at((centres[:, None] + offsets).ravel()).reshape(len(centres), -1) / curve.blur

    centres = positions[usable]
    loops = read(centres)
    speed = (read(centres[:40] + 0.5) - read(centres[:40] - 0.5)).mean(axis=0)
    for _ in range(2):
        slides = (loops - loops.mean(axis=0)) @ speed / (speed @ speed + 1e-300)
        centres = centres - np.clip(slides, -length / 10, length / 10)
        loops = read(centres)
    loops -= loops.mean(axis=0)
    scores[usable] = loops @ np.linalg.eigh(loops.T @ loops)[1][:, -1]
    return scores
