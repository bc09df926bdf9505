"""How often the 90 % intervals of the entropies and of the recurrence measures hold the truth.

Records are separate stretches of one run of a million samples, and the truth is the measure of far longer stretches.
    python tests/accuracy/measures.py [entropy|multiscale|recurrence|radius] [--tuned] [--runs 200] [--seed 0]
"""

import argparse
from functools import partial

import numpy as np
from scipy.signal import lfilter

import simulators
import tsanalysis as ts

LENGTH = 1_000_000
LINES = ("rate", "determinism", "laminarity", "trapping_time")


def simulated(name, seed, **settings):
    return simulators.simulate(name, n=LENGTH, seed=seed, **settings).to_numpy()


def tuned(seed):
    """The processes on which the intervals were designed."""
    rng = np.random.default_rng(seed)
    yield "white noise", rng.normal(size=LENGTH)
    yield "uniform noise", rng.random(LENGTH)
    yield "skewed noise", rng.exponential(size=LENGTH)
    yield "AR(1), 0.8", lfilter([1], [1, -0.8], rng.normal(size=LENGTH))
    yield "AR(2), resonant", lfilter([1], [1, -1.6, 0.9], rng.normal(size=LENGTH))
    yield "AR(1), in whole numbers", (6 * lfilter([1], [1, -0.8], rng.normal(size=LENGTH))).round()
    yield "logistic map", simulated("logistic", seed)
    yield "Hénon map", simulated("henon", seed, observe="x")
    yield "Hénon map, 10 % noise", simulated("henon", seed, observe="x") + 0.07 * rng.normal(size=LENGTH)
    yield "Lorenz, step 0.1", simulated("lorenz", seed, observe="x", step=0.1)
    yield "Rössler, step 0.5", simulated("rossler", seed, observe="x", step=0.5)


def held_out(seed):
    """These decided nothing in the design, except that Mackey-Glass led multiscale entropy to try two starts."""
    rng = np.random.default_rng(seed)

    def noise():
        return rng.normal(size=LENGTH)

    def iterated(rule):
        state = 0.0
        return np.array([state := rule(state, shock) for shock in noise().tolist()])

    def rhythm(period, wander):
        return np.sin(2 * np.pi * np.arange(LENGTH) / period + wander * noise().cumsum())

    yield "heavy tails", rng.standard_t(5, LENGTH)
    yield "moving average", lfilter([1, 0.9, 0.6, 0.3], [1], noise())
    yield "ARCH(1)", iterated(lambda last, shock: shock * (1 + 0.4 * last * last) ** 0.5)
    yield "threshold AR", iterated(lambda last, shock: (0.7 if last < 0 else -0.5) * last + shock)
    yield "noisy cycle", rhythm(11.3, 0.1) + 0.2 * noise()
    slow = lfilter([1], [1, -0.9], noise())
    yield "beats, to 4 ms", 4 * ((800 + 25 * rhythm(4.3, 0.2) + 12 * slow + 8 * noise()) / 4).round()
    growth = iterated(lambda last, shock: last + 2.7 * (1 - 2.718281828**last) + 0.1 * shock)
    yield "Ricker counts", rng.poisson(100 * np.exp(growth)).astype(float)
    yield "Ikeda map", simulated("ikeda", seed)
    yield "Mackey-Glass", simulated("mackey-glass", seed, step=5.0)
    spectrum = np.fft.rfft(noise())
    yield "long memory", np.fft.irfft(spectrum * np.r_[0, np.arange(1.0, len(spectrum)) ** -0.35])
    yield "cycle of 20", rhythm(20, 0.02) + 0.1 * noise()
    yield "food chain", simulated("hastings-powell", seed, observe="x", step=4.0)


def with_ends(result, name):
    return tuple(getattr(result, name + end) for end in ("", "_low", "_high"))


def sample(values):
    found = ts.sample_entropy(values)
    return {"sample entropy": (found.value, found.low, found.high)}


