"""A state space made of lagged values, and the neighbours in it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.lags import Lags, complete_times, lagged
from tsanalysis.core.record import Record, once
from tsanalysis.core.series import Coordinates, Floats, Ints, Series
from tsanalysis.core.support import resolution
from tsanalysis.core.thinning import stratified
from tsanalysis.core.transform import Transform
from tsanalysis.kernels.distances import nearest_apart, scan

if TYPE_CHECKING:
    from tsanalysis.kernels.neighbours import NeighbourTree

_MOST_IN_TREE, _MOST_SCANNED = 200_000, 16_000
# Projected states are kept for reuse, except on records so long that they would fill the memory.
_MOST_KEPT = 100_000


@dataclass(frozen=True, eq=False)
class Reconstruction:
    """The state at time t has a coordinate x[t - lag] for each (column, lag) of `lags`, under that column's transform.

    Times count along the record's sites, end to end. A state that would cross a gap or leave its site does not exist.
    `delay` is the spacing of the lags, and states within `theiler` samples of each other are not neighbours. With a
    `basis`, states are projected on its columns.

    Neighbours come from one tree, which the record keeps for every equal reconstruction. It holds the states at the
    times in `library`, by default all. A `scanned` reconstruction builds none.
    """

    record: Record
    transforms: tuple[Transform, ...] = (Transform(),)
    lags: Coordinates = ((0, 0),)
    delay: int = 1
    theiler: int = 0
    basis: Floats | None = None
    library: Ints | None = None
    scanned: bool = False

    @classmethod
    def of(cls, values: Floats, **settings: Any) -> Reconstruction:
        """On values that need no transform: one series, or a row for each of several."""
        columns = [Series(row) for row in np.atleast_2d(values)]
        return cls(Record([columns]), (Transform(),) * len(columns), **settings)

    def embedded(self, dimension: int, delay: int | None = None) -> Reconstruction:
        """With this many coordinates in all, and never fewer than the `opening`.

        Each column in turn gains one more, a `delay` before its earliest.
        """
        delay, lags = delay or self.delay, list(self.opening)
        earliest = [max(lag for own, lag in lags if own == column) for column in range(self.width)]
        for added in range(dimension - len(lags)):
            turn, column = divmod(added, self.width)
            lags.append((column, earliest[column] + delay * (turn + 1)))
        return replace(self, delay=delay, lags=tuple(lags))

    def with_values(self, values: Floats) -> Reconstruction:
        """The same lags of other values, a row for each column, which need no transform."""
        columns = [Series(row, name=name) for row, name in zip(np.atleast_2d(values), self.record.names, strict=False)]
        record = Record([columns], self.record.coordinates)
        return Reconstruction(record, (Transform(),) * len(columns), self.lags, self.delay, self.theiler)

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.transforms)

    @property
    def opening(self) -> Coordinates:
        """The coordinates of the smallest state: the record's own, or else the present value of each column."""
        return self.record.coordinates or tuple((column, 0) for column in range(self.width))

    @property
    def dimension(self) -> int:
        return len(self.lags)

    @property
    def span(self) -> int:
        """The longest lag."""
        return max(lag for _, lag in self.lags)

    @property
    def settings(self) -> dict[str, Any]:
        """What a result states of it."""
        columns = {"columns": self.record.names} if self.width > 1 else {}
        return {"delay": self.delay, "theiler": self.theiler, **columns}

    @property
    def values(self) -> Floats:
        """The first column, transformed."""
        return self.columns[0]

    @cached_property
    def columns(self) -> Floats:
        """Every column, transformed, in a row each."""
        return _transformed(self.record, self.transforms)

    @property
    def resolution(self) -> float:
        """That of the column which is resolved most coarsely."""
        return max(map(resolution, self.columns))

    @cached_property
    def times(self) -> Ints:
        """The times that have a state."""
        columns, lags = zip(*self.lags, strict=True)
        times = complete_times(self.columns, lags, columns)
        return times[self._same_site(times, times - self.span)]

    @property
    def points(self) -> Floats:
        """The state at each of `times`."""
        return self.at(self.times)

    def at(self, times: Ints) -> Floats:
        """The state at each time, along a new last axis."""
        if self.basis is None:
            return self._lagged(times)
        inside = times.size and 0 <= times.min() <= times.max() < len(self.values)
        return self.states.take(times, axis=0) if inside and self._keeps_states else self._projected(times)

    @property
    def states(self) -> Floats:
        """A row for every sample, not finite where there is no state. It may be shared, so do not change it."""
        every = np.arange(len(self.values))
        if self.basis is None or not self._keeps_states:
            return self.at(every)
        return self.record.keep(
            ("states", self.transforms, self.lags, self.basis.tobytes()), lambda: self._projected(every)
        )

    def offsets(self, others: Ints, times: Ints) -> Floats:
        """The states at each row of `others`, less the state at that row's time. All of them must exist."""
        from tsanalysis.kernels.delay_vectors import lag_offsets

        offsets = lag_offsets(self.columns, self.lags, others, times)
        return offsets if self.basis is None else offsets @ self.basis

    def ahead(self, times: Ints, horizons: Lags, columns: Lags | None = None) -> Floats:
        """What comes next, and NaN past the end of a site. The last axis has every column at each horizon in turn.

        With `columns`, each horizon has only its own.
        """
        if self.width == 1:
            later = lagged(self.values, np.negative(horizons), times)
        else:
            if columns is None:
                horizons, columns = np.repeat(horizons, self.width), np.tile(np.arange(self.width), len(horizons))
            later = lagged(self.columns, np.negative(horizons), times, columns)
        if len(self.record.replicates) > 1:
            later[~self._same_site(times[..., None], times[..., None] + np.asarray(horizons))] = np.nan
        return later

    def followed(self, horizon: int, before: int | None = None) -> Ints:
        """The times of the states whose values `horizon` samples on are known, and lie `before` a given time."""
        times = self.times if before is None else self.times[self.times + horizon < before]
        return times[np.isfinite(self.ahead(times, [horizon])).all(axis=1)]

    @property
    def tree(self) -> NeighbourTree:
        from tsanalysis.kernels.neighbours import NeighbourTree

        def build() -> NeighbourTree:
            times = stratified(self.times if self.library is None else self.library, _MOST_IN_TREE)
            return NeighbourTree(self.at(times), times)

        arrays = (None if part is None else part.tobytes() for part in (self.basis, self.library))
        return self.record.keep((NeighbourTree, self.transforms, self.lags, *arrays), build)

    def nearest(self, points: Floats, count: int, among: Ints | None = None) -> Ints:
        """The times of the states nearest to any points, nearest first."""
        if not self.scanned:
            return self.tree.query(points, count, among=among)[0]
        times = stratified(self.times if among is None else among, _MOST_SCANNED)
        return times[scan(points, self.at(times), count)]

    def neighbours(self, times: Ints, count: int, among: Ints | None = None, apart: int = 0) -> tuple[Ints, Floats]:
        """The times and distances of the nearest states outside the Theiler window; -1 and inf where they run out."""
        if self.scanned and not apart:
            among = self.times if among is None else among
            return nearest_apart(self.at(times), times, self.at(among), among, count, self.theiler)
        return self.tree.query(self.at(times), count, times, self.theiler, apart, among)

    def within(self, times: Ints, radius: float) -> list[Ints]:
        """For each time, all its `neighbours` that are no further than the radius."""
        count = 16
        while ((found := self.neighbours(times, count))[1][:, -1] <= radius).any() and count < len(self.times):
            count *= 4
        return [near[(distances <= radius) & (near >= 0)] for near, distances in zip(*found, strict=True)]

    @property
    def _keeps_states(self) -> bool:
        return len(self.values) <= _MOST_KEPT

    def _lagged(self, times: Ints) -> Floats:
        columns, lags = zip(*self.lags, strict=True)
        points = lagged(self.columns, lags, times, columns) if any(columns) else lagged(self.values, lags, times)
        return self._within_sites(points, times)

    def _projected(self, times: Ints) -> Floats:
        from tsanalysis.kernels.delay_vectors import project_lags

        assert self.basis is not None
        return self._within_sites(project_lags(self.columns, self.lags, self.basis, times), times)

    def _within_sites(self, points: Floats, times: Ints) -> Floats:
        if len(self.record.replicates) > 1:
            points[~self._same_site(times, times - self.span)] = np.nan
        return points

    def _same_site(self, times: Ints, others: Ints) -> np.ndarray:
        ends = np.cumsum([len(series) for series in self.record.replicates])[:-1]
        if not len(ends):
            return np.ones(others.shape, dtype=bool)
        return np.searchsorted(ends, times, "right") == np.searchsorted(ends, others, "right")


