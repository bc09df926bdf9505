"""Forecasts of real series and of simulated families, one to three steps ahead, beside those of the peers.

python -m tests.accuracy.forecasts.compare {set-aside | tuning | simulated} FOLDER [FORECASTER ...]

The peers' forecasts are kept in FOLDER. They and some of the series need the benchmark extra.
"""

import hashlib
import sys
from pathlib import Path

import numpy as np

from simulators.shaken import FAMILIES, draw
from tests.accuracy.forecasts.real_series import SET_ASIDE, TUNING, usable
from tsanalysis.benchmark.forecast_scores import CUTS, FORECASTERS, pasts_of, score
from tsanalysis.core.intervals import Z, standard_error
from tsanalysis.core.series import Series

HORIZON = 3
USUAL = ("tsanalysis", "Chronos-2", "AutoETS", "AutoTheta", "last value")
# These sources have so many series that they would drown the rest.
MOST = {"M1": 50, "M3": 50, "tourism": 50, "US diseases": 40, "R, first part": 40}


def simulated(chaotic):
    """From the families of populations that no training has seen."""
    names = [family.name for family in FAMILIES if family.field and family.held_out]
    lengths = np.geomspace(40, 130, 5 * len(names)).astype(int)
    return [Series(draw(names[i % len(names)], n, seed=i, chaotic=chaotic).values) for i, n in enumerate(lengths)]


PARTS = {
    "set-aside": SET_ASIDE,
    "tuning": TUNING,
    "simulated": {"chaotic": lambda: simulated(True), "not chaotic": lambda: simulated(False)},
}


def forecasts(name, pasts, folder):
    if name == "tsanalysis":
        return FORECASTERS[name](pasts, HORIZON)
    mark = hashlib.sha256(b"".join(past.values.tobytes() + past.unit.encode() for past in pasts)).hexdigest()[:12]
    if not (file := folder / f"{name} {mark}.npy").exists():
        np.save(file, FORECASTERS[name](pasts, HORIZON))
    return np.load(file)


def show(title, scores):
    """`scores` holds a list for each forecaster. The last cell is the first's error less the second's."""
    errors = [np.concatenate([part.by_series for part in each]) for each in scores]
    held = [np.nanmean(np.concatenate([part.held for part in each])) for each in scores]
    cells = [f"{error.mean():.3f} ({100 * share:.0f} %)" for error, share in zip(errors, held, strict=True)]
    if len(errors) > 1:
        cells.append(f"{np.mean(errors[0] - errors[1]):+.3f} ± {Z * standard_error(errors[0] - errors[1]):.3f}")
    print(f"| {title} | {len(errors[0])} | {' | '.join(cells)} |", flush=True)


def main(part, folder, *names):
    names, folder, scores = names or USUAL, Path(folder), []
    folder.mkdir(parents=True, exist_ok=True)
    print(f"| Source | Series | {' | '.join(names)} | Difference |")
    for title, source in PARTS[part].items():
        series = usable(source, MOST.get(title))
        scores.append([score(series, forecasts(name, pasts_of(series, CUTS), folder), CUTS) for name in names])
        show(title, [[each] for each in scores[-1]])
    show("All", list(zip(*scores, strict=True)))


if __name__ == "__main__":
    main(*sys.argv[1:])
