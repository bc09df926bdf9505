"""Verdicts with and without drivers and pooled sites, on populations whose exponent is known.

python tests/accuracy/company_verdicts.py [tuning|held-out] [cases]
"""

import sys

import numpy as np

import tsanalysis as ts

# The log growth from this count and the last, at a `push` of 0 (calm) to 1 (wild).
LAWS = {
    "tuning": (
        lambda now, before, push: (1 + 2.5 * push) * (1 - now),
        lambda now, before, push: (1 + 2.8 * push) * (1 - 0.92 * now - 0.08 * before),
    ),
    "held-out": (
        lambda now, before, push: np.log(6) - np.log1p(5 * now ** (1 + 6 * push)),
        lambda now, before, push: np.log(80) - (1 + 9 * push) * np.log1p((80 ** (1 / (1 + 9 * push)) - 1) * now),
    ),
}
WARM_UP = 60


def run(law, push, shocks):
    """The counts, and the growth rate of a small difference under the same shocks."""
    state, tangent, logs, growth = np.log([0.7, 1.1]), np.array([1.0, 0.0]), [], 0.0
    for shock in shocks:
        pair = np.array([state, state + 1e-7 * tangent]).T
        after = np.array([pair[0] + law(*np.exp(pair), push) + shock, pair[0]]).T
        state, tangent = after[0], (after[1] - after[0]) / 1e-7
        growth, tangent = growth + np.log(np.hypot(*tangent) + 1e-9), tangent / (np.hypot(*tangent) + 1e-12)
        logs.append(state[0])
    return np.exp(logs), growth / len(shocks)


def weather(rng, n):
    """White, red, or itself chaotic."""
    kind, values = rng.integers(3), rng.normal(size=n)
    if kind == 2:
        values = run(LAWS["tuning"][0], rng.uniform(0.75, 0.82), 0.01 * values)[0]
    for time in range(1, n if kind == 1 else 0):
        values[time] += 0.6 * values[time - 1]
    return (values - values.mean()) / values.std()


def case(which, seed, pooled):
    """A series, its company and its exponent, which is clearly of one sign with noise and without."""
    rng = np.random.default_rng([seed, pooled])
    while True:
        law, push, noise = LAWS[which][seed % 2], rng.random(), rng.uniform(0.03, 0.12)
        driver = weather(rng, 600)
        pushes = 0 if pooled else rng.uniform(0.15, 0.5) * np.roll(driver, 1)
        counts, exponent = run(law, push, pushes + noise * rng.normal(size=600))
        if abs(exponent) > 0.08 and (exponent > 0) == (run(law, push, np.zeros(600))[1] > 0) == (seed % 4 < 2):
            break
    counts = (100 * counts * np.exp(rng.uniform(0.03, 0.15) * rng.normal(size=600)))[WARM_UP:]
    if pooled:
        first, *others = (counts[50 * site :][:25] * rng.uniform(0.2, 5) for site in range(10))
        return first, {"replicates": others}, exponent
    n = rng.integers(40, 101)
    return counts[:n], {"drivers": {"weather": driver[WARM_UP:][:n]}}, exponent


def show(name, verdicts, exponents):
    chaos, labels = np.array(exponents) > 0, np.array([verdict.label for verdict in verdicts])
    open_, chances = labels == "undetermined", np.array([verdict.p_chaos for verdict in verdicts])
    wrong = ~open_ & ((labels == "chaotic") != chaos)
    held = [v.low <= truth <= v.high for v, truth in zip(verdicts, exponents, strict=True) if v.value is not None]
    print(
        f"{name:14} right {np.mean(~open_ & ~wrong):.0%}  wrong {wrong.mean():.0%}  undetermined {open_.mean():.0%}  "
        f"Brier {np.mean((chances - chaos) ** 2):.3f}  interval held {np.mean(held):.0%}",
        flush=True,
    )


def main(which="held-out", count="100"):
    for name, pooled in (("ten sites", True), ("a driver", False)):
        series, companies, exponents = zip(*(case(which, seed, pooled) for seed in range(int(count))), strict=True)
        show("alone", [ts.classify(each) for each in series], exponents)
        show(name, [ts.classify(each, **more) for each, more in zip(series, companies, strict=True)], exponents)


if __name__ == "__main__":
    main(*sys.argv[1:])
