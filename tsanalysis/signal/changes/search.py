"""Split a record at its clearest change, then each part likewise, until no part holds another."""

import numpy as np

from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.result import estimator
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.sums import means_from
from tsanalysis.core.support import extremes, require, spread, time_axis
from tsanalysis.core.transform import Transform
from tsanalysis.signal.changes.blocks import block_split
from tsanalysis.signal.changes.census import census_split
from tsanalysis.signal.changes.result import Changes
from tsanalysis.signal.changes.split import ERROR_RATE, Kind, Split
from tsanalysis.signal.changes.unsplit import fitting_scale
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.signal.periods.swings import cycle_length
from tsanalysis.signal.trend import without_season

_FEWEST, _LONGEST_CENSUS = 20, 500
# After the first change, a p-value must be this many times smaller, as every split doubles the chances to err.
_FURTHER, _MOST_CHANGES = 2, 8
_HARMONICS = 3
_COARSE_LENGTH, _FEWEST_A_SWING = 400, 6
_LEAST_P, _VISIBLE_RATIO, _VISIBLE_SHIFT = 1e-4, 1.25, 0.3
_MOST_DRAWN = 1000


@estimator(Changes)
def changes(series: SeriesLike, *, step: float | None = None, seed: int = 0) -> Changes:
    """When the level, the size of the swings or the rule itself changed abruptly.

    Red noise, random walks, cycles, chaos and smooth trends are not changes.
    """
    check_settings(seed=seed)
    return _changes(as_record(series, step), seed or 0)


@once
def _changes(record: Record, seed: int) -> Changes:
    require(series := record.series, _FEWEST)
    transform = fitting_scale(series.values)
    search = _Search(record, transform, seed)
    return _described(series, search.splits(), transform.kind == "log", seed)


class _Search:
    def __init__(self, record: Record, transform: Transform, seed: int) -> None:
        self._record, self._transform, self._seed = record, transform, seed
        self._states, self._season = transform.forward(record.series.values), calendar_season(record.series)
        self._known: dict[tuple[int, int], Split | None] = {}

    def splits(self) -> list[Split]:
        found: list[Split] = []
        waiting = [(0, len(self._states))]
        while waiting and len(found) < _MOST_CHANGES:
            start, stop = waiting.pop(0)
            split = self._best(start, stop)
            if split and split.p_value <= ERROR_RATE / (_FURTHER if found else 1):
                found.append(split)
                waiting += [(start, split.position), (split.position, stop)]
        return self._placed_again(sorted(found, key=lambda split: split.position))

    def _placed_again(self, found: list[Split]) -> list[Split]:
        """Each between its neighbours. An early split was made while other changes still blurred the stretch."""
        kept: list[Split] = []
        stops = [*(split.position for split in found[1:]), len(self._states)]
        for first_found, stop in zip(found, stops, strict=False):
            start = kept[-1].position if kept else 0
            split = self._best(start, stop)
            if split and split.p_value <= ERROR_RATE:
                kept.append(split)
            elif start + _FEWEST // 2 <= first_found.low and first_found.high <= stop - _FEWEST // 2:
                # It stands clear of its neighbours, so it is no second sighting of either.
                kept.append(first_found)
        return kept or sorted(found, key=lambda split: split.p_value)[:1]

    def _best(self, start: int, stop: int) -> Split | None:
        if (start, stop) not in self._known:
            at = start + np.flatnonzero(np.isfinite(self._states[start:stop]))
            varies = len(at) >= _FEWEST and np.ptp(self._states[at]) > 1e-9
            split = self._clearest(self._states[at[0] : at[-1] + 1], len(at)) if varies else None
            self._known[start, stop] = split and split.moved(int(at[0]))
        return self._known[start, stop]

    def _clearest(self, states: Floats, observed: int) -> Split | None:
        season = self._season if self._season and 2 * self._season <= len(states) else None
        levels = without_season(states, season, min(_HARMONICS, observed // 12))
        if observed <= _LONGEST_CENSUS:
            return census_split(states, levels, self._transform, season, self._seed)
        whole = self._record if observed == self._record.series.observed else None
        found = [block_split(states, levels, whole), self._in_slow_swings(states, levels, season)]
        return min(filter(None, found), key=lambda split: split.p_value, default=None)

    def _in_slow_swings(self, states: Floats, levels: Floats, season: float | None) -> Split | None:
        """Daily or weekly counts of a few dozen swings say little more than the census that their means make.

        An instrument's record is not treated so. It is so clean that any flaw of a small rule would look like a change.
        """
        width = -(-len(states) // _COARSE_LENGTH)
        if not season or season < 2.5 * width or not _FEWEST_A_SWING * width <= cycle_length(states) < np.inf:
            return None
        starts = np.arange(0, len(states), width)
        states, levels = means_from(states, starts), means_from(levels, starts)
        if np.isfinite(states).sum() < _FEWEST:
            return None
        if not (split := census_split(states, levels, self._transform, season / width, self._seed)):
            return None
        places = np.array([split.position, split.low - 1, split.high + 1]) * width
        return Split(split.kind, 2 * split.p_value, *places.tolist())


def _kind(split: Split, levels: Floats, spreads: Floats) -> Kind:
    """The level or the swings are said to have changed only where the data's own units show it."""
    shift = np.ptp(levels / 2)
    by_a_factor = levels.min() >= 0 and levels.max() / _VISIBLE_RATIO > levels.min()
    if split.kind == "level" and (by_a_factor or shift > _VISIBLE_SHIFT * spreads.max() / 2):
        return "level"
    return "swings" if split.kind != "rule" and spreads.max() / _VISIBLE_RATIO > spreads.min() else "rule"


def _described(series: Series, splits: list[Split], logarithmic: bool, seed: int) -> Changes:
    at, positions = np.flatnonzero(np.isfinite(series.values)), [split.position for split in splits]
    stretches = np.split(at, np.searchsorted(at, positions))
    spreads = np.array([spread(series.values[stretch]) for stretch in stretches])
    size = np.abs(series.values[at]).max()
    levels = np.array([size * np.mean(series.values[stretch] / size) for stretch in stretches])
    drawn = extremes(series.values, _MOST_DRAWN // 2) if len(series) > _MOST_DRAWN else np.arange(len(series))
    first, origin = time_axis(series)
    return Changes(
        positions=np.array(positions, dtype=np.int64),
        times=tuple(series.times_at(positions)),
        kinds=tuple(_kind(split, levels[i : i + 2], spreads[i : i + 2]) for i, split in enumerate(splits)),
        earliest=tuple(series.times_at([split.low for split in splits])),
        latest=tuple(series.times_at([split.high for split in splits])),
        p_values=np.array([max(split.p_value, _LEAST_P) for split in splits]),
        starts=tuple(series.times_at([stretch[0] for stretch in stretches])),
        ends=tuple(series.times_at([stretch[-1] for stretch in stretches])),
        levels=levels,
        spreads=spreads,
        name=series.name,
        logarithmic=logarithmic,
        origin=origin,
        drawn_times=first + series.step * drawn,
        drawn=series.values[drawn],
        unit=series.unit,
        settings={"scale": "logarithmic" if logarithmic else "the series' own", "seed": seed},
    )
