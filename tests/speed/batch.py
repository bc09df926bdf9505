"""Batches: two workers against one, and peak memory against the number of series.

python tests/speed/batch.py workers [COUNT]    60 censuses unless COUNT is given
python tests/speed/batch.py memory [COUNT]     300 censuses and ten times as many
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np


def write_censuses(path, count, length):
    """Ricker populations from stable to chaotic, counted with error, in the long format."""
    draw = np.random.default_rng(0)
    with path.open("w") as file:
        file.write("site,year,count\n")
        for site in range(count):
            growth, size = draw.uniform(1, 3.5), draw.uniform(0.2, 1.5)
            for year in range(1950, 1950 + length):
                size *= np.exp(growth * (1 - size) + draw.normal(0, 0.05))
                file.write(f"site {site},{year},{draw.poisson(500 * size)}\n")
    return path


def run(file, jobs):
    """The seconds, peak megabytes of the largest process, and summary of the whole command in a fresh folder."""
    with tempfile.TemporaryDirectory() as output:
        options = ["--jobs", str(jobs), "--no-report", "--json", "--output", output]
        start = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, "-m", "tsanalysis", "analyse", file, *options], stdout=subprocess.DEVNULL
        ) as process:
            usage = os.wait4(process.pid, 0)[2]
        megabytes = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        seconds, summary = time.perf_counter() - start, Path(output, "summary.csv").read_text()
    if ",failed," in summary:
        sys.exit(f"Some series failed, so the figures would mean nothing:\n{summary[:600]}")
    return seconds, megabytes, summary


def workers(folder, count=60):
    run(write_censuses(folder / "warm.csv", 2, 50), 1)
    file = write_censuses(folder / "censuses.csv", count, 50)
    (one, _, first), (two, _, second) = run(file, 1), run(file, 2)
    print(f"{count:,} censuses of 50 years: {one:.1f} s with one worker, {two:.1f} s with two, ratio {one / two:.2f}")
    print(f"The results are {'identical' if first == second else 'DIFFERENT'}.")


def memory(folder, count=300):
    # Censuses too short for a verdict pass through the same reader, store and summaries in a fraction of the time.
    few, many = (run(write_censuses(folder / "censuses.csv", size, 6), 1)[1] for size in (count, 10 * count))
    print(f"Peak memory: {few:.0f} MB for {count:,} series, {many:.0f} MB for {10 * count:,}, ratio {many / few:.2f}")


if __name__ == "__main__":
    for name in sys.argv[1:2] or ["workers", "memory"]:
        with tempfile.TemporaryDirectory() as scratch:
            {"workers": workers, "memory": memory}[name](Path(scratch), *map(int, sys.argv[2:]))
