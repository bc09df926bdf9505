"""Rebuild the weights that weigh estimates of the largest exponent. It needs the `training` and `benchmark` extras.

    python -m tests.accuracy.exponents.train FOLDER

Each finished job is kept in the folder, so an interrupted run carries on. Give an empty one after any change to the
ladder, the witnesses or the mending.
"""

import argparse
import os
from concurrent.futures import ProcessPoolExecutor
from itertools import islice
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from tests.accuracy.calibration.train import WORKERS, halved, loaded, stored
from tests.accuracy.exponents import fit
from tests.accuracy.exponents.examples import example, many_dimensional
from tsanalysis.core.record import as_record
from tsanalysis.invariants.lyapunov import features, weighing
from tsanalysis.invariants.lyapunov.hearing import repaired, rounds
from tsanalysis.invariants.lyapunov.largest import largest_exponent, settled_space

JOBS, HARD_JOBS, EXAMPLES = 85, 5, 50
# An interval's reach in scales of the error. With it, nearly nine in ten hold on families left out of a trial fit.
REACH = 2.6


def row_of(case, heard):
    """As `fit` takes it, with so many rounds of witnesses `heard`. None where the weighing would not be asked."""
    record = as_record(case.values)
    record = repaired(record)[0] or record
    largest = largest_exponent(record, None, None, None, None)
    if not largest.candidates:
        return None
    space, _ = settled_space(record, None, None)
    return (
        features.record_features(space, largest.likeness),
        features.ladder_features(features.cheapest(largest.candidates), space.delay),
        [features.witness_features(said, space.delay) for said in islice(rounds(space, largest), heard)],
        float(features.to_level(case.truth, space.delay)),
    )


def rows_of(job):
    """The last round costs as much as all else, so every second example goes without it."""
    numbers = range(job * EXAMPLES, (job + 1) * EXAMPLES)
    return [row for number in numbers if (case := example(number)) and (row := row_of(case, 3 - number % 2))]


def hard_rows_of(job):
    numbers = range(job * EXAMPLES, (job + 1) * EXAMPLES)
    return [row for number in numbers if (case := many_dimensional(number)) and (row := row_of(case, 3))]


def train(pool, folder):
    jobs = [pool.submit(stored, folder / f"examples {job}", rows_of, job) for job in range(JOBS)]
    jobs += [pool.submit(stored, folder / f"hard {job}", hard_rows_of, job) for job in range(HARD_JOBS)]
    rows = [row for job in jobs for row in loaded(job.result())]
    weights = fit.scaling(rows)
    tensors = fit.padded(weights, rows)
    for member in pool.map(fit.fit_member, range(weighing.MEMBERS), [tensors] * weighing.MEMBERS):
        weights |= halved(member)
    return weights | {"reach": np.array(REACH)}


if __name__ == "__main__":
    os.environ.update(WORKERS)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    given = parser.parse_args()
    given.folder.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(2, get_context("spawn")) as workers:
        np.savez_compressed(weighing.FILE, **train(workers, given.folder))
