"""One use of every public function and command. Only public names appear, so any release can run these."""

import json
from contextlib import chdir
from functools import cache
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from click.testing import CliRunner

import simulators
import tsanalysis as ts
from simulators.panel import PanelModel, censuses, observe, rules
from tsanalysis.cli.main import main


def henon(n):
    return simulators.simulate("henon", n=n)


@cache
def rossler(observe="y", n=20_000):
    return simulators.simulate("rossler", observe=observe, n=n)


def ricker(n=60, r=2.9, **settings):
    return observe(PanelModel(rules.ricker, {"r": r}), n, **settings).values


def pond():
    return simulators.Experiment("logistic", r=3.8)


def logistic(r):
    return simulators.simulate("logistic", n=400, r=r)


OBJECTS = {
    "series": lambda: ts.example("lynx"),
    "census analysis": lambda: ts.analyse(ts.example("lynx")),
    "long analysis": lambda: ts.analyse(ts.example("laser")),
    "map analysis": lambda: ts.analyse(henon(1500)),
    "short analysis": lambda: ts.analyse([1.0, 3.0, 2.0]),
    "smap verdict": lambda: ts.classify(ricker(), method="smap"),
    "census exponent": lambda: ts.lyapunov(ricker()),
    "seasonal surrogates": lambda: ts.surrogate_test(ts.example("lynx"), method="seasonal"),
    "noise reduction": lambda: ts.reduce_noise(simulators.simulate("henon", n=1500, noise=0.02)),
    "cycle": lambda: ts.regime(logistic(3.5)),
    "orbits": lambda: ts.periodic_orbits(rossler()),
    "shared orbits": lambda: ts.shared_orbits(rossler(), ["1", "10"]),
    "template": lambda: ts.template(rossler()),
    "control rule": lambda: ts.design_control(pond(), "r"),
    "control run": lambda: ts.design_control(pond(), "r").run(pond(), cycles=20, release=5),
    "species": lambda: ts.rank_species({name: rossler(name, 1500) for name in "xyz"}),
    "sweep": lambda: ts.sweep(logistic, [2.8, 3.5, 3.9], reference=np.log),
    "scores": lambda: ts.score({"mine": np.std}, systems="henon", n=300, noise=0, repeats=1, timeout=np.inf, jobs=1),
    "plan": lambda: ts.plan("ricker", n=30, repeats=4, reliability=0.3, jobs=1),
    "batch": lambda: ts.analyse_many({"short": [1.0, 3.0, 2.0]}),
    "GaussianProcess": lambda: ts.GaussianProcess().fit(ricker()),
    "SMap": lambda: ts.SMap().fit(ricker()),
    "LocalPolynomial": lambda: ts.LocalPolynomial().fit(henon(500)),
    "Narma": lambda: ts.Narma(lags=2).fit(simulators.simulate("henon", n=400, noise=0.01)),
    "GlobalOde": lambda: ts.GlobalOde(dimension=3, degree=2).fit(rossler("y", 2000)),
    "system": lambda: simulators.get_system("hastings-powell"),
    "equilibria": lambda: simulators.equilibria("lorenz"),
    "divergence": lambda: simulators.divergence("lorenz"),
    "trapping": lambda: simulators.trapping_condition("hastings-powell"),
    "painleve": lambda: simulators.painleve("lorenz"),
    "slow sheets": lambda: simulators.slow_sheets("prey-predator-food"),
    "census": lambda: next(iter(censuses())),
}

COMMANDS = {
    "analyse": "analyse one.csv",
    "analyse many": "analyse three.csv --output many --no-report --jobs 1",
    "inspect": "inspect three.csv",
    "model": "model map.csv --lags 2 --no-report",
    "species": "species rossler -n 1500 --no-report",
    "sweep": "sweep logistic --parameter r --from 2.8 --to 3.9 --count 3 -n 400 --no-report",
    "systems": "systems lorenz",
    "benchmark": "benchmark tsanalysis --system henon -n 600 --noise 0 --repeats 1 --timeout inf --jobs 1 --no-report",
    "plan": "plan ricker -n 30 --repeats 4 --reliability 0.3 --jobs 1 --no-report",
}

SMAP_SERIES = {
    "lynx": lambda: ts.example("lynx"),
    "chaos": lambda: ricker(80, noise=0.02),
    "cycle": lambda: ricker(50, r=2.3),
    "gaps": lambda: ricker(120, missing=0.05),
    "counts with zeros": lambda: np.round(3 * ricker(70, r=3.3)),
    "negative values": lambda: henon(90),
}


def output_of(command):
    """What the command prints with --json, and the summary.json that it writes, if any."""
    with TemporaryDirectory() as folder, chdir(folder):
        pd.DataFrame({"year": 1900 + np.arange(40), "n": ricker(40)}).to_csv("one.csv", index=False)
        pd.DataFrame({name: ricker(12, seed=seed) for seed, name in enumerate("abc")}).to_csv("three.csv", index=False)
        simulators.simulate("henon", n=400, noise=0.01).to_csv("map.csv")
        result = CliRunner().invoke(main, [*command.split(), "--json"], catch_exceptions=False)
        assert result.exit_code == 0, result.output
        output = json.loads(result.stdout)
        if "--output many" in command:
            with open("many/summary.json", encoding="utf-8") as summary:  # noqa: PTH123
                output["summary.json"] = json.load(summary)
        return output


def smap_numbers(series):
    verdict = ts.classify(series, method="smap")
    return {name: getattr(verdict, name) for name in ("label", "p_chaos", "value", "low", "high")} | verdict.settings
