"""Put visits on an even grid: sort them, combine repeats, leave gaps, and interpolate only if they are uneven."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.calendar import calendar_lattice, elapsed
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

    def fill(self, values: Times) -> tuple[Times, float]:
        """One value for each slot from one for each row, and the share of them that was interpolated."""
        seen = np.isfinite(values)
        filled = np.full(int(self.positions.max() + _ON_SLOT) + 1, np.nan)
        if not seen.any():
            return filled, 0.0
        positions, visit, repeats = np.unique(self.positions[seen], return_inverse=True, return_counts=True)
        means = np.bincount(visit, values[seen] / repeats[visit])
        if not self.uneven:
            filled[positions.astype(int)] = means
            return filled, 0.0
        slots = np.arange(len(filled))
        after = np.minimum(np.searchsorted(positions, slots), len(positions) - 1)
        before = np.maximum(after - 1, 0)
        nearest = np.where(np.abs(positions[before] - slots) <= np.abs(positions[after] - slots), before, after)
        distance = np.abs(positions[nearest] - slots)
        inside = (positions[before] < slots) & (slots < positions[after])
        bridged = inside & (positions[after] - positions[before] <= LONGEST_BRIDGE) & (distance > _ON_SLOT)
        filled = np.where(bridged, np.interp(slots, positions, means), np.where(distance < 0.5, means[nearest], np.nan))
        return filled, float(bridged.sum() / max(np.isfinite(filled).sum(), 1))


def grid_for(times: NDArray[Any], unit: str, step: float | None = None) -> Grid:
    """The grid for visits at these numbers or datetime64 dates. `step` is used only if the visits are not even."""
    visits, visit_of_row = np.unique(times, return_inverse=True)
    notes = []
    if np.any(np.diff(visit_of_row) < 0):
        notes.append("The rows were not in order of time, and were sorted.")
    if len(visits) < len(times):
        repeated = visits[np.bincount(visit_of_row) > 1]
        notes.append(
            f"{amount(len(repeated), 'time')} occurred more than once (first {_shown(repeated[0])}); "
            "the values of each were averaged."
        )
    with np.errstate(all="ignore"):
        burst = None if step else bursts(elapsed(visits)[0] if visits.dtype.kind == "M" else visits)
        if burst is not None:
            visits, visit_of_row = visits[np.unique(burst, return_index=True)[1]], burst[visit_of_row]
            notes.append(
                f"The visits come in {len(visits):,} short bursts, and each was averaged (--step prevents this)."
            )
        grid = _grid_of_distinct(visits, unit, step)
    return replace(grid, positions=grid.positions[visit_of_row], notes=(*notes, *grid.notes))


def _grid_of_distinct(visits: NDArray[Any], unit: str, step: float | None) -> Grid:
    dated = visits.dtype.kind == "M"
    times, unit = elapsed(visits) if dated else (visits.astype(float), unit)
    start = visits[0].astype("M8[us]").item() if dated else float(visits[0])
    if not isinstance(start, float | datetime):
        raise InputError(f"The date {_shown(visits[0])} is out of range. Correct it.")
    if len(visits) == 1:
        return Grid(np.zeros(1), 1.0, unit, start)
    if not 1e-100 < np.diff(times).min() <= times[-1] - times[0] < 1e100:
        raise _too_sparse(visits, np.inf)
    if dated and unit == "day" and (calendar := calendar_lattice(visits, times)):
        lattice: Lattice | None = calendar[0]
        unit = calendar[1]
    else:
        lattice = exact_lattice(times) or _yearly_lattice(times, unit) or jittered_lattice(times)
    if lattice and (step is None or not _is_sparse(lattice.slots)):
        grid = Grid(lattice.slots, lattice.step, unit, start, _lattice_notes(lattice, visits, unit))
    else:
        grid = _uneven_grid(times, elapsed(visits)[1] if dated else unit, start, step)
    if _is_sparse(grid.positions):
        raise _too_sparse(visits, grid.positions[-1] + 1)
    return grid


def _yearly_lattice(times: Times, unit: str) -> Lattice | None:
    """Yearly counts are never interpolated, however many years are absent."""
    if unit not in ("year", "month", "generation", "sample") or np.any(times % 1) or np.abs(times).max() > 1e15:
        return None
    return whole_lattice(times) if np.median(np.diff(times)) < 4 or not jittered_lattice(times) else None


def _lattice_notes(lattice: Lattice, visits: NDArray[Any], unit: str) -> tuple[str, ...]:
    notes = []
    steps = np.diff(lattice.slots)
    if lattice.jittered:
        notes.append(
            f"The visits are slightly uneven, and were taken as regular: each was moved to its place on a grid of "
            f"{amount(lattice.step, unit)}, with its value unchanged."
        )
    if (shared := np.flatnonzero(steps == 0)).size:
        notes.append(f"Visits that share a step were averaged ({len(shared):,}, first {_shown(visits[shared[0]])}).")
    if absent := np.maximum(steps - 1, 0).sum():
        widest = int(steps.argmax())
        notes.append(
            f"{amount(absent, 'absent time')} became {'a gap' if absent == 1 else 'gaps'}; the longest break is from "
            f"{_shown(visits[widest])} to {_shown(visits[widest + 1])}."
        )
    return tuple(notes)


def _uneven_grid(times: Times, unit: str, start: float | datetime, step: float | None) -> Grid:
    spacings, usual = np.diff(times), usual_spacing(times)
    step = step or usual
    positions = (times - times[0]) / step
    opening = f"The visits are uneven, {spacings.min():.3g} to {spacings.max():.3g} {unit}s apart."
    if step >= 2 * usual:
        note = f"{opening} Each value is the mean of those nearest to a grid of {amount(step, unit)}."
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
