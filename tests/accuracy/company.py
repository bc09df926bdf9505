"""What drivers and pooled sites do to the one-step error of forecasts, on values that no fit has seen.

python tests/accuracy/company.py [tuning|held-out] [draws]
"""

import sys

import numpy as np

import tsanalysis as ts
from simulators.webs import RULES, draw, sites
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
    models, origins = (alone, fitted_census(company, joint, alone)), range(n, n + AHEAD)
    quantiles = [[model.quantiles(values[:origin], 1, 0)[:, 0] for origin in origins] for model in models]
    low, middle, high = np.maximum(quantiles, 0).transpose(2, 0, 1)
    truth, lift = values[n : n + AHEAD], values.mean() / 100
    squares = np.mean(np.log((middle + lift) / (truth + lift)) ** 2, axis=1)
    return *squares, np.mean((low[1] <= truth) & (truth <= high[1])), len(joint.sites) + len(joint.choice.names)


def show(name, rows):
    alone, joint, held, kept = np.array(rows).T
    change = np.exp(np.mean(np.log(joint / alone)) / 2) - 1
    error = np.std(np.log(joint / alone)) / 2 / np.sqrt(len(alone)) * (1 + change)
    print(f"{name:42} {change:+6.1%} ± {error:.1%}   held {held.mean():.0%}   kept {kept.mean():.2f}", flush=True)


def pooled(rule, other, seed):
    own, others = sites(rule, n=25 + AHEAD, seed=seed), sites(other, n=25 + AHEAD, seed=seed)
    return errors(own["site 1"], 25, replicates=[site.to_numpy() for site in list(others.values())[1:]])


def driven(kind, seed, real):
    n = 40 + 20 * (seed % 4)
    web = draw(kind, n + AHEAD, seed=seed)
    cause, effect = min(web.links)
    driver = (web if real else draw(kind, n + AHEAD, seed=seed + 10_000)).series[cause]
    return errors(web.series[effect], n, drivers={cause: driver.to_numpy()})


def main(which="held-out", draws="30"):
    (rules, kinds), seeds = KINDS[which], range(int(draws))
    for rule in rules:
        show(f"ten sites, {rule}", [pooled(rule, rule, seed) for seed in seeds])
    for rule, other in zip(rules, (*rules[1:], rules[0]), strict=True):
        show(f"{rule} among sites of {other}", [pooled(rule, other, seed) for seed in seeds])
    for real in (True, False):
        for kind in kinds:
            show(f"{'real' if real else 'useless'} driver, {kind}", [driven(kind, seed, real) for seed in seeds])


if __name__ == "__main__":
    with serial_blas():
        main(*sys.argv[1:])
