"""Verdicts on real censuses, from the folder in TSANALYSIS_CENSUS_DIR.

python tests/accuracy/census_files.py [verdicts | mesocosm]
"""

import os
import sys
from collections import Counter
from pathlib import Path

import pandas as pd

import tsanalysis as ts

FOLDER = Path(os.environ["TSANALYSIS_CENSUS_DIR"])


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


def mesocosm():
    for name, series in ts.read_all(FOLDER / "mesocosm_transformed.csv").items():
        verdict, smap = ts.classify(series), ts.classify(series, method="smap")
        shown = ["none" if x is None else f"{x:.3f}" for x in (verdict.value, verdict.low, verdict.high, smap.value)]
        print(
            f"| {name} | {verdict.label} | {verdict.p_chaos:.2f} | {shown[0]} ({shown[1]} to {shown[2]}) | {shown[3]} |"
        )


if __name__ == "__main__":
    for part in sys.argv[1:] or ["verdicts", "mesocosm"]:
        {"verdicts": verdicts, "mesocosm": mesocosm}[part]()
