"""The error of each forecast's own backtest, over that of the best baseline in it.

python -m tests.accuracy.forecasts.backtests [long] [censuses]

The recordings are read from the folder "signals" beside TSANALYSIS_CENSUS_DIR.
"""

import os
import sys
from pathlib import Path

import numpy as np

import tsanalysis as ts
from tsanalysis.forecasting.backtest import BASELINES, MOST_FOR_CENSUS

FOLDER = Path(os.environ["TSANALYSIS_CENSUS_DIR"])
OPTIONS = {"gpdd.csv": {"by": "id", "time": "step"}, "blowflies.csv": {"by": "set"}}
# Of a file with more series, an even sample.
MOST = 20


def everything():
    for path in [*sorted(FOLDER.iterdir()), *sorted(FOLDER.with_name("signals").glob("*.txt"))]:
        if path.name not in ("README.md", "gpdd_published.csv"):
            found = list(ts.read_all(path, **OPTIONS.get(path.name, {})).values())
            yield from ((f"{path.stem}, {each.name}", each) for each in found[:: -(-len(found) // MOST)])
    for seed, n in enumerate((40, 60, 100, 200, 600, 1000, 3000, 10_000)):
        steps, errors = np.random.default_rng(seed).normal(size=(2, n))
        walks = {"walk": steps.cumsum(), "drift": (steps + 0.3).cumsum(), "blurred walk": steps.cumsum() + 3 * errors}
        yield from ((f"{name}, {n}", ts.Series(values)) for name, values in walks.items())


def main(kind):
    rows = []
    for name, series in everything():
        if (series.observed > MOST_FOR_CENSUS) == (kind == "long") and (found := ts.forecast(series)).errors:
            # A baseline may be faultless, as on a run of zeros.
            best = min(found.errors[rival].mean() for rival in BASELINES)
            rows.append(((found.errors["forecast"].mean() + 0.01) / (best + 0.01), found.coverage, name))
    ratios, held, _ = zip(*rows, strict=True)
    print(f"{len(rows)} {kind}: median {np.median(ratios):.2f}, above 1.25 {np.mean(np.array(ratios) > 1.25):.0%}")
    print(f"  intervals held {np.mean(held):.1%}")
    for ratio, share, name in sorted(rows, reverse=True)[:10]:
        print(f"  {ratio:.2f}, held {share:.0%}: {name}")


if __name__ == "__main__":
    for each in sys.argv[1:] or ["long", "censuses"]:
        main(each)
