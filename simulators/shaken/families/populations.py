"""Populations in discrete generations. Every state holds logarithms of abundances."""

from math import exp, log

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


def single_species(rng: Random) -> Equations:
    """Crowding of any sharpness, at once or after lags, with adult survival, immigrants and an Allee effect."""
    lags = one_of(rng, 1, 1, 1, 1, 2, 2, 2, 3, 4, int(rng.integers(3, 9)))
    crowding = one_of(rng, rng.dirichlet(np.ones(lags)), rng.dirichlet(np.ones(lags) / 3), np.eye(lags)[-1])
    maturity = one_of(rng, 0, lags - 1)
    if maturity and rng.random() < 0.6:
        crowding = np.eye(lags)[-1]
    survival = sometimes(rng, 0.8 if maturity else 0.25, 0.02, 0.85)
    softness = between(rng, 1, 20) if rng.random() < 0.35 else 1e6
    power = between(rng, 0.4, 5 if softness < 3 else 2) if rng.random() < 0.35 else 1.0
    growth = rng.uniform(0.3, 4.2 + 2 * survival + 6 / softness**0.5) / power**0.7 / (1 if maturity else lags**0.4)
    immigrants = between(rng, 1e-4, 0.1) if rng.random() < 0.25 else 0.0
    parameters = [growth, softness, power, survival, maturity, immigrants, sometimes(rng, 0.1, 0.01, 0.3)]
    return Equations(
        _single_species,
        [*parameters, one_of(rng, 0, 0, 1), *crowding],
        rng.normal(0, 0.3, lags),
        first_of(lags),
        turn=max(4, 2 * lags),
        logarithmic=True,
        season=census_season(rng, 0.2, 1.0),
        shaken=first_of(lags) * one_of(rng, 1, 1, 1, 0.1),
        weather=one_of(rng, 0, 0, 1.5),
    )


def _single_species(x: Values, p: Values, out: Values, size: int) -> None:
    drive, growth, softness, power, survival = p[0], p[1], p[2], p[3], p[4]
    parents, immigrants, allee, drives_crowding = exp(x[int(p[5])]), p[6], p[7], p[8]
    crowd = 0.0
    for lag in range(size):
        crowd += p[9 + lag] * exp(x[lag])
    loss = softness * log(1 + crowd**power / softness)
    rate = growth - loss + drive * (1 - drives_crowding * loss / growth)
    born = (1 - survival) * parents * exp(rate) * parents / (parents + allee)
    out[0] = log(survival * exp(x[0]) + born + immigrants)
    for lag in range(1, size):
        out[lag] = x[lag - 1]


def community(rng: Random) -> Equations:
    """Two to twelve species that compete, and may eat or help one another."""
    size = one_of(rng, 2, 3, int(rng.integers(2, 7)), int(rng.integers(3, 13)))
    links = rng.random((size, size)) * (rng.random((size, size)) < rng.uniform(0.3, 1.3))
    links *= between(rng, 0.15, 1.3) * min(1.0, 2 / size**0.5)
    if rng.random() < 0.5:
        links *= np.where(rng.random((size, size)) < 0.5 * np.tri(size).T + one_of(rng, 0, 0.3), -1, 1)
    np.fill_diagonal(links, 1)
    middle = rng.uniform(1.0, 3.3)
    growth = np.maximum(middle + rng.uniform(0.1, 0.9) * rng.uniform(-1, 1, size), 0.2)
    # Either all species can coexist, or each has its own capacity and immigrants keep the losers going.
    capacity = np.maximum(links.sum(axis=1), 0.3) if rng.random() < 0.4 else np.ones(size)
    slopes = growth[:, None] * links / capacity[:, None]
    loadings = one_of(rng, np.ones(size), rng.uniform(-1, 1, size))
    return Equations(
        _community,
        [between(rng, 1e-6, 0.02), sometimes(rng, 0.15, 0.05, 0.5), *growth, *loadings, *slopes.ravel()],
        rng.normal(-0.7, 0.3, size),
        any_variable(rng, size),
        logarithmic=True,
        season=census_season(rng, 0.15, 0.8),
    )


def _community(x: Values, p: Values, out: Values, size: int) -> None:
    drive, immigrants, survival = p[0], p[1], p[2]
    for i in range(size):
        out[size + i] = exp(x[i])
    for i in range(size):
        rate = p[3 + i] + drive * p[3 + size + i]
        for j in range(size):
            rate -= p[3 + (2 + i) * size + j] * out[size + j]
        out[i] = log(out[size + i] * (survival + (1 - survival) * exp(rate)) + immigrants)


def patches(rng: Random) -> Equations:
    """Two to twelve patches with their own growth rates, joined in a ring or through a common pool."""
    size = int(rng.integers(2, 13))
    growth = rng.uniform(1.4, 3.7) + sometimes(rng, 0.7, 0, 0.6) * rng.uniform(-1, 1, size)
    return Equations(
        _patches,
        [between(rng, 0.01, 0.6), one_of(rng, 0, 1), *growth],
        rng.normal(0, 0.4, size),
        any_variable(rng, size, total=0.45),
        logarithmic=True,
        season=census_season(rng, 0.1, 0.6),
    )


