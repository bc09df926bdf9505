"""How often `ts.changes` places a change within a tenth of the record, and how often it sees one that is not there.

    python -m tests.accuracy.changes changed|steady|set-aside|long|laboratory|early [runs of each kind] [first seed]

Censuses have 80 to 200 counts, process noise and counting error, and a change lies at 25 to 75 % of the record.
"""

import sys
from collections import Counter

import numpy as np

import tsanalysis as ts
from simulators.shaken import FAMILIES, draw

BURN = 100


def run(rule, n, rng, cut=None, noise=None):
    """Log abundance under `rule(past, after, time)`, where `after` is true from the cut on."""
    size = None if noise else rng.uniform(0.03, 0.15)
    noise, logs = noise or (lambda _: size), list(rng.normal(0, 0.1, 4))
    for time in range(-BURN, n):
        after = cut is not None and time >= cut
        logs.append(max(rule(logs, after, time) + noise(after) * rng.normal(), -12))
    return np.array(logs[-n:])


def counted(logs, rng):
    return 200 * np.exp(logs + rng.uniform(0.02, 0.1) * rng.normal(size=len(logs)))


def either_way(rng, first, second):
    return (first, second) if rng.random() < 0.5 else (second, first)


def ricker(rates, lags=(1, 1), capacities=(0, 0)):
    return lambda x, after, _: x[-1] + rates[after] * (1 - np.exp(x[-lags[after]] - capacities[after]))


def red(n, rng, memory):
    logs = run(lambda x, *_: memory * x[-1], n, rng, noise=lambda _: 0.05)
    return logs * 6 * np.sqrt(1 - memory**2) if memory < 1 else 2 * (logs - logs[0])


def resonance(periods, damping):
    return lambda x, after, _: 2 * damping * np.cos(2 * np.pi / periods[after]) * x[-1] - damping**2 * x[-2]


def season(n, rng, period=None):
    period = period or rng.choice([4, 6, 12, 13, 26])
    return rng.uniform(0.4, 1) * np.sin(2 * np.pi * (np.arange(n) / period + rng.random()))


def shifted(logs, rng, cut):
    """By 1.5 to 3 of the spreads of the log counts."""
    counts = counted(logs, rng)
    return counts * np.exp(
        rng.choice([-1, 1]) * rng.uniform(1.5, 3) * np.log(counts).std() * (np.arange(len(logs)) >= cut)
    )


def capacity(n, rng, cut):
    rates, size = 2 * [rng.uniform(0.5, 3)], rng.uniform(0.08, 0.2)
    shift = (
        rng.choice([-1, 1])
        * rng.uniform(1.5, 3)
        * counted(run(ricker(rates), 300, rng, None, lambda _: size), rng).std()
        / 200
    )
    return counted(
        run(ricker(rates, capacities=(0, np.sign(shift) * np.log1p(abs(shift)))), n, rng, cut, lambda _: size), rng
    )


def noise_size(n, rng, cut):
    sizes = either_way(rng, 0.1, 0.1 * rng.uniform(2, 4))
    return counted(run(ricker(2 * [rng.uniform(0.3, 1.7)]), n, rng, cut, lambda after: sizes[after]), rng)


def growth(first, second):
    def made(n, rng, cut):
        return counted(run(ricker(either_way(rng, rng.uniform(*first), rng.uniform(*second))), n, rng, cut), rng)

    return made


def period_change(n, rng, cut):
    periods = either_way(rng, first := rng.uniform(4, 8), first * rng.uniform(1.5, 2))
    return counted(run(resonance(periods, rng.uniform(0.85, 0.95)), n, rng, cut, lambda _: 0.15), rng)


def season_lost(n, rng, cut):
    return counted(
        red(n, rng, 0.4) + season(n, rng) * either_way(rng, *[np.arange(n) < cut, np.arange(n) >= cut])[0], rng
    )


def delay(n, rng, cut):
    return counted(run(ricker(2 * [rng.uniform(0.8, 1.3)], either_way(rng, 1, 2)), n, rng, cut), rng)


