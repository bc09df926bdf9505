"""The largest exponent of a mended record, from its local fits and from as many global models as doubt calls for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.intervals import Z
from tsanalysis.core.phrases import number
from tsanalysis.core.record import Record, as_record, once
from tsanalysis.core.support import is_constant
from tsanalysis.core.threads import beside, map_threads
from tsanalysis.invariants.lyapunov import features
from tsanalysis.invariants.lyapunov.consensus import Consensus
from tsanalysis.invariants.lyapunov.ladder import Candidate
from tsanalysis.invariants.lyapunov.largest import LEAST_VALUES, Largest, largest_exponent, reported, settled_space
from tsanalysis.invariants.lyapunov.rests import time_between_rests
from tsanalysis.invariants.lyapunov.result import Lyapunov, alone
from tsanalysis.invariants.lyapunov.weighing import Weighed, weigh
from tsanalysis.invariants.lyapunov.witnesses import PENALTIES, Design, Testimony, testify
from tsanalysis.space.mending import mend
from tsanalysis.space.reconstruction import Reconstruction

# A further round of witnesses is heard while the interval is wider than this, in levels.
_NARROW_ENOUGH = 0.3
# Beyond this factor between the value and an end of its interval, the value is too often off threefold.
_VAGUEST = 2.3
# From one rest to the next, true chaos seldom multiplies a difference by more than this many factors of e.
_MOST_GROWTH_PER_REST = 2.5
# The chance of chaos that outweighs a loose repeat or fits no better than on noise, and that which calls witnesses.
_SURE, _POSSIBLE = 0.98, 0.5


@dataclass(frozen=True)
class Hearing:
    """The `largest` exponent, and the record that it was measured on if that had to be `mended`."""

    largest: Largest
    mended: Record | None = None


@once
def hear(
    record: Record, delay: int | None, dimension: int | None, theiler: int | None, neighbours: int | None
) -> Hearing:
    """Several columns or sites get the local fits alone, and so does a series with nothing left to search."""
    settings = delay, dimension, theiler, neighbours
    if record.coordinates or len(record.sites) > 1:
        return Hearing(largest_exponent(record, *settings))
    as_it_is, repair = beside(lambda: largest_exponent(record, *settings), lambda: repaired(record))
    mended, repairs = repair
    if as_it_is.repeats and not as_it_is.candidates:
        return Hearing(as_it_is)
    largest, weighed = largest_exponent(mended or record, *settings), None
    if largest.candidates and not (delay and dimension):
        space, notes = settled_space(mended or record, delay, theiler)
        blank = Lyapunov(unit=record.series.unit, notes=notes, settings=space.settings)
        # Drift, hum or bands of chaos keep neighbours close too, so a loose repeat gives way to sure signs of chaos.
        doubted = as_it_is.repeats or largest.consensus is None
        weighed = _weighed(blank, space, largest, record.series.step, only_if_sure=doubted)
    if as_it_is.repeats and weighed is None:
        return Hearing(as_it_is)
    largest = weighed or largest
    return Hearing(replace(largest, result=replace(largest.result, notes=(*repairs, *largest.result.notes))), mended)


def repaired(record: Record) -> tuple[Record | None, tuple[str, ...]]:
    """The record without its sensor's flaws, or None if it shows none, and a note on each."""
    unbroken = np.count_nonzero(np.isfinite(np.diff(record.series.values))) + 1
    if unbroken < LEAST_VALUES or is_constant(record.series.values):
        return None, ()
    values, notes = mend(record.series)
    return as_record(replace(record.series, values=values)) if notes else None, notes


def rounds(space: Reconstruction, largest: Largest) -> Iterator[list[Testimony]]:
    """Witnesses in order of their worth for their cost. Most take their window from the best local fit."""
    window = min(largest.candidates, key=lambda candidate: candidate.cost).window
    for designs in (
        (Design(window, 10, 400), Design(2 * window, 14, 400)),
        (Design(5 * space.delay, 10, 400), Design(window / 2, 8, 400)),
        (Design(1.4 * window, 12, 900),),
    ):
        yield [said for said in map_threads(lambda design: testify(space.values, design), designs) if said]


def _weighed(
    blank: Lyapunov, space: Reconstruction, largest: Largest, step: float, *, only_if_sure: bool
) -> Largest | None:
    """An answer or a refusal. None where chaos had to be sure, and is not."""
    local, witnesses = features.cheapest(largest.candidates), list[Testimony]()
    tables = features.record_features(space, largest.likeness), features.ladder_features(local, space.delay)
    further = rounds(space, largest)
    while True:
        weighed = weigh(*tables, features.witness_features(witnesses, space.delay))
        in_doubt = np.ptp(weighed.levels) > _NARROW_ENOUGH and (not only_if_sure or weighed.chaos > _POSSIBLE)
        if not in_doubt or (said := next(further, None)) is None:
            break
        witnesses += said
    if only_if_sure and not weighed.chaos >= _SURE:
        return None
    if reason := _objection(weighed, space, step, blank.unit):
        return Largest(replace(blank, reason=reason))
    return _answer(blank, weighed, local, witnesses, space.delay, step)


def _objection(weighed: Weighed, space: Reconstruction, step: float, unit: str) -> str | None:
    low, value, high = features.from_level(weighed.levels, space.delay)
    if not np.diff(weighed.levels).max() < np.log(_VAGUEST):
        return (
            f"the local and the global fits leave the exponent anywhere from {number(low / step, 2)} to "
            f"{number(high / step, 2)} per {unit}, and a longer or cleaner record is needed to narrow that"
        )
    if value * time_between_rests(space) > _MOST_GROWTH_PER_REST:
        return (
            "the series rests on one level, which hides its state, and the escape from each rest passes for growth. "
            "Use a longer record, or a variable that keeps moving"
        )
    return None


def _answer(
    blank: Lyapunov, weighed: Weighed, local: list[Candidate], witnesses: Sequence[Testimony], delay: int, step: float
) -> Largest:
    low, value, high = map(float, features.from_level(weighed.levels, delay))
    # The networks give the exponent of this stretch of the orbit, and that of the attractor lies a little further off.
    sampling = Z * np.average([each.sampling_error for each in local], weights=weighed.say[: len(local)] + 1e-12)
    low, high = value - float(np.hypot(value - low, sampling)), value + float(np.hypot(high - value, sampling))
    consensus = Consensus(value, (high - low) / 2, local, weighed.say[: len(local)])
    result = reported(blank, consensus, step)
    result = replace(
        alone(result, value / step, low / step, high / step),
        windows=np.r_[result.windows, np.repeat([said.window for said in witnesses], len(PENALTIES))].astype(np.int64),
        candidates=np.concatenate([result.candidates, *(said.exponents[:, 0] / step for said in witnesses)]),
        weights=weighed.say.astype(float),
        witnesses=len(weighed.say) - len(local),
    )
    return Largest(result, consensus=consensus)
