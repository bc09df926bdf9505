"""The figures of docs/regulation.md.

python tests/accuracy/regulation.py trend | walks | power | intervals | shaken [repeats]
"""

import sys
from itertools import product

import numpy as np
from scipy.signal import lfilter

import tsanalysis as ts
from simulators.shaken import FAMILIES, draw

RUN_IN = 200


def red(rng, n, *weights):
    values = lfilter([1], [1, *-np.array(weights)], rng.normal(size=n + RUN_IN))
    return values[RUN_IN:] / values.std()


def walk(rng, n):
    steps = rng.normal(size=n).cumsum()
    return steps - steps.mean()


def wave(rng, n, period):
    return np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def with_gaps(rng, values):
    """A tenth of the values in one block, and 15 % here and there."""
    values, start = values.astype(float), rng.integers(len(values))
    values[start : start + len(values) // 10] = np.nan
    return np.where(rng.random(len(values)) < 0.15, np.nan, values)


def monthly(values):
    return ts.Series(values, unit="month")


def row(*cells):
    print(
        "|",
        " | ".join(f"{100 * cell:.0f}" if isinstance(cell, float) else str(cell) for cell in cells),
        "|",
        flush=True,
    )


def trends(repeats):
    """Counts that double over the record, with a scatter of about 20 % on the logarithmic scale."""

    def lognormal(noise):
        return lambda rng, mean: 1000 * mean * np.exp(noise(rng, len(mean)))

    def walking(rng, n):
        return 0.5 * walk(rng, n) / np.sqrt(n)

    def seasonal(rng, n):
        return np.exp(wave(rng, n, 12)) + walking(rng, n) + 0.1 * rng.normal(size=n)

    noises = {
        "white noise": lognormal(lambda rng, n: 0.2 * rng.normal(size=n)),
        "red noise, 0.5": lognormal(lambda rng, n: 0.2 * red(rng, n, 0.5)),
        "red noise, 0.9": lognormal(lambda rng, n: 0.2 * red(rng, n, 0.9)),
        "noisy cycle": lognormal(lambda rng, n: 0.2 * red(rng, n, 1.4, -0.75)),
        "walk": lognormal(walking),
        "walk with error": lognormal(lambda rng, n: walking(rng, n) + rng.uniform(0.03, 0.2) * rng.normal(size=n)),
        "walk with a cycle": lognormal(lambda rng, n: walking(rng, n) + 0.2 * wave(rng, n, rng.uniform(4, 15))),
        "walk with runs of good years": lognormal(lambda rng, n: 0.3 * red(rng, n, 0.5).cumsum() / np.sqrt(n)),
        "* one to three slow swings": lognormal(
            lambda rng, n: 0.25 * wave(rng, n, n / rng.uniform(1, 3)) + 0.1 * rng.normal(size=n)
        ),
        "* walk with gaps": lambda rng, mean: with_gaps(rng, lognormal(walking)(rng, mean)),
        "* seasonal walk with gaps": lambda rng, mean: monthly(with_gaps(rng, lognormal(seasonal)(rng, mean))),
        "* walk with heavy tails": lognormal(lambda rng, n: 0.3 * rng.standard_t(3, n).cumsum() / np.sqrt(n)),
        "* Poisson counts of about 2": lambda rng, mean: rng.poisson(1.5 * mean),
        "* Poisson walk about 5": lambda rng, mean: rng.poisson(4 * mean * np.exp(2 * walking(rng, len(mean)))),
    }  # fmt: skip
    print("Interval holds / false trend / doubling found, in per cent. The priors were not set on the starred rows.")
    row("noise", *(lengths := (15, 40, 114, 1000)))
    for kind, (name, noise) in enumerate(noises.items()):
        cells = []
        for n in lengths:
            rng, slope = np.random.default_rng([1, kind, n]), np.log(2) / n
            flat, rising = (
                [ts.trend(noise(rng, np.exp(rate * np.arange(n))), logarithmic=True) for _ in range(repeats)]
                for rate in (0, slope)
            )
            held = np.mean([found.reason is None and found.low <= slope <= found.high for found in rising])
            false = np.mean([found.direction is not None for found in flat])
            cells.append(
                f"{100 * held:.0f} / {100 * false:.0f} / {100 * np.mean([f.direction == 'up' for f in rising]):.0f}"
            )
        row(name, *cells)


def walks(repeats):
    """Drift and gaps are drawn at random: each is there in half of the series."""

    def lognormal(ratio):
        return lambda rng, n, drift: (
            1000 * np.exp(drift + 0.2 * (walk(rng, n) + ratio * rng.normal(size=n)) / (1 + ratio))
        )

    def poisson(mean, step):
        return lambda rng, n, drift: rng.poisson(mean * np.exp(drift + step * walk(rng, n)))

    kinds = {f"error {ratio} times the step": lognormal(ratio) for ratio in (0, 1, 3, 10, 100)}
    kinds |= {
        f"Poisson about {mean}, step {step}": poisson(mean, step) for mean, step in ((2, 0.02), (5, 0.3), (50, 0.1))
    }
    kinds["runs of good years"] = lambda rng, n, drift: np.exp(drift + 0.1 * red(rng, n, 0.5).cumsum())
    kinds["heavy-tailed error"] = lambda rng, n, drift: np.exp(drift + 0.03 * walk(rng, n) + 0.2 * rng.standard_t(3, n))
    kinds["monthly, with a season"] = lambda rng, n, drift: lognormal(2)(rng, n, drift + np.exp(wave(rng, n, 12)))
    print("Per cent of the answers that call a walk regulated.")
    row("walk", *(lengths := (15, 30, 100, 300)))
    for kind, (name, make) in enumerate(kinds.items()):
        cells = []
        for n in lengths:
            rng, called = np.random.default_rng([2, kind, n]), []
            for seed in range(repeats):
                counts = make(rng, n, rng.choice([0, rng.normal(0, 2)]) * np.linspace(-0.5, 0.5, n))
                counts = with_gaps(rng, counts) if seed % 2 else counts
                called.append(ts.regulation(monthly(counts) if "monthly" in name else counts, seed=seed).regulated)
            cells.append(float(np.mean([call for call in called if call is not None])))
        row(name, *cells)


def population(rng, n, growth, noise=0.2):
    logs = [0.0, 0.0]
    for shock in rng.normal(0, noise, n + RUN_IN):
        logs.append(logs[-1] + growth(logs[-1], logs[-2]) + shock)
    return np.array(logs[-n:])


def power(repeats):
    """Process noise of 20 % and counting error of 10 %."""
    rules = {
        "Gompertz, -0.2": ("direct", lambda now, _: -0.2 * now),
        "Gompertz, -0.5": ("direct", lambda now, _: -0.5 * now),
        "Gompertz, -1": ("direct", lambda now, _: -now),
        "Beverton-Holt, R = 2": ("direct", lambda now, _: np.log(2 / (1 + np.exp(now)))),
        "Ricker, r = 0.5": ("direct", lambda now, _: -0.5 * np.expm1(now)),
        "Ricker, r = 1.8": ("direct", lambda now, _: -1.8 * np.expm1(now)),
        "Ricker, r = 3": ("direct", lambda now, _: -3 * np.expm1(now)),
        "Gompertz, -0.3 and delayed -0.4": ("delayed", lambda now, before: -0.3 * now - 0.4 * before),
        "Gompertz, as the lynx": ("delayed", lambda now, before: 0.4 * now - 0.75 * before),
        "Hassell, R = 30, b = 5": ("direct", lambda now, _: np.log(30 / (1 + np.exp(now)) ** 5)),
        "delayed Ricker, r = 0.8": ("delayed", lambda _, before: -0.8 * np.expm1(before)),
    }
    print("Called regulated / feedback named rightly / named wrongly, in per cent of all series.")
    row("rule", *(lengths := (20, 50, 100)))
    for kind, (name, (truth, growth)) in enumerate(rules.items()):
        cells = []
        for n in lengths:
            rng = np.random.default_rng([3, kind, n])
            found = [ts.regulation(np.exp(population(rng, n, growth) + rng.normal(0, 0.1, n))) for _ in range(repeats)]
            shares = np.mean(
                [[bool(f.regulated), f.feedback == truth, f.feedback not in (None, truth)] for f in found], 0
            )
            cells.append(" / ".join(f"{100 * share:.0f}" for share in shares))
        row(name, *cells)


def intervals(repeats):
    print("Per cent of the intervals that hold the direct slope / the delayed slope / the share of counting error.")
    row("slopes, error over process noise", *(lengths := (30, 100)))
    models = product(((0, 0), (-0.5, 0), (-1.5, 0), (-0.3, -0.2), (0.4, -0.75)), (0, 0.5, 1.5))
    for kind, ((direct, delayed), ratio) in enumerate(models):
        steps = np.diff(lfilter([1], [1, -1 - direct, -delayed], np.eye(1, 500)[0]), prepend=0)
        truths = {"direct": direct, "delayed": delayed, "counting_error": 2 * ratio**2 / (2 * ratio**2 + steps @ steps)}
        cells = []
        for n in lengths:
            rng, held = np.random.default_rng([4, kind, n]), []
            for _ in range(repeats):
                logs = lfilter([1], [1, -1 - direct, -delayed], rng.normal(size=n + RUN_IN))[RUN_IN:]
                found = ts.regulation(np.exp(0.2 * (logs + ratio * rng.normal(size=n)))).to_dict()
                held.append([found[f"{key}_low"] <= truth <= found[f"{key}_high"] for key, truth in truths.items()])
            cells.append(" / ".join(f"{100 * share:.0f}" for share in np.mean(held, axis=0)))
        row(f"{direct}, {delayed}, {ratio}", *cells)


def shaken(repeats):
    """Field families of the simulators, on which nothing was tuned. None has a trend."""
    row("family", "answered", "regulated", "false trend")
    for family in (family.name for family in FAMILIES if family.field):
        records = [draw(family, 60, seed=seed, flaws=[]).values for seed in range(repeats)]
        answers = [found for values in records if not (found := ts.regulation(values)).reason]
        false = np.mean([ts.trend(values).direction is not None for values in records])
        row(family, len(answers), float(np.mean([found.regulated for found in answers] or [np.nan])), float(false))


if __name__ == "__main__":
    parts = {"trend": trends, "walks": walks, "power": power, "intervals": intervals, "shaken": shaken}
    parts[sys.argv[1]](int(sys.argv[2]) if len(sys.argv) > 2 else 200)
