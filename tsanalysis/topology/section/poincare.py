"""A Poincaré section of one scalar series: where every orbit passes once per loop."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, check_choice, check_whole
from tsanalysis.core.record import takes_reconstruction
from tsanalysis.core.result import Result, empty, unsaved
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.core.support import is_constant, time_axis
from tsanalysis.topology.section.candidates import (
    FEWEST_RETURNS,
    SIGNS,
    Candidate,
    Cut,
    candidate_cuts,
    extremum_cut,
    plane_cut,
    rank_cuts,
    sample_cut,
)
from tsanalysis.topology.section.curve import FEWEST_SAMPLES, SHORTEST_LOOP, Curve, trace_curve

_KINDS = ("auto", *SIGNS, "samples")
# Held-out samples are guessed this badly only in a map, or in heavy noise.
ROUGH = 0.3
STORED_CROSSINGS = 1000
_EXCERPT_LOOPS = 12
_EXCERPT_POINTS = 800


@dataclass(frozen=True, eq=False)
class Tracing:
    """What the tools that take a section go on from: its series, the curve through that, and every cut, best first."""

    series: Series
    curve: Curve | None = None
    cuts: tuple[Cut, ...] = ()


class Section(Result, kind="section"):
    """The crossings of a section, and the candidates that it beat (best first).

    `positions` are fractional sample numbers, `times` the same in the series' unit from its first sample, and `values`
    the coordinate read at each. `joined[i]` is False where a gap may hide a crossing between i and i + 1.
    `return_time` is the mean length of a loop. The plain-dict form holds the first 1,000 of the `count` crossings.
    """

    COLUMNS = ("positions", "times", "values")

    name: str
    kind: str | None = None
    threshold: float | None = None
    count: int = 0
    return_time: float | None = None
    positions: Floats = empty()
    times: Floats = empty()
    values: Floats = empty()
    joined: NDArray[np.bool_] = empty(dtype=bool)
    candidates: tuple[Candidate, ...] = ()
    excerpt: dict[str, Any] | None = None
    workings: Tracing = unsaved()

    @property
    def pairs(self) -> tuple[Floats, Floats]:
        """Each value and the one that follows it, leaving out pairs across a gap."""
        return self.values[:-1][self.joined], self.values[1:][self.joined]

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types."""
        first: dict[str, Any] = {
            name: getattr(self, name)[:STORED_CROSSINGS] for name in ("positions", "times", "values")
        }
        return Result.to_dict(replace(self, joined=self.joined[: STORED_CROSSINGS - 1], **first))


@takes_reconstruction()
@serial_blas()
def poincare_section(
    series: SeriesLike,
    *,
    kind: str = "auto",
    threshold: float | None = None,
    normal: Sequence[float] | None = None,
    delay: int | None = None,
    step: float | None = None,
) -> Section:
    """Cut the orbit once per loop, with crossings interpolated between samples.

    `kind` is "maxima" (above `threshold`), "minima" (below it), "rising" or "falling" (through the plane
    Σ normal[k] x(t - k delay) = `threshold`, by default x(t) = `threshold`), or "samples" for a map. Whatever is left
    open is chosen: each candidate is charged for the thickness of its return map, the irregularity of its return times,
    the small turns that it grazes and the turns that it skips, and the cheapest wins. This automates the search for
    the "handle" that all orbits pass through (Varriale and Gomes 1998). A threshold of -inf for maxima, or inf for
    minima, keeps them all.
    """
    data = as_series(series, step)
    kind = "rising" if kind == "auto" and normal is not None else kind
    _check_settings(kind, threshold, normal, delay)
    blank = Section(name=data.name, unit=data.unit, workings=Tracing(data))
    if data.observed < FEWEST_SAMPLES:
        return replace(blank, reason=f"a section needs at least {FEWEST_SAMPLES} values, and there are {data.observed}")
    if is_constant(data.values):
        return replace(blank, reason="the series is constant, so it makes no loops")
    curve = trace_curve(data.values)
    ranked = rank_cuts(_cuts(data.values, curve, kind, threshold, normal, delay), curve)
    if not ranked:
        where = "the series completes" if threshold is None else f"the section at {threshold:g} is crossed in"
        return replace(
            blank, workings=Tracing(data, curve), reason=f"{where} fewer than {FEWEST_RETURNS} unbroken loops"
        )
    candidates, cuts = zip(*ranked, strict=True)
    return replace(
        cut_by(replace(blank, workings=Tracing(data, curve, cuts)), cuts[0], normal),
        candidates=candidates,
        excerpt=_excerpt(data, curve, cuts[0]),
        notes=_notes(curve, cuts[0], candidates[0]),
    )


