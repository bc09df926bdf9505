"""Populations in continuous time: food webs, epidemics and delayed feedback. States are logarithms."""

from math import exp, log

import numpy as np

from simulators.shaken.equations import (
    Equations,
    Random,
    Season,
    Values,
    any_variable,
    between,
    first_of,
    flow,
    one_of,
    sometimes,
)


def _web(
    rng: Random,
    growth: list[float] | np.ndarray,
    crowding: np.ndarray,
    meals: list[tuple[int, int, float, float]],
    *,
    handling: list[float] | np.ndarray,
    forced: list[float] | np.ndarray,
    turn: float,
    steps: int,
    season: Season,
    interference: float = 0.0,
    start: np.ndarray | None = None,
) -> Equations:
    """`meals` are (eater, eaten, rate of attack, yield), and `forced` is how much the drive adds to each growth."""
    size = len(growth)
    immigrants = between(rng, 1e-9, 1e-4) / turn
    return flow(
        _web_rates,
        [immigrants, interference, len(meals), *growth, *forced, *handling, *crowding.ravel(), *np.ravel(meals)],
        rng.normal(-1.2, 0.4, size) if start is None else start,
        any_variable(rng, size, total=0.05),
        turn=turn,
        steps=steps,
        logarithmic=True,
        season=season,
        shaken=np.maximum(first_of(size), one_of(rng, 0, 1, 1)) * one_of(rng, 0.3, 0.6),
    )


def _web_rates(x: Values, p: Values, out: Values, size: int) -> None:
    drive, immigrants, interference, meals = p[0], p[1], p[2], 4 + (3 + size) * size
    for i in range(size):
        out[size + i] = exp(x[i])
    for i in range(size):
        out[i] = p[4 + i] + drive * p[4 + size + i] + immigrants / (out[size + i] + 20 * immigrants)
        out[2 * size + i] = 1 + interference * out[size + i]
        for j in range(size):
            out[i] -= p[4 + (3 + i) * size + j] * out[size + j]
    for at in range(meals, meals + 4 * int(p[3]), 4):
        eater = int(p[at])
        out[2 * size + eater] += p[4 + 2 * size + eater] * p[at + 2] * out[size + int(p[at + 1])]
    for at in range(meals, meals + 4 * int(p[3]), 4):
        eater, eaten = int(p[at]), int(p[at + 1])
        attack = p[at + 2] / out[2 * size + eater]
        out[eater] += p[at + 3] * attack * out[size + eaten]
        out[eaten] -= attack * out[size + eater]


def seasonal_pair(rng: Random) -> Equations:
    """A consumer and its resource through the year, which is the unit of time. Winter may stop all growth."""
    growth, half = between(rng, 2, 14), between(rng, 0.03, 0.5)
    death = growth * between(rng, 0.1, 1.1)
    most = death * (1 + half) * between(rng, 1.2, 3)
    forced = one_of(rng, (growth, 0), (growth, 0), (growth, death), (0, death), (growth, -death / 2))
    return _web(
        rng,
        [growth, -death],
        np.diag([growth, sometimes(rng, 0.4, 0, 0.5) * death]),
        [(1, 0, most / half, 1.0)],
        handling=[0, 1 / most],
        forced=forced,
        turn=2.0,
        steps=120,
        season=Season(one_of(rng, rng.uniform(0.1, 1), rng.uniform(0.1, 1), rng.uniform(0.8, 2.2)), 60),
        interference=sometimes(rng, 0.35, 0, 4),
    )


def blooms(rng: Random) -> Equations:
    """Algae and grazers that swing several times within each year, or freely without one."""
    half, death = between(rng, 0.08, 0.7), between(rng, 0.08, 0.5)
    most = death * (1 + half) * between(rng, 1.3, 4)
    return _web(
        rng,
        [1.0, -death],
        np.diag([1.0, 0.0]),
        [(1, 0, most / half, 1.0)],
        handling=[0, 1 / most],
        forced=one_of(rng, (1, 0), (1, 0), (1, death / 2)),
        turn=9 / death**0.5,
        steps=60,
        season=Season(sometimes(rng, 0.85, 0.3, 1.2), one_of(rng, 120, 180, 240, 360, 480, 720, 960)),
    )


