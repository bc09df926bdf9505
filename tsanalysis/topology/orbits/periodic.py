"""The unstable periodic orbits of a chaotic series, named by their words, and those that two series share."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.result import Result, empty, unsaved
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.topology.orbits.partition import Partition, partition
from tsanalysis.topology.orbits.search import Cycle, CycleSearch
from tsanalysis.topology.orbits.symbols import checked_word, in_order
from tsanalysis.topology.return_map import THIN, ReturnMap
from tsanalysis.topology.section.poincare import STORED_CROSSINGS, Section

LONGEST_PERIOD = 12
# Shares of the section's range by which one step may be missed.
_WIDEST_SCATTER = 0.06
_NEAR = 0.1


@dataclass(frozen=True)
class Orbit:
    """A periodic orbit. `points` are its crossings of the section, one for each digit of `word`.

    A small displacement grows by `multiplier` (90 % interval `low` to `high`) in one period, which lasts `duration`.
    The series follows the orbit for a period to within `distance`, a share of the section's range. `certain` is False
    if the errors of the fit could give the orbit another word or remove it, or if the multiplier's sign is not that
    of the word's branches.
    """

    word: str
    points: tuple[float, ...]
    multiplier: float
    low: float
    high: float
    duration: float
    distance: float
    certain: bool


class PeriodicOrbits(Result, kind="orbits"):
    """The orbits by period. `borders` cut the section's values into branches, which bear `symbols` from low to high.

    `orbit("10")` is one orbit, and `itinerary` the symbols of the whole record, with a space at each gap.
    """

    ROWS = "orbits"

    name: str
    words: tuple[str, ...] = ()
    orbits: tuple[Orbit, ...] = ()
    borders: tuple[float, ...] = ()
    symbols: tuple[int, ...] = ()
    cycles: int = 0
    thickness: float | None = None
    current: Floats = empty()
    following: Floats = empty()
    workings: Partition = unsaved()

    @property
    def itinerary(self) -> str:
        """The digit of every crossing."""
        if self.workings.reason:
            return ""
        values, _ = self.workings.record()
        digits = self.workings.digits[np.searchsorted(self.workings.borders, values)]
        return "".join(np.where(np.isnan(values), " ", digits.astype(str)))

    def orbit(self, word: str) -> Orbit:
        """The orbit with this word, in any rotation."""
        if (spelt := checked_word(word)) not in self.words:
            raise InputError(f"No orbit {word} was found. The words are: {', '.join(self.words) or 'none'}.")
        return self.orbits[self.words.index(spelt)]


class SharedOrbits(Result, kind="shared_orbits"):
    """The words of both sources, and those of one alone. `similarity` is the shared words' share of all words."""

    names: tuple[str, str]
    shared: tuple[str, ...] = ()
    only_first: tuple[str, ...] = ()
    only_second: tuple[str, ...] = ()
    count: int | None = None
    similarity: float | None = None


def periodic_orbits(
    series: SeriesLike | Section | ReturnMap, *, max_period: int = 6, step: float | None = None, seed: int = 0
) -> PeriodicOrbits:
    """Unstable periodic orbits by close returns (Lathrop and Kostelich 1989), with their words and multipliers.

    The return map's critical points cut it into branches, each with a digit: even where it rises, odd where it falls,
    counted outwards. For each sequence of p digits, the closest return |s(n + p) - s(n)| starts Newton's method on
    local parabolas fitted to the map. The orbit is kept if it lies on the data and the series follows it for a whole
    period. Its multiplier is the product of the slopes, and its word starts at its outermost point.
    """
    max_period = checked_period(max_period)
    check_settings(seed=seed)
    symbols = partition(series, step)
    fitted = symbols.map
    result = PeriodicOrbits(
        name=fitted.name,
        unit=fitted.unit,
        cycles=len(fitted.current),
        thickness=fitted.thickness,
        settings={"section": fitted.kind, "threshold": fitted.threshold, "max_period": max_period, "seed": seed},
        workings=symbols,
    )
    if symbols.reason:
        return replace(result, reason=symbols.reason)
    values, positions = symbols.record()
    scale = _range_transform(values)
    search = CycleSearch(scale.forward(values), scale.forward(symbols.borders), symbols.digits, seed or 0)
    if search.scatter > _WIDEST_SCATTER:
        return replace(result, reason="the return map is too thick: even two crossings do not fix the next one")
    cycles = {cycle.word: cycle for period in range(1, max_period + 1) for cycle in search.cycles(period)}
    if not cycles:
        return replace(result, reason=f"the series comes close to no unstable orbit of period {max_period} or less")
    return_times = np.diff(positions) * fitted.section.workings.series.step
    words = in_order(list(cycles))
    orbits = tuple(_orbit(cycles[word], scale, return_times) for word in words)
    return replace(
        result,
        words=words,
        orbits=orbits,
        borders=tuple(symbols.borders.tolist()),
        symbols=tuple(symbols.digits.tolist()),
        current=fitted.current[:STORED_CROSSINGS],
        following=fitted.following[:STORED_CROSSINGS],
        notes=_notes(symbols, orbits, max_period),
    )