def ordinal(values):
    rows = {}
    for dimension in (3, 5) if len(values) >= 1000 else (3,):
        found = ts.permutation_entropy(values, dimension=dimension)
        rows[f"permutation entropy, dimension {dimension}"] = (found.value, found.low, found.high)
        rows[f"statistical complexity, dimension {dimension}"] = with_ends(found, "complexity")
    return rows


def scales(values):
    found = ts.multiscale_entropy(values, scales=[3, 10])
    return {f"scale {row[0]}": row[1:] for row in zip(found.scales, found.values, found.low, found.high, strict=True)}


def plot(values, radius=None):
    return ts.recurrence(values, radius, dimension=2, delay=2, theiler=10)


def lines(values, radius):
    found = plot(values, radius)
    return {name: with_ends(found, name) for name in LINES}


def mean_over(measure, run, parts, length):
    """The truth of a measure whose cost grows as the square of the length."""
    found = [measure(part[:length]) for part in np.split(run, parts)]
    return {name: np.mean([each[name][0] or 0 for each in found]) for name in found[0]}


def against(truth, measure, records):
    return [{name: (truth[name], *ends[1:]) for name, ends in measure(record).items()} for record in records]


def entropy(run):
    truth = mean_over(sample, run, 10, 30_000) | mean_over(ordinal, run, 1, LENGTH)
    return partial(against, truth, lambda values: sample(values) | ordinal(values))


def multiscale(run):
    return partial(against, mean_over(scales, run, 5, 100_000), scales)


def recurrence(run):
    measure = partial(lines, radius=0.4 * run.std())
    return partial(against, mean_over(measure, run, 10, 12_000), measure)


def radius(run):
    """Each record chooses its own radius, and the truth at that radius is read off a curve."""

    def score(records):
        found = [plot(record) for record in records]
        radii = np.unique(np.quantile([each.radius for each in found], np.linspace(0, 1, 5), method="nearest"))
        truths = [mean_over(partial(lines, radius=each), run, 5, 10_000) for each in radii]
        curves = {name: [truth[name] for truth in truths] for name in LINES}
        return [
            {name: (np.interp(each.radius, radii, curves[name]), *with_ends(each, name)[1:]) for name in LINES}
            for each in found
        ]

    return score


FAMILIES = {
    "entropy": (entropy, (100, 300, 1000, 10_000)),
    "multiscale": (multiscale, (1000, 5000)),
    "recurrence": (recurrence, (600, 3000)),
    "radius": (radius, (1200,)),
}


def coverage(family, lengths, processes, runs):
    """For each measure, length and process, the per cent of the intervals that hold the truth."""
    table = {}
    for process, run in processes:
        score = family(run)
        for length in lengths:
            starts = np.linspace(0, LENGTH - length, min(runs, LENGTH // length)).astype(int)
            found = score([run[start : start + length] for start in starts])
            for name in dict.fromkeys(name for each in found for name in each):
                rows = np.array([each[name] for each in found if name in each], dtype=float)
                truth, low, high = rows[np.isfinite(rows[:, 1])].T
                # The truth is itself an estimate, and that of noise falls just short of its bound.
                held = (low <= truth + 1e-5) & (truth - 1e-5 <= high)
                cell = f"{100 * held.mean():.0f}" if len(held) else "–"
                cell += f" / {100 * len(held) / len(found):.0f}" if len(held) < len(found) else ""
                table.setdefault(name, {}).setdefault(length, {})[process] = cell
    return table


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("family", nargs="?", default="entropy", choices=FAMILIES)
    parser.add_argument("--tuned", action="store_true", help="use the processes that the intervals were designed on")
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", metavar="PROCESS")
    options = parser.parse_args()
    processes = (tuned if options.tuned else held_out)(options.seed)
    processes = ((name, run) for name, run in processes if name in (options.only or [name]))
    table = coverage(*FAMILIES[options.family], processes, options.runs)
    rows = [(name, length, cells) for name, lengths in table.items() for length, cells in lengths.items()]
    print("Per cent of intervals that hold the truth, and after a slash of the records that got one, unless all did.")
    print("| Measure | Samples |", " | ".join(rows[0][2]), "|")
    for name, length, cells in rows:
        print(f"| {name} | {length:,} |", " | ".join(cells.values()), "|")