def food_chain(rng: Random) -> Equations:
    """Three levels with saturating appetites, each slower than the one below; the top may be an omnivore."""
    slow, slower = between(rng, 0.2, 0.6), between(rng, 0.01, 0.15)
    first, second = rng.uniform(0.15, 0.5), rng.uniform(0.3, 0.7)
    grazing, hunting = slow * rng.uniform(1.8, 4.4), slower * rng.uniform(2, 6)
    meals = [(1, 0, grazing / first, 1.0), (2, 1, hunting / second, 1.0)]
    meals += [(2, 0, sometimes(rng, 0.15, 0, 0.05) * hunting, 1.0)]
    turn = 14 / slower**0.45
    return _web(
        rng,
        [1.0, -slow, -slower],
        np.diag([1.0, 0, 0]),
        meals,
        handling=[0, 1 / grazing, 1 / hunting],
        forced=[1, 0, 0],
        turn=turn,
        steps=round(2 * turn),
        season=Season(sometimes(rng, 0.25, 0.1, 0.8), one_of(rng, 24, 60, 120)),
        start=np.log([0.7, 0.2, 0.3 * slow / hunting]) + rng.normal(0, 0.1, 3),
    )


def food_web(rng: Random) -> Equations:
    """Two to five competing prey under one to three predators with overlapping diets."""
    prey, predators = one_of(rng, 2, 2, 3, 5), one_of(rng, 1, 2, 2, 3)
    size = prey + predators
    crowding = np.zeros((size, size))
    crowding[:prey, :prey] = np.maximum(np.eye(prey), rng.uniform(0.2, 1.5) * rng.uniform(0.5, 1, (prey, prey)))
    growth = np.r_[rng.uniform(0.6, 1.3, prey), -between(rng, 0.08, 0.4) * rng.uniform(0.8, 1.2, predators)]
    overlap, attack = between(rng, 0.01, 0.6), between(rng, 1.5, 8)
    meals = [
        (prey + eater, eaten, attack * (1 if eater == eaten else overlap * rng.uniform(0.5, 1.5)), 1.0)
        for eater in range(predators)
        for eaten in range(prey)
    ]
    return _web(
        rng,
        growth,
        crowding * np.abs(growth)[:, None],
        meals,
        handling=np.full(size, rng.uniform(0, 0.55) / -growth[-1]),
        forced=np.maximum(growth, 0),
        turn=25,
        steps=60,
        season=Season(sometimes(rng, 0.35, 0.1, 0.9), one_of(rng, 60, 120, 240)),
    )


def seasonal_epidemic(rng: Random) -> Equations:
    """Susceptible, exposed and infectious hosts, with seasonal contact. Births and waning immunity renew them."""
    reproduction, renewal = between(rng, 5, 25), between(rng, 0.012, 0.08)
    onset, recovery = between(rng, 30, 70), between(rng, 25, 100)
    return flow(
        _epidemic_rates,
        [reproduction * recovery, renewal, onset, recovery, between(rng, 1e-11, 1e-6)],
        np.log([1 / reproduction, renewal / onset, renewal / recovery]) + rng.normal(0, 0.1, 3),
        np.eye(3)[2],
        turn=2.0,
        steps=240,
        logarithmic=True,
        season=Season(rng.uniform(0.03, 0.4), 120),
        shaken=one_of(rng, (0, 1, 1), (0.05, 1, 1), (0, 0, 0)),
        weather=0.1,
    )


def _epidemic_rates(x: Values, p: Values, out: Values, size: int) -> None:
    drive, contact, renewal, onset, recovery, imported = p[0], p[1], p[2], p[3], p[4], p[5]
    susceptible, exposed, infectious = exp(x[0]), exp(x[1]), exp(x[2])
    force = contact * (1 + drive) * (infectious + imported)
    out[0] = renewal / susceptible - renewal - force
    out[1] = force * susceptible / exposed - onset - renewal
    out[2] = onset * exposed / infectious - recovery - renewal


def delayed_recruitment(rng: Random) -> Equations:
    """A delay equation: adults die at a steady rate, and recruits are a humped function of adults one delay ago."""
    lags, sharp = 20, rng.random() < 0.5
    deaths = between(rng, 0.8, 5 if sharp else 9)
    fertility = rng.uniform(1.5, 3) if sharp else between(rng, 6, 90)
    return Equations(
        _delayed_recruitment,
        [exp(-deaths / lags), fertility, rng.uniform(5, 14) if sharp else 0],
        np.full(lags + 1, rng.normal(0, 0.3)),
        first_of(lags + 1),
        turn=2.7 * lags,
        smooth=True,
        logarithmic=True,
        season=Season(sometimes(rng, 0.12, 0.1, 0.6), one_of(rng, 24, 60, 120)),
        shaken=first_of(lags + 1) * one_of(rng, 0.3, 1),
    )


def _delayed_recruitment(x: Values, p: Values, out: Values, size: int) -> None:
    drive, survival, fertility, sharpness = p[0], p[1], p[2], p[3]
    parents = exp((x[size - 1] + x[size - 2]) / 2)
    born = fertility * parents * (1 / (1 + parents**sharpness) if sharpness else exp(-parents))
    out[0] = log(survival * exp(x[0]) + (1 - survival) * born * (1 + drive))
    for lag in range(1, size):
        out[lag] = x[lag - 1]
