"""What an observer or an instrument does to a signal: error first, and then flaws."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from simulators.shaken.equations import Random, between, one_of


def red_noise(rng: Random, n: int, memory: float) -> np.ndarray:
    """Noise of variance 1 whose successive values have this correlation."""
    return filtered(rng.standard_normal(n + 200), [1.0], [1.0, -memory])[200:] * np.sqrt(1 - memory**2)


def filtered(values: np.ndarray, above: ArrayLike, below: ArrayLike) -> np.ndarray:
    """Through the linear filter with this numerator and denominator."""
    from scipy.signal import lfilter

    return np.asarray(lfilter(above, below, values))


def with_error(values: np.ndarray, noise: float, rng: Random, *, counted: bool) -> np.ndarray:
    """A `counted` abundance errs by the share `noise` of itself, and anything else by that share of its spread."""
    errors = noise * rng.standard_normal(len(values))
    return values * np.exp(errors) if counted else values + errors * values.std()


def counts(values: np.ndarray, rng: Random) -> np.ndarray:
    """Poisson counts, sometimes of a clumped population. They give zeros where it is low."""
    sizes, clumping = values - min(values.min(), 0), between(rng, 8, 100)
    if rng.random() < 0.15:
        sizes = sizes * rng.gamma(clumping, 1 / clumping, len(sizes))
    return rng.poisson(np.minimum(sizes / sizes.mean() * between(rng, 6, 3000), 1e15)).astype(float)


def zeros(values: np.ndarray, rng: Random) -> np.ndarray:
    """Nothing is seen below a limit of detection."""
    sizes = values - min(values.min(), 0)
    return np.where(sizes < np.quantile(sizes, rng.uniform(0.02, 0.3)), 0.0, sizes)


def gaps(values: np.ndarray, rng: Random) -> np.ndarray:
    """Visits are missed, singly, in runs or in every winter."""
    n, year = len(values), one_of(rng, 12, 12, 24, 26)
    if n >= 5 * year and rng.random() < 0.1:
        return np.where((np.arange(n) + rng.integers(year)) % year < rng.uniform(0.1, 0.5) * year, np.nan, values)
    width = round(between(rng, 1, max(n / 60, 6))) if rng.random() < 0.4 else 1
    starts = rng.integers(n, size=max(round(between(rng, 0.01, one_of(rng, 0.15, 0.15, 0.6)) * n / width), 1))
    lost = values.copy()
    lost[np.minimum(starts[:, None] + np.arange(width), n - 1)] = np.nan
    return lost


def dropouts(values: np.ndarray, rng: Random) -> np.ndarray:
    """Samples are lost without a mark, so that time jumps. The record's own end is run backwards to keep its length."""
    n = len(values)
    starts = rng.integers(n, size=rng.integers(1, 4 + n // 400))
    skipped = np.bincount(starts, rng.integers(1, 3 + n // 400, len(starts)), n).cumsum().astype(int)
    return np.r_[values, values[-2::-1]][np.arange(n) + np.minimum(skipped, n // 30 + 1)]


def filling(values: np.ndarray, rng: Random) -> np.ndarray:
    """Missed visits are filled in along straight lines, or with the last value."""
    times = np.arange(len(values))
    held = rng.random() < 0.2
    kept = times[(rng.random(len(values)) > rng.uniform(0.05, 0.2 if held else 0.6)) | (times == 0)]
    if held:
        return values[kept[np.searchsorted(kept, times, "right") - 1]]
    kept = times[:: rng.integers(2, 4)] if rng.random() < 0.3 else kept
    return np.interp(times, kept, values[kept])


def spikes(values: np.ndarray, rng: Random) -> np.ndarray:
    """Glitches, or slips of the pen. A series that is never negative stays so."""
    at = rng.integers(len(values), size=max(round(between(rng, 0.0003, 0.015) * len(values)), 1))
    height = between(rng, 1, 10 if len(values) > 300 else 4) * values.std()
    hit = values.copy()
    hit[at] += height * one_of(rng, rng.standard_normal(len(at)), rng.choice([-1.0, 1.0], len(at)), rng.random(len(at)))
    return np.abs(hit) if values.min() >= 0 else hit


def clipping(values: np.ndarray, rng: Random) -> np.ndarray:
    """The sensor saturates, at one end or at both."""
    low, high = rng.uniform(0.01, 0.2, 2) * one_of(rng, (0, 1), (0, 1), (1, 0), (1, 1))
    return np.clip(values, *np.quantile(values, [low, 1 - high]))


def drift(values: np.ndarray, rng: Random) -> np.ndarray:
    """The baseline or the gain creeps, wanders or steps."""
    n = len(values)
    times = np.linspace(-1, 1, n)
    wave = np.sin(rng.uniform(1, 10) * times + rng.uniform(0, 7))
    path = one_of(rng, times, times, wave, rng.standard_normal(n).cumsum(), 1.0 * (times > rng.uniform(-0.7, 0.7)))
    path = (path - path.mean()) / path.std() * between(rng, 0.1, 1.5 if n > 300 else 0.8) * one_of(rng, -1, 1)
    if rng.random() < (0.7 if values.min() >= 0 and n <= 300 else 0.15):
        return values * np.exp(path * min(values.std() / np.abs(values).mean(), 0.4))
    return values + path * values.std()


def hum(values: np.ndarray, rng: Random) -> np.ndarray:
    """The mains add a sinusoid."""
    wave = np.sin(2 * np.pi * np.arange(len(values)) / between(rng, 2.1, 30) + rng.uniform(0, 7))
    return values + between(rng, 0.02, 0.4) * values.std() * wave


def digits(values: np.ndarray, rng: Random) -> np.ndarray:
    """Few levels span the range."""
    grain = np.ptp(values) / between(rng, 8, 120)
    return np.round(values / grain) * grain


def smoothing(values: np.ndarray, rng: Random) -> np.ndarray:
    """A running mean, or a slow sensor."""
    width, memory = rng.integers(2, 6 if len(values) > 300 else 4), rng.uniform(0.2, 0.7)
    above, below = one_of(rng, (np.ones(width) / width, [1.0]), ([1 - memory], [1.0, -memory]))
    return filtered(values - values[0], above, below) + values[0]


def red_error(values: np.ndarray, rng: Random) -> np.ndarray:
    """Error that has a memory."""
    return values + between(rng, 0.02, 0.3) * values.std() * red_noise(rng, len(values), 1 - between(rng, 0.01, 0.5))


def curvature(values: np.ndarray, rng: Random) -> np.ndarray:
    """The response is not a straight line."""
    scaled = (values - values.mean()) / values.std()
    bend = rng.uniform(0.2, 1)
    return one_of(rng, np.exp(bend * np.minimum(scaled, 5)), np.tanh(bend * scaled), scaled + bend * scaled**3 / 3)


def start_up(values: np.ndarray, rng: Random) -> np.ndarray:
    """The record opens with a passing offset."""
    fading = np.exp(-np.arange(len(values)) / (between(rng, 0.002, 0.04) * len(values) + 0.5))
    return values + rng.uniform(1, 4) * values.std() * fading


def rescaling(values: np.ndarray, rng: Random) -> np.ndarray:
    """The data were published as logarithms, roots or deviations from the mean."""
    if values.min() >= 0:
        values = one_of(rng, np.log(values + values[values > 0].min()), np.sqrt(values), values**0.25, values)
    return values - one_of(rng, values.mean(), values.mean(), values.min() - between(rng, 0.1, 30) * values.std())


# In the order in which they strike, with how often each does in a census and in a long record.
_FLAWS: tuple[tuple[Callable[[np.ndarray, Random], np.ndarray], float, float], ...] = (
    (dropouts, 0.005, 0.05),
    (curvature, 0.02, 0.08),
    (start_up, 0.02, 0.04),
    (drift, 0.07, 0.16),
    (red_error, 0.03, 0.13),
    (hum, 0.005, 0.11),
    (smoothing, 0.03, 0.1),
    (counts, 0.3, 0.03),
    (zeros, 0.04, 0.01),
    (spikes, 0.04, 0.13),
    (clipping, 0.02, 0.11),
    (digits, 0.04, 0.13),
    (filling, 0.03, 0.02),
    (rescaling, 0.08, 0.1),
    (gaps, 0.25, 0.12),
)
FLAWS = tuple(flaw.__name__.replace("_", "-") for flaw, _, _ in _FLAWS)


def drawn_flaws(rng: Random, *, census: bool) -> tuple[str, ...]:
    """The names of some flaws: about one on average."""
    strikes = rng.random(len(FLAWS)) < [entry[1 if census else 2] for entry in _FLAWS]
    return tuple(name for name, struck in zip(FLAWS, strikes, strict=True) if struck)


def with_flaws(values: np.ndarray, flaws: Sequence[str], rng: Random) -> np.ndarray:
    """The values as a sensor with these flaws records them."""
    for name, (flaw, _, _) in zip(FLAWS, _FLAWS, strict=True):
        if name in flaws and values.min() < values.max():
            values = flaw(values, rng)
    return values
