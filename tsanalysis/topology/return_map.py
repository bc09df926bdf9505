"""The first-return map of a section, and the one-dimensional map fitted to it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result, empty, unsaved
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.support import spread
from tsanalysis.kernels.parabolas import local_parabolas
from tsanalysis.kernels.turns import peaks
from tsanalysis.topology.section.poincare import STORED_CROSSINGS, Section, as_section

_FEWEST_PAIRS = 20
_FITTED_PAIRS = 5000
_KNOTS = 200
_NEIGHBOURS = (6, 9, 14, 22, 35, 60, 100, 170, 300)
_THICKEST = 0.35
# Above this thickness, one number no longer fixes the next crossing and the flow is not a set of flat strips.
THIN = 0.1
# A stretch of this share of the range with no crossing in it is a hole, where the map is not known.
_HOLE = 0.15


@dataclass(frozen=True)
class FixedPoint:
    """An orbit that closes after one loop, on the map's diagonal. It is stable if |slope| < 1 and it holds."""

    value: float
    slope: float
    stable: bool


class ReturnMap(Result, kind="return_map"):
    """Each crossing (`current`) against the next (`following`), and the curve `fitted` through them at `knots`.

    `critical_points` part the `branches`, and `rising` gives the direction of each branch from left to right.
    `thickness` is the scatter about the curve as a share of the spread of the values. `exponent` is the mean of
    ln |slope| per unit of time, given for thin maps only. Calling the result evaluates the fitted map.
    """

    COLUMNS = ("current", "following")

    name: str
    kind: str | None = None
    threshold: float | None = None
    current: Floats = empty()
    following: Floats = empty()
    thickness: float | None = None
    branches: int | None = None
    critical_points: tuple[float, ...] = ()
    rising: tuple[bool, ...] = ()
    fixed_points: tuple[FixedPoint, ...] = ()
    exponent: float | None = None
    knots: Floats = empty()
    fitted: Floats = empty()
    slopes: Floats = empty()
    section: Section = unsaved()

    def __call__(self, value: ArrayLike) -> Any:
        """The fitted next value. NaN where no crossing was seen nearby."""
        return self._read(self.fitted, value)

    def slope(self, value: ArrayLike) -> Any:
        """The derivative of the fitted map."""
        return self._read(self.slopes, value)

    def branch_of(self, value: ArrayLike) -> Ints:
        """The branch that each value lies on, counted from 0 at the left."""
        self._require_fit()
        return np.searchsorted(self.critical_points, np.asarray(value, dtype=float))

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types, with the first 1,000 pairs."""
        shown = slice(STORED_CROSSINGS)
        return Result.to_dict(replace(self, current=self.current[shown], following=self.following[shown]))

    def _read(self, curve: Floats, value: ArrayLike) -> Any:
        self._require_fit()
        at = np.asarray(value, dtype=float)
        margin = 0.02 * (self.knots[-1] - self.knots[0])
        inside = (at >= self.knots[0] - margin) & (at <= self.knots[-1] + margin)
        return np.where(inside, np.interp(at, self.knots, curve), np.nan)[()]

    def _require_fit(self) -> None:
        if self.reason:
            raise InputError(f"No map was fitted: {self.reason}.")


def return_map(
    series: SeriesLike | Section, *, kind: str = "auto", threshold: float | None = None, step: float | None = None
) -> ReturnMap:
    """The map s(n + 1) = f(s(n)) between crossings of a section (Lorenz 1963), from a series or a ready section.

    f is a local parabola whose number of neighbours minimises the leave-one-out error. Its critical points are the
    turns that stand out from the scatter, and its fixed points solve f(s) = s. `kind` and `threshold` are those of
    `poincare_section`.
    """
    section = as_section(series, step, kind=kind, threshold=threshold)
    current, following = section.pairs
    about: dict[str, Any] = {"name": section.name, "kind": section.kind, "threshold": section.threshold}
    result = ReturnMap(**about, unit=section.unit, current=current, following=following, section=section)
    if reason := section.reason or _why_no_curve(section):
        return replace(result, reason=reason)
    centre, scale = float(current.mean()), spread(current)
    x, y = _sorted_sample((current - centre) / scale, (following - centre) / scale)
    neighbours, scatter = _choose_neighbours(x, y)
    thickness = scatter / (1.2533 * float(np.mean(np.abs(y - y.mean()))))
    result = replace(result, thickness=thickness, settings={"neighbours": neighbours})
    if thickness > _THICKEST:
        return replace(result, reason=f"the returns form a cloud and not a curve (thickness {thickness:.2f})")
    if (points := _count_points(x, scatter)) is not None:
        return replace(result, reason=f"the crossings fall on {points} separate points, which trace no curve")
    knots, known = _place_knots(x)
    fitted, slopes = np.where(known, local_parabolas(x, y, knots, neighbours, False), np.nan)
    critical, rising = _find_turns(x, y, knots[known], fitted[known], scatter, neighbours)
    stretching = float(np.mean(np.log(np.abs(local_parabolas(x, y, x, neighbours, False)[1]) + 1e-6)))
    thick = ("The map is thick, so one number does not fix the next crossing; branches and slopes are approximate.",)
    return replace(
        result,
        branches=len(rising),
        critical_points=tuple(centre + scale * point for point in critical),
        rising=rising,
        fixed_points=tuple(
            FixedPoint(
                centre + scale * value, slope, abs(slope) < 1 and _holds((current - centre) / scale, value, scatter)
            )
            for value, slope in _fixed_points(x, y, knots, fitted, scatter, neighbours)
        ),
        exponent=stretching / section.return_time if thickness < THIN and section.return_time else None,
        knots=centre + scale * knots,
        fitted=centre + scale * fitted,
        slopes=slopes,
        notes=() if thickness < THIN else thick,
    )


def _why_no_curve(section: Section) -> str | None:
    current, following = section.pairs
    if len(current) < _FEWEST_PAIRS:
        return f"a map needs at least {_FEWEST_PAIRS} returns, and there are {len(current)}"
    steady = section.kind != "samples" and np.ptp(np.diff(section.times)[section.joined]) < 2e-3 * (
        section.return_time or 0
    )
    width = min(spread(current), spread(following))
    if width <= (1e-3 if steady else 0) * spread(section.workings.series.values) + 1e-14 * np.abs(current).max():
        return "every crossing falls on one point, as on a simple cycle"
    return None


def _sorted_sample(current: Floats, following: Floats) -> tuple[Floats, Floats]:
    order = np.argsort(current, kind="stable")
    order = order[np.unique(np.linspace(0, len(order) - 1, _FITTED_PAIRS).astype(int))]
    return current[order], following[order]


def _choose_neighbours(x: Floats, y: Floats) -> tuple[int, float]:
    """The neighbourhood with the least leave-one-out error, and that error as a standard deviation."""
    # The kernel leaves out the first of equal values, so those are the ones to test.
    tested = np.searchsorted(x, x[:: 1 + len(x) // 600])
    errors = {
        count: float(np.minimum(np.abs(local_parabolas(x, y, x[tested], count, True)[0] - y[tested]), 3).mean())
        for count in _NEIGHBOURS
        if count <= len(x) // 2
    }
    least = min(errors.values())
    # Among near equals the widest, whose slopes are the steadiest.
    best = max(count for count, error in errors.items() if error <= 1.08 * least)
    return best, 1.2533 * errors[best]


def _count_points(x: Floats, scatter: float) -> int | None:
    """The number of clusters, if none is wider than the scatter, as on a cycle."""
    blur = max(8 * scatter, 0.004)
    clusters = np.split(x, np.flatnonzero(np.diff(x) > blur / 2) + 1)
    tight = all(np.ptp(cluster) <= 1.5 * blur for cluster in clusters)
    return len(clusters) if tight and 1 < len(clusters) <= len(x) // 4 else None


def _place_knots(x: Floats) -> tuple[Floats, Any]:
    """Knots both evenly spaced and where the crossings crowd, and whether each lies outside every hole."""
    knots = np.unique(np.concatenate([np.linspace(x[0], x[-1], _KNOTS), x[:: 1 + len(x) // _KNOTS]]))
    right = np.searchsorted(x, knots)
    return knots, (x[right] == knots) | (x[right] - x[right - 1] < _HOLE * (x[-1] - x[0]))


def _find_turns(
    x: Floats, y: Floats, knots: Floats, fitted: Floats, scatter: float, neighbours: int
) -> tuple[list[float], tuple[bool, ...]]:
    """The critical points, and whether each branch rises."""
    # Turns are counted at the crossings themselves: between sparse ones a parabola can overshoot.
    at = x[:: 1 + len(x) // 1000]
    curve = local_parabolas(x, y, at, neighbours, False)[0]
    swing = max(0.015 * float(np.ptp(curve)), 12 * scatter / np.sqrt(neighbours))
    turns = sorted((int(i), sign) for sign in (1, -1) for i in peaks(sign * curve, swing))
    critical = []
    for index, sign in turns:
        near = np.linspace(at[index - 1], at[index + 1], 101)
        critical.append(float(near[np.argmax(sign * local_parabolas(x, y, near, neighbours, False)[0])]))
    first_rises = turns[0][1] > 0 if turns else bool(fitted[-1] > fitted[0])
    return critical, tuple(first_rises == (branch % 2 == 0) for branch in range(len(turns) + 1))


def _holds(crossings: Floats, point: float, scatter: float) -> bool:
    """Whether the orbit stays near a point after coming closest. A slope near ±1 is too uncertain to decide alone."""
    distances = np.abs(crossings - point)
    return bool(distances[distances.argmin() :].max() <= 3 * distances.min() + 30 * scatter + 0.05)


def _fixed_points(
    x: Floats, y: Floats, knots: Floats, fitted: Floats, scatter: float, neighbours: int
) -> list[tuple[float, float]]:
    """Value and slope wherever the curve passes from clearly on one side of the diagonal to clearly on the other."""
    excess = fitted - knots
    clear = np.flatnonzero(~(np.abs(excess) <= 2 * scatter / np.sqrt(neighbours)))
    found = []
    for left, right in zip(clear[:-1], clear[1:], strict=True):
        if excess[left] * excess[right] < 0:
            near = np.linspace(knots[left], knots[right], 201)
            values, slopes = local_parabolas(x, y, near, neighbours, False)
            best = int(np.argmin(np.abs(values - near)))
            # At a jump the curve passes the diagonal, but the crossings on either side are off its tangent.
            beside = slice(max(int(np.searchsorted(x, near[best])) - 2, 0), None)
            across, up = x[beside][:4] - near[best], y[beside][:4] - near[best]
            if np.abs(up - slopes[best] * across).max() < 0.08 * (x[-1] - x[0]) + 3 * scatter:
                found.append((float(near[best]), float(slopes[best])))
    return found