def require_states(times: Ints, needed: int) -> Ints:
    """The times, unless gaps or a long span have left too few."""
    if len(times) < needed:
        raise too_few_states(len(times), needed)
    return times


def too_few_states(found: int, needed: int) -> Refusal:
    return Refusal(f"this needs at least {needed:,} delay vectors without a gap, and these settings leave {found:,}")


def require_neighbours(space: Reconstruction, times: Ints, count: int, among: Ints) -> tuple[Ints, Floats]:
    """`space.neighbours`, unless some point lacks them."""
    found, distances = space.neighbours(times, count, among)
    if (found < 0).any():
        lack = "without a neighbour" if count == 1 else "too few neighbours"
        raise Refusal(f"a Theiler window of {space.theiler:,} samples leaves some points {lack}")
    return found, distances


def leading_shapes(points: Floats, count: int) -> tuple[Floats, Floats]:
    """The variances and the directions (columns) of the first principal components."""
    offsets = points - points.mean(axis=0)
    variances, shapes = np.linalg.eigh(offsets.T @ offsets / (len(points) - 1))
    return variances[::-1][:count], shapes[:, ::-1][:, :count]


@once
def _transformed(record: Record, transforms: tuple[Transform, ...]) -> Floats:
    return np.array([transform.forward(record.joined(column=column)) for column, transform in enumerate(transforms)])