def _patches(x: Values, p: Values, out: Values, size: int) -> None:
    drive, leaving, in_ring = p[0], p[1], p[2]
    pool = 0.0
    for i in range(size):
        out[size + i] = exp(x[i] + p[3 + i] * (1 - exp(x[i])) + drive)
        pool += out[size + i] / size
    for i in range(size):
        arriving = (out[size + (i + 1) % size] + out[size + (i + size - 1) % size]) / 2 if in_ring else pool
        out[i] = log((1 - leaving) * out[size + i] + leaving * arriving)


def age_classes(rng: Random) -> Equations:
    """Two to ten ages. Crowding cuts recruitment, and in some stocks the older eat the younger."""
    size = one_of(rng, 2, 3, 3, 4, int(rng.integers(3, 11)))
    survival = np.clip(rng.uniform(0.3, 0.9) + rng.normal(0, 0.1, size), 0.1, 0.98)
    survival[-1] *= one_of(rng, 0, 1, rng.random())
    mature = np.arange(size) >= rng.integers(size)
    fertility = mature * one_of(rng, np.ones(size), rng.random(size) + 0.1, np.arange(1.0, size + 1))
    reach = np.cumprod([1, *survival[:-1]])
    fertility = fertility / (fertility @ reach) * between(rng, 2, 200)
    crowding = np.zeros((size, size))
    crowding[0] = one_of(rng, fertility / fertility.max(), np.ones(size), rng.random(size), mature * rng.random(size))
    if rng.random() < 0.4:
        crowding[0] = np.where(rng.random(size) < 0.5, rng.uniform(0.3, 1, size), 0) + 0.3 * mature
        crowding[rng.integers(1, size), rng.integers(size // 2, size)] = between(rng, 0.2, 60)
    return Equations(
        _age_classes,
        [*survival, *fertility, *crowding.ravel()],
        rng.normal(-0.5, 0.3, size),
        one_of(rng, any_variable(rng, size, total=0.3), first_of(size), 1.0 * mature),
        turn=max(4, 1.5 * size),
        logarithmic=True,
        season=census_season(rng, 0.08, 0.8),
        shaken=np.maximum(first_of(size), one_of(rng, 0, 0.3, 1)),
    )


def _age_classes(x: Values, p: Values, out: Values, size: int) -> None:
    born = 0.0
    for age in range(size):
        out[size + age] = exp(x[age])
        born += p[1 + size + age] * out[size + age]
    for age in range(size):
        eaten = 0.0
        for other in range(size):
            eaten += p[1 + (2 + age) * size + other] * out[size + other]
        arriving = p[age] * out[size + age - 1] if age else born * exp(p[0])
        staying = p[size] * out[size + age] if age == size - 1 else 0.0
        out[age] = log(arriving * exp(-eaten) + staying + 1e-9)


def host_and_enemies(rng: Random) -> Equations:
    """A host with one or two parasitoids or predators, whose attacks may be clumped, saturate, or miss a refuge."""
    size = one_of(rng, 2, 2, 2, 3)
    host = [rng.uniform(0.4, 3.4), between(rng, 1, 10) if rng.random() < 0.25 else 1e6, sometimes(rng, 0.2, 0, 0.3)]
    clumping = between(rng, 0.5, 10) if rng.random() < 0.4 else 1e6
    enemy = [clumping, sometimes(rng, 0.3, 0, 1.5), sometimes(rng, 0.25, 0, 0.6), between(rng, 1e-8, 3e-3)]
    attack = between(rng, 1.3, 9)
    return Equations(
        _host_and_enemies,
        [*host, *enemy, one_of(rng, 0, 1), attack, attack * between(rng, 0.6, 2.5)],
        rng.normal(-1.2, 0.3, size),
        any_variable(rng, size, total=0),
        turn=6,
        logarithmic=True,
        season=census_season(rng, 0.1, 0.6),
        shaken=np.maximum(first_of(size), one_of(rng, 0, 1, 1)),
    )


def _host_and_enemies(x: Values, p: Values, out: Values, size: int) -> None:
    drive, growth, softness, refuge, clumping = p[0], p[1], p[2], p[3], p[4]
    handling, survival, immigrants, attacked_after_growth = p[5], p[6], p[7], p[8]
    hosts = exp(x[0])
    increase = exp(growth - softness * log(1 + growth * hosts / softness) + drive)
    left = 1 - refuge
    for i in range(1, size):
        risk = p[8 + i] * exp(x[i]) / (1 + handling * hosts)
        taken = left * (1 - (1 + risk / clumping) ** -clumping)
        left -= taken
        raised = hosts * taken * (increase if attacked_after_growth else 1)
        out[i] = log((1 - survival) * raised + survival * exp(x[i]) + immigrants)
    out[0] = log(hosts * increase * (left + refuge) + immigrants)


def trophic_levels(rng: Random) -> Equations:
    """A chain of two to four levels, each of which grows by what it eats of the one below."""
    size = one_of(rng, 2, 2, 3, 3, 4)
    return Equations(
        _trophic_levels,
        [rng.uniform(0.5, 3.4), sometimes(rng, 0.6, 0, 2), between(rng, 0.02, 1), between(rng, 1e-6, 0.01)]
        + [part for _ in range(size - 1) for part in (between(rng, 0.8, 6), between(rng, 0.15, 1.5))],
        rng.normal(-1, 0.3, size),
        any_variable(rng, size, total=0),
        turn=6,
        logarithmic=True,
        season=census_season(rng, 0.2, 0.8),
    )


def _trophic_levels(x: Values, p: Values, out: Values, size: int) -> None:
    drive, growth, handling, crowding, immigrants = p[0], p[1], p[2], p[3], p[4]
    for i in range(size):
        out[size + i] = exp(x[i])
    for i in range(size):
        own = out[size + i]
        if i:
            food = out[size + i - 1]
            rate = p[3 + 2 * i] * food / (1 + handling * food) - p[4 + 2 * i] - crowding * own
        else:
            rate = growth * (1 - own) + drive
        if i < size - 1:
            rate -= out[size + i + 1] / (1 + handling * own)
        out[i] = log(own * exp(rate) + immigrants)


def tangled_responses(rng: Random) -> Equations:
    """Two to six stocks, fast and slow. Each helps or harms the others along a response of any steepness."""
    size = one_of(rng, 2, 2, 3, 3, 4, int(rng.integers(3, 7)))
    pulls = rng.normal(0, between(rng, 1.5, 6), (size, size)) * (rng.random((size, size)) < rng.uniform(0.5, 1.2))
    # Mostly one gains what the other loses, which makes swings.
    opposed = np.tri(size, k=-1) * (rng.random((size, size)) < 0.7)
    pulls = np.where(opposed, -pulls.T * rng.uniform(0.4, 1.5, (size, size)), pulls)
    speeds = np.array([one_of(rng, 1, between(rng, 0.1, 1)) for _ in range(size)])
    crowding = np.array([between(rng, 0.1, 3) for _ in range(size)])
    responses = np.stack([pulls, rng.uniform(0.6, 2.5, (size, size)), rng.normal(0, 0.8, (size, size))], axis=-1)
    return Equations(
        _tangled_responses,
        [between(rng, 1e-5, 0.02), *speeds, *crowding, *responses.ravel()],
        rng.normal(0, 0.4, size),
        any_variable(rng, size, total=0.15),
        turn=7,
        logarithmic=True,
        season=census_season(rng, 0.15, 0.7),
    )


def _tangled_responses(x: Values, p: Values, out: Values, size: int) -> None:
    drive, immigrants = p[0], p[1]
    for i in range(size):
        rate = p[2 + size + i] * (1 - exp(x[i])) + (drive if i == 0 else 0.0)
        for j in range(size):
            at = 2 + 2 * size + 3 * (i * size + j)
            rate += p[at] * (1 / (1 + exp(p[at + 1] * (p[at + 2] - x[j]))) - 0.5)
        out[i] = log(exp(x[i] + p[2 + i] * rate) + immigrants)


def epidemic_generations(rng: Random) -> Equations:
    """Cases and susceptibles, from one generation of infection to the next, with seasonal contact."""
    year = one_of(rng, 26, 26, 24, 13, 12)
    contact, births = between(rng, 5, 35), between(rng, 0.012, 0.07) / year * (26 / year)
    return Equations(
        _epidemic_generations,
        [contact, rng.uniform(0.95, 1), births, births * between(rng, 1e-6, 3e-3)],
        np.log([births * rng.uniform(0.3, 2), 1 / contact]),
        first_of(2),
        turn=1.5 * year,
        smooth=True,
        logarithmic=True,
        season=Season(rng.uniform(0.03, 0.55), year),
        shaken=[one_of(rng, 1, 2.5), 0],
    )


def _epidemic_generations(x: Values, p: Values, out: Values, size: int) -> None:
    drive, contact, mixing, births, imported = p[0], p[1], p[2], p[3], p[4]
    force = contact * (1 + drive) * births * ((exp(x[0]) + imported) / births) ** mixing
    out[0] = x[1] + log(1 - exp(-force))
    out[1] = log(exp(x[1] - force) + births)


def noise_with_thresholds(rng: Random) -> Equations:
    """Regulation that changes at a threshold, as in the models of Tong (1990). Noise keeps it going."""
    lags = one_of(rng, 1, 2, 2)
    regimes = [(rng.normal(0, 0.3), rng.uniform(-1.1, 1.4), rng.uniform(-0.9, 0.2) * (lags - 1)) for _ in range(2)]
    return Equations(
        _noise_with_thresholds,
        [rng.integers(lags), *regimes[0], *regimes[1]],
        rng.normal(0, 0.3, 2),
        first_of(2),
        logarithmic=True,
        shaken=2 * first_of(2),
    )


def _noise_with_thresholds(x: Values, p: Values, out: Values, size: int) -> None:
    regime = 2 if x[int(p[1])] < 0 else 5
    out[0] = p[regime] + p[regime + 1] * x[0] + p[regime + 2] * x[1]
    out[1] = x[0]
