"""Narma on plants with a dead time. Usage: python -m tests.accuracy.dead_time [delayed several prompt] [first seed]"""

import sys
from itertools import count, product

import numpy as np

import tsanalysis as ts
from tests.signals import PLANTS, drive, heater, weather_driven

FITTED, AHEAD = 800, 200
NOISES = {"clean": {}, "5 % error": {"noise": 0.05}, "shaken": {"shocks": 0.05, "noise": 0.01}}


def run_error(model, clean, inputs):
    """Of a free run under the next inputs, in standard deviations. A model that gives none scores 1."""
    try:
        run = model.simulate(AHEAD, inputs={name: u[FITTED:] for name, u in inputs.items()}, noise=False)
    except ts.InputError:
        return 1.0
    return np.sqrt(np.mean((run - clean[FITTED:]) ** 2)) / clean.std()


def fitted(values, inputs, **settings):
    return ts.Narma(**settings).fit(values[:FITTED], inputs={name: u[:FITTED] for name, u in inputs.items()})


def outcome(values, clean, inputs, truth):
    model = fitted(values, inputs)
    found = model.dead_times_ if model.equation_ else {}
    miss = max(abs(found.get(name, np.inf) - samples) for name, samples in truth.items())
    return model.valid_, miss == 0, miss <= 2, run_error(model, clean, inputs)


def row(label, outcomes):
    *counts, errors = np.array(outcomes, dtype=float).T
    cells = [f"{each.sum():.0f}" for each in counts]
    print(
        f"| {label} | {len(errors)} | {' | '.join(cells)} | {np.median(errors):.3f} ({errors.max():.2f}) |", flush=True
    )


def delayed(seeds):
    for kind in ("random", "steps", "smooth", "square", "one step"):
        outcomes = []
        for (plant, noise), seed in zip(product(PLANTS, NOISES.values()), seeds, strict=False):
            samples = int(np.random.default_rng(seed).choice([2, 3, 5, 9, 15, 30, 60]))
            values, power = heater(plant, kind, samples, seed=seed, **noise)
            clean = heater(plant, kind, samples, seed=seed)[0]
            outcomes.append(outcome(values, clean, {"power": power}, {"power": samples}))
        row(kind, outcomes)


def several(seeds):
    """Two inputs heat one tank, and a third does nothing."""
    outcomes = []
    for (kind, noise), seed in zip(product(("random", "steps", "smooth"), NOISES.values()), seeds, strict=False):
        lags = np.random.default_rng(seed).choice([0, 4, 11, 25, 50], 2, replace=False).tolist()
        values, power = heater("first order", kind, lags[0], seed=seed, **noise)
        more, feed = heater("first order", "steps", lags[1], seed=seed + 10**6)
        clean = heater("first order", kind, lags[0], seed=seed)[0]
        inputs = {"power": power, "feed": feed, "idle": drive(kind, len(feed), seed + 2 * 10**6)}
        outcomes.append(outcome(values + more / 2, clean + more / 2, inputs, dict(zip(inputs, lags, strict=False))))
    row("two inputs and an idle one", outcomes)


def prompt(seeds):
    """Without a dead time, the search for one should leave the equation as it was."""
    cases = []
    for (plant, kind), seed in zip(
        product(PLANTS, ("random", "steps", "smooth", "square", "sine")), seeds, strict=False
    ):
        cases += [heater(plant, kind, seed % 2, seed=seed, **noise) for noise in list(NOISES.values())[1:]]
    for (rate, n), seed in zip(product((1.2, 2.2, 2.9), (50, 200)), seeds, strict=False):
        counts, rain, wind = weather_driven(n, seed, rate)
        season = np.sin(np.arange(n) * np.pi / 6)
        cases += [(counts, rain), (counts, wind), weather_driven(n, seed, rate, season)[:2]]
    changed = 0
    for values, power in cases:
        model = fitted(values, {"power": power})
        if any("dead time" in note for note in model.validation_.notes):
            changed += 1
            print(f"  {len(values)} values: {model.validation_.notes[-1]}")
    print(f"{changed} of {len(cases)} series without a dead time were given one.")


if __name__ == "__main__":
    first = next((int(word) for word in sys.argv[1:] if word.isdigit()), 1000)
    for part in (delayed, several, prompt):
        if part.__name__ in sys.argv or not any(word.isalpha() for word in sys.argv[1:]):
            part(count(first))
