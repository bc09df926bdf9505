"""Train the network that weighs the rules of thumb."""

import numpy as np
import torch

from tests.accuracy.calibration.descent import descend, new_weights
from tsanalysis.core.intervals import QUANTILES
from tsanalysis.core.lags import lagged
from tsanalysis.core.transform import usual_transforms
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT
from tsanalysis.forecasting.learnt import network
from tsanalysis.forecasting.learnt.situation import situation

WIDTH, BATCH = 96, 1024
TIMES_PER_SERIES = 24
# The ends have less loss than the middle, and would be neglected.
EMPHASIS = (1.5, 1.0, 1.5)


def examples(rng, values, season):
    """Rows of the inputs, the guesses and the errors, then the outcome and its weight in the loss."""
    seen = np.flatnonzero(np.isfinite(values))
    if len(seen) < 2 * FEWEST_TO_FIT or not np.ptp(values[seen]):
        return None
    values = values[seen[0] : seen[-1] + 1]
    states, times = usual_transforms(values)[0].forward(values), (seen - seen[0])[FEWEST_TO_FIT - 1 : -1]
    times = times[np.fmax.accumulate(states)[times] - np.fmin.accumulate(states)[times] > 0.01]
    if not len(times):
        return None
    odds = np.minimum(times, 25.0)
    times = rng.choice(times, min(TIMES_PER_SERIES, len(times)), replace=False, p=odds / odds.sum())
    steps = np.array([1, rng.integers(2, 4), round(np.exp(rng.uniform(np.log(2.5), np.log(network.REACH + 0.4))))])
    found = situation(states, values == 0, season, times, steps)
    outcomes = (lagged(states, -steps, times) - found.last) / found.unit
    weights = (found.spread * np.maximum(np.median(found.errors, axis=2), 0.3)) ** -0.5
    rows = np.dstack([found.inputs, found.guesses, found.errors, outcomes, weights])[np.isfinite(outcomes)]
    return rows.clip(-1000, 1000).astype(np.float16)


def fit_network(tables, shares, rules, *, steps, rate=0.004, decay=0.1, width=WIDTH, seed=0, start=None):
    """Each batch takes these `shares` of its rows from the tables."""
    torch.set_num_threads(1)
    rng, inputs = np.random.default_rng(seed), tables[0].shape[1] - 2 * rules - 2
    shapes = {"first": (inputs, width), "say": (width, rules), "sizes": (width, 3)}
    shapes |= {f"{part}{block}": (width, width) for block in range(network.BLOCKS) for part in ("in", "out")}
    weights = new_weights(shapes, seed, ("say", "sizes", "out"), start=start)

    def loss_of(_):
        picked = [
            torch.from_numpy(table[rng.integers(len(table), size=round(share * BATCH))])
            for table, share in zip(tables, shares, strict=True)
        ]
        *given, outcomes, sizes = torch.cat(picked).float().split([inputs, rules, rules, 1, 1], dim=1)
        misses = outcomes - torch.stack(network.answer(weights, *given, torch), dim=1)
        return (sizes * torch.tensor(EMPHASIS) * misses * (torch.tensor(QUANTILES) - (misses < 0).float())).mean()

    return descend(weights, loss_of, steps, rate, decay)
