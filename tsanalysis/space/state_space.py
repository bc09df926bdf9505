"""`ts.reconstruct`: the states of one series or of several columns, as a result that other tools go on from."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.record import Record
from tsanalysis.core.result import Result, empty, unsaved
from tsanalysis.core.series import Embedding, Floats, Ints, Series, as_series, time_array
from tsanalysis.core.settings import MOST_DIMENSIONS, check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.space.choice import affordable_delay, choose_delay, require_rows, standardised
from tsanalysis.space.columns import named_lags, table_of, usable_columns
from tsanalysis.space.dimension import predicting_dimension, unfolding_dimension
from tsanalysis.space.reconstruction import Reconstruction, require_states

if TYPE_CHECKING:
    import pandas as pd

_LEAST_POINTS = 8
_LONGEST_CENSUS = 499


class StateSpace(Result, kind="reconstruction"):
    """`points` has a row for each of `times`, in the data's units, and a column for each (column, lag) of `lags`.

    Lags count samples into the past. `positions` are the sample numbers of the times; one is skipped where its state
    would touch a gap.
    """

    columns: tuple[str, ...] = ()
    lags: tuple[tuple[str, int], ...] = ()
    dimension: int | None = None
    delay: int | None = None
    theiler: int | None = None
    points: Floats = empty((0, 0))
    times: np.ndarray = empty()
    positions: Ints = empty(dtype=np.int64)
    workings: Embedding | None = unsaved()

    def to_frame(self) -> pd.DataFrame:
        """The points, indexed by time, under names such as "x" and "x(t-5)"."""
        import pandas as pd

        names = [coordinate_name(*pair) for pair in self.lags]
        return pd.DataFrame(self.points, pd.Index(self.times, name="time"), names, copy=True)


def coordinate_name(column: str, lag: int) -> str:
    """The column's name, with its lag if it has one."""
    return f"{column}(t-{lag})" if lag else column


@serial_blas()
def reconstruct(
    series: Any,
    *,
    step: float | None = None,
    columns: Sequence[str] | str | None = None,
    lags: Any = None,
    dimension: int | None = None,
    delay: int | None = None,
    theiler: int | None = None,
) -> StateSpace:
    """States made of the present and earlier values of one series, or of the `columns` of a table (by default all).

    A state has `dimension` coordinates: every column now, then each in turn a `delay` earlier, and so on. Or `lags`
    names them, as {"x": [0, 5], "y": [0]} or [("x", 0), ("y", 2)]. Settings left at None are chosen from the data.
    """
    check_settings(dimension=dimension, delay=delay, theiler=theiler)
    if lags is not None and (columns is not None or dimension is not None):
        raise InputError("lags names every coordinate, so leave out columns and dimension.")
    table = table_of(series, step)
    pairs = None if lags is None else named_lags(table, lags)
    if pairs:
        names = [name for name, _ in pairs]
    elif columns is None:
        names = list(table.names)
    else:
        wanted = columns if isinstance(columns, Iterable) and not isinstance(columns, str) else [columns]
        names = [table.named(name, "columns") for name in wanted]
    used, notes = usable_columns(table, list(dict.fromkeys(names)))
    if dimension is not None and dimension < len(used):
        raise InputError(
            f"dimension counts all coordinates, so with {len(used)} columns it must be at least {len(used)}, not "
            f"{dimension}. Choose fewer with columns=."
        )
    embedding = _embedding(used, pairs, {"dimension": dimension, "delay": delay, "theiler": theiler})
    blank = StateSpace(columns=tuple(each.name for each in used), unit=used[0].unit, notes=notes, workings=embedding)
    try:
        space, remarks = completed(embedding)
    except Refusal as refusal:
        return replace(blank, reason=str(refusal))
    settings = {"dimension": space.dimension, "delay": space.delay, "theiler": space.theiler}
    return replace(
        blank,
        lags=tuple((used[column].name, lag) for column, lag in space.lags),
        dimension=space.dimension,
        delay=space.delay,
        theiler=space.theiler,
        points=replace(space, transforms=(Transform(),) * space.width).at(space.times),
        times=time_array(used[0], space.times),
        positions=space.times,
        notes=notes + remarks,
        settings=settings,
        workings=replace(embedding, chosen=settings),
    )


def space_of(embedding: Embedding, step: float | None, **own: int | None) -> Reconstruction:
    """The states that `reconstruct` gave, but for a model's `own` settings. Refuses where it did."""
    check_settings(**own)
    if (dimension := own.get("dimension")) and dimension < (fewest := len(embedding.coordinates or ())):
        raise InputError(
            f"The reconstruction has {fewest} coordinates, so dimension cannot be {dimension}. Leave it out."
        )
    given = {**embedding.chosen, **embedding.given} | {name: value for name, value in own.items() if value is not None}
    columns = tuple(as_series(column, step) for column in embedding.columns)
    return completed(replace(embedding, columns=columns, given=given))[0]


def _embedding(used: list[Series], pairs: list[tuple[str, int]] | None, settings: dict[str, int | None]) -> Embedding:
    numbers = {series.name: number for number, series in enumerate(used)}
    given = {name: int(value) for name, value in settings.items() if value is not None}
    opening = tuple((numbers[name], lag) for name, lag in pairs or [(name, 0) for name in numbers] if name in numbers)
    lags = [lag for _, lag in opening]
    spacing = lags[1] if len(lags) > 1 else 0
    if len(used) > 1 or len(lags) > MOST_DIMENSIONS or lags != [spacing * turn for turn in range(len(lags))]:
        return Embedding(tuple(used), opening, given, {"dimension": len(opening)} if pairs else {})
    # Even lags of one series are a delay and a dimension, which every tool understands.
    if pairs and spacing and given.setdefault("delay", spacing) != spacing:
        raise InputError(f"These lags are {spacing} apart, and delay is {given['delay']}. Leave out one of the two.")
    return Embedding(tuple(used), None, given | ({"dimension": len(lags)} if pairs else {}), {})


def completed(embedding: Embedding) -> tuple[Reconstruction, tuple[str, ...]]:
    """The reconstruction with every setting, and notes on those that the data could not settle."""
    record, given, notes = Record.of_embedding(embedding), embedding.given, []
    width, length = len(embedding.columns), len(record.series)
    if length <= width > 1:
        raise Refusal(
            f"there are {width:,} columns and only {length:,} rows, which fill no state space. Choose a few with "
            "columns=, or turn the table if its rows are the series"
        )
    require_rows(record, max(_LEAST_POINTS, width + _LEAST_POINTS - 1))
    long, delay = length > _LONGEST_CENSUS, given.get("delay")
    if long and not delay:
        try:
            delay = choose_delay(record)
        except Refusal as refusal:
            notes.append(f"The delay is only a stopgap, because {refusal}.")
    space = standardised(record, delay or affordable_delay(record), given.get("theiler"))
    dimension = given.get("dimension") or embedding.chosen.get("dimension")
    if long and not dimension:
        try:
            dimension = unfolding_dimension(space)
            if width > 1 and dimension > space.dimension:
                # Noise alone makes some neighbours false, and a needless lag would share out a column's effect.
                dimension = min(dimension, predicting_dimension(space))
        except Refusal as refusal:
            notes.append(f"The dimension is merely the one that predicts best, because {refusal}.")
    space = space.embedded(dimension or predicting_dimension(space))
    require_states(space.times, _LEAST_POINTS)
    return space, tuple(notes)
