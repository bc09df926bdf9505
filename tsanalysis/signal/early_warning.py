"""Variance and lag-one autocorrelation in sliding windows, which rise as a system loses its power to recover."""

from typing import Literal, TypeAlias

import numpy as np

from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import evenly

Indicator: TypeAlias = Literal["variance", "autocorrelation"]
INDICATORS: tuple[Indicator, ...] = ("variance", "autocorrelation")
FEWEST_IN_WINDOW = 5
_FLAT = 1e-24
_SURROGATES, _LONGEST_SURROGATE = 199, 600
_FEWEST_RANKED, _MOST_RANKED, _MOST_RANKED_IN_SURROGATES = 5, 1000, 60


def indicator_curve(name: Indicator, states: Floats, starts: Ints, width: int, detrend: bool) -> Floats:
    """Three rows: the indicator in each window, and the ends of the interval that it would have in red noise."""
    variance, memory, counts = _moments(states[None], starts, width, detrend)[:, 0]
    # Each term that was fitted to the window lowers the autocorrelation.
    unbiased = np.clip(np.nan_to_num(memory + (1 + detrend + (3 + detrend) * memory) / counts), -0.99, 0.99)
    if name == "autocorrelation":
        reach = Z * np.sqrt((1 - memory**2) / counts)
        return np.clip([memory, np.minimum(unbiased - reach, memory), np.maximum(unbiased + reach, memory)], -1, 1)
    lasting = np.minimum((1 + unbiased**2) / (1 - unbiased**2), counts / 2)
    factor = np.exp(Z * np.sqrt((2 + _excess_kurtosis(states, starts, width, detrend)) * lasting / counts))
    return np.array([variance, variance / factor, variance * factor])


def rise_of(
    name: Indicator, curve: Floats, states: Floats, starts: Ints, width: int, detrend: bool, seed: int
) -> tuple[float | None, float | None]:
    """Kendall's tau of the curve against time, and the chance of one so high in steady red noise of the same memory.

    Windows that overlap share their values, so the usual test of tau would find a rise in most steady series.
    """
    known = np.flatnonzero(np.isfinite(curve))
    if len(known) < _FEWEST_RANKED or not np.ptp(curve[known]):
        return None, None
    tau = float(_kendall(curve[None, evenly(known, _MOST_RANKED)])[0])
    starts = starts[evenly(known, _MOST_RANKED_IN_SURROGATES)]
    memory = float(np.nanmedian(np.append(_moments(states[None], starts, width, detrend)[1], 0)))
    # A long record is stood in for by a shorter one, with windows and memory in proportion.
    every = max(min(len(states) // _LONGEST_SURROGATE, width // 20), 1)
    seen = np.isfinite(states[::every])[: 20 * _LONGEST_SURROGATE]
    starts = np.round(starts * min(1 / every, (len(seen) - width // every) / max(starts[-1], 1))).astype(np.int64)
    runs = np.random.default_rng(seed).normal(size=(len(seen), _SURROGATES))
    memory = min(memory, 0.999) ** every
    runs[0] /= np.sqrt(1 - max(memory, -0.999) ** 2)
    for now in range(1, len(runs)):
        runs[now] += memory * runs[now - 1]
    runs = np.where(seen, runs.T, np.nan) if every == 1 and len(seen) == len(states) else runs.T
    null = _kendall(_moments(runs, starts, width // every, detrend)[INDICATORS.index(name)])
    return tau, float((1 + np.sum(null >= tau)) / (1 + _SURROGATES))


def _excess_kurtosis(states: Floats, starts: Ints, width: int, detrend: bool) -> float:
    """Heavy tails make a variance less sure. Few windows hold an extreme, so this is the mean over them, or 0."""
    kurtoses = []
    for start in evenly(starts, _MOST_RANKED_IN_SURROGATES):
        if len(at := np.flatnonzero(np.isfinite(states[start : start + width]))) >= FEWEST_IN_WINDOW:
            squares = _departures(states[None, start + at], at, detrend) ** 2
            kurtoses += [np.mean(squares**2) / squares.mean() ** 2] if squares.mean() > _FLAT else []
    return max(float(np.mean(kurtoses or [0])) - 3, 0.0)


def _departures(seen: Floats, at: Ints, detrend: bool) -> Floats:
    left = seen - seen.mean(axis=1, keepdims=True)
    if detrend:
        line = at - at.mean()
        left -= np.outer(left @ line / (line @ line), line)
    return left


def _moments(runs: Floats, starts: Ints, width: int, detrend: bool) -> Floats:
    """By run and window, the variance, the autocorrelation and the number of values. All runs share their gaps."""
    moments = np.full((3, len(runs), len(starts)), np.nan)
    for index, start in enumerate(starts):
        at = np.flatnonzero(np.isfinite(runs[0, start : start + width]))
        if len(at) < max(FEWEST_IN_WINDOW, width / 4):
            continue
        left = _departures(runs[:, start + at], at, detrend)
        squares, follows = np.einsum("ij,ij->i", left, left), np.diff(at) == 1
        squares[squares < _FLAT * len(at)] = 0
        moments[0, :, index], moments[2, :, index] = squares / (len(at) - 1 - detrend), len(at)
        if follows.sum() >= FEWEST_IN_WINDOW - 1:
            products = (left[:, 1:] * left[:, :-1]) @ follows * (len(at) - 1) / follows.sum()
            moments[1, :, index] = np.clip(products / np.where(squares > 0, squares, np.nan), -1, 1)
    return moments


def _kendall(curves: Floats) -> Floats:
    earlier, later = np.triu_indices(curves.shape[1], 1)
    return np.asarray(np.nan_to_num(np.sign(curves[:, later] - curves[:, earlier])).mean(axis=1))
