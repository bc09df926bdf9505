"""How often each 90 % interval holds the truth. Usage: python -m tests.accuracy.intervals [parts] [share of the runs]

Each part yields cases. A case is a label, a number of runs, and a function of the seed that gives triples of
(low, truth, high), with None for an end that was not given.
"""

import sys
from functools import cache, partial

import numpy as np
from scipy.signal import lfilter

import simulators
import tsanalysis as ts
from simulators.lyapunov import measure_spectrum
from simulators.scenario import scenario_of
from tests.signals import autoregression, fractional, simulated, with_gaps, with_noise
from tsanalysis.benchmark.links.scores import share_called

# Published values: the correlation dimension, and the largest exponent per sample.
ATTRACTORS = {"henon": (1.21, 0.4192), "lorenz": (2.05, 0.906 * 0.02), "rossler": (1.99, 0.0714 * 0.2)}
RATE = 3.9


def rng(seed):
    return np.random.default_rng([seed, 90])


def stretch(system, n, seed, noise=0.0, observe="x", **settings):
    """Each seed has its own stretch of one long run."""
    run = simulated(system, 400_000, observe=observe, **settings)
    return with_noise(run[seed * n % (len(run) - n) :][:n], noise, seed)


def red(memory, n, seed):
    """Of variance 1, from its first value on."""
    return autoregression(memory, n=n + 300, seed=seed)[300:] * np.sqrt(1 - memory**2)


def held(found, truth):
    return [(found.low, truth, found.high)]


def dimension():
    def torus(seed):
        return np.sin(np.outer(np.arange(4000), rng(seed).uniform([0.2, 0.45], [0.3, 0.6]))).sum(axis=1)

    kinds = {"torus, 4,000": (torus, 2)}
    for system, n in (("henon", 2000), ("lorenz", 5000), ("rossler", 5000)):
        for noise in (0, 0.02, 0.05):
            kinds[f"{system}, {n:,}, noise {noise}"] = (partial(stretch, system, n, noise=noise), ATTRACTORS[system][0])
    for label, (make, truth) in kinds.items():
        yield label, 20, lambda s, make=make, truth=truth: held(ts.correlation_dimension(make(s)), truth)


def divergence():
    def run(system, noise, seed):
        return held(ts.divergence(stretch(system, 5000, seed, noise)), ATTRACTORS[system][1])

    for system in ATTRACTORS:
        for noise in (0, 0.02):
            yield f"{system}, 5,000, noise {noise}", 20, partial(run, system, noise)


def prediction():
    """The best forecast of red noise errs by sqrt(1 - memory ** (2 * horizon))."""

    def run(memory, n, seed):
        found = ts.prediction(red(memory, n, seed), horizon=40, dimension=2)
        return [(found.low, np.log(0.75) / (2 * np.log(memory)), np.inf if found.high is None else found.high)]

    for memory, n in ((0.95, 1000), (0.95, 5000), (0.98, 5000)):
        yield f"red noise {memory}, {n:,}", 60, partial(run, memory, n)


def cycle():
    def wave(period, n, seed):
        return np.sin(2 * np.pi * (np.arange(n) / period + rng(seed).random()))

    def steady(n, seed):
        period = rng(seed).uniform(5, 10)
        return held(ts.cycle(wave(period, n, seed) + 0.5 * red(0.3, n, seed)), period)

    def further(seed):
        periods = rng(seed).uniform([6, 21], [9, 27])
        found = ts.cycle(2 * wave(periods[0], 400, seed) + wave(periods[1], 400, seed + 1) + 0.5 * red(0.3, 400, seed))
        return [held(other, periods[1])[0] for other in found.others[:1]]

    for n in (40, 200):
        yield f"a wave in red noise, {n}", 60, partial(steady, n)
    yield "the weaker of two waves, 400", 40, further


def trend():
    def run(noise, seed):
        return held(ts.trend(0.05 * np.arange(50) + noise(seed), logarithmic=False), 0.05)

    yield "red noise, 50", 100, partial(run, partial(red, 0.6, 50))
    yield "a random walk, 50", 100, partial(run, lambda seed: red(0, 50, seed).cumsum())


