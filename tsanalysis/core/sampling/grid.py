"""Put visits on an even grid: sort them, combine repeats, leave gaps, and interpolate only if they are uneven."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.calendar import calendar_lattice, clock_lattice, elapsed, is_once_a_month
from tsanalysis.core.sampling.combining import combined, done_to_repeats
from tsanalysis.core.sampling.periods import Span, periods_of
from tsanalysis.core.sampling.spacing import (
    LONGEST_BRIDGE,
    Lattice,
    Times,
    bursts,
    exact_lattice,
    jittered_lattice,
    usual_spacing,
    whole_lattice,
)
from tsanalysis.core.sampling.units import amount

MOST_VALUES = 10_000_000
# A grid may hold this many slots for each visit; short grids are exempt.
_MOST_SLOTS_PER_VISIT = 20
_SHORT_GRID = 1000
# A visit within this share of a step of a slot needs no interpolation.
_ON_SLOT = 0.05


@dataclass(frozen=True)
class Grid:
    """An even grid, with the position on it of each row's visit. Positions are whole unless the grid is `uneven`."""

    positions: Times
    step: float
    unit: str
    start: float | datetime
    notes: tuple[str, ...] = ()
    uneven: bool = False
    combine: str | None = None

    def __len__(self) -> int:
        return int(self._visits[0][-1] + _ON_SLOT) + 1

    def fill(self, values: Times) -> tuple[Times, float]:
        """One value for each slot from one for each row, and the share of them that was interpolated."""
        seen = np.isfinite(values)
        if not seen.any():
            return np.full(len(self), np.nan), 0.0
        positions, visit = self._visits if seen.all() else np.unique(self.positions[seen], return_inverse=True)
        return self._spread(positions, combined(values[seen], visit, self.combine or "mean"))

    def tally(self, rows: NDArray[np.intp]) -> tuple[Times, float]:
        """As `fill`, for the number of these rows. A visit that has only other rows counts zero."""
        positions, visit = self._visits
        return self._spread(positions, np.bincount(visit[rows], minlength=len(positions)).astype(float))

    @cached_property
    def _visits(self) -> tuple[Times, NDArray[np.intp]]:
        return np.unique(self.positions, return_inverse=True)

    def _spread(self, positions: Times, values: Times) -> tuple[Times, float]:
        filled = np.full(len(self), np.nan)
        if not self.uneven:
            filled[positions.astype(int)] = values
            return filled, 0.0
        slots = np.arange(len(filled))
        after = np.minimum(np.searchsorted(positions, slots), len(positions) - 1)
        before = np.maximum(after - 1, 0)
        nearest = np.where(np.abs(positions[before] - slots) <= np.abs(positions[after] - slots), before, after)
        distance = np.abs(positions[nearest] - slots)
        inside = (positions[before] < slots) & (slots < positions[after])
        bridged = inside & (positions[after] - positions[before] <= LONGEST_BRIDGE) & (distance > _ON_SLOT)
        filled = np.where(
            bridged, np.interp(slots, positions, values), np.where(distance < 0.5, values[nearest], np.nan)
        )
        return filled, float(bridged.sum() / max(np.isfinite(filled).sum(), 1))


def grid_for(times: NDArray[Any], unit: str, step: float | Span | None = None, combine: str | None = None) -> Grid:
    """The grid for visits at these numbers or datetime64 dates.

    A number as `step` is used only if the visits are not even, and a Span cuts them into periods. `combine` makes one
    value of those that share a slot.
    """
    visits, visit_of_row = np.unique(times, return_inverse=True)
    done = done_to_repeats(combine)
    notes = []
    if np.any(np.diff(visit_of_row) < 0):
        notes.append("The rows were not in order of time, and were sorted.")
    if len(visits) < len(times) and not isinstance(step, Span):
        repeated = visits[np.bincount(visit_of_row) > 1]
        notes.append(
            f"{amount(len(repeated), 'time')} occurred more than once (first {_shown(repeated[0])}); "
            f"the values of each were {done}."
        )
    if visits.dtype.kind == "M" and not isinstance(visits[0].astype("M8[us]").item(), datetime):
        raise InputError(f"The date {_shown(visits[0])} is out of range. Correct it.")
    with np.errstate(all="ignore"):
        burst = None if step else _bursts(visits)
        if burst is not None:
            visits, visit_of_row = visits[np.unique(burst, return_index=True)[1]], burst[visit_of_row]
            notes.append(
                f"The visits come in {len(visits):,} short bursts, which --step keeps apart. "
                f"The values of each were {done}."
            )
        if isinstance(step, Span):
            grid = _grid_of_periods(visits, unit, step, combine)
        else:
            grid = _grid_of_distinct(visits, unit, step, done)
    return replace(grid, positions=grid.positions[visit_of_row], notes=(*notes, *grid.notes), combine=combine)


def _bursts(visits: NDArray[Any]) -> NDArray[np.intp] | None:
    if visits.dtype.kind != "M":
        return bursts(visits)
    # June, July and August of each year are three months, not one long visit.
    return None if is_once_a_month(visits) else bursts(elapsed(visits)[0])


