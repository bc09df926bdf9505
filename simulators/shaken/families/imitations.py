"""Signals that are taken for chaos, though no difference grows in them. Each function gives `n` samples."""

import numpy as np

from simulators.shaken.equations import Random, between, one_of, sometimes
from simulators.shaken.runs import Dynamics, Run
from simulators.shaken.sensor import filtered, red_noise

_WARM_UP = 300


def linear_noise(rng: Random, n: int) -> Run:
    """White, red, blue or resonant, with light or heavy tails, and perhaps seen through a curve."""
    roots: list[complex] = [one_of(rng, 0, rng.uniform(-0.9, 0.95), 1 - between(rng, 1 / n, 0.5))]
    for _ in range(one_of(rng, 0, 0, 1, 1, 1, 2, 3)):
        period = _period(rng, n)
        root = np.exp(2j * np.pi / period - between(rng, 2 * _narrowest(period, n), 4) / period)
        roots += [root, root.conjugate()]
    above = [1.0, sometimes(rng, 0.3, -1, 1)]
    values = filtered(_innovations(rng, n + _WARM_UP), above, np.poly(roots).real)[_WARM_UP:]
    # Of the filter, whose slowest root forgets a difference.
    return _seen(rng, values, "stochastic", exponent=float(np.log(max(np.abs(roots).max(), 0.05))), bent=0.3)


def coloured_noise(rng: Random, n: int) -> Run:
    """A power law of frequency, or noise that a filter has confined to a band."""
    frequencies = np.arange(1, n + 2) / (2 * n)
    if rng.random() < 0.55:
        gains = frequencies ** -rng.uniform(-0.5, 1.4)
    else:
        centre = 1 / _period(rng, n)
        distance = (frequencies - one_of(rng, 0, centre)) / (centre * between(rng, _narrowest(1 / centre, n), 1))
        gains = one_of(rng, np.exp(-(distance**2)), 1 / np.sqrt(1 + distance**8))
    values = np.fft.irfft(np.fft.rfft(_innovations(rng, 2 * n)) * gains)[:n]
    return _seen(rng, values, "stochastic", bent=0.3)


def random_walk(rng: Random, n: int) -> Run:
    """With or without a trend, and sometimes a level that jumps instead."""
    steps = _innovations(rng, n) + sometimes(rng, 0.4, -0.6, 0.6) * min(1, 10 / n**0.5)
    if rng.random() < 0.3:
        jumps = (rng.random(n) < rng.uniform(1, 5) / n) * rng.normal(0, 3, n)
        values = jumps.cumsum() + np.linspace(0, sometimes(rng, 0.6, -8, 8), n) + red_noise(rng, n, rng.uniform(0, 0.7))
        return _seen(rng, values, "stochastic")
    return _seen(rng, steps.cumsum(), "stochastic", exponent=0.0)


def nonlinear_noise(rng: Random, n: int) -> Run:
    """Products of recent shocks, or shocks whose size has a memory. It is predictable in part, but forgets."""
    kind = rng.random()
    if kind < 0.45:
        # Random values at the corners of a square or a cube, between which the last shocks choose.
        memory, shocks = one_of(rng, 2, 2, 2, 3), rng.random(n + 3)
        values = rng.random((2,) * memory + (1,))
        for lag in range(memory):
            values = values[0] + (values[1] - values[0]) * shocks[lag : lag + n]
        return _seen(rng, values, "stochastic", exponent=-3.0)
    if kind < 0.62:
        sizes = np.exp(rng.uniform(0.3, 1) * red_noise(rng, n, rng.uniform(0.5, 0.98)))
        return _seen(rng, filtered(sizes * rng.standard_normal(n), [1], [1, -rng.uniform(-0.5, 0.9)]), "stochastic")
    shocks = one_of(rng, rng.random(n + 4), rng.random(n + 4) - 0.5, red_noise(rng, n + 4, sometimes(rng, 0.5, 0, 0.9)))
    recent = np.lib.stride_tricks.sliding_window_view(shocks, 5)[:, : one_of(rng, 2, 2, 3, 4)]
    values = recent @ rng.normal(0, 0.6, recent.shape[1]) * shocks.std()
    for _ in range(rng.integers(1, 4)):
        first, second = rng.integers(recent.shape[1], size=2)
        values = values + rng.normal(0, 1.5) * recent[:, first] * recent[:, second]
    return _seen(rng, values, "stochastic", exponent=-3.0)