def changes():
    def run(change, seed):
        at = int(rng(seed).integers(30, 70))
        found = ts.changes(change(red(0.3, 100, seed), np.arange(100) >= at))
        return [(found.earliest[0], at, found.latest[0])] if len(found.times) == 1 else []

    yield "a step of 2 deviations, 100", 60, partial(run, lambda noise, late: noise + 2 * late)
    yield "a tripled spread, 100", 60, partial(run, lambda noise, late: noise * (1 + 2 * late))


def regulation():
    def run(direct, delayed, ratio, seed):
        shaped = partial(lfilter, [1], [1, -1 - direct, -delayed])
        steps = np.diff(shaped(np.eye(1, 500)[0]), prepend=0)
        truths = {"direct": direct, "delayed": delayed, "counting_error": 2 * ratio**2 / (2 * ratio**2 + steps @ steps)}
        shocks, errors = rng(seed).normal(size=(2, 250))
        found = ts.regulation(np.exp(0.2 * (shaped(shocks) + ratio * errors))[-50:]).to_dict()
        return [(found[f"{key}_low"], truth, found[f"{key}_high"]) for key, truth in truths.items()]

    yield "direct feedback, 50", 40, partial(run, -0.5, 0, 0.5)
    yield "delayed feedback, 50", 40, partial(run, -0.3, -0.4, 0.5)


def rolling():
    def run(name, truth, make, seed):
        found = ts.rolling(make(seed), name, 100, stride=100)
        return [(low, truth, high) for low, high in zip(found.low, found.high, strict=True)]

    def driven_by(shocks):
        return lambda seed: lfilter([0.8], [1, -0.6], shocks(rng(seed)))[100:]

    kinds = {
        "red noise": partial(red, 0.6, 1000),
        "a fifth missing": lambda seed: with_gaps(red(0.6, 1000, seed), 0.2, seed=seed),
        "t(5) shocks": driven_by(lambda random: random.standard_t(5, 1100) * np.sqrt(0.6)),
        "skewed shocks": driven_by(lambda random: random.exponential(size=1100)),
    }
    for name, truth in (("variance", 1), ("autocorrelation", 0.6)):
        for label, make in kinds.items():
            yield f"{name}, {label}", 40, partial(run, name, truth, make)


def links():
    @cache
    def link(n, weight, memory, seed):
        cause = red(memory, n + 1, seed)
        effect = weight * cause[:-1] + rng(seed).normal(size=n)
        return ts.links({"cause": cause[1:], "effect": effect})["cause", "effect"]

    def strength(n, weight, seed):
        return held(link(n, weight, 0, seed), weight**2 / (1 + weight**2))

    def response(n, weight, memory, seed):
        curve = link(n, weight, memory, seed).response
        return (
            list(zip(curve.low, weight * (curve.values - curve.seen.mean()), curve.high, strict=True)) if curve else []
        )

    for n, weight in ((40, 0.5), (40, 1), (150, 0.3), (150, 1)):
        yield f"strength {weight**2 / (1 + weight**2):.2f}, {n} rows", 100, partial(strength, n, weight)
    for n, weight, memory in ((40, 1, 0), (150, 1, 0), (150, 0.5, 0.7)):
        yield f"response, {n} rows, cause's memory {memory}", 100, partial(response, n, weight, memory)


def species():
    """The error belongs to a length of record, so the truth is its mean over the runs."""

    @cache
    def scores(system, n, seed):
        table = {name: stretch(system, n, seed, observe=name) for name in "xyz"}
        return sorted(ts.rank_species(table, delay=2, seed=seed).species, key=lambda score: score.name)

    def run(system, n, seed):
        truths = np.mean([[s.error for s in each] for other in range(40) if (each := scores(system, n, other))], axis=0)
        return [held(score, truth)[0] for score, truth in zip(scores(system, n, seed), truths, strict=False)]

    for system, n in (("leslie-gower", 150), ("leslie-gower", 1000), ("lorenz", 1000), ("rossler", 1000)):
        yield f"{system}, {n:,}", 40, partial(run, system, n)