CHANGED = {
    "level, white noise": lambda n, rng, cut: shifted(red(n, rng, 0), rng, cut),
    "level, red noise 0.3 to 0.6": lambda n, rng, cut: shifted(red(n, rng, rng.uniform(0.3, 0.6)), rng, cut),
    "level, seasonal": lambda n, rng, cut: shifted(red(n, rng, 0.3) + season(n, rng), rng, cut),
    "carrying capacity": capacity,
    "noise 2 to 4 times": noise_size,
    "stable to cycle": growth((1.2, 1.8), (2.15, 2.45)),
    "cycle to chaos": growth((2.1, 2.4), (2.8, 3.3)),
    "delay": delay,
    "period": period_change,
    "season lost or gained": season_lost,
}


def with_gaps(n, rng):
    counts = counted(red(n, rng, 0.5) + rng.integers(2) * season(n, rng), rng)
    counts[rng.random(n) < 0.15] = np.nan
    counts[rng.integers(n) :][: n // 8] = np.nan
    return counts


def with_outlier(n, rng):
    counts = counted(red(n, rng, 0.5), rng)
    counts[rng.integers(n)] *= rng.choice([0, 0.05, 20])
    return counts


def outbreaks(n, rng):
    bursts = np.convolve(rng.exponential(2, n) * (rng.random(n) < 0.06), [0.5, 1, 0.8, 0.4, 0.2], "same")
    return counted(red(n, rng, 0.3) + bursts, rng)


def intermittent(n, rng):
    rate, values = rng.uniform(3.82, 3.8283), [rng.uniform(0.2, 0.8)]
    for shock in 0.0005 * rng.normal(size=n + BURN):
        values.append(rate * values[-1] * (1 - values[-1]) + shock)
    return counted(np.log(values[-n:]), rng)


def smooth_trend(n, rng):
    times = np.linspace(-1, 1, n)
    curve = [times, times**2, np.exp(1.5 * times) / 2, np.tanh(2 * times)][rng.integers(4)]
    return counted(red(n, rng, rng.uniform(0, 0.5)) + rng.choice([-1, 1]) * rng.uniform(0.2, 1.5) * curve, rng)


STEADY = {
    "white noise": lambda n, rng: rng.normal(size=n),
    "stable": lambda n, rng: counted(run(ricker(2 * [rng.uniform(0.3, 1.9)]), n, rng), rng),
    "cycle": lambda n, rng: counted(run(ricker(2 * [rng.uniform(2.05, 2.6)]), n, rng), rng),
    "delayed cycle": lambda n, rng: counted(run(ricker(2 * [rng.uniform(1, 1.4)], (2, 2)), n, rng), rng),
    "quasi-cycle": lambda n, rng: counted(run(resonance([rng.uniform(4, 14)], rng.uniform(0.8, 0.97)), n, rng), rng),
    "chaos": lambda n, rng: counted(run(ricker(2 * [rng.uniform(2.7, 3.5)]), n, rng), rng),
    "intermittent chaos": intermittent,
    "seasonal": lambda n, rng: counted(red(n, rng, rng.uniform(0, 0.7)) + season(n, rng), rng),
    **{f"red noise {m}": lambda n, rng, m=m: counted(red(n, rng, m), rng) for m in (0.5, 0.7, 0.9, 0.97)},
    "random walk": lambda n, rng: counted(red(n, rng, 1), rng),
    "smooth trend": smooth_trend,
    "skewed counts": lambda n, rng: rng.poisson(30 * np.exp(4 * red(n, rng, 0.5))),
    "zeros": lambda n, rng: rng.poisson(rng.uniform(0.5, 2) * np.exp(3 * red(n, rng, 0.6))),
    "outbreaks": outbreaks,
    "gaps": with_gaps,
    "one outlier": with_outlier,
}


def spliced(family):
    """Two systems of one family, drawn at random. Counts get the same mean, and other signals the same spread too."""

    def made(n, rng, cut):
        parts = [shaken(family.name, n, rng) for _ in range(2)]
        first, second = (part / part.mean() if family.field else (part - part.mean()) / part.std() for part in parts)
        return np.r_[first[:cut], second[cut:]]

    return made


def towards_a_fold(n, rng):
    """May's grazed population, under a pressure that rises from 1 to 2.5. It would collapse at 2.6."""
    mass, masses = 8.9, []
    for pressure in np.linspace(1, 2.5, n):
        for shock in 0.02 * rng.normal(size=4):
            mass += (mass * (1 - mass / 10) - pressure * mass**2 / (1 + mass**2)) / 4 + 2 * shock
        masses.append(mass)
    return np.array(masses)


def early_warnings(runs, first):
    makers = {"towards a fold": towards_a_fold}
    makers |= {f"red noise {m}": lambda n, rng, m=m: np.log(counted(red(n, rng, m), rng)) for m in (0.5, 0.9)}
    for name, make in makers.items():
        series = [make(n, rng) for n, rng in lengths(runs, first, name, 200, 400)]
        for curve in ("variance", "autocorrelation"):
            found = [ts.rolling(x, curve, len(x) // 4, stride=5, detrend=True).p_value <= 0.05 for x in series]
            print(f"{name:16} {curve:16} rises in {np.mean(found):.1%}")


def shaken(family, n, rng):
    return draw(family, n, seed=int(rng.integers(2**31)), flaws=[]).values


def lengths(runs, first, name, least=80, most=200):
    for seed in range(first, first + runs):
        rng = np.random.default_rng([seed, *name.encode()])
        yield int(rng.integers(least, most + 1)), rng


def placed(makers, runs, first, *sizes):
    shares = []
    for name, make in makers.items():
        hits, held, extra, kinds = 0, 0, 0, Counter()
        for n, rng in lengths(runs, first, name, *sizes):
            cut = int(rng.uniform(0.25, 0.75) * n)
            found = ts.changes(make(n, rng, cut))
            extra += len(found.positions) > 1
            if (
                len(found.positions)
                and abs(found.positions[best := np.abs(found.positions - cut).argmin()] - cut) <= n / 10
            ):
                hits += 1
                kinds[found.kinds[best]] += 1
            held += len(found.positions) and found.earliest[best] <= cut <= found.latest[best]
            kinds["any"] += bool(len(found.positions))
        shares.append(hits / runs)
        cover = held / max(kinds.pop("any"), 1)
        print(f"{name:28} placed {hits / runs:4.0%}  dates held {cover:4.0%}  extra {extra / runs:3.0%}  {dict(kinds)}")
    print(f"{'all':28} placed {np.mean(shares):.1%}")


def alarms(makers, runs, first, *sizes):
    shares = []
    for name, make in makers.items():
        found = [ts.changes(make(n, rng)).kinds for n, rng in lengths(runs, first, name, *sizes)]
        shares.append(np.mean([bool(kinds) for kinds in found]))
        print(f"{name:28} false alarms {shares[-1]:5.1%}  {dict(Counter(kinds[0] for kinds in found if kinds))}")
    print(f"{'all':28} false alarms {np.mean(shares):.1%}")


def set_aside(runs, first, *sizes, field):
    chosen = [family for family in FAMILIES if family.held_out and family.field == field]
    placed({family.name: spliced(family) for family in chosen}, runs // 2, first, *sizes)
    alarms({f.name: lambda n, rng, f=f: shaken(f.name, n, rng) for f in chosen}, runs, first, *sizes)


def main(part="changed", runs=100, first=0):
    given = int(runs), int(first)
    parts = {
        "changed": lambda: placed(CHANGED, *given),
        "steady": lambda: alarms(STEADY, *given),
        "set-aside": lambda: set_aside(*given, field=True),
        "long": lambda: (placed(CHANGED, *given, 600, 5000), alarms(STEADY, *given, 600, 5000)),
        "laboratory": lambda: set_aside(*given, 2000, 5000, field=False),
        "early": lambda: early_warnings(*given),
    }
    parts[part]()


if __name__ == "__main__":
    main(*sys.argv[1:])
