"""The section that every loop crosses once, and the borders between the symbols on it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.topology.orbits.symbols import branch_symbols
from tsanalysis.topology.return_map import THIN, ReturnMap, return_map
from tsanalysis.topology.section.candidates import tear
from tsanalysis.topology.section.poincare import Section, as_section, cut_by

_FEWEST_RETURNS = 40
_TORN = 0.4
_RUNNERS_UP = 4
_NEAR_EQUAL = 0.2
_FEWEST_ON_A_BRANCH = 3


@dataclass(frozen=True, eq=False)
class Partition:
    """A return map cut at `borders`, with a digit for each piece. With a `reason`, the map has no symbols."""

    map: ReturnMap
    borders: Floats
    digits: Ints
    reason: str | None = None

    @property
    def torn(self) -> bool:
        """Whether nearby crossings can have quite different futures, as when some loops miss the section."""
        section = self.map.section
        returns = section.pairs[0], np.diff(section.positions)[section.joined]
        return bool((np.abs(np.diff(self.digits)) > 1).any()) or tear(*returns) > _TORN

    def record(self) -> tuple[Floats, Floats]:
        """The crossings' values and positions, with a NaN wherever a gap breaks the sequence."""
        section = self.map.section
        breaks = np.flatnonzero(~section.joined) + 1
        return np.insert(section.values, breaks, np.nan), np.insert(section.positions, breaks, np.nan)


def partition(source: SeriesLike | Section | ReturnMap, step: float | None = None) -> Partition:
    """The symbols of a given map or section, or of the best section of a series."""
    if isinstance(source, ReturnMap):
        if step is not None:
            raise InputError("A return map already has its step. Give the step to ts.return_map.")
        return _partition(source)
    section = as_section(source, step)
    best = _partition(return_map(section))
    if isinstance(source, Section) or best.reason or _is_customary(best):
        return best
    # Words depend on the section, so among near equals take the kind that other records of the system will also give.
    for index, candidate in enumerate(section.candidates[1 : 1 + _RUNNERS_UP], start=1):
        if candidate.score < section.candidates[0].score + _NEAR_EQUAL:
            other = _partition(return_map(cut_by(section, section.workings.cuts[index])))
            if not other.reason and _is_customary(other) and (other.map.thickness or 0) <= THIN:
                return other
    return best


def _is_customary(symbols: Partition) -> bool:
    """Whether the map is whole and its count starts at 0, on a branch that rises."""
    return symbols.digits.min() == 0 and not symbols.torn


def _partition(fitted: ReturnMap) -> Partition:
    def refused(reason: str) -> Partition:
        return Partition(fitted, np.empty(0), np.empty(0, dtype=np.int64), reason)

    if fitted.reason:
        return refused(fitted.reason)
    if len(fitted.current) < _FEWEST_RETURNS:
        return refused(f"close returns need at least {_FEWEST_RETURNS} cycles, and there are {len(fitted.current)}")
    borders, rising = _without_jumps(fitted, *_without_ripples(fitted))
    if len(rising) < 2:
        return refused("the return map shows no fold that stands out from its scatter, so it has no symbols")
    digits = branch_symbols(rising, _outward_is_up(fitted.section))
    if digits.max() > 9:
        return refused(f"the return map has {len(rising)} branches, too many to name by single digits")
    if (fitted.thickness or 0) > THIN:
        borders = sorted(_fold_of_layers(fitted.section, border) for border in borders)
    return Partition(fitted, np.array(borders), digits)


def _without_ripples(fitted: ReturnMap) -> tuple[list[float], list[bool]]:
    """Drop the turns that a curve makes only by weaving between the layers of a thick stretch."""
    current, misses = fitted.current, np.abs(fitted.following - fitted(fitted.current))
    edges, rising = [float(current.min()), *fitted.critical_points, float(current.max())], list(fitted.rising)

    def prominence(branch: int) -> float:
        ends = np.array(edges[branch : branch + 2])
        nearest = np.argsort(np.abs(current - ends.mean()), kind="stable")
        count = max(20, np.count_nonzero((current >= ends[0]) & (current <= ends[1])))
        scatter = float(np.quantile(np.nan_to_num(misses[nearest[:count]]), 0.75))
        return float(np.nan_to_num(np.ptp(fitted(ends)), nan=np.inf)) / max(scatter, 1e-9 * (edges[-1] - edges[0]))

    while len(rising) > 1:
        prominences = [prominence(branch) for branch in range(len(rising))]
        weakest = int(np.argmin(prominences))
        if prominences[weakest] > 3:
            break
        if weakest == 0:
            del edges[1], rising[0]
        elif weakest == len(rising) - 1:
            del edges[-2], rising[-1]
        else:
            del edges[weakest : weakest + 2], rising[weakest : weakest + 2]
    return edges[1:-1], rising


def _without_jumps(fitted: ReturnMap, borders: list[float], rising: list[bool]) -> tuple[list[float], list[bool]]:
    """A smooth curve crosses a jump by a steep branch with next to no crossing on it. That is one border, not two."""
    ordered = np.argsort(fitted.current, kind="stable")
    current, following = fitted.current[ordered], fitted.following[ordered]
    for branch in range(len(rising) - 2, 0, -1):
        if branch >= len(borders):
            continue
        first, last = np.searchsorted(current, borders[branch - 1 : branch + 1])
        span = slice(max(first - 1, 0), last + 1)
        steps = np.abs(np.diff(following[span]))
        if len(steps) and (last - first < _FEWEST_ON_A_BRANCH or steps.max() > 0.8 * np.ptp(following[span])):
            borders[branch - 1 : branch + 1] = [float(current[span][steps.argmax() :][:2].mean())]
            del rising[branch]
    return borders, rising


def _fold_of_layers(section: Section, border: float) -> float:
    """Where the next value turns while the previous one is held fixed. The mean of several layers turns elsewhere."""
    reach = 0.15 * float(np.ptp(section.values))
    previous, present, following = ((section.values[k:][: section.count - 2] - border) / reach for k in range(3))
    near = section.joined[:-1] & section.joined[1:] & (np.abs(present) < 1)
    design = np.column_stack([np.ones(len(present)), present, present**2, previous])[near]
    _, slope, bend, _ = np.linalg.lstsq(design, following[near], rcond=None)[0]
    return border - reach * float(slope / (2 * bend)) if abs(slope) < abs(bend) else border


def _outward_is_up(section: Section) -> bool:
    if section.kind in ("rising", "falling"):
        return section.kind == "falling"  # A wider loop falls through the plane from higher up.
    return section.kind != "minima"
