"""What drivers and pooled sites do to the one-step error of forecasts, on values that no fit has seen.

python -m tests.accuracy.company [tuning|held-out|real] [draws]
"""

import os
import sys
from pathlib import Path

import numpy as np

import tsanalysis as ts
from simulators.webs import RULES, draw, sites
from tests.accuracy.company_verdicts import LAWS, run
from tsanalysis.core.blas import serial_blas
from tsanalysis.forecasting.accompanied import fitted_census, prepared
from tsanalysis.forecasting.census import combine
from tsanalysis.models.company.sites import Company
from tsanalysis.signal.periods.seasons import calendar_season

AHEAD = 12
KINDS = {
    "tuning": (RULES[:3], ("straight-weather", "lagged-weather", "humped-weather")),
    "held-out": (RULES[3:], ("rain", "lingering-rain", "thermal-niche")),
}


def errors(values, n, drivers=None, replicates=None):
    """The squared log errors alone and in company, the share of outcomes inside the interval, and what was kept."""
    series = ts.Series(np.asarray(values))
    company, season, values = Company.of(series, drivers, replicates), calendar_season(series), series.values
    joint, alone = prepared(company.before(n), season, None, None), combine(values[:n], season, None, None)
    return scored(values, n, alone, fitted_census(company, joint, alone), len(joint.sites) + len(joint.choice.names))


def scored(values, n, alone, other, kept):
    models, origins = (alone, other), range(n, n + AHEAD)
    quantiles = [[model.quantiles(values[:origin], 1, 0)[:, 0] for origin in origins] for model in models]
    low, middle, high = np.maximum(quantiles, 0).transpose(2, 0, 1)
    truth, lift = values[n : n + AHEAD], values.mean() / 100
    squares = np.mean(np.log((middle + lift) / (truth + lift)) ** 2, axis=1)
    return *squares, np.mean((low[1] <= truth) & (truth <= high[1])), kept


def show(name, rows):
    alone, joint, held, kept = np.array(rows).T
    change = np.exp(np.mean(np.log(joint / alone)) / 2) - 1
    error = np.std(np.log(joint / alone)) / 2 / np.sqrt(len(alone)) * (1 + change)
    print(f"{name:42} {change:+6.1%} ± {error:.1%}   held {held.mean():.0%}   kept {kept.mean():.2f}", flush=True)


def pooled(rule, other, seed):
    own, others = sites(rule, n=25 + AHEAD, seed=seed), sites(other, n=25 + AHEAD, seed=seed)
    return errors(own["site 1"], 25, replicates=[site.to_numpy() for site in list(others.values())[1:]])


def ceiling(rule, seed):
    """What 400 more years of the site itself would bring: nearly all that any knowledge of the rule can."""
    values = sites(rule, 1, n=425 + AHEAD, seed=seed)["site 1"].to_numpy()
    recent, known = values[400:], combine(values[:425], None, None, None)
    return scored(recent, 25, combine(recent[:25], None, None, None), known, 0)


def chaotic(which, seed):
    """Ten stretches of one chaotic run, each of its own size."""
    rng = np.random.default_rng(seed)
    while True:
        counts, exponent = run(LAWS[which][seed % 2], rng.random(), rng.uniform(0.03, 0.12) * rng.normal(size=600))
        if exponent > 0.08:
            break
    counts *= np.exp(rng.uniform(0.03, 0.15) * rng.normal(size=600))
    own, *others = (counts[50 * site :][: 25 + AHEAD] * rng.uniform(20, 500) for site in range(1, 11))
    return errors(own, 25, replicates=others)


def real():
    """Each census of the GPDD with another, unrelated one as its driver; and weather where it was measured."""
    folder = Path(os.environ["TSANALYSIS_CENSUS_DIR"])
    found = [s.values for s in ts.read_all(folder / "gpdd.csv", by="id", time="step").values()]
    found = [values[-100:] for values in found if len(values) >= 30 + AHEAD and np.isfinite(values[-100:]).all()]
    pairs = zip(found, np.roll(np.arange(len(found)), len(found) // 2), strict=True)
    rows = [errors(own, len(own) - AHEAD, drivers=[np.resize(found[other], len(own))]) for own, other in pairs]
    show(f"unrelated driver, {len(rows)} censuses", rows)
    for file, name, driver in (("desert_rodents", "NDVI", "rain"), ("hare_lynx", "lynx", "hare")):
        table = ts.read_all(folder / f"{file}.csv")
        alone, both = (ts.forecast(table[name], 1, drivers=each) for each in (None, table[driver]))
        print(f"{name} with {driver}: {both.errors['forecast'][0] / alone.errors['forecast'][0] - 1:+.1%}")


def driven(kind, seed, is_real):
    n = 40 + 20 * (seed % 4)
    web = draw(kind, n + AHEAD, seed=seed)
    cause, effect = min(web.links)
    driver = (web if is_real else draw(kind, n + AHEAD, seed=seed + 10_000)).series[cause]
    return errors(web.series[effect], n, drivers={cause: driver.to_numpy()})


def main(which="held-out", draws="30"):
    (rules, kinds), seeds = KINDS[which], range(int(draws))
    for rule in rules:
        show(f"ten sites, {rule}", [pooled(rule, rule, seed) for seed in seeds])
        show(f"400 more years, {rule}", [ceiling(rule, seed) for seed in seeds])
    show("ten sites, chaotic", [chaotic(which, seed) for seed in seeds])
    for rule, other in zip(rules, (*rules[1:], rules[0]), strict=True):
        show(f"{rule} among sites of {other}", [pooled(rule, other, seed) for seed in seeds])
    for is_real in (True, False):
        for kind in kinds:
            show(f"{'real' if is_real else 'useless'} driver, {kind}", [driven(kind, seed, is_real) for seed in seeds])


if __name__ == "__main__":
    with serial_blas():
        real() if sys.argv[1:] == ["real"] else main(*sys.argv[1:])
