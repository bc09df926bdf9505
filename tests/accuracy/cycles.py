"""How often `ts.cycle` finds a cycle, holds its period and tells whether it keeps time.

python -m tests.accuracy.cycles [noise|cycles|others] [runs] [lengths...]

The method was tuned on `noise` and `cycles`. `others` are families that it was not tuned on.
"""

import math
import sys
from collections.abc import Callable
from functools import cache

import numpy as np
from scipy.signal import lfilter, welch
from scipy.stats import zscore

import simulators
import tsanalysis as ts

BURN = 500


def filtered(rng, n, *weights):
    values = lfilter([1], [1, *(-weight for weight in weights)], rng.standard_normal(n + BURN))[BURN:]
    return (values - values.mean()) / values.std()


def red(rng, n):
    return filtered(rng, n, rng.uniform(0, 0.98))


def long_memory(rng, n):
    power = np.arange(1.0, 2 * n + 2) ** -rng.uniform(0.4, 1.6)
    return np.fft.irfft(np.sqrt(power) * (rng.standard_normal((len(power), 2)) @ [1, 1j]))[:n]


def real_roots(rng, n):
    first, second = rng.uniform(0.2, 0.95, 2)
    return filtered(rng, n, first + second, -first * second)


def with_gaps(rng, values):
    values = np.where(rng.random(len(values)) < rng.uniform(0.05, 0.3), np.nan, values)
    start = rng.integers(len(values))
    values[start : start + len(values) // 7] = np.nan
    return values


NOISE: dict[str, Callable] = {
    "white": lambda rng, n: filtered(rng, n),
    "AR(1)": red,
    "random walk": lambda rng, n: filtered(rng, n, 1),
    "walk with error": lambda rng, n: filtered(rng, n, 1) + rng.uniform(0.1, 1) * filtered(rng, n),
    "lognormal": lambda rng, n: np.exp(rng.uniform(0.5, 2) * red(rng, n)),
    "Poisson counts": lambda rng, n: rng.poisson(np.exp(rng.uniform(-1, 3) + 1.5 * red(rng, n))),
    "trend": lambda rng, n: red(rng, n) + rng.uniform(1, 8) * np.linspace(0, 1, n) ** rng.uniform(1, 3),
    "level shift": lambda rng, n: red(rng, n) + rng.uniform(1, 5) * (np.arange(n) > rng.uniform(0.1, 0.9) * n),
    "gaps": lambda rng, n: with_gaps(rng, red(rng, n)),
    "long memory": long_memory,
    "AR(2), real roots": real_roots,
}


def some_period(rng, n):
    return np.exp(rng.uniform(np.log(3), np.log(min(n / 6, 200))))


def turns(rng, n, period):
    return np.arange(n) / period + rng.random()


def clocked(shape, noise, period_of=some_period):
    def make(rng, n):
        period = period_of(rng, n)
        wave = shape(turns(rng, n, period))
        return wave / wave.std() + noise(rng, n), period, True

    return make


def sine(phase):
    return np.sin(2 * np.pi * phase)


def white(size):
    return lambda rng, n: size * filtered(rng, n)


def slow_period(rng, n):
    return rng.uniform(8, max(min(n / 5, 100), 9))


def quasi_cycle(rng, n):
    period = rng.uniform(4, min(n / 6, 30))
    radius = np.exp(-rng.uniform(0.4, 1.5) / period)
    return filtered(rng, n, 2 * radius * np.cos(2 * np.pi / period), -(radius**2)), period, False


def diffusing(rng, n):
    period = some_period(rng, n)
    phase = turns(rng, n, period) + np.cumsum(rng.standard_normal(n)) * rng.uniform(0.06, 0.15) / np.sqrt(period)
    return sine(phase) + 0.3 * filtered(rng, n), period, False


def logistic(rng, n):
    rate, period = ((3.2, 2), (3.52, 4), (3.835, 3))[rng.integers(3)]
    path = [0.5]
    for _ in range(n + BURN):
        path.append(rate * path[-1] * (1 - path[-1]))
    return np.array(path[-n:]) + 0.015 * filtered(rng, n), period, True


def seasonal_counts(rng, n):
    counts = rng.poisson(np.exp(2 + 1.2 * sine(turns(rng, n, 12)) + 0.6 * filtered(rng, n, 0.6)))
    return with_gaps(rng, counts), 12, True


def varying_season(rng, n):
    period = rng.uniform(6, min(n / 5, 50))
    phase = turns(rng, n, period)
    sizes = np.exp(0.4 * rng.standard_normal(n))[phase.astype(int)]
    return sizes * np.sin(np.pi * phase) ** 4 + 0.1 * red(rng, n), period, True


def two_cycles(rng, n):
    period = rng.uniform(5, min(n / 7, 40))
    other = sine(turns(rng, n, period * rng.choice([0.618, 1.414, 0.37])))
    return sine(turns(rng, n, period)) + 0.6 * other + 0.2 * filtered(rng, n), period, True


CYCLES: dict[str, Callable] = {
    "sine, white noise": clocked(sine, white(1.2)),
    "sine, red noise": clocked(sine, lambda rng, n: filtered(rng, n, 0.7)),
    "clean sine": clocked(sine, white(0.1)),
    "sine on a trend": clocked(sine, lambda rng, n: 0.6 * red(rng, n) + np.linspace(0, 10, n)),
    "3 to 5 turns": clocked(sine, white(0.5), lambda rng, n: n / rng.uniform(3, 5)),
    "spikes": clocked(lambda phase: np.exp(8 * sine(phase)), white(0.4), slow_period),
    "sawtooth": clocked(lambda phase: phase % 1, white(0.4), slow_period),
    "2, 3 and 4-cycles": logistic,
    "seasonal counts, gaps": seasonal_counts,
    "season of varying size": varying_season,
    "two cycles": two_cycles,
    "AR(2) quasi-cycle": quasi_cycle,
    "diffusing phase": diffusing,
}


def mean_period(values):
    """Of a very long run: the centre of the upper half of its spectrum's highest peak."""
    frequencies, power = welch(values, nperseg=512)
    top = power >= power.max() / 2
    return 1 / np.average(frequencies[top], weights=power[top])


def population(rng, n, rate, weights, noise):
    """Log abundance under a Ricker rule whose crowding is a weighted mean of earlier years."""
    logs = [0.1] * len(weights)
    for shock in (noise * rng.standard_normal(n + BURN)).tolist():
        crowding = sum(weight * math.exp(logs[-1 - lag]) for lag, weight in enumerate(weights))
        logs.append(logs[-1] + rate * (1 - crowding) + shock)
    return np.array(logs[-n:])


DELAYED = ((0.8, (0, 1), 0.2), (1.1, (0, 1), 0.15), (0.55, (0, 0, 1), 0.2), (0.5, (0, 0, 0.5, 0.5), 0.15))


@cache
def delayed_period(rule):
    return mean_period(population(np.random.default_rng(0), 200_000, *rule))


def delayed_feedback(rng, n):
    rule = DELAYED[rng.integers(len(DELAYED))]
    return rng.poisson(80 * np.exp(population(rng, n, *rule) + 0.15 * filtered(rng, n))), delayed_period(rule), False


def uneven_turns(rng, n):
    period = slow_period(rng, n)
    ends = np.cumsum(period * (1 + rng.uniform(0.08, 0.18) * rng.standard_normal(n + 5))) - 3 * period
    phase = np.interp(np.arange(n), ends, np.arange(n + 5)) % 1
    return 40 * phase * np.exp(-6 * phase) + 0.2 * filtered(rng, n), period, False


def forced_population(rng, n):
    period, logs = rng.uniform(5, min(n / 5, 26)), [0.0]
    for push in 0.5 * sine(turns(rng, n + 50, period)) + 0.25 * rng.standard_normal(n + 50):
        logs.append(logs[-1] + 0.6 * (1 - math.exp(logs[-1])) + push)
    return rng.poisson(15 * np.exp(logs[-n:])), period, True


def rossler(rng, n):
    """Its phase drifts too slowly to be scored."""
    values, period = rossler_run()
    start = rng.integers(len(values) - 2 * n)
    return values[start : start + 2 * n : 2] + 0.3 * filtered(rng, n), period / 2, None


@cache
def rossler_run():
    values = np.asarray(simulators.simulate("rossler", n=100_000), dtype=float)
    values = (values - values.mean()) / values.std()
    return values, len(values) / np.count_nonzero((values[1:] > 0) & (values[:-1] <= 0))


def heavy_tails(rng, n):
    return lfilter([0.5], [1, -0.5], rng.standard_t(3, n)) + 1.5 * (np.arange(n) > n / 3)


CYCLES |= {
    "delayed feedback": delayed_feedback,
    "turns of uneven length": uneven_turns,
    "forced population": forced_population,
    "square wave, shifted": clocked(lambda phase: 1.0 * (phase % 1 < 0.4), heavy_tails, slow_period),
    "sine on a random walk": clocked(sine, lambda rng, n: 0.4 * np.cumsum(rng.standard_normal(n)), slow_period),
    "Rossler": rossler,
}
NOISE |= {
    "heavy tails": heavy_tails,
    "Ricker, counted": lambda rng, n: rng.poisson(20 * np.exp(population(rng, n, rng.uniform(0.1, 0.9), [1], 0.3))),
    "moving mean": lambda rng, n: np.convolve(red(rng, n + 4), np.ones(5), "valid"),
    "swelling": lambda rng, n: red(rng, n) * np.exp(np.linspace(0, 2, n)),
    "summers only": lambda rng, n: np.where(np.arange(n) % 12 < 8, red(rng, n), np.nan),
}


def shaken_limit_cycle(rng, n):
    period, size, path = slow_period(rng, n), rng.uniform(0.4, 0.8), [1 + 0j]
    for shock in size / np.sqrt(period) * (rng.standard_normal((n + 100, 2)) @ [1, 1j]):
        path.append(path[-1] * np.exp(2j * np.pi / period + 2 / period * (1 - abs(path[-1]) ** 2)) + shock)
    return np.real(path[-n:]) + 0.15 * filtered(rng, n), period, False


def outbreaks(rng, n):
    logs, period, _ = quasi_cycle(rng, n)
    counts = rng.negative_binomial(8, 8 / (8 + np.exp(1.5 + 1.8 * logs)))
    return np.where(rng.random(n) < 0.08, np.nan, counts), period, False


def rainfall(rng, n):
    wet = 1.1 + sine(turns(rng, n, 12))
    return rng.gamma(3, wet) * (rng.random(n) < 0.4 + wet / 2), 12, True


def two_states(rng, n):
    return np.cumsum(rng.random(n) < rng.uniform(0.02, 0.2)) % 2 + 0.4 * red(rng, n)


def bent_trend(rng, n):
    return np.interp(np.arange(n), np.linspace(0, n, 4), 3 * rng.standard_normal(4)) + red(rng, n)


def bursts(rng, n):
    return lfilter([1], [1, -0.6], rng.standard_normal(n) * np.exp(0.6 * filtered(rng, n, 0.9)))


def counted_walk(rng, n):
    return with_gaps(rng, rng.negative_binomial(5, 5 / (5 + np.exp(3 + filtered(rng, n, 1)))))


OTHERS: dict[str, Callable] = {
    "shaken limit cycle": shaken_limit_cycle,
    "outbreaks, counted": outbreaks,
    "rainfall": rainfall,
    "triangle, long memory": clocked(
        lambda phase: abs(phase % 1 - 0.5), lambda rng, n: 0.7 * zscore(long_memory(rng, n))
    ),
    "noise: two states": two_states,
    "noise: bent trend": bent_trend,
    "noise: bursts": bursts,
    "noise: counted walk": counted_walk,
}


def score(name: str, make: Callable, n: int, runs: int) -> str:
    """Per cent found; and of those, per cent held, the median width in per cent, and timing right and wrong."""
    rows = []
    for run in range(runs):
        made = make(np.random.default_rng([run, n, *name.encode()]), n)
        values, period, keeps_time = made if isinstance(made, tuple) else (made, np.nan, None)
        found = ts.cycle(values, seed=run)
        if found.period is not None:
            timing = (
                (np.nan,) * 2
                if keeps_time is None
                else (found.keeps_time is keeps_time, found.keeps_time is (not keeps_time))
            )
            rows.append((found.low <= period <= found.high, (found.high - found.low) / period, *timing))
    text = f"{100 * len(rows) / runs:3.0f}"
    if not isinstance(made, tuple):
        return text
    table = 100 * np.array(rows or [[np.nan] * 4], dtype=float)
    held, _, right, wrong = table.mean(axis=0)
    return f"{text} {held:3.0f} {np.median(table[:, 1]):5.2f} {right:3.0f} {wrong:3.0f}"


def main(group: str = "cycles", runs: str = "200", *lengths: str) -> None:
    sizes = [int(length) for length in lengths] or [30, 60, 120, 500, 5000]
    print(f"{score.__doc__}\nLengths {sizes}")
    for name, make in {"noise": NOISE, "cycles": CYCLES, "others": OTHERS}[group].items():
        print(f"{name:24}", " | ".join(score(name, make, n, int(runs)) for n in sizes), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