def random_events(rng: Random, n: int) -> Run:
    """Pulses at irregular times, which fade, ring or switch a state."""
    wait = max(_period(rng, n), 3)
    regularity = between(rng, 0.7, 8)
    times = np.cumsum(
        rng.gamma(regularity, wait / regularity, int(3 * n / wait) + 20) + sometimes(rng, 0.5, 0, wait / 2)
    )
    heights = np.exp(sometimes(rng, 0.6, 0, 1) * rng.standard_normal(len(times)))
    kicks: np.ndarray = np.bincount(np.minimum(times.astype(int), n + 50), heights, n + 51)[: n + 50]
    fading = np.exp(-1 / (wait * between(rng, 0.05, 1)))
    ringing = fading * np.exp(2j * np.pi / max(wait * between(rng, 0.1, 1), 2.5))
    roots = one_of(rng, [fading], [fading, fading * rng.random()], [ringing, ringing.conjugate()])
    if rng.random() < 0.25:
        kicks, roots = np.cumsum(kicks > 0) % 2.0, [fading**4]
    values = filtered(kicks, [1], np.poly(roots).real)[50:]
    return _seen(rng, values + between(rng, 0.005, 0.2) * (values.std() + 0.01) * red_noise(rng, n, 0.5), "stochastic")


def wobbly_beat(rng: Random, n: int) -> Run:
    """One shape over and over, with jitter in its timing and its height, as in a pulse, a stride or a voice."""
    period = max(_period(rng, n, most=250), 2.5)
    count, times = int(2 * n / period) + 12, np.arange(n)
    breath = np.sin(2 * np.pi * np.arange(count) / rng.uniform(2.5, 8) + rng.uniform(0, 7))
    jitter, shimmer = between(rng, 0.002, 0.16), between(rng, 0.005, 0.25) * (rng.random() < 0.75)

    def wobble() -> np.ndarray:
        memory = one_of(rng, 0, rng.uniform(-0.5, 0.95), rng.uniform(0.6, 0.99))
        return red_noise(rng, count, memory) + sometimes(rng, 0.3, 0, 2) * breath

    lengths = period * np.exp(jitter * wobble() + sometimes(rng, 0.2, -0.25, 0.25) * np.linspace(-1, 1, count))
    early = rng.random(count) < sometimes(rng, 0.08, 0.01, 0.1)
    starts = (
        np.cumsum(lengths * np.where(early, 0.65, np.where(np.roll(early, 1), 1.35, 1))) - rng.uniform(2, 3) * period
    )
    phases = np.interp(times, starts, np.arange(count))
    if rng.random() < 0.3:
        phases = times / period + (jitter / period**0.5 * rng.standard_normal(n)).cumsum() + rng.random()
    # A beat may keep its own length whatever the wait for the next, as a heart's does.
    within = phases % 1
    if rng.random() < 0.3:
        within = np.minimum((times - starts[np.maximum(np.searchsorted(starts, times, "right") - 1, 0)]) / period, 1)

    def gain() -> np.ndarray:
        return np.interp(phases, np.arange(count), shimmer * wobble())

    values = _wave(rng, within) * np.exp(gain()) + sometimes(rng, 0.5, 0, 1) * gain() * _wave(rng, within)
    if period > 12 and rng.random() < 0.25:
        for _ in range(rng.integers(1, 4)):  # Resonances, as of a throat.
            root = np.exp(2j * np.pi * min(rng.uniform(1.5, 10) / period, 0.4) - between(rng, 1.5, 8) / period)
            values = filtered(values - values.mean(), [1], np.poly([root, root.conjugate()]).real)
    wander = sometimes(rng, 0.5, 0, 0.6)
    slow = np.interp(phases, np.arange(count), wobble())
    values = values / (values.std() or 1) + wander * one_of(rng, slow / 1.3, red_noise(rng, n, np.exp(-1 / period)) / 2)
    return _seen(rng, values, "regular", exponent=0.0, steady=1 / (1 + wander**2), turn=period, noise=jitter)


