"""Whether a census changed its rule or its swings: the best split of a small model, against runs of the unsplit one."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.signal.changes.split import ERROR_RATE, Split, cuts_of, tamed
from tsanalysis.signal.changes.unsplit import Unsplit, predictable_times

_FEWEST_ROWS, _FEWEST_A_SIDE, _TRIED_CUTS = 30, 12, 16
# The runs are made in two batches, and the second only if some p-value is still below `_PROMISING`.
_RUNS, _PROMISING = (30, 130), 0.06
# Each contrast's share of the error rate. A narrow one finds its own kind of change sooner than a broad one does.
# They overlap, so that together they err less often than their sum says.
_SHARES = {"all terms": 0.06, "two lags": 0.15, "wave": 0.09, "shocks": 0.09, "swings": 0.1, "strides": 0.07}
# No change counts that gains less than this for each value, or that hides in this share of the variance.
_LEAST_GAIN, _UNSEEN = 0.05, 0.004
# Passages of this many values are twins if they differ by less than this share of the spread.
_PASSAGE, _TWIN = 4, 0.2
_FLATTENING = 1.4


def refit_split(states: Floats, transform: Transform, season: float | None, seed: int) -> Split | None:
    """The likeliest change of rule or of swings, or None where there are too few rows or no sign of one."""
    if len(predictable_times(states)) < _FEWEST_ROWS:
        return None
    model = Unsplit(states, transform, season)
    cuts, rng = cuts_of(len(model.times), _FEWEST_A_SIDE), np.random.default_rng(seed)
    stride = -(-len(cuts) // _TRIED_CUTS)
    contrasts = _contrasts(model, model.states[None], cuts, _UNSEEN)[:, 0]
    observed, null = contrasts[:, ::stride].max(axis=1), np.empty((len(_SHARES), 0))
    for count in _RUNS:
        null = np.hstack([null, _contrasts(model, model.runs(count, rng), cuts[::stride]).max(axis=2)])
        p_values = np.where(observed > _LEAST_GAIN * len(model.times), _tail(observed, null), 1.0)
        if p_values.min() > _PROMISING:
            return None
    # Where a few great shocks make much of the error, shuffling them shows too little of what they can do.
    kurtosis = np.mean(model.shocks**4) / (np.var(model.shocks) ** 2 + 1e-30)
    p_values *= np.clip(kurtosis / 4, 1, 4) / np.array(list(_SHARES.values()))
    best, (two_rules, two_noises, terms) = p_values.argmin(), _apart(model, cuts)
    # The mean of two log likelihoods, flattened because the model is not the true one.
    support = (two_rules + contrasts[best]) / 4 / _FLATTENING
    split = Split.likeliest("swings", float(p_values[best]), support, model.times[cuts], model.times[cuts - 1])
    if p_values[list(_SHARES).index("shocks")] > ERROR_RATE and _retraces(model.states, split.position):
        return None
    gain = (two_rules - two_noises)[np.searchsorted(model.times[cuts], split.position)]
    return replace(split, kind="rule") if gain > 3 * np.sqrt(2 * terms) else split


def _retraces(states: Floats, position: int) -> bool:
    """Whether nearly every short passage on each side has a twin on the other.

    A clean cycle that is out of step with the sampling shows a small rule different flaws as time goes on.
    """
    before, after = (sliding_window_view(side, _PASSAGE) for side in np.split(states, [position]))
    squares = ((before[:, None] - after) ** 2).mean(axis=2)
    return all(np.quantile(squares.min(axis=axis), 0.8) < _TWIN**2 for axis in (0, 1))


def _contrasts(model: Unsplit, runs: Floats, cuts: Ints, unseen: float = 0.0) -> Floats:
    """By contrast, run and cut, twice the log likelihood that a change gains."""
    design, target = model.design(runs), runs[:, model.times]
    fitted = _projected(design, target[..., None])[0]
    sizes = model.error_size(fitted)
    design, errors = design / sizes, tamed((target - fitted[..., 0]) / sizes[..., 0])[..., None]
    explained, inverse = _projected(design, errors)
    errors = errors - explained
    # What terms that act before the cut alone would add to the fit, from running sums of products.
    both, kept = np.concatenate([design, errors], axis=-1), model.kept
    sums = np.cumsum([both[:, a:b, kept:-1].mT @ both[:, a:b] for a, b in pairwise([0, *cuts])], axis=0)
    cross, scores = sums[..., :-1], sums[..., -1:]
    information = cross[..., kept:] - cross @ inverse @ cross.mT + 1e-4 * len(model.times) * np.eye(scores.shape[2])
    squares = errors[..., 0] ** 2 + unseen + 1e-12

    def of_terms(terms: slice) -> Floats:
        score = scores[..., terms, :]
        gains = (score * np.linalg.solve(information[..., terms, terms], score)).sum(axis=(2, 3)).T
        return np.asarray(-len(model.times) * np.log(np.maximum(1 - gains / squares.sum(axis=1)[:, None], 1e-6)))

    first_lag = model.first_lag - kept
    lags = of_terms(slice(first_lag, first_lag + 2))
    trend = np.linalg.qr(np.vander(model.times / model.times[-1], 3))[0]
    swings, strides = target - target @ trend @ trend.T, target - runs[:, model.times - 1]
    of_sizes = [_size_contrast(sizes, cuts) for sizes in (np.sqrt(squares), tamed(swings), tamed(strides))]
    return np.array([of_terms(slice(None)), lags, of_terms(slice(2)) if first_lag > 1 else lags, *of_sizes])


def _apart(model: Unsplit, cuts: Ints) -> tuple[Floats, Floats, int]:
    """Twice the log likelihood with a rule and a noise for each side, and with only a noise; and the rule's terms."""
    design = model.design(model.states)
    sizes = model.error_size(_projected(design, model.states[model.times, None])[0])
    rows = np.column_stack([design[:, model.kept :] / sizes, tamed(model.shocks)])
    sums, terms = np.cumsum(rows[:, :, None] * rows[:, None], axis=0), rows.shape[1] - 1
    two_rules, two_noises = np.zeros((2, len(cuts)))
    for gram, count in ((sums[cuts - 1], cuts), (sums[-1] - sums[cuts - 1], len(rows) - cuts)):
        along, squares = gram[:, :-1, -1:], gram[:, -1, -1]
        explained = (along * np.linalg.solve(gram[:, :-1, :-1] + 0.01 * np.eye(terms), along)).sum(axis=(1, 2))
        two_rules -= count * np.log((squares - explained) / np.maximum(count - terms, 1) + _UNSEEN / 4)
        two_noises -= count * np.log(squares / count + _UNSEEN / 4)
    return two_rules, two_noises, terms