def _grid_of_periods(visits: NDArray[Any], unit: str, span: Span, combine: str | None) -> Grid:
    periods, done = periods_of(visits, unit, span), done_to_repeats(combine)
    slots, sizes = np.unique(periods.slots, return_counts=True)
    note = f"The values of each period of {span} were {done}."
    # Weekly visits that come a day early or late would leave one week empty and give the next two.
    if periods.unit not in ("year", "month") and len(visits) > 5 and sizes.max() == 2:
        with suppress(InputError):
            own = _grid_of_distinct(visits, unit, None, done)
            if not own.uneven and (own.step, own.unit) == (periods.step, periods.unit):
                return replace(own, notes=(note, *own.notes))
    if len(slots) > 1 and _is_sparse(slots):
        raise _too_sparse(visits, slots[-1] + 1)
    notes = [note, *_absence_notes(periods.slots, visits)]
    partial = periods.partial_ends()
    adds = combine in ("sum", "count")
    for end in partial:
        covered = f"starts at {_shown(visits[0])}" if end == "first" else f"ends at {_shown(visits[-1])}"
        notes.append(f"The {end} period is partial, as the record {covered}{', so its total may be low' * adds}.")
    whole = sizes["first" in partial : len(sizes) - ("last" in partial)]
    if adds and len(whole) and whole.min() < 0.85 * whole.max():
        notes.append(f"The periods hold {whole.min():,} to {whole.max():,} visits, and a total grows with the effort.")
    return Grid(periods.slots, periods.step, periods.unit, periods.start, tuple(notes))


def _grid_of_distinct(visits: NDArray[Any], unit: str, step: float | None, done: str) -> Grid:
    dated = visits.dtype.kind == "M"
    times, unit = elapsed(visits) if dated else (visits.astype(float), unit)
    start = visits[0].astype("M8[us]").item() if dated else float(visits[0])
    if len(visits) == 1:
        return Grid(np.zeros(1), 1.0, unit, start)
    if not 1e-100 < np.diff(times).min() <= times[-1] - times[0] < 1e100:
        raise _too_sparse(visits, np.inf)
    if dated and unit == "day" and (calendar := calendar_lattice(visits, times)):
        lattice: Lattice | None = calendar[0]
        unit = calendar[1]
    else:
        lattice = exact_lattice(times) or _yearly_lattice(times, unit) or jittered_lattice(times)
    if dated and not lattice and step is None and (clock := clock_lattice(visits)):
        lattice, unit = clock
    if lattice and (step is None or not _is_sparse(lattice.slots)):
        grid = Grid(lattice.slots, lattice.step, unit, start, _lattice_notes(lattice, visits, unit, done))
    else:
        grid = _uneven_grid(times, elapsed(visits)[1] if dated else unit, start, step, done)
    if _is_sparse(grid.positions):
        raise _too_sparse(visits, grid.positions[-1] + 1)
    return grid


def _yearly_lattice(times: Times, unit: str) -> Lattice | None:
    """Yearly counts are never interpolated, however many years are absent."""
    if unit not in ("year", "month", "generation", "sample") or np.any(times % 1) or np.abs(times).max() > 1e15:
        return None
    return whole_lattice(times) if np.median(np.diff(times)) < 4 or not jittered_lattice(times) else None


def _lattice_notes(lattice: Lattice, visits: NDArray[Any], unit: str, done: str) -> tuple[str, ...]:
    notes = []
    if lattice.jittered:
        notes.append(
            f"The visits are slightly uneven, and were taken as regular: each was moved to its place on a grid of "
            f"{amount(lattice.step, unit)}, with its value unchanged."
        )
    if (shared := np.flatnonzero(np.diff(lattice.slots) == 0)).size:
        notes.append(
            f"Visits share {amount(len(shared), 'step')} (first {_shown(visits[shared[0]])}); their values were {done}."
        )
    return (*notes, *_absence_notes(lattice.slots, visits))


def _absence_notes(slots: Times, visits: NDArray[Any]) -> list[str]:
    steps = np.diff(slots)
    if not (absent := np.maximum(steps - 1, 0).sum()):
        return []
    widest = int(steps.argmax())
    return [
        f"{amount(absent, 'absent time')} became {'a gap' if absent == 1 else 'gaps'}; the longest break is from "
        f"{_shown(visits[widest])} to {_shown(visits[widest + 1])}."
    ]


def _uneven_grid(times: Times, unit: str, start: float | datetime, step: float | None, done: str) -> Grid:
    spacings, usual = np.diff(times), usual_spacing(times)
    step = step or usual
    positions = (times - times[0]) / step
    opening = f"The visits are uneven, {spacings.min():.3g} to {spacings.max():.3g} {unit}s apart."
    if step >= 2 * usual:
        note = f"{opening} The values nearest to each point of a grid of {amount(step, unit)} were {done}."
        return Grid(np.rint(positions), step, unit, start, (note,))
    note = (
        f"{opening} They were interpolated linearly onto a grid of {amount(step, unit)} (--step sets another), but "
        f"never across more than {amount(LONGEST_BRIDGE * step, unit)}. Interpolation smooths a series, "
        "which can make noise look deterministic."
    )
    return Grid(positions, step, unit, start, (note,), uneven=True)


def _is_sparse(positions: Times) -> bool:
    length = positions[-1] + 1
    if not length <= min(MOST_VALUES, max(_SHORT_GRID, _MOST_SLOTS_PER_VISIT * len(positions))):
        return True
    # One visit far from all the others is a slip of the keyboard.
    stray = max(positions[1] - positions[0], positions[-1] - positions[-2])
    return bool(len(positions) > 5 and stray > max(150, 3 * (length - stray)))


def _too_sparse(visits: NDArray[Any], length: float) -> InputError:
    if len(visits) > MOST_VALUES:
        return InputError(
            f"The series has {len(visits):,} values, and the limit is {MOST_VALUES:,}. Pass a part of it."
        )
    widest = int(np.diff(visits).argmax())
    return InputError(
        f"The times jump from {_shown(visits[widest])} to {_shown(visits[widest + 1])}, so {len(visits):,} visits "
        f"would be spread over {length:,.12g} steps, nearly all of them gaps. Correct or remove a mistyped time, "
        "or give a longer step (--step)."
    )


def _shown(time: Any) -> str:
    return str(np.datetime_as_string(time, unit="auto")) if isinstance(time, np.datetime64) else f"{time:.10g}"
