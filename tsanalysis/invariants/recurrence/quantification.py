"""`ts.recurrence`: which states return near each other, and the lines that those returns make."""

from collections.abc import Mapping
from dataclasses import field, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import Refusal, check_positive, check_whole
from tsanalysis.core.record import Record, as_record, takes_reconstruction
from tsanalysis.core.result import Result, estimator
from tsanalysis.core.series import Embedding, Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import runs_of, spread, time_axis
from tsanalysis.core.transform import Transform
from tsanalysis.invariants.recurrence.measures import WITH_INTERVALS, measures_of, possible_pairs
from tsanalysis.invariants.recurrence.picture import MOST_CELLS, decode, encode
from tsanalysis.invariants.recurrence.radius import choose_radius
from tsanalysis.space.choice import require_rows
from tsanalysis.space.reconstruction import Reconstruction, require_states
from tsanalysis.space.state_space import completed

_FEWEST_VALUES, _FEWEST_STATES = 30, 20
_FEWEST_BLOCKS, _MOST_BLOCKS, _BLOCK = 6, 16, 100
_FEWEST_FOR_INTERVALS = 500
# With more gaps than this to a state, the lines that they cut bias the measures by more than their sampling error.
_MOST_CUTS = 0.002
_UNEQUAL_SPREADS = 5


class Recurrence(Result, kind="recurrence"):
    """The measures of a recurrence plot. Lengths count samples, and `_low` and `_high` end a 90 % interval.

    `rate` is the share of pairs of states that are closer than `radius`. `determinism` and `laminarity` are the shares
    of those in diagonal and in vertical lines, whose mean lengths are `mean_line` and `trapping_time`. `entropy` is
    that of the diagonal lines' lengths, in nats. A measure is None where it has no lines.

    `picture` holds `image` as text. It spans the times from `start` to `end`, counted from `origin` if they are dates,
    and a cell is `cell` samples wide.
    """

    radius: float | None = None
    rate: float | None = None
    rate_low: float | None = None
    rate_high: float | None = None
    determinism: float | None = None
    determinism_low: float | None = None
    determinism_high: float | None = None
    laminarity: float | None = None
    laminarity_low: float | None = None
    laminarity_high: float | None = None
    trapping_time: float | None = None
    trapping_time_low: float | None = None
    trapping_time_high: float | None = None
    mean_line: float | None = None
    longest_line: int | None = None
    longest_vertical: int | None = None
    entropy: float | None = None
    states: int | None = None
    start: float | None = None
    end: float | None = None
    origin: str | None = None
    cell: int | None = None
    picture: Mapping[str, str] = field(default_factory=dict)

    @property
    def image(self) -> Floats:
        """The plot in at most 400 by 400 cells: 0 where nothing recurs, 1 where most does, and NaN at gaps."""
        return decode(self.picture)


@takes_reconstruction(several=True, dimension=True)
@estimator(Recurrence)
def recurrence(
    series: SeriesLike,
    radius: float | None = None,
    *,
    step: float | None = None,
    dimension: int | None = None,
    delay: int | None = None,
    theiler: int | None = None,
    shortest_line: int = 2,
    shortest_vertical: int = 2,
    stretch: int = 100_000,
) -> Recurrence:
    """The recurrence plot (Eckmann, Kamphorst and Ruelle 1987) and its quantification (Marwan et al. 2007).

    Two states recur if their Euclidean distance, in the data's units, is under `radius`. By default about 5 % do, and
    the states are those of `reconstruct`. Pairs within `theiler` samples are left out of every measure. With
    `theiler=0` the main diagonal counts in the rate and in vertical lines, as in pyunicorn. Time grows as the square of
    the length, so of a longer record only `stretch` samples are used.
    """
    check_settings(dimension=dimension, delay=delay, theiler=theiler)
    check_whole("shortest_line", shortest_line, most=10**9, required=True)
    check_whole("shortest_vertical", shortest_vertical, most=10**9, required=True)
    check_whole("stretch", stretch, least=_FEWEST_VALUES, required=True)
    if radius is not None:
        check_positive("radius", radius, "in the data's units")
    record, notes = _fullest_stretch(as_record(series, step), int(stretch))
    require_rows(record, _FEWEST_VALUES)
    given = {"dimension": dimension, "delay": delay, "theiler": theiler}
    given = {name: value for name, value in given.items() if value is not None}
    space, remarks = completed(Embedding(record.sites[0], record.coordinates, given, {}))  # type: ignore[arg-type]
    found = _quantified(space, radius, (int(shortest_line), int(shortest_vertical)))
    return replace(found, notes=(*notes, *remarks, *_on_units(record), *found.notes))