def _projected(design: Floats, target: Floats) -> tuple[Floats, Floats]:
    """For stacks of regressions, the fitted values and the inverses of the normal matrices."""
    inverse = np.linalg.inv(design.mT @ design + 1e-6 * design.shape[-2] * np.eye(design.shape[-1]))
    return design @ (inverse @ (design.mT @ target)), inverse


def _size_contrast(errors: Floats, cuts: Ints) -> Floats:
    """For errors whose density falls as the power 1.5, between the normal's and Laplace's."""
    sums, count = np.cumsum(np.abs(errors) * np.sqrt(np.abs(errors)), axis=1), errors.shape[1]
    whole = sums[:, -1:] / count
    before, after = sums[:, cuts - 1] / cuts, (sums[:, -1:] - sums[:, cuts - 1]) / (count - cuts)
    overall, first, second = (np.log(mean + 0.02 * whole + 1e-12) for mean in (whole, before, after))
    return np.asarray(4 / 3 * (count * overall - cuts * first - (count - cuts) * second))


def _tail(observed: Floats, null: Floats) -> Floats:
    """The chance of so high a maximum, by the Gumbel distribution with the mean and the spread of the runs'."""
    scale = null.std(axis=1) * np.sqrt(6) / np.pi + 0.1
    heights = (observed - null.mean(axis=1)) / scale + np.euler_gamma
    return np.asarray(-np.expm1(-np.exp(-np.maximum(heights, -5))))
