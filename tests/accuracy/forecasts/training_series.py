"""What the forecast's network learns from: invented censuses, shaken systems, and real tuning series in disguise."""

import numpy as np
from scipy.signal import lfilter

from simulators.errors import SimulationError
from simulators.shaken import FAMILIES
from simulators.shaken.equations import between
from tests.accuracy.calibration.examples import is_costly
from tsanalysis.core.transform import usual_transforms
from tsanalysis.forecasting.learnt.rules import WINDOW
from tsanalysis.signal.periods.seasons import calendar_season

BURN = 60


def length(rng):
    return round(between(rng, 24, 90) if rng.random() < 0.7 else between(rng, 70, WINDOW))


def shocks(rng, n):
    """Often with heavy tails, lopsided, or of changing size."""
    drawn = rng.standard_t(between(rng, 2.5, 30), n)
    if rng.random() < 0.35:
        drawn = np.where(drawn < 0, drawn * between(rng, 0.6, 2.2), drawn)
    if rng.random() < 0.45:
        drawn *= np.exp(rng.uniform(0.1, 0.6) * unit(np.cumsum(rng.normal(size=n))))
    return unit(drawn)


def unit(values):
    return (values - values.mean()) / (values.std() + 1e-12)


def red(rng, n, *slopes):
    return lfilter([1], [1, *(-slope for slope in slopes)], shocks(rng, n + BURN))[BURN:]


def shifts(rng, n):
    jumps = (rng.random(n) < between(rng, 0.015, 0.1)) * rng.normal(size=n)
    return lfilter([1], [1, -rng.uniform(0, 0.85)], lfilter([1], [1, -rng.uniform(0.95, 1)], jumps))


def swings(rng, n):
    radius, period = rng.uniform(0.6, 0.97), between(rng, 3, 16) if rng.random() < 0.8 else between(rng, 12, 50)
    return bent(rng, unit(red(rng, n, 2 * radius * np.cos(2 * np.pi / period), -(radius**2))))


def bent(rng, values):
    bend = rng.normal(0, 0.3)
    return np.expm1(bend * values.clip(-3, 3)) / bend


def yearly_round(rng, n, period):
    phase = 2 * np.pi * (np.arange(n) + rng.uniform(0, 0.05) * period * unit(red(rng, n, 0.85))) / period
    orders = np.arange(1, 7)[:, None]
    waves = rng.normal(size=(6, 1)) * orders ** -rng.uniform(0.3, 2.5) * np.cos(orders * phase + 7 * rng.random((6, 1)))
    return bent(rng, unit(waves.sum(axis=0))) * np.exp(rng.uniform(0, 0.35) * unit(red(rng, n, 0.95)))


# Each part of an invented series, and how often it is there.
PARTS = (
    (lambda rng, n: red(rng, n, 1.0), 0.45),
    (lambda rng, n: red(rng, n, rng.uniform(-0.2, 0.95)), 0.55),
    (lambda rng, n: np.cumsum(red(rng, n, rng.uniform(0.3, 0.95))), 0.25),
    (lambda rng, n: np.arange(n) * rng.normal(), 0.12),
    (lambda rng, n: np.tanh((np.arange(n) / n - rng.uniform(-0.1, 1)) * between(rng, 2, 15)) * rng.normal(), 0.12),
    (shifts, 0.22),
    (swings, 0.25),
)


def invented(rng):
    n, period = length(rng), None
    states = sum(between(rng, 0.3, 1.5) * unit(make(rng, n)) for make, chance in PARTS if rng.random() < chance)
    if rng.random() < (0.7 if n > 90 else 0.1):
        period = rng.choice([12, 12, 12, 12, 12, 12, 4, 4, 2, 3, 6, 7, 13, 24, 26, 365.25 / 7, rng.uniform(3, 30)])
        states = states + between(rng, 0.3, 3) * yearly_round(rng, n, period)
        states = states + between(rng, 0.1, 1.2) * unit(red(rng, n, rng.uniform(0.1, 0.75)))
    states = unit(states + between(rng, 0.04, 1.3) * shocks(rng, n))
    return seen(rng, states), period if period and 2.5 < period <= n / 2 and rng.random() < 0.5 else None


def seen(rng, states, counted=0.5):
    """As counts, as an index or on a scale of its own, and now and then with gaps."""
    values, way = np.exp(between(rng, 0.2, 3) * states.clip(-5, 5)), rng.random()
    if way < counted:
        values = np.minimum(values * between(rng, 0.5, 60), 1e9)
        values = rng.poisson(values).astype(float) if rng.random() < 0.6 else np.round(values)
    elif way < counted + 0.05:
        values = np.maximum(states + rng.uniform(0.3, 3), 0).round(rng.integers(1, 3))
    if rng.random() < 0.2:
        values[rng.random(len(values)) < between(rng, 0.02, 0.2)] = np.nan
        first = rng.integers(len(values))
        values[first : first + rng.integers(7)] = np.nan
    return values


def shaken(rng):
    """Endless series from the families that are open to training."""
    families = [family for family in FAMILIES if not family.held_out and (family.field or family.imitation)]
    odds = np.array([each.share * (0.4 if each.imitation else 0.25 if is_costly(each) else 1) for each in families])
    while True:
        family, n = families[rng.choice(len(families), p=odds / odds.sum())], length(rng)
        try:
            run = family.run(n, rng, chaotic=bool(rng.random() < 0.3) if family.can_be_chaotic else None)
        except SimulationError:
            continue
        for _ in range(4 if is_costly(family) else 1):
            if found := family.observe(run, n, rng):
                yield found.values, None


def disguised(rng, series):
    """A stretch of a real series, perhaps thinned, reversed, upside down, blurred or counted."""
    stride = 1 if rng.random() < 0.7 else rng.integers(1, max(len(series) // 24, 1) + 1)
    values, season = series.values[rng.integers(stride) :: stride], calendar_season(series, stride)
    values = values[:: -1 if rng.random() < 0.25 else 1]
    values = values[rng.integers(max(len(values) - 24, 1)) * (rng.random() < 0.6) :]
    if rng.random() < 0.5 and np.isfinite(values).all() and np.ptp(values):
        states = usual_transforms(values)[0].forward(values) * rng.choice([-1, 1])
        values = seen(rng, states + between(rng, 0.02, 0.6) * shocks(rng, len(states)))
    return values, season if rng.random() < 0.6 else None
