"""Rebuild the verdict's weights from the open families of `simulators.shaken`. It needs the `training` extra.

    python -m tests.accuracy.calibration.train FOLDER [--adapt]

With --adapt it starts from the shipped weights and uses fewer series. That suits a change to the generator, but not
one to the names of the measures or the shapes of the networks.

Each finished job is kept in the folder, so an interrupted run carries on. Give an empty one after any change to the
generator or the measures.
"""

import argparse
import os
import pickle
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

from tests.accuracy.calibration import examples, fit_stages
from tests.accuracy.calibration.fit_reader import fit_reader
from tests.accuracy.calibration.probes import fingerprint
from tsanalysis.kernels.networks import widened
from tsanalysis.verdict.calibration import networks, reader

WINDOWS = 20_000
# For each kind of series, the examples in one job of the first stage and in one of the second.
MEASURED = {"long": 1000, "calm": 1000, "census": 4000, "clean": 2000, "beats": 2000}
REVIEWED = {"long": 150, "calm": 150, "census": 600}
QUICK = {"width": 160, "thinning": 0.2, "decay": 0.3}
FINDINGS = {"width": 16, "steps": 3000, "rate": 0.008, "thinning": 0.2, "decay": 4.0}
# The numbers of jobs of each kind, and the settings of two fits.
AFRESH = {
    "windows": 22,
    "measured": (12, 4, 8, 2, 1),
    "reviewed": (4, 2, 3),
    "reader": {"steps": 25_000, "rate": 0.008},
    "quick": QUICK | {"steps": 4000, "rate": 0.002},
}
ADAPTED = {
    "windows": 12,
    "measured": (12, 4, 8, 2, 1),
    "reviewed": (7, 3, 6),
    "reader": {"steps": 6000, "rate": 0.0015},
    "quick": QUICK | {"steps": 1500, "rate": 0.001},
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
    """The names of the quick measures, the reader's among them, their table and the truth."""
    weights = widened(halved(weights))
    measures = [quick | reader.readings(weights, windows) for _, quick, windows in rows]
    names = sorted(set().union(*measures))
    return names, networks.table_of(measures, names), np.array([row[0] for row in rows])


def joined(parts, names=None):
    """The same for several jobs together."""
    names = names or sorted(set().union(*(part[0] for part in parts)))
    tables = []
    for own, table, _ in parts:
        padded = np.column_stack([table, np.full(len(table), np.nan, np.float32)])
        tables.append(padded[:, [own.index(name) if name in own else -1 for name in names]])
    return names, np.vstack(tables), np.vstack([part[2] for part in parts])


def halved(weights):
    return {name: part.astype(np.float16) for name, part in weights.items()}


def fit_stage(pool, folder, stage, *arguments, **settings):
    jobs = [
        pool.submit(stored, folder / name, fit_stages.fit_member, name, *arguments, **settings)
        for name in (f"{stage}{member}" for member in range(networks.MEMBERS))
    ]
    return halved({name: part for job in jobs for name, part in loaded(job.result()).items()})


def train(pool, folder, plan, start=None):
    def submit(name, *work, **settings):
        return pool.submit(stored, folder / name, *work, **settings)

    def submit_all(stage, work, counts, numbers, *given):
        return {
            (name := f"{kind} {stage} {seed}"): submit(name, work, *given, seed, count, kind)
            for (kind, count), jobs in zip(counts.items(), numbers, strict=True)
            for seed in range(jobs)
        }

    windows = [submit(f"windows {seed}", examples.windows, seed, WINDOWS) for seed in range(plan["windows"])]
    reading = submit("reader", fit_reader, [job.result() for job in windows], start, **plan["reader"])
    measured = submit_all("quick", examples.measured, MEASURED, plan["measured"])
    tables = [submit(f"table {name}", tabled, job.result(), reading.result()) for name, job in measured.items()]
    names, table, truth = joined([loaded(job.result()) for job in tables], start and start["quick.names"].tolist())
    scaling = fit_stages.scaling("quick", names, table)
    weights = halved(loaded(reading.result())) | ({name: start[name] for name in scaling} if start else scaling)
    inputs, lean = networks.inputs_of(weights, "quick", table), fit_stages.census_lean(truth)
    base = fit_stages.biased(np.zeros((len(table), fit_stages.ANSWERS)), truth, lean)
    weights |= fit_stage(pool, folder, "quick", inputs, truth, base, start, **plan["quick"])
    weights |= fit_stages.known_ground(weights, table, truth)

    reviewed = submit_all("findings", examples.reviewed, REVIEWED, plan["reviewed"], weights)
    truth, first, findings = zip(*(row for job in reviewed.values() for row in loaded(job.result())), strict=True)
    truth, first, names = np.array(truth), np.array(first), sorted(set().union(*findings))
    table = networks.table_of(findings, names)
    weights |= fit_stages.scaling("findings", names, table)
    inputs = networks.review_inputs(first, networks.inputs_of(weights, "findings", table))
    chosen = np.log(examples.chance_of_review(first, True) / examples.chance_of_review(first, False))
    base = fit_stages.biased(first, truth, lean, chosen)
    weights |= fit_stage(pool, folder, "findings", inputs, truth, base, **FINDINGS)
    return weights | {"fingerprint": fingerprint([*weights["quick.names"], *names])}


if __name__ == "__main__":
    os.environ.update(WORKERS)
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--adapt", action="store_true")
    given, started = parser.parse_args(), time.monotonic()
    given.folder.mkdir(parents=True, exist_ok=True)
    recipe = (ADAPTED, networks.trained()) if given.adapt else (AFRESH, None)
    with ProcessPoolExecutor(2, get_context("spawn")) as workers:
        np.savez_compressed(networks.FILE, **train(workers, given.folder, *recipe))
    print(f"Wrote {networks.FILE.stat().st_size / 1e6:.1f} MB in {(time.monotonic() - started) / 60:.0f} minutes.")
