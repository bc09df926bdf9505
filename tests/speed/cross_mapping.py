"""Cross mapping against kEDM, at equal settings and with our defaults, and its memory against the length."""

import os
import sys
import tracemalloc
from pathlib import Path

# Idle OpenMP threads would otherwise spin, which adds to kEDM's CPU time and takes a core from whatever is timed next.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
sys.path.append(str(Path(__file__).parents[2]))

import kedm
import numpy as np
from timing import least_times

import tsanalysis as ts
from tests.coupling.coupled_maps import logistic_chain

SIZES, DRAWS = [100, 500, 2000, 4900], 20
# kEDM has no Theiler window and no test.
EQUAL = {"delay": 1, "theiler": 0, "surrogates": 0}


def compare(what, ours, theirs):
    (wall, cpu), (their_wall, their_cpu) = least_times(ours, theirs)
    print(
        f"| {what} | {wall:.3g} s | {their_wall:.3g} s | {their_wall / wall:.2g} | {their_cpu / cpu:.2g} |", flush=True
    )


def one_pair(name, table):
    cause, effect = table.T.astype(np.float32, order="C")

    def ours(**settings):
        return ts.cross_map(table, "series 1", "series 2", sizes=SIZES, draws=DRAWS, **settings)

    def theirs(dimension):
        return kedm.ccm(effect, cause, lib_sizes=SIZES, sample=DRAWS, E=dimension, tau=1, Tp=0, seed=1)

    for dimension in (3, 8):
        np.testing.assert_allclose(ours(dimension=dimension, **EQUAL).skill, theirs(dimension), atol=0.05)
        compare(
            f"one pair, {name}, E = {dimension}",
            lambda E=dimension: ours(dimension=E, **EQUAL),
            lambda E=dimension: theirs(E),
        )
    chosen = ours().settings["dimension"]
    compare(f"one pair, {name}, our defaults (E = {chosen})", ours, lambda: theirs(chosen))


def all_pairs(name, table):
    single = table.astype(np.float32)

    def ours(**settings):
        return ts.cross_map(table, **settings)

    def theirs(dimensions):
        return kedm.xmap(single, np.broadcast_to(dimensions, table.shape[1]).tolist(), tau=1, Tp=0)

    for dimension in (3, 8):
        assert np.nanmax(np.abs(ours(dimension=dimension, **EQUAL).skill - theirs(dimension).T)) < 0.01
        compare(
            f"all pairs, {name}, E = {dimension}",
            lambda E=dimension: ours(dimension=E, **EQUAL),
            lambda E=dimension: theirs(E),
        )
    compare(
        f"all pairs, {name}, each chooses E",
        ours,
        lambda: theirs([kedm.edim(column, E_max=10) for column in single.T]),
    )
    chosen = np.nanmax(ours().dimension, axis=0).astype(int)
    compare(f"all pairs, {name}, our defaults, kEDM given our E", ours, lambda: theirs(chosen))


def peak_megabytes(n):
    """Of the arrays that the default call on one pair holds at once."""
    table = logistic_chain(n)
    tracemalloc.start()
    ts.cross_map(table, "series 1", "series 2")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    print("| Work | Ours | kEDM | Ratio | Ratio of CPU time |\n|---|---|---|---|---|")
    one_pair("maps", logistic_chain(5000))
    # Noise fills every dimension, which is the worst case for a tree.
    one_pair("noise", rng.standard_normal((5000, 2)))
    all_pairs("maps", logistic_chain(2000, count=100))
    all_pairs("noise", rng.standard_normal((2000, 100)))
    print("\n| Samples | Peak memory |\n|---|---|")
    for n in (5000, 20_000, 80_000, 320_000):
        print(f"| {n:,} | {peak_megabytes(n):.0f} MB |", flush=True)
