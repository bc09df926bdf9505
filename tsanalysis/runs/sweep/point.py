"""What a sweep keeps of one series."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from tsanalysis.core.series import Floats, Series, SeriesLike, as_series
from tsanalysis.topology.regime.decision import Regime, regime

DIAGRAMS = ("maxima", "minima", "samples")
_MOST_HEIGHTS = 200


@dataclass(frozen=True)
class Point:
    """The regime at one value, with the fields of `Regime`, and the `heights` that it adds to the diagram.

    `verdict` is the label from `classify`, if asked for, with its `p_chaos` and its `verdict_reason`. `reference` is
    the exponent from the equations. `reason` says why `kind` is None, or how the value `failed` to give a series.
    `notes` hold any warnings.
    """

    value: float | str
    kind: str | None = None
    period: int | None = None
    bands: int | None = None
    transient: int = 0
    exponent: float | None = None
    low: float | None = None
    high: float | None = None
    reference: float | None = None
    verdict: str | None = None
    reason: str | None = None
    failed: bool = False
    notes: tuple[str, ...] = ()
    heights: Floats = field(default_factory=lambda: np.empty(0), compare=False, repr=False)
    p_chaos: float | None = None
    verdict_reason: str | None = None


@dataclass(frozen=True)
class Reading:
    """A point with its heights for every kind of diagram, for the choice is made across the sweep."""

    point: Point
    name: str
    unit: str
    is_map: bool | None
    heights: dict[str, Floats]

    def shown_as(self, diagram: str) -> Point:
        """The point with the heights of this diagram."""
        return replace(self.point, heights=self.heights[diagram])


def examine(
    value: float | str,
    make: Callable[[], SeriesLike],
    *,
    reference: Callable[[Any], float] | None,
    step: float | None,
    discrete: bool,
    verdicts: bool,
) -> Reading:
    """Make the series at one value and read its regime."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        series = as_series(make(), step)
        known, trouble = _reference(reference, value)
    found = regime(series, discrete=discrete)
    copied = ("kind", "period", "bands", "transient", "exponent", "low", "high", "reason")
    notes = tuple(dict.fromkeys([*(str(warning.message) for warning in caught), *trouble, *found.notes]))
    point = Point(value, **{name: getattr(found, name) for name in copied}, reference=known, notes=notes)
    if verdicts and found.level is None:
        from tsanalysis.verdict.classify import classify

        verdict = classify(series)
        doubt: dict[str, Any] = {
            "p_chaos": verdict.p_chaos,
            "verdict_reason": verdict.reason,
            "notes": (*notes, *verdict.notes),
        }
        point = replace(point, verdict=verdict.label, **doubt)
        if verdict.value is not None:
            point = replace(point, exponent=verdict.value, low=verdict.low, high=verdict.high)
    is_map = None if found.section.kind is None else found.section.kind == "samples"
    return Reading(point, series.name, series.unit, is_map, {kind: _heights(series, found, kind) for kind in DIAGRAMS})


def _reference(reference: Callable[[Any], float] | None, value: float | str) -> tuple[float | None, list[str]]:
    """The reference exponent, whose failure must not cost the measured one."""
    if reference is None:
        return None, []
    try:
        return float(np.max(reference(value))), []
    except (ValueError, ArithmeticError) as error:
        return None, [f"No reference exponent: {error}"]


def _heights(series: Series, found: Regime, diagram: str) -> Floats:
    """The last maxima, minima or samples after the transient."""
    if found.level is not None:
        return np.array([found.level])
    values, curve = series.values[found.transient :], found.section.workings.curve
    sign = 1 if diagram == "maxima" else -1
    if diagram == "samples":
        heights = values[~np.isnan(values)]
    elif curve is not None and found.section.kind != "samples":
        heights = curve.extrema(sign)[1]
    else:
        slopes = sign * np.diff(values)
        heights = values[1:-1][(slopes[:-1] > 0) & (slopes[1:] <= 0)]
    repeats_exactly = found.evidence.get("mismatch", 1) < 1e-6
    return heights[-_MOST_HEIGHTS:][-2 * found.period if found.period and repeats_exactly else 0 :]
