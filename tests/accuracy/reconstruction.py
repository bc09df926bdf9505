"""The figures of docs/reconstruction.md. Run it as `python -m tests.accuracy.reconstruction`."""

import itertools

import numpy as np

import tsanalysis as ts
from tests.signals import with_noise
from tests.space.systems import TRUTH, competitors, competitors_jacobians, correlated_noise, flow

SEEDS = range(5)


def cell(results, truth):
    """The median estimate, how many intervals hold the truth, and how many estimates there are."""
    given = [each for each in results if each.value is not None]
    held = sum(each.low <= truth <= each.high for each in given)
    return f"{np.median([each.value for each in given]):.3g} ({held}/{len(given)})" if given else "none"


def invariants():
    for system, noise in itertools.product(TRUTH, (0, 0.02, 0.1)):
        tables = [flow(system, noise=noise, seed=seed) for seed in SEEDS]
        sources = [ts.reconstruct(table) for table in tables], [table["x"] for table in tables]
        tools = zip((ts.lyapunov, ts.correlation_dimension), TRUTH[system], strict=True)
        cells = [cell(map(tool, source), truth) for tool, truth in tools for source in sources]
        print(f"| {system} | {noise:.0%} | {' | '.join(cells)} |", flush=True)


def false_answers():
    processes = (), (0.9,), (1.6, -0.9), (1.9, -0.97)
    tables = [correlated_noise(*weights, seed=seed) for weights in processes for seed in SEEDS]
    spaces = [ts.reconstruct(each) for table in tables for each in (table, np.exp(table / table.std()))]
    for tool in (ts.lyapunov, ts.correlation_dimension):
        print(f"{tool.__name__} answers for {sum(tool(each).value is not None for each in spaces)} of {len(spaces)}")


def strengths():
    for rows, noise in itertools.product((50, 600), (0, 0.05)):
        clean = competitors(rows)
        table = clean.assign(x=with_noise(clean["x"], noise), y=with_noise(clean["y"], noise, seed=1))
        states, truth = ts.reconstruct(table, dimension=2), competitors_jacobians(clean)
        smap, cells = ts.SMap().fit(states), []
        linear = np.stack([smap.coefficients(target=name) for name in "xy"], axis=1)
        quadratic = ts.LocalPolynomial(order=2).fit(states).jacobians(table)
        for misses in (linear - truth, quadratic[1:] - truth[:-1]):
            errors = np.abs(misses).mean(axis=0)
            cells += [f"{np.trace(errors) / 2:.3f}", f"{np.trace(errors[::-1]) / 2:.3f}"]
        print(f"| {rows} | {noise:.0%} | {smap.theta_} | {' | '.join(cells)} |")
    print("mean sizes", np.abs(truth).mean(axis=0).round(2).tolist())


if __name__ == "__main__":
    strengths()
    invariants()
    false_answers()
