"""The verdict and its rivals on shaken families that were set aside.

    python tests/accuracy/verdicts.py [censuses] [records] [published] [--open] [--plot FILE]

With --open it scores the families that the verdict was trained on instead. Design choices may use only those.
"""

import argparse
from itertools import count, product

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import tsanalysis as ts
from simulators.errors import SimulationError
from simulators.shaken import FAMILIES, draw

# Process noise near the published, for the periodic and the chaotic parameters.
PUBLISHED = {"voles": (0.02, 0.02), "plankton": (0.005, 0.0007), "flour-beetles": (0.035, 0.035)}
INSTRUMENT_FLAWS = ("spikes", "clipping", "drift", "hum", "digits", "red-error", "gaps", "smoothing", "dropouts")
RIVALS = {
    "S-map test": lambda values: ts.classify(values, method="smap").label == "chaotic",
    "surrogate test": lambda values: bool(ts.surrogate_test(values).nonlinear),
}
LONG_RIVALS = {"`ts.lyapunov` above zero": lambda values: (ts.lyapunov(values).low or 0) > 0}


def censuses(families, rng):
    field = [family for family in families if family.field and family.can_be_chaotic and family.name not in PUBLISHED]
    for family, n, chaotic, _ in product(field, (30, 50, 100, 200), (True, False), range(12)):
        noises = {"process_noise": 0.01 * 25 ** rng.random(), "noise": rng.uniform(0.02, 0.2)}
        flaws = [flaw for flaw in ("counts", "gaps") if rng.random() < 0.3]
        yield family, n, {"chaotic": chaotic, "flaws": flaws, **noises}


def records(families, rng):
    for family, n in product(families, (2000, 6000)):
        kinds = [True, False] if family.can_be_chaotic else [None, None]
        for chaotic in kinds * (0 if family.name in PUBLISHED else 2 if family.field else 6 if kinds[0] else 4):
            sensor = {"noise": 0.005 * 20 ** rng.random(), "flaws": [str(rng.choice(INSTRUMENT_FLAWS))]}
            yield family, n, {"chaotic": chaotic, **sensor}


def published(_, __):
    for family in (family for family in FAMILIES if family.name in PUBLISHED):
        for chaotic, noise, _ in product((False, True), (0.01, 0.1, 0.2, 0.3), range(10)):
            shaking = PUBLISHED[family.name][chaotic]
            yield family, 100, {"chaotic": chaotic, "process_noise": shaking, "noise": noise, "flaws": []}


def series_of(number, family, n, settings):
    """Calm runs are drawn again. None where a family has no such run, as when that much noise rules out chaos."""
    drawn = (draw(family.name, n, seed=[7, number, attempt], **settings) for attempt in count())
    try:
        return next(seen for seen in drawn if seen.process_noise or family.imitation)
    except SimulationError:
        return None


def scored(number, family, n, settings):
    if (seen := series_of(number, family, n, settings)) is None:
        return None
    verdict, rivals = ts.classify(seen.values), RIVALS | (LONG_RIVALS if n > 1000 else {})
    known = verdict.low is not None and seen.exponent is not None
    return {
        **{name: getattr(seen, name) for name in ("family", "dynamics", "process_noise", "noise")},
        **{"n": n, "truth": seen.dynamics == "chaotic", "label": verdict.label, "p": verdict.p_chaos},
        **{"flaw": "+".join(seen.flaws), "held": verdict.low <= seen.exponent <= verdict.high if known else np.nan},
        **{"verdict": verdict.label == "chaotic", **{name: rival(seen.values) for name, rival in rivals.items()}},
    }


def score(design, *, held_out=True):
    cases = design([family for family in FAMILIES if family.held_out == held_out], np.random.default_rng(7))
    rows = Parallel(-1)(delayed(scored)(number, *case) for number, case in enumerate(cases))
    print(f"{rows.count(None)} of {len(rows)} series could not be drawn.")
    return pd.DataFrame(filter(None, rows))


def percent(flags):
    return f"{100 * np.nanmean(flags.astype(float)):.0f} %" if len(flags) else "–"


def show(table, groupings):
    truth = table.truth
    print("| Series | Count | Found | False alarms | Undetermined | Brier score | Right at p ≥ 0.9 | Interval holds |")
    groups = [("all", table)] + [group for by in groupings for group in table.groupby(by, observed=True)]
    for name, rows in groups:
        cells = [rows.verdict[rows.truth], rows.verdict[~rows.truth], rows.label == "undetermined"]
        brier = ((rows.p - rows.truth) ** 2).mean()
        others = percent(rows.truth[rows.p >= 0.9]), percent(rows.held.dropna())
        print(f"| {name} | {len(rows)} | {' | '.join(map(percent, cells))} | {brier:.3f} | {' | '.join(others)} |")
    for name in ["verdict", *(name for name in RIVALS | LONG_RIVALS if name in table)]:
        print(f"{name}: finds {table[name][truth].mean():.1%}, false alarms {table[name][~truth].mean():.1%}")
    print(pd.crosstab(table.dynamics, table.label).to_string(), end="\n\n", flush=True)


def plot(tables, path):
    import matplotlib.pyplot as plt
    from scipy.stats import beta

    figure, axes = plt.subplots(1, len(tables), figsize=(4 * len(tables), 3.8), layout="constrained", squeeze=False)
    for ax, (name, table) in zip(axes[0], tables.items(), strict=True):
        bins = table.groupby(pd.cut(table.p, [-1, 0.03, 0.1, 0.3, 0.6, 0.8, 0.9, 0.97, 1]), observed=True)
        hits, counts = bins.truth.sum(), bins.size()
        ax.plot([0, 1], [0, 1], color="grey", linewidth=0.8)
        ends = (beta.ppf(level, hits + 0.5, counts - hits + 0.5) for level in (0.05, 0.95))
        ax.vlines(bins.p.mean(), *ends, color="#56B4E9", label="90 % interval")
        ax.plot(bins.p.mean(), hits / counts, "o", color="#0072B2")
        ax.set(title=f"{len(table):,} shaken {name}", xlabel="stated probability of chaos")
        ax.set_ylabel("share that was chaotic")
    axes[0, 0].legend(frameon=False)
    figure.savefig(path, dpi=100)


def main(names, *, held_out=True):
    tables = {}
    for name in names:
        tables[name] = table = score(globals()[name], held_out=held_out)
        shaking = pd.cut(table.process_noise, [0, 0.03, 0.1, 1]).map(lambda band: f"process noise {band}")
        error = pd.cut(table.noise, [0, 0.05, 0.12, 1]).map(lambda band: f"error {band}")
        groupings = {"censuses": ["n", shaking, error], "records": ["n", error, "flaw"], "published": ["noise"]}
        show(table, [*groupings[name], "family"])
    return tables


if __name__ == "__main__":
    parser = argparse.ArgumentParser()
    parser.add_argument("designs", nargs="*", default=["censuses", "records", "published"])
    parser.add_argument("--open", action="store_true")
    parser.add_argument("--plot")
    given = parser.parse_args()
    found = main(given.designs, held_out=not given.open)
    if given.plot:
        plot({name: table for name, table in found.items() if name != "published"}, given.plot)