def orbits():
    """The logistic map's orbits of period 1 and 2 have these multipliers."""
    truths = {"1": 2 - RATE, "10": 4 + 2 * RATE - RATE**2}

    def run(noise, seed):
        found = ts.periodic_orbits(stretch("logistic", 500, seed, noise, r=RATE), max_period=2)
        return [held(orbit, truths[orbit.word])[0] for orbit in found.orbits if orbit.word in truths]

    for noise in (0, 0.02):
        yield f"logistic, 500, noise {noise}", 30, partial(run, noise)


def regime():
    def run(system, n, noise, seed):
        return held(ts.regime(stretch(system, n, seed, noise)), ATTRACTORS[system][1])

    for system, n in (("henon", 1000), ("rossler", 8000)):
        for noise in (0, 0.02):
            yield f"{system}, {n:,}, noise {noise}", 20, partial(run, system, n, noise)


def control():
    """A share more of r raises the logistic map's next value by that share."""

    def run(noise, seed):
        pond = simulators.Experiment("logistic", r=RATE, start=[rng(seed).uniform(0.2, 0.8)], noise=noise, seed=seed)
        rule = ts.design_control(pond, "r", limit=0.02, word="1", seed=seed)
        return [held(point, 1 - 1 / RATE)[0] for point in rule.points]

    for noise in (0, 0.003):
        yield f"logistic, noise {noise}", 40, partial(run, noise)


def memory():
    def run(tool, exponent, seed):
        return held(tool(fractional(exponent, 1000, [seed, 90])), exponent)

    for tool in (ts.hurst, ts.dfa):
        for exponent in (0.1, 0.5, 0.9):
            yield f"{tool.__name__}, H = {exponent}, 1,000", 100, partial(run, tool, exponent)


def bands():
    def run(n, seed):
        found = ts.autocorrelation(red(0, n, seed))
        return [(-found.band, each, found.band) for each in found.correlation[1:11]]

    for n in (40, 1000):
        yield f"autocorrelation of white noise, {n:,}", 100, partial(run, n)


def scores():
    def run(seed):
        called = rng(seed).binomial(6, rng(seed + 10**6).beta(1, 4, 30))
        found = share_called(called, np.full(30, 6))
        return [(found["low"], 0.2, found["high"])]

    yield "share of links called, 30 tables", 400, run


def equations():
    def run(seed):
        found = measure_spectrum(scenario_of("henon", None, rng(seed).uniform(0, 0.2, 2), {}), 1, 5000, None)
        return [(found.exponents[0] - found.margins[0], ATTRACTORS["henon"][1], found.exponents[0] + found.margins[0])]

    yield "the exponent of Hénon's equations, 5,000", 100, run


PARTS = (dimension, divergence, prediction, cycle, trend, changes, regulation, rolling, links, species, orbits, regime)
PARTS += (control, memory, bands, scores, equations)


def row(part, label, runs):
    given = [[each for each in run if each[0] is not None] for run in runs]
    low, truth, high = np.array([each for run in given for each in run], dtype=float).reshape(-1, 3).T
    shares = [np.mean(flags) if len(low) else np.nan for flags in (low > truth, high < truth)]
    cells = [f"{100 * share:.0f} %" for share in (1 - sum(shares), *shares)]
    print(f"| {part} | {label} | {sum(map(bool, given))} of {len(runs)} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    names = [word for word in sys.argv[1:] if word.isalpha()]
    share = next((float(word) for word in sys.argv[1:] if not word.isalpha()), 1)
    print("| Part | Case | Answered | Holds | Too high | Too low |")
    for part in PARTS:
        for label, runs, case in part() if part.__name__ in names or not names else ():
            row(part.__name__, label, [case(seed) for seed in range(round(share * runs))])