def shared_orbits(first: Any, second: Any, *, max_period: int = 6, step: float | None = None) -> SharedOrbits:
    """Compare two attractors by the words of their periodic orbits.

    Each source is a series, a result of `periodic_orbits`, or a list of words such as a published table. This is how
    Letellier, Aguirre, Maquet and Aziz-Alaoui (2002) judge a model against its data. No smooth change of variable
    alters a word, but another section can, so a note says when two series seem to be cut differently.
    """
    max_period = checked_period(max_period)
    sources = [_words_or_orbits(source, max_period, step) for source in (first, second)]
    results = [source for source in sources if isinstance(source, PeriodicOrbits)]
    max_period = min([max_period, *(result.settings["max_period"] for result in results)])
    one, other = (source.name if isinstance(source, PeriodicOrbits) else "the list" for source in sources)
    names = (one, other) if one != other else (f"{one} (first)", f"{one} (second)")
    result = SharedOrbits(names=names, settings={"max_period": max_period})
    for name, source in zip(names, sources, strict=True):
        if isinstance(source, PeriodicOrbits) and source.reason:
            return replace(result, reason=f"{name} gives no orbits, because {source.reason}")
    lists = [source.words if isinstance(source, PeriodicOrbits) else source for source in sources]
    ours, theirs = ({word for word in words if len(word) <= max_period} for words in lists)
    return replace(
        result,
        shared=in_order(list(ours & theirs)),
        only_first=in_order(list(ours - theirs)),
        only_second=in_order(list(theirs - ours)),
        count=len(ours & theirs),
        similarity=len(ours & theirs) / max(1, len(ours | theirs)),
        notes=_differences(*results) if len(results) == 2 else (),
    )


def _range_transform(values: Floats) -> Transform:
    """To shares of the range, which alters no word or multiplier. Deep troughs crowd its foot, and get logarithms."""
    low, middle, high = np.nanquantile(values, [0, 0.5, 1]).tolist()
    if low > 0 and middle - low < 0.1 * (high - low) and middle > 3 * low:
        return Transform("log", np.log(low), np.log(high) - np.log(low))
    return Transform("none", low, high - low)


def _differences(first: PeriodicOrbits, second: PeriodicOrbits) -> tuple[str, ...]:
    notes = []
    if max(first.cycles, second.cycles) > 3 * min(first.cycles, second.cycles):
        notes.append(f"The records have {first.cycles:,} and {second.cycles:,} cycles; the longer shows more.")
    if min(first.symbols) != min(second.symbols) or first.workings.torn or second.workings.torn:
        notes.append(
            "The two return maps are not cut alike, so one orbit may bear different words in them. Pass sections "
            "from ts.poincare_section that cut both at the same phase."
        )
    return tuple(notes)


def checked_period(max_period: int | None) -> int:
    """The longest period to search, 6 by default."""
    check_whole("max_period", max_period, most=LONGEST_PERIOD)
    return 6 if max_period is None else int(max_period)


def _words_or_orbits(source: Any, max_period: int, step: float | None) -> PeriodicOrbits | list[str]:
    if isinstance(source, PeriodicOrbits):
        return source
    if isinstance(source, list | tuple | set | frozenset) and all(isinstance(word, str) for word in source):
        return [checked_word(word) for word in source]
    return periodic_orbits(source, max_period=max_period, step=step)


def _orbit(cycle: Cycle, scale: Transform, return_times: Floats) -> Orbit:
    return Orbit(
        word=cycle.word,
        points=tuple(scale.inverse(cycle.points).tolist()),
        multiplier=cycle.multiplier,
        low=cycle.low,
        high=cycle.high,
        duration=float(return_times[cycle.visits].sum()),
        distance=cycle.distance,
        certain=cycle.certain and (cycle.multiplier < 0) == (sum(map(int, cycle.word)) % 2 == 1),
    )


def _notes(symbols: Partition, orbits: tuple[Orbit, ...], max_period: int) -> tuple[str, ...]:
    notes = list(symbols.map.section.notes)
    if (symbols.map.thickness or 0) > THIN:
        notes.append(
            f"The return map is too thick for a template (thickness {symbols.map.thickness:.2f}). The borders are "
            "approximate, so an orbit that passes near one may bear its neighbour's word."
        )
    if symbols.torn:
        notes.append("The return map is torn, so the words hold for this section only; another may give others.")
    if doubtful := [orbit.word for orbit in orbits if not orbit.certain]:
        notes.append(f"The data leave these orbits or their words in doubt: {', '.join(doubtful)}.")
    # An orbit is visited about once in |multiplier| / distance cycles.
    if (cycles := len(symbols.map.current)) < max(abs(orbit.multiplier) for orbit in orbits) / _NEAR:
        notes.append(f"{cycles:,} cycles may miss the most unstable orbits up to period {max_period}.")
    return tuple(notes)
