"""Against code written in C, at 17,500 samples: pykdtree's search, and the R package tseriesChaos.

For the latter, put the Rscript of `micromamba create -n r -c conda-forge r-tserieschaos` on the PATH.
"""

import os
import shutil
import subprocess
import tempfile

# Idle OpenMP threads would otherwise spin, and take a core from whatever is timed next.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")

import numpy as np
from pykdtree.kdtree import KDTree
from timing import reference_values, seconds, show, write_series

import tsanalysis as ts
from tsanalysis.core.lags import lagged
from tsanalysis.core.threads import limit_threads
from tsanalysis.kernels.neighbours import NeighbourTree

DELAY, THEILER, DIMENSIONS = 6, 24, 8


def searches(x, dimension, count):
    """Build a tree and find every state's neighbours, each on all cores."""
    times = np.arange(DELAY * dimension, len(x))
    points = np.ascontiguousarray(lagged(x, DELAY * np.arange(dimension), times))

    def ours():
        return NeighbourTree(points, times).query(points, count)[1]

    def theirs():
        return KDTree(points).query(points, count)[0]

    np.testing.assert_allclose(ours(), theirs(), atol=1e-12)
    show(f"{count} neighbours in {dimension} dimensions, against pykdtree", seconds(ours), seconds(theirs), "–")


def seconds_in_r(call):
    """As R times it, so without its start or the reading of `x`."""
    with tempfile.TemporaryDirectory() as folder:
        code = f"x <- read.csv(commandArgs(TRUE))$x; cat(system.time(tseriesChaos::{call})[['elapsed']])"
        loaded = "invisible(loadNamespace('tseriesChaos'))"
        return float(subprocess.check_output(["Rscript", "-e", loaded, "-e", code, write_series(folder)]))


def against_r(what, tool, call):
    """On one core, which is all that tseriesChaos uses."""
    with limit_threads(1):
        ours = seconds(lambda: tool(reference_values(), delay=DELAY, theiler=THEILER))
    show(f"{what}, against tseriesChaos", ours, seconds_in_r(call), "–")


if __name__ == "__main__":
    for dimension, count in ((3, 2), (3, 30), (8, 30)):
        searches(reference_values(), dimension, count)
    if not shutil.which("Rscript"):
        raise SystemExit(f"There is no Rscript on the PATH.\n{__doc__}")
    lags = f"m={DIMENSIONS}, d={DELAY}, t={THEILER}"
    against_r("correlation sums, dimensions 1 to 8", ts.correlation_dimension, f"d2(x, {lags}, eps.min=1e-4, neps=63)")
    against_r("false neighbours, dimensions 1 to 8", ts.false_neighbours, f"false.nearest(x, {lags})")
