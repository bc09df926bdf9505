"""Rebuild the verdict's weights from the open families of `simulators.shaken`. It needs the `training` extra.

    python -m tests.accuracy.calibration.train FOLDER

Each finished job is kept in the folder, so an interrupted run carries on. Give an empty one after any change to the
generator or the measures.
"""

import os
import pickle
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from tests.accuracy.calibration import examples, fit_stages
from tests.accuracy.calibration.fit_reader import fit_reader
from tests.accuracy.calibration.probes import fingerprint
from tsanalysis.verdict.calibration import networks, reader

WINDOW_JOBS, WINDOWS, READER_STEPS = 26, 20_000, 31_000
# For records that are long or not, and that get the slow findings or not: the number of jobs, and of series in each.
MEASURED = {(True, False): (20, 1000), (False, False): (10, 4000), (True, True): (8, 150), (False, True): (8, 560)}
FITS = {
    "quick": {"width": 160, "steps": 4000, "rate": 0.002, "thinning": 0.2, "decay": 0.3},
    "findings": {"width": 24, "steps": 400, "rate": 0.001, "thinning": 0.3, "decay": 1.0},
}
# One thread to a worker, and freed memory is kept, as mapping it afresh for every array is slow.
WORKERS = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "TSANALYSIS_THREADS"), "1")
WORKERS |= dict.fromkeys(("MALLOC_MMAP_THRESHOLD_", "MALLOC_TRIM_THRESHOLD_"), str(2**30))


def stored(path, work, *arguments, **settings):
    """Do the work unless its outcome is at the path. Arguments that are paths stand for earlier outcomes."""
    if not path.exists():
        began = time.process_time()
        path.with_suffix(".part").write_bytes(pickle.dumps(work(*map(loaded, arguments), **settings)))
        path.with_suffix(".part").replace(path)
        print(f"{path.name}: {time.process_time() - began:.0f} s", flush=True)
    return path


def loaded(given):
    if isinstance(given, list):
        return [loaded(each) for each in given]
    return pickle.loads(given.read_bytes()) if isinstance(given, Path) else given


def tabled(rows, weights):
    """The truth, and for each stage the names and the table of its measures, the reader's among them."""
    weights = networks.widened(halved(weights))
    measures = {"quick": [row[1] | reader.readings(weights, row[3]) for row in rows], "findings": [r[2] for r in rows]}
    names = {stage: sorted(set().union(*found)) for stage, found in measures.items()}
    tables = {stage: (names[stage], networks.table_of(found, names[stage])) for stage, found in measures.items()}
    return tables | {"truth": np.array([row[0] for row in rows])}


def joined(parts, stage, names=None):
    """The names, one table under them, and the truth."""
    names = sorted(set().union(*(part[stage][0] for part in parts))) if names is None else list(names)
    tables = []
    for own, table in (part[stage] for part in parts):
        padded = np.column_stack([table, np.full(len(table), np.nan, np.float32)])
        tables.append(padded[:, [own.index(name) if name in own else -1 for name in names]])
    return names, np.vstack(tables), np.vstack([part["truth"] for part in parts])


def halved(weights):
    return {name: part.astype(np.float16) for name, part in weights.items()}


def fit_stage(pool, folder, stage, inputs, truth, base):
    jobs = [
        pool.submit(stored, folder / name, fit_stages.fit_member, name, inputs, truth, base, **FITS[stage])
        for name in (f"{stage}{member}" for member in range(networks.MEMBERS))
    ]
    return halved({name: part for job in jobs for name, part in loaded(job.result()).items()})


def train(pool, folder):
    def submit(name, *work, **settings):
        return pool.submit(stored, folder / name, *work, **settings)

    windows = [submit(f"windows {seed}", examples.windows, seed, WINDOWS) for seed in range(WINDOW_JOBS)]
    reading = submit("reader", fit_reader, [job.result() for job in windows], READER_STEPS)
    measured = {
        (name := f"{'long' if long else 'census'} {'findings' if slow else 'quick'} {seed}"): submit(
            name, examples.measured, seed, count, long=long, findings=slow
        )
        for (long, slow), (jobs, count) in MEASURED.items()
        for seed in range(jobs)
    }
    tables = {name: submit(f"table {name}", tabled, job.result(), reading.result()) for name, job in measured.items()}
    first, second = ([loaded(job.result()) for name, job in tables.items() if stage in name] for stage in FITS)
    names, table, truth = joined(first, "quick")
    weights = halved(loaded(reading.result())) | fit_stages.scaling("quick", names, table)
    inputs, nothing = networks.inputs_of(weights, "quick", table), np.zeros((len(table), 1), np.float32)
    weights |= fit_stage(pool, folder, "quick", inputs, truth, nothing) | fit_stages.known_ground(weights, table, truth)

    # The second stage learns on series that the first has never seen.
    inputs = networks.inputs_of(weights, "quick", joined(second, "quick", names)[1])
    base = networks.answers(networks.widened(weights), "quick", inputs)
    names, table, truth = joined(second, "findings")
    weights |= fit_stages.scaling("findings", names, table)
    inputs = networks.review_inputs(base, networks.inputs_of(weights, "findings", table))
    weights |= fit_stage(pool, folder, "findings", inputs, truth, base)
    return weights | {"fingerprint": fingerprint([*weights["quick.names"], *names])}


if __name__ == "__main__":
    os.environ.update(WORKERS)
    started, cache = time.monotonic(), Path(sys.argv[1])
    cache.mkdir(parents=True, exist_ok=True)
    with ProcessPoolExecutor(2, get_context("spawn")) as workers:
        np.savez_compressed(networks.FILE, **train(workers, cache))
    print(f"Wrote {networks.FILE.stat().st_size / 1e6:.1f} MB in {(time.monotonic() - started) / 60:.0f} minutes.")
