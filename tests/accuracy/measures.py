"""How often the 90 % intervals of the entropies and of the recurrence measures hold the truth.

The truth is the measure of a run far longer than any record that is scored. Records are stretches of another run.
    python tests/accuracy/measures.py [entropy|multiscale|recurrence] [--runs 200] [--seed 0]
"""

import argparse

import numpy as np
from scipy.signal import lfilter

import simulators
import tsanalysis as ts

LENGTH = 1_000_000


def processes(seed):
    """Each is one long run."""
    rng = np.random.default_rng(seed)

    def simulated(name, **settings):
        return simulators.simulate(name, n=LENGTH, seed=seed, **settings).to_numpy()

    yield "white noise", rng.normal(size=LENGTH)
    yield "uniform noise", rng.random(LENGTH)
    yield "skewed noise", rng.exponential(size=LENGTH)
    yield "AR(1), 0.8", lfilter([1], [1, -0.8], rng.normal(size=LENGTH))
    yield "AR(2), resonant", lfilter([1], [1, -1.6, 0.9], rng.normal(size=LENGTH))
    yield "AR(1), in whole numbers", (6 * lfilter([1], [1, -0.8], rng.normal(size=LENGTH))).round()
    yield "logistic map", simulated("logistic")
    yield "Hénon map", simulated("henon", observe="x")
    yield "Hénon map, 10 % noise", simulated("henon", observe="x") + 0.07 * rng.normal(size=LENGTH)
    yield "Lorenz, step 0.1", simulated("lorenz", observe="x", step=0.1)
    yield "Rössler, step 0.5", simulated("rossler", observe="x", step=0.5)


def with_ends(result, name):
    return tuple(getattr(result, name + end) for end in ("", "_low", "_high"))


def entropies(values, _spread):
    sample, third = ts.sample_entropy(values), ts.permutation_entropy(values)
    fourth = ts.permutation_entropy(values, dimension=4 if len(values) < 1000 else 5)
    return {
        "sample entropy": (sample.value, sample.low, sample.high),
        "permutation entropy": (third.value, third.low, third.high),
        "statistical complexity": with_ends(third, "complexity"),
    } | ({"permutation entropy, dimension 5": (fourth.value, fourth.low, fourth.high)} if len(values) >= 1000 else {})


def multiscale(values, _spread):
    found = ts.multiscale_entropy(values, scales=[3, 10])
    return {f"scale {row[0]}": row[1:] for row in zip(found.scales, found.values, found.low, found.high, strict=True)}


def recurrences(values, spread):
    found = ts.recurrence(values, 0.4 * spread, dimension=2, delay=2, theiler=10, stretch=40_000)
    return {name: with_ends(found, name) for name in ("rate", "determinism", "laminarity", "trapping_time")}


FAMILIES = {
    "entropy": (entropies, (100, 300, 1000, 10_000)),
    "multiscale": (multiscale, (1000, 5000)),
    "recurrence": (recurrences, (600, 1500, 4000)),
}


def truths(measure, values):
    """The mean over long stretches, each short enough for all its pairs to be counted."""
    parts = np.split(values, 10) if measure is recurrences else [values] if measure is multiscale else None
    if parts is None:
        whole = measure(values, values.std())
        sample = np.mean([ts.sample_entropy(part).value for part in np.split(values, 20)])
        return {name: found[0] for name, found in whole.items()} | {"sample entropy": sample}
    found = [measure(part[: 20_000 if measure is recurrences else None], values.std()) for part in parts]
    return {name: np.mean([each[name][0] or 0 for each in found]) for name in found[0]}


def coverage(measure, lengths, runs, seed):
    """For each measure and process, the share of the intervals that hold the truth at each length."""
    table = {}
    for process, values in processes(seed):
        truth, spread = truths(measure, values), values.std()
        for length in lengths:
            starts = np.linspace(0, LENGTH - length, min(runs, LENGTH // length)).astype(int)
            found = [measure(values[start : start + length], spread) for start in starts]
            for name in found[0]:
                ends = np.array([each[name][1:] for each in found if name in each], dtype=float)
                low, high = ends[np.isfinite(ends[:, 0])].T
                # The truth is itself an estimate, and that of noise falls just short of its bound.
                held = (low <= truth[name] + 1e-5) & (truth[name] - 1e-5 <= high)
                cell = f"{100 * held.mean():.0f}" if len(held) else "-"
                cell += f" / {100 * len(held) / len(found):.0f}" if len(held) < len(found) else ""
                table.setdefault(name, {}).setdefault(process, {})[length] = cell
    return table


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", nargs="?", default="entropy", choices=FAMILIES)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    measure, lengths = FAMILIES[options.family]
    print(
        "Per cent of the intervals that hold the truth, and after a slash of the records that got one, unless all did."
    )
    for name, rows in coverage(measure, lengths, options.runs, options.seed).items():
        print(f"\n| {name} |", " | ".join(f"{length:,}" for length in lengths), "|")
        for process, cells in rows.items():
            print(f"| {process} |", " | ".join(cells.get(length, "") for length in lengths), "|")