def cut_by(section: Section, cut: Cut, normal: Sequence[float] | None = None) -> Section:
    """The section with the crossings of this cut."""
    step = section.workings.series.step
    return replace(
        section,
        kind=cut.kind,
        threshold=cut.threshold,
        count=len(cut.values),
        return_time=float(cut.return_times.mean()) * step,
        positions=cut.positions,
        times=cut.positions * step,
        values=cut.values,
        joined=cut.joined,
        excerpt=None,
        settings={"delay": cut.delay, "normal": None if normal is None else list(normal), "least_swing": cut.swing},
    )


def as_section(source: SeriesLike | Section, step: float | None = None, **settings: Any) -> Section:
    """A section as it is, or the section of a series."""
    if not isinstance(source, Section):
        return poincare_section(source, step=step, **settings)
    if step is not None or any(
        value is not None and not (name == "kind" and value == "auto") for name, value in settings.items()
    ):
        raise InputError("A section already has its settings. Give them to ts.poincare_section, or pass the series.")
    return source


def _cuts(
    values: Floats, curve: Curve, kind: str, threshold: float | None, normal: Sequence[float] | None, delay: int | None
) -> list[Cut]:
    delay = delay or max(1, round(curve.turn / 4))
    if kind == "samples" or (kind == "auto" and (curve.turn < SHORTEST_LOOP or curve.roughness > 0.9)):
        return [sample_cut(values)]
    if curve.blind.all():
        return []
    if kind in ("maxima", "minima") and threshold is not None:
        cut = extremum_cut(curve, kind, threshold)
        return [cut if np.isfinite(threshold) else replace(cut, threshold=None)]
    if normal is not None or threshold is not None:
        normal = (1.0,) if normal is None else normal
        level = float(np.nanmean(values) * np.sum(normal)) if threshold is None else threshold
        return [plane_cut(curve, kind, level, delay, normal)]
    if kind != "auto":
        return list(candidate_cuts(curve, [kind], delay))
    return [*candidate_cuts(curve, list(SIGNS), delay), *([sample_cut(values)] if curve.roughness > ROUGH else [])]


def _check_settings(kind: str, threshold: float | None, normal: Sequence[float] | None, delay: int | None) -> None:
    check_whole("delay", delay)
    check_choice("kind", kind, _KINDS)
    plane = kind in ("rising", "falling")
    if threshold is not None:
        if not isinstance(threshold, Real) or np.isnan(threshold) or (plane and np.isinf(threshold)):
            raise InputError(f"threshold must be a number in the series' units, not {threshold!r}.")
        if kind not in SIGNS:
            raise InputError(f"A threshold needs a kind to go with it: {', '.join(SIGNS)}.")
    if normal is not None:
        if not plane:
            raise InputError(f"normal describes a plane, so kind must be rising or falling, not {kind!r}.")
        weights = np.asarray(normal)
        if weights.ndim != 1 or weights.dtype.kind not in "iuf" or not np.isfinite(weights).all() or not weights.any():
            raise InputError(f"normal must be a list of numbers, not all zero, such as [1, -1]; it is {normal!r}.")


def _excerpt(data: Series, curve: Curve, cut: Cut) -> dict[str, Any]:
    """The first loops, for the figure."""
    loops = 5 * _EXCERPT_LOOPS if cut.kind == "samples" else _EXCERPT_LOOPS
    crossings = cut.positions[: loops + 1]
    samples = np.arange(max(int(crossings[0] - curve.turn / 2), 0), min(int(crossings[-1]) + 2, len(data)))
    samples = samples[:: 1 + len(samples) // _EXCERPT_POINTS]
    heights = cut.values[: loops + 1] if cut.delay is None else curve.at(crossings)
    clock = dict(zip(("start", "origin"), time_axis(data), strict=True))
    return {"times": samples * data.step, "values": data.values[samples], "heights": heights, **clock}


def _notes(curve: Curve, cut: Cut, chosen: Candidate) -> tuple[str, ...]:
    notes = []
    if cut.kind != "samples" and curve.turn < 2 * SHORTEST_LOOP:
        notes.append(f"A turn has only {curve.turn:.1f} samples, so interpolation blurs the crossings.")
    if breaks := int((~cut.joined).sum()):
        notes.append(f"Gaps interrupt the crossings {breaks} time(s); no return is counted across one.")
    if chosen.irregularity > 0.5:
        notes.append("Return times vary widely, so this section may not be passed exactly once per loop.")
    return tuple(notes)
