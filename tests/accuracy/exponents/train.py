"""Rebuild the weights that weigh estimates of the largest exponent. It needs the `training` and `benchmark` extras.

    python -m tests.accuracy.exponents.train FOLDER

Each finished job is kept in the folder, so an interrupted run carries on. Give an empty one after any change to the
ladder, the witnesses or the mending.
"""

from itertools import islice

from tests.accuracy.exponents.examples import example
from tsanalysis.core.record import Record
from tsanalysis.invariants.lyapunov import features
from tsanalysis.invariants.lyapunov.hearing import rounds
from tsanalysis.invariants.lyapunov.largest import largest_exponent, settled_space
from tsanalysis.space.mending import mend


def heard(case, count=3):
    record = Record.of_replicates(case.values)
    mended = mend(record.series)
    if mended.notes:
        record = Record.of_replicates(mended.values)
    largest = largest_exponent(record, None, None, None, None)
    row = dict(
        name=case.name,
        flaw=case.flaw,
        truth=case.truth,
        n=len(case.values),
        notes=mended.notes,
        repeats=largest.repeats,
        old=(largest.result.value, largest.result.low, largest.result.high),
        likeness=largest.likeness,
    )
    if not largest.candidates:
        return row
    space, _ = settled_space(record, None, None)
    return row | dict(
        delay=space.delay,
        record=features.record_features(space, largest.likeness),
        ladder=features.ladder_features(largest.candidates, space.delay),
        rounds=list(islice(rounds(space, largest), count)),
    )


def job(first):
    return [heard(case, 3 - number % 2) for number in range(first, first + 50) if (case := example(number))]
