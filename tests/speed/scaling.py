"""The whole command from 1,000 to 1,000,000 samples, its first run, and the kernels on one core and two."""

import tempfile
from functools import partial
from pathlib import Path

from timing import least_times, reference_values, run_command, show, write_series

import tsanalysis as ts
from tsanalysis.core.threads import limit_threads

DATA = Path(__file__).parents[2] / "data"
KERNELS = {
    "pair counts": lambda x: ts.correlation_dimension(x, delay=6, theiler=24),
    "neighbour search": lambda x: ts.false_neighbours(x, delay=6, theiler=24),
    "local fits": lambda x: ts.reduce_noise(x[:17_500], delay=6, iterations=1),
}


def on_cores(count, kernel):
    with limit_threads(count):
        kernel(reference_values(100_000))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        output = ("--output", Path(folder, "report.html"))
        for run in ("first run", "next run"):
            wall, memory = run_command("analyse", DATA / "laser.csv", *output, NUMBA_CACHE_DIR=f"{folder}/compiled")
            print(f"| laser, {run} | {wall:.1f} s | {memory:.0f} MB |", flush=True)
        run_command("analyse", write_series(folder), *output)
        for n in (1000, 10_000, 100_000, 1_000_000):
            wall, memory = run_command("analyse", write_series(folder, n), *output)
            print(f"| {n:,} samples | {wall:.1f} s | {memory:.0f} MB |", flush=True)
    for name, kernel in KERNELS.items():
        walls = least_times(*(partial(on_cores, count, kernel) for count in (2, 1)), repeats=15)[:, 0]
        show(f"{name}, two cores against one", *walls, 1.7)
