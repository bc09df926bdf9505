"""Verdicts and forecasts on real censuses, from the folder in TSANALYSIS_CENSUS_DIR.

python tests/accuracy/census_files.py [verdicts | forecasts | mesocosm]
"""

import os
import sys
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

import tsanalysis as ts
from tsanalysis.core.lags import following
from tsanalysis.core.transform import Transform
from tsanalysis.forecasting.backtest import baselines
from tsanalysis.forecasting.census import combine

FOLDER = Path(os.environ["TSANALYSIS_CENSUS_DIR"])
HORIZON, CUTS = 3, (0.6, 0.7, 0.8, 0.9)


def gpdd():
    return ts.read_all(FOLDER / "gpdd.csv", by="id", time="step")


def verdicts():
    published = pd.read_csv(FOLDER / "gpdd_published.csv", dtype={"id": str}).set_index("id")
    agreed = same_bound = 0
    labels = Counter()
    for name, series in gpdd().items():
        theirs, smap = published.loc[name], ts.classify(series, method="smap")
        agreed += (smap.label == "chaotic") == (theirs.LEclass == "chaotic")
        same_bound += abs(smap.low - theirs.LEmin) < 0.002
        labels[theirs.LEclass, ts.classify(series).label] += 1
    print(f"Of {len(published)}, the S-map test has the published class for {agreed} and bound for {same_bound}.")
    print("(published, default verdict):", sorted(labels.items()))


def forecasts():
    """Everything is fitted afresh at each cut. This is ts.forecast without its own trial from rolling origins."""
    errors, inside = [], []
    for series in gpdd().values():
        values = series.values
        log = replace(Transform.standardising(values, "log"), centre=0.0, spread=1.0)
        own = []
        for origin in np.array([[round(cut * len(values))] for cut in CUTS]):
            past, truth = values[: origin[0]], following(values, origin, HORIZON)[0]
            low, middle, high = np.maximum(combine(past, None, None, None).quantiles(past, HORIZON, 0), 0)
            guesses = np.vstack([middle, baselines(values, log, origin, HORIZON)[0]])
            own.append(
                np.abs(log.forward(guesses) - log.forward(truth)) / np.nanmean(np.abs(np.diff(log.forward(past))))
            )
            inside.append(np.where(np.isnan(truth), np.nan, (low <= truth) & (truth <= high)))
        errors.append(np.nanmean(own, axis=0))
    for name, by_horizon in zip(("forecast", "persistence", "mean", "AR"), np.mean(errors, axis=0), strict=True):
        print(f"{name}: mean scaled error {by_horizon.round(3)}, overall {by_horizon.mean():.3f}")
    print(f"intervals hold {np.nanmean(inside, axis=0).round(3)}, overall {np.nanmean(inside):.1%}")


def mesocosm():
    for name, series in ts.read_all(FOLDER / "mesocosm_transformed.csv").items():
        verdict, smap = ts.classify(series), ts.classify(series, method="smap")
        shown = ["none" if x is None else f"{x:.3f}" for x in (verdict.value, verdict.low, verdict.high, smap.value)]
        print(
            f"| {name} | {verdict.label} | {verdict.p_chaos:.2f} | {shown[0]} ({shown[1]} to {shown[2]}) | {shown[3]} |"
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["verdicts", "forecasts", "mesocosm"]:
        {"verdicts": verdicts, "forecasts": forecasts, "mesocosm": mesocosm}[part]()