def _fullest_stretch(record: Record, most: int) -> tuple[Record, tuple[str, ...]]:
    """That with the fewest gaps, and of those the latest, which is furthest from any transient."""
    if (length := len(record.series)) <= most:
        return record, ()
    seen = np.logical_and.reduce([np.isfinite(column.values) for column in record.sites[0]])
    starts = [*range(length - most, 0, -(most // 4)), 0]
    start = max(starts, key=lambda first: np.count_nonzero(seen[first : first + most]))
    part = record.stretch(start, start + most)
    return part, (f"Only {most:,} of the {length:,} samples were used, from {part.series.extent}.",)


def _on_units(record: Record) -> tuple[str, ...]:
    spreads = {column.name: spread(column.values) for column in record.sites[0]}
    if max(spreads.values()) < _UNEQUAL_SPREADS * min(spreads.values()):
        return ()
    widest = max(spreads, key=spreads.__getitem__)
    return (f"Distances are in the data's units, in which {widest} varies most. Rescale the columns to weigh alike.",)


def _quantified(space: Reconstruction, radius: float | None, shortest: tuple[int, int]) -> Recurrence:
    from tsanalysis.kernels.recurrences import find_lines

    series, theiler = space.record.series, space.theiler
    first, last = require_states(space.times, _FEWEST_STATES)[[0, -1]]
    if np.count_nonzero(space.times > first + theiler) < _FEWEST_STATES // 2:
        raise Refusal(f"a Theiler window of {theiler:,} samples leaves too few pairs of states")
    # A power of two keeps squares from overflowing, and rounds nothing.
    unit = 2.0 ** (np.frexp(max(np.nanmax(np.abs(column.values)) for column in space.record.sites[0]))[1] - 1)
    states = replace(space, transforms=(Transform(size=unit),) * space.width).at(np.arange(first, last + 1))
    complete, size = np.isfinite(states.sum(axis=1)), len(states)
    radius = float(radius or unit * choose_radius(states, space.times - first, theiler))
    blocks = min(max(len(space.times) // _BLOCK, _FEWEST_BLOCKS), _MOST_BLOCKS)
    edges = np.r_[space.times[np.arange(blocks) * len(space.times) // blocks] - first, size]
    cell = -(-size // MOST_CELLS)
    lines = find_lines(states, float(np.clip(radius / unit, 1e-150, 1e150)), theiler, shortest, edges, cell)

    in_blocks = np.add.reduceat(complete, edges[:-1])
    measures = measures_of(lines, possible_pairs(complete, edges, theiler), in_blocks, theiler, shortest)
    notes = _withhold(measures, complete)
    in_cells = np.add.reduceat(complete, np.arange(0, size, cell))
    (start, origin), in_cells = time_axis(series), np.where(in_cells, in_cells, np.nan)
    return Recurrence(
        radius=radius,
        **measures,
        states=len(space.times),
        start=float(start + series.step * first),
        end=float(start + series.step * last),
        origin=origin,
        cell=cell,
        picture=encode(lines.picture / np.outer(in_cells, in_cells)),
        unit=series.unit,
        settings={"radius": radius, "dimension": space.dimension, **space.settings}
        | {"shortest_line": shortest[0], "shortest_vertical": shortest[1]},
        notes=notes,
    )


def _withhold(measures: dict[str, Any], complete: np.ndarray) -> tuple[str, ...]:
    """Take out the intervals that would mislead, and say why."""
    states, cuts = np.count_nonzero(complete), len(runs_of(~complete)[0])
    names: tuple[str, ...] = ()
    notes = []
    if cuts > _MOST_CUTS * states:
        names = WITH_INTERVALS[1:]
        notes.append(f"Lines are cut at {cuts:,} gap(s), so their measures are too low, and have no interval.")
    elif cuts:
        notes.append(f"Lines are cut at {cuts:,} gap(s).")
    if states < _FEWEST_FOR_INTERVALS:
        names = WITH_INTERVALS
        notes.append(f"Intervals need at least {_FEWEST_FOR_INTERVALS} states, and there are {states}.")
    if not measures["longest_line"]:
        names = names or WITH_INTERVALS[1:]
        notes.append("No two states are this close. Give a larger radius, or none.")
    elif measures["rate"] > 0.5:
        notes.append("Most pairs of states recur at this radius, so the lines say little of the dynamics.")
    for name in names:
        measures[f"{name}_low"] = measures[f"{name}_high"] = None
    return tuple(notes)
