"""Signals without chaos, built otherwise than the open imitations. Each function gives `n` samples."""

import numpy as np

from simulators.shaken.equations import Random, between, one_of, sometimes
from simulators.shaken.runs import Run
from simulators.shaken.sensor import filtered, red_noise

_WARM_UP = 200
# The P, Q, R, S and T waves: their angle from the R peak, height and width.
_HEART_WAVES = np.array([[-1.05, 0.2, 0.25], [-0.26, -0.15, 0.1], [0, 1, 0.1], [0.26, -0.25, 0.1], [1.57, 0.35, 0.4]])
# The first three resonances of five vowels, in hertz.
_VOWELS = ((730, 1090, 2440), (530, 1840, 2480), (270, 2290, 3010), (570, 840, 2410), (300, 870, 2240))
# M2, S2, N2, K2, K1, O1, P1 and Q1: the period in hours, and the height relative to M2 in the equilibrium tide.
_TIDE_HOURS = np.array([12.4206, 12.0, 12.6583, 11.9672, 23.9345, 25.8193, 24.0659, 26.8684])
_TIDE_HEIGHTS = np.array([1, 0.465, 0.191, 0.127, 0.584, 0.415, 0.193, 0.079])


def electrocardiogram(rng: Random, n: int) -> Run:
    """Five waves on a phase whose pace varies with breath and blood pressure (after McSharry and others 2003)."""
    period, variability = between(rng, 12, min(max(n / 8, 14), 250)), between(rng, 0.01, 0.1)
    beats = np.arange(n)[:, None] / period
    bands = [rng.normal(centre, 0.01, 20) for centre in (0.1, rng.uniform(0.2, 0.33))]
    pressure, breath = (np.sin(2 * np.pi * (beats * band + rng.random(20))).sum(axis=1) / 10**0.5 for band in bands)
    share = rng.uniform(0.2, 0.7)
    pace = np.exp(variability * (share**0.5 * pressure + (1 - share) ** 0.5 * breath)) / period
    angles, heights, widths = (_HEART_WAVES * rng.uniform(0.8, 1.2, _HEART_WAVES.shape)).T
    apart = (2 * np.pi * (pace.cumsum() + rng.random())[:, None] - angles + np.pi) % (2 * np.pi) - np.pi
    beat = np.exp(-0.5 * (apart / widths) ** 2) @ heights
    values = beat + rng.uniform(0, 0.08) * breath
    return Run(values, "regular", 0.0, min(beat.var() / values.var(), 1.0), period, process_noise=variability)


def vowel(rng: Random, n: int) -> Run:
    """Puffs of air from the glottis, with jitter and shimmer, through the resonances of the mouth."""
    rate = one_of(rng, 8000, 11025, 16000) if n > 1000 else 8000
    period = min(rate / between(rng, 90, 300), max(n / 5, 10))
    jitter, count = between(rng, 0.002, 0.03), int(1.5 * (n + _WARM_UP) / period) + 3
    openings = np.r_[0, np.cumsum(period * (1 + jitter * rng.standard_normal(count - 1)))]
    cycle, within = np.divmod(np.interp(np.arange(n + _WARM_UP + 1), openings, np.arange(count)), 1)
    opened = np.minimum(within / rng.uniform(0.4, 0.8), 1)
    air = opened**2 * (1 - opened) * np.exp(between(rng, 0.01, 0.12) * rng.standard_normal(count))[cycle.astype(int)]
    values = np.diff(air * (1 + between(rng, 0.001, 0.02) * rng.standard_normal(len(air))))
    for formant in one_of(rng, *_VOWELS):
        root = np.exp((2j * formant * rng.uniform(0.9, 1.1) - rng.uniform(60, 160)) * np.pi / rate)
        values = filtered(values, [1], [1, -2 * root.real, abs(root) ** 2])
    return Run(values[_WARM_UP:], "regular", 0.0, 1.0, period, process_noise=jitter)


def integrate_and_fire(rng: Random, n: int) -> Run:
    """A leaky voltage that fires and resets at a threshold, which it reaches by itself or only through noise."""
    by_itself = rng.random() < 0.5
    level = rng.uniform(1.2, 2) if by_itself else rng.uniform(0.6, 0.95)
    noise = between(rng, 0.005, 0.06) if by_itself else rng.uniform(0.15, 0.4)
    leak, peak = 1 / between(rng, 3, min(max(n / 15, 4), 40)), rng.uniform(1, 4)
    values, voltage = np.empty(n + _WARM_UP), 0.0
    for now, shock in enumerate(noise * (2 * leak) ** 0.5 * rng.standard_normal(len(values))):
        voltage += leak * (level - voltage) + shock
        values[now], voltage = (peak, 0.0) if voltage >= 1 else (voltage, voltage)
    if not by_itself:
        return Run(values[_WARM_UP:], "stochastic", process_noise=noise)
    return Run(values[_WARM_UP:], "regular", None, 1.0, np.log(level / (level - 1)) / leak, process_noise=noise)


def bilinear_noise(rng: Random, n: int) -> Run:
    """Each shock also changes how much of the last value carries over."""
    memory, coupling = rng.uniform(-0.6, 0.6), one_of(rng, -1, 1) * rng.uniform(0.2, 0.7)
    shocks = rng.standard_normal(n + _WARM_UP)
    slopes, values = memory + coupling * shocks, np.zeros(len(shocks))
    for now in range(1, len(values)):
        values[now] = slopes[now - 1] * values[now - 1] + shocks[now]
    return Run(values[_WARM_UP:], "stochastic", float(np.log(np.abs(slopes)).mean()))


def volatile_returns(rng: Random, n: int) -> Run:
    """A GARCH process, whose variance feeds on its own last square. The returns or their sizes are seen."""
    reaction = rng.uniform(0.05, 0.35)
    memory = rng.uniform(0.8, 0.99) - reaction
    values, variance = rng.standard_normal(n + _WARM_UP), 1.0
    for now in range(len(values)):
        values[now] *= variance**0.5
        variance = 1 - reaction - memory + reaction * values[now] ** 2 + memory * variance
    return Run(one_of(rng, values, values, np.abs(values))[_WARM_UP:], "stochastic")


def tide_gauge(rng: Random, n: int) -> Run:
    """The eight main tides at their true periods, distorted by shallow water, with surges from passing storms."""
    hours = one_of(rng, 1, 1, 2, 3) if n <= 300 else one_of(rng, 0.25, 0.5, 1, 1, 2)
    heights = _TIDE_HEIGHTS * rng.uniform(0.6, 1.4, 8) * np.where(_TIDE_HOURS > 20, between(rng, 0.1, 2), 1)
    tide = np.cos(2 * np.pi * (hours * np.arange(n)[:, None] / _TIDE_HOURS + rng.random(8))) @ heights
    tide = (tide + sometimes(rng, 0.6, 0, 0.15) * tide**2 / tide.std()) / tide.std()
    wind = red_noise(rng, n + _WARM_UP, np.exp(-hours / between(rng, 10, 40))) + rng.uniform(0, 1)
    lag = np.exp(-hours / 6)
    surge = between(rng, 0.02, 0.25) * filtered(wind * np.abs(wind), [1 - lag], [1, -lag])[_WARM_UP:]
    return Run(tide + surge, "regular", 0.0, tide.var() / (tide.var() + surge.var()), _TIDE_HOURS[0] / hours)