def season_and_weather(rng: Random, n: int) -> Run:
    """A season that keeps time, with red noise on it and perhaps a trend beneath."""
    period = one_of(rng, 12, 12, 4, 24, 26, 52, 365.25, 7, int(rng.integers(2, 17)), _period(rng, n))
    period = period if period < n / 3 else min(12, n // 4)
    times = np.arange(n)
    season = _wave(rng, (times / period + rng.random()) % 1)
    if period <= 16 and period == round(period) and rng.random() < 0.4:
        season = rng.standard_normal(round(period))[times % round(period)]
    season = (season - season.mean()) / (season.std() or 1)
    weather, memory = between(rng, 0.04, 2), one_of(rng, rng.uniform(0, 0.9), np.exp(-between(rng, 1, 30) / period))
    varying = np.exp(sometimes(rng, 0.4, 0, 0.5) * season) * red_noise(rng, n, memory)
    trend = (between(rng, 1, 80) if rng.random() < 0.2 else 0) * (times / n) ** rng.uniform(1, 2) * one_of(rng, -1, 1)
    values = season + weather * varying / varying.std() + trend
    steady = 1 / (1 + weather**2)
    return _seen(rng, values, "regular", exponent=float(np.log(max(memory, 0.05))), steady=steady, turn=period)


def tides(rng: Random, n: int) -> Run:
    """Up to nine unrelated lines, some close enough to beat, perhaps distorted, under weather."""
    period, lines = _period(rng, n, most=60), one_of(rng, 1, 2, 2, 2, 3, 3, int(rng.integers(4, 10)))
    near = rng.choice([0.5, 1, 1, 2], lines) * (1 + rng.uniform(-0.1, 0.1, lines))
    ratios = np.r_[1, one_of(rng, near, np.exp(rng.uniform(-1.3, 1.3, lines)))[1:]]
    heights = np.r_[1, rng.uniform(0.1, 1) * rng.uniform(0.2, 1, lines - 1)]
    waves = np.sin(2 * np.pi * (np.arange(n)[:, None] * ratios / period + rng.random(lines)))
    values = waves @ heights + sometimes(rng, 0.3, 0, 1) * waves[:, 0] * waves[:, -1]
    weather = between(rng, 0.01, 0.7) * (rng.random() < 0.55)
    values = values / values.std() + weather * red_noise(rng, n, np.exp(-between(rng, 0.1, 10) / period))
    return _seen(
        rng, values, "regular", exponent=0.0, steady=1 / (1 + weather**2), turn=period, bent=0.2, noise=weather
    )


def skewed_tallies(rng: Random, n: int) -> Run:
    """Rain, catches or recruits: lopsided draws, often zero, about a mean that may follow the season or wander."""
    period = one_of(rng, 12, 12, 12, 4, 26, 52)
    season = sometimes(rng, 0.5 * (n > 3 * period), 0.1, 1.2) * _wave(rng, (np.arange(n) / period + rng.random()) % 1)
    mean = np.exp(np.minimum(season, 3) + sometimes(rng, 0.7, 0.1, 1.2) * red_noise(rng, n, rng.uniform(0, 0.95)))
    shape = between(rng, 0.4, 12)
    draws = one_of(rng, rng.gamma(shape, 1 / shape, n), np.abs(rng.standard_t(3, n)), rng.beta(shape, 1.5, n))
    values = mean * draws * (rng.random(n) > sometimes(rng, 0.3, 0.02, 0.3) * np.minimum(1 / mean, 2))
    steady = float(np.var(season) / np.log(values + 0.05 * values.mean()).var())
    return Run(values, "regular", steady=min(steady, 1), turn=period)


def changing_rhythm(rng: Random, n: int) -> Run:
    """A swing whose pace glides far, or a record spliced from two unlike parts. Neither shows lasting dynamics."""
    if n < 50 or rng.random() < 0.5:
        pace = np.linspace(rng.uniform(0, 0.5), 1, n)[:: one_of(rng, -1, 1)] ** rng.uniform(1, 2) / max(
            _period(rng, n) / 2, 3
        )
        return _seen(rng, _wave(rng, np.cumsum(pace) % 1, sharp=False), "partial")
    parts = [make(rng, n).values for make in (one_of(rng, wobbly_beat, tides), one_of(rng, linear_noise, wobbly_beat))]
    first, second = ((part - part.mean()) / (part.std() or 1) for part in parts[:: one_of(rng, -1, 1)])
    later = np.arange(n) > n * rng.uniform(0.35, 0.65)
    return _seen(rng, np.where(later, between(rng, 0.5, 2) * second + rng.normal(0, 0.7), first), "partial")


def coming_to_rest(rng: Random, n: int) -> Run:
    """A swing that drag or friction stops, or a rise or a decline to a new level."""
    times, lasting = np.arange(n), n * between(rng, 0.04, 0.3)
    fading = np.exp(-times / lasting)
    if rng.random() < 0.6:
        friction = np.maximum(1 - times / (n * rng.uniform(0.3, 1.02)), 0) ** rng.uniform(1, 2)
        period = min(_period(rng, n, most=300), max(2 * lasting, 2))
        values = one_of(rng, fading, friction) * np.cos(2 * np.pi * times / period + rng.uniform(0, 7))
    else:
        fall = 1 / (1 + np.exp(np.minimum((times - n * rng.uniform(0.05, 0.35)) / (lasting / 4), 50)))
        values = one_of(rng, fading**1.5, fall) * one_of(rng, -1, 1)
    left = between(rng, 0.001, 0.06) * (rng.random() < 0.7)
    values = values + left * red_noise(rng, n, rng.uniform(0, 0.7))
    return _seen(rng, values, "settling", exponent=-1 / lasting, noise=left)


def smooth_curve(rng: Random, n: int) -> Run:
    """Growth, a hump, or less than two swings of something slow."""
    times = np.linspace(-1, 1, n)
    swing = _wave(rng, (rng.uniform(0.2, 0.9) * times + rng.random()) % 1, sharp=False)
    values = one_of(
        rng, np.polyval(rng.standard_normal(rng.integers(3, 6)), times), np.exp(rng.uniform(1, 3) * times), swing
    )
    return _seen(rng, values, "partial")


def _period(rng: Random, n: int, most: float = 100) -> float:
    return between(rng, 2.2 if n <= 300 else 3, min(max(n / 5, 6), most))


def _narrowest(period: float, n: int) -> float:
    """The least width of a band of noise, over its frequency, whose swings wax and wane often enough to tell."""
    return float(np.clip(8 * period / n, 0.02, 0.14))


def _innovations(rng: Random, n: int) -> np.ndarray:
    kind = rng.random()
    if kind < 0.6:
        return rng.standard_normal(n)
    if kind < 0.8:
        return rng.standard_t(rng.uniform(2, 5), n)
    return rng.exponential(size=n) - 1 if kind < 0.9 else 3 * rng.random(n) - 1.5


def _wave(rng: Random, phases: np.ndarray, *, sharp: bool = True) -> np.ndarray:
    """A random shape over phases from 0 to 1: a few harmonics, a row of bumps, or a leaning or a square tooth."""
    grid, kind = np.arange(256) / 256, rng.random() if sharp else 0.0
    if kind < 0.5:
        orders = np.arange(1, one_of(rng, 1, 2, 3, 5, 9 if sharp else 2) + 1)
        heights = np.r_[1, rng.standard_normal(len(orders) - 1)] * orders ** -rng.uniform(0.5, 2.5)
        shape = np.sin(2 * np.pi * (grid[:, None] * orders + rng.random(len(orders)))) @ heights
    elif kind < 0.8:
        bumps = int(rng.integers(1, 6))
        apart = (grid[:, None] - rng.uniform(0.15, 0.7, bumps) + 0.5) % 1 - 0.5
        widths = np.sort(0.01 * 18 ** rng.random(bumps))
        shape = np.exp(-0.5 * (apart / widths) ** 2) @ np.r_[1, rng.uniform(-0.4, 0.6, bumps - 1)]
    else:
        tooth = np.interp(grid, [0, between(rng, 0.005, 0.5), 1], [0, 1, 0])
        shape = one_of(rng, tooth, -tooth, tooth ** rng.uniform(1, 3), np.tanh(between(rng, 4, 30) * (tooth - 0.5)))
    return np.interp(phases, np.append(grid, 1), np.append(shape, shape[0])) / shape.std()


def _seen(
    rng: Random,
    values: np.ndarray,
    dynamics: Dynamics,
    *,
    exponent: float | None = None,
    steady: float = 0.0,
    turn: float = 1.0,
    noise: float = 0.0,
    bent: float = 0.0,
) -> Run:
    """As it is, or as the logarithm of an abundance. With the chance `bent`, it first passes through a curve."""
    values = (values - values.mean()) / (values.std() or 1)
    if rng.random() < bent:
        shifted = values + rng.uniform(0, 1.5)
        values = one_of(rng, shifted**2, np.abs(shifted), values**3, np.tanh(2 * shifted), values * np.abs(values))
        values = (values - values.mean()) / (values.std() or 1)
    abundance = rng.random() < (0.65 if len(values) <= 300 else 0.2)
    if abundance:
        values = np.exp(between(rng, 0.15, 1.8) * 5 * np.tanh(values / 5))
    return Run(values, dynamics, exponent, steady, turn, abundance=abundance, process_noise=noise)
