"""Maps from outside ecology."""

from math import cos, pi, sin, tanh

import numpy as np

from simulators.shaken.equations import (
    Equations,
    Random,
    Season,
    Values,
    any_variable,
    between,
    census_season,
    first_of,
    one_of,
    sometimes,
)


def folding_map(rng: Random) -> Equations:
    """One fold, round or pointed, or two, with an echo of earlier values. The logistic and Hénon maps are members."""
    lags = one_of(rng, 1, 1, 2, 2, 2, 3)
    echo, odd = (rng.uniform(-0.4, 0.45) if lags > 1 else 0.0), rng.random() < 0.15
    height = rng.uniform(1.8, 3) if odd else rng.uniform(0.75, 2.05 - 1.6 * max(echo, 0))
    return Equations(
        _folding_map,
        [height, one_of(rng, 2, 2, 2, 1, rng.uniform(0.8, 4)), odd, echo, lags == 3 and rng.random() < 0.5],
        rng.normal(0, 0.1, lags),
        first_of(lags) * one_of(rng, -1, 1),
        season=census_season(rng, 0.15, 0.15),
        shaken=0.25 * first_of(lags),
        weather=one_of(rng, 0, 0, 0.3),
    )


def _folding_map(x: Values, p: Values, out: Values, size: int) -> None:
    drive, height, power, odd, echo, folded = p[0], p[1], p[2], p[3], p[4], x[int(p[5])]
    bent = (height + drive) * folded - folded**3 if odd else 1 - (height + drive) * abs(folded) ** power
    out[0] = bent + echo * x[size - 1]
    for lag in range(1, size):
        out[lag] = x[lag - 1]


def random_map(rng: Random) -> Equations:
    """A random smooth function of one to five lags."""
    lags, waves = one_of(rng, 1, 2, 2, 3, 3, 4, 5), int(rng.integers(2, 6))
    slopes = rng.normal(0, between(rng, 0.7, 3), (waves, lags)) * rng.uniform(0.35, 1) ** np.arange(lags)
    terms = np.column_stack([rng.normal(0, 1.4 / waves**0.5, waves), rng.uniform(0, 2 * pi, waves), slopes])
    return Equations(
        _random_map,
        [waves, sometimes(rng, 0.5, -0.5, 0.8), *terms.ravel()],
        rng.normal(0, 0.5, lags),
        first_of(lags),
        logarithmic=rng.random() < 0.5,
        season=census_season(rng, 0.15, 0.7),
        shaken=first_of(lags),
    )


def _random_map(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = p[0] + p[2] * x[0]
    for at in range(3, 3 + int(p[1]) * (size + 2), size + 2):
        angle = p[at + 1]
        for lag in range(size):
            angle += p[at + 2 + lag] * x[lag]
        out[0] += p[at] * sin(angle)
    for lag in range(1, size):
        out[lag] = x[lag - 1]


def twisting_map(rng: Random) -> Equations:
    """The plane is shrunk, shifted, and turned by an angle that depends on the radius, as in Ikeda's map."""
    parameters = [rng.uniform(0.5, 0.92), one_of(rng, 0.4, rng.uniform(0, 2 * pi)), rng.uniform(3, 8)]
    return Equations(_twisting_map, parameters, rng.normal(0, 0.1, 2), any_variable(rng, 2), shaken=[0.2, 0.2])


def _twisting_map(x: Values, p: Values, out: Values, size: int) -> None:
    angle = p[2] - p[3] / (1 + x[0] ** 2 + x[1] ** 2)
    out[0] = 1 + p[1] * (x[0] * cos(angle) - x[1] * sin(angle))
    out[1] = p[1] * (x[0] * sin(angle) + x[1] * cos(angle))


def kicked_rotor(rng: Random) -> Equations:
    """An angle and its damped speed. With full damping this is the circle map, which locks, drifts or turns chaotic."""
    angle = rng.random() < 0.6
    parameters = [rng.uniform(0, 2 * pi), between(rng, 0.3, 6), sometimes(rng, 0.5, 0, 0.7)]
    return Equations(_kicked_rotor, parameters, rng.random(2), np.eye(2)[1 - angle], angle=angle, shaken=[0.5, 0])


def _kicked_rotor(x: Values, p: Values, out: Values, size: int) -> None:
    out[1] = p[3] * x[1] - p[2] * sin(x[0])
    out[0] = (x[0] + p[1] + out[1]) % (2 * pi)


def pinched_torus(rng: Random) -> Equations:
    """A saturating map whose gain is forced out of step. Its attractor may be strange, but is never chaotic."""
    season = Season(rng.uniform(1.5, 4), between(rng, 2.1, 12), (sometimes(rng, 0.3, 0.2, 1), between(rng, 2.1, 12)))
    parameters = [sometimes(rng, 0.4, 0, 1.5), sometimes(rng, 0.4, 0, 0.3)]
    return Equations(_pinched_torus, parameters, [0.5], [1], season=season, shaken=[0.2])


def _pinched_torus(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = (p[0] + p[1]) * tanh(x[0]) + p[2]


def bursting_map(rng: Random) -> Equations:
    """A fast variable that a slow one switches between rest and bursts (Rulkov 2001)."""
    parameters = [rng.uniform(1.9, 4.6), between(rng, 0.002, 0.03), rng.uniform(-1.7, -0.6)]
    return Equations(_bursting_map, parameters, [-1, -2.8], first_of(2), turn=20, shaken=[0.2, 0])


def _bursting_map(x: Values, p: Values, out: Values, size: int) -> None:
    out[0] = p[1] / (1 + x[0] ** 2) + x[1]
    out[1] = x[1] - p[2] * (x[0] - p[3])
