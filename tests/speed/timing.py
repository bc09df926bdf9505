"""What the speed scripts share. Run them on a quiet machine: each ratio compares two timings of one run."""

import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path

import numpy as np


def seconds(work, repeats=3):
    """The least wall time of `work()` after one call that fills the caches."""
    work()
    return min(seconds_once(work) for _ in range(repeats))


def seconds_once(work):
    """The wall time of a single call, for peers too slow to repeat."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def least_times(*works, repeats=3):
    """The least wall and CPU seconds of each. They take turns, so that all meet the same load."""
    times = np.empty((repeats, len(works), 2))
    for repeat in range(repeats):
        for place, work in enumerate(works):
            start = time.process_time()
            times[repeat, place] = seconds_once(work), time.process_time() - start
    return times.min(axis=0)


@cache
def reference_values(n=17_500):
    """The series on which everything is timed."""
    import simulators

    return simulators.simulate("hastings-powell", observe="x", n=n, step=1.0, b1=2.901).to_numpy()


@cache
def corr_dim_seconds():
    """The yardstick: one nolds.corr_dim call on 17,500 samples. `everything.py` times it once for all its scripts."""
    if "CORR_DIM_SECONDS" in os.environ:
        return float(os.environ["CORR_DIM_SECONDS"])
    import nolds

    values = reference_values()
    return seconds_once(lambda: nolds.corr_dim(values, 3, lag=6))


def show(what, ours, theirs, target):
    """Print one comparison as a row of a Markdown table."""
    print(f"| {what} | {ours:.3g} s | {theirs:.3g} s | {theirs / ours:.3g} | {target} |", flush=True)


def run_command(*arguments, **environment):
    """The wall time and the peak memory in MB of `tsanalysis ARGUMENTS` as a process of its own.

    The peak is never below this process's own so far, which a child inherits.
    """
    start = time.perf_counter()
    command = [sys.executable, "-P", "-m", "tsanalysis", *map(str, arguments)]
    process = subprocess.Popen(command, env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE)
    errors = process.stderr.read()
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, errors.decode()
    return time.perf_counter() - start, usage.ru_maxrss / 1024


def write_series(folder, n=17_500):
    """The reference series as a CSV file."""
    path, values = Path(folder, f"series-{n}.csv"), reference_values(n)
    with path.open("w") as file:
        file.write("x\n")
        for start in range(0, n, 100_000):
            file.writelines(map("{:.10g}\n".format, values[start : start + 100_000].tolist()))
    return path
