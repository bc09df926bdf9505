"""Populations whose equations no open family has. Every state holds logarithms."""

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


def scramble_community(rng: Random) -> Equations:
    """Three to twelve competitors whose growth falls as a power of crowding (Hassell and Comins 1976)."""
    size = int(rng.integers(3, 13))
    rivalry = rng.random((size, size)) * between(rng, 0.2, 1.6) / size**0.5
    np.fill_diagonal(rivalry, 1)
    growth = rng.uniform(2, 5.5) + rng.uniform(-0.5, 0.5, size)
    power = between(rng, 2, 10) * rng.uniform(0.85, 1.15, size)
    return Equations(
        _scramble_community,
        [between(rng, 1e-6, 1e-3), *growth, *power, *rivalry.ravel()],
        rng.normal(-1, 0.3, size),
        any_variable(rng, size),
        logarithmic=True,
    )


def _scramble_community(x: Values, p: Values, out: Values, size: int) -> None:
    for i in range(size):
        out[size + i] = exp(x[i])
    for i in range(size):
        crowd = 1.0
        for j in range(size):
            crowd += p[2 + (2 + i) * size + j] * out[size + j]
        out[i] = log(exp(x[i] + p[2 + i] - p[2 + size + i] * log(crowd)) + p[1])


def fish_stock(rng: Random) -> Equations:
    """Numbers and biomass of fish that gain weight with age (Deriso 1980), with Shepherd's curve of recruitment."""
    size = int(rng.integers(2, 7))
    parameters = [rng.uniform(0.1, 0.7), rng.uniform(0.3, 0.9), rng.uniform(0.2, 0.9), between(rng, 2, 30)]
    return Equations(
        _fish_stock,
        [*parameters, rng.uniform(1.5, 8)],
        rng.normal(0, 0.3, size),
        any_variable(rng, size, among=2, total=0),
        turn=2.0 * size,
        logarithmic=True,
        shaken=np.zeros(size),
        weather=1.0,
    )


def _fish_stock(x: Values, p: Values, out: Values, size: int) -> None:
    """The state is the numbers, and then the biomass of this year and of earlier ones."""
    drive, survival, kept_weight, recruit_weight, fertility, sharpness = p[0], p[1], p[2], p[3], p[4], p[5]
    numbers, biomass, spawners = exp(x[0]), exp(x[1]), exp(x[size - 1])
    recruits = fertility * spawners / (1 + spawners**sharpness) * exp(drive)
    out[0] = log(survival * numbers + recruits)
    out[1] = log(survival * ((1 - kept_weight) * numbers + kept_weight * biomass) + recruit_weight * recruits)
    for lag in range(2, size):
        out[lag] = x[lag - 1]


def parasitoid_patches(rng: Random) -> Equations:
    """Hosts and randomly searching parasitoids in a row of two to six patches, which each leaves at its own rate."""
    patches = int(rng.integers(2, 7))
    attack = between(rng, 2, 12) * rng.uniform(0.7, 1.3, patches)
    local = any_variable(rng, patches, total=0.4)
    return Equations(
        _parasitoid_patches,
        [between(rng, 1.5, 8), between(rng, 0.005, 0.4), between(rng, 0.005, 0.8), *attack],
        rng.normal(-1.5, 0.4, 2 * patches),
        np.kron(one_of(rng, (1, 0), (1, 0), (0, 1)), local),
        turn=8,
        logarithmic=True,
    )


def _parasitoid_patches(x: Values, p: Values, out: Values, size: int) -> None:
    growth, patches = p[1], size // 2
    for i in range(patches):
        hosts, escaping = exp(x[i]), exp(-p[4 + i] * exp(x[patches + i]))
        out[size + i] = growth * hosts * escaping / (1 + (growth - 1) * hosts)
        out[size + patches + i] = hosts * (1 - escaping)
    for species in range(2):
        row, leaving = size + species * patches, p[2 + species]
        for i in range(patches):
            arriving = (out[row + max(i - 1, 0)] + out[row + min(i + 1, patches - 1)]) / 2
            out[row - size + i] = log((1 - leaving) * out[row + i] + leaving * arriving + 1e-7)


def interfering_parasitoids(rng: Random) -> Equations:
    """Parasitoids that search less well in a crowd (Hassell and Varley 1969), on a host that crowds itself too."""
    parameters = [between(rng, 2, 20), rng.uniform(1, 6), between(rng, 1, 6), rng.uniform(0.05, 0.6)]
    seen = any_variable(rng, 2, total=0)
    return Equations(_interfering_parasitoids, parameters, rng.normal(-1, 0.3, 2), seen, turn=6, logarithmic=True)


def _interfering_parasitoids(x: Values, p: Values, out: Values, size: int) -> None:
    growth, sharpness, attack, interference = p[1], p[2], p[3], p[4]
    risk = attack * exp((1 - interference) * x[1])
    out[0] = x[0] + log(growth / (1 + exp(sharpness * x[0]))) - risk
    out[1] = x[0] + log(1 - exp(-risk) + 1e-9)


def insect_outbreaks(rng: Random) -> Equations:
    """A defoliator, its virus and a generalist predator (Dwyer, Dushoff and Yee 2004)."""
    pathogen = [between(rng, 5, 80), rng.uniform(0.75, 1.4), sometimes(rng, 0.3, 0, 0.3)]
    parameters = [between(rng, 10, 100), *pathogen, rng.uniform(0.7, 0.98), between(rng, 0.05, 0.4)]
    return Equations(_insect_outbreaks, parameters, rng.normal(0, 0.5, 2), first_of(2), turn=8, logarithmic=True)


def _insect_outbreaks(x: Values, p: Values, out: Values, size: int) -> None:
    growth, carried, evenness, lasting, most_eaten, best_density = p[1], p[2], p[3], p[4], p[5], p[6]
    hosts, virus = exp(x[0]), exp(x[1])
    infected = escaped = 1.0
    # The final size of the epidemic. Its equation is convex, so Newton's method falls straight to the root from 1.
    for _ in range(40):
        dose = 1 + (hosts * infected + virus) / evenness
        escaped = dose**-evenness
        correction = (infected + escaped - 1) / (1 - hosts * escaped / dose)
        infected -= correction
        if abs(correction) < 1e-14:
            break
    eaten = 2 * most_eaten * best_density * hosts / (best_density**2 + hosts**2)
    out[0] = log(growth * hosts * escaped * (1 - eaten))
    out[1] = log(carried * hosts * max(infected, 0.0) + lasting * virus + 1e-5)


def seed_bank(rng: Random) -> Equations:
    """An annual plant whose litter smothers later seedlings, and whose seeds may wait in the soil."""
    seeds = [between(rng, 10, 1000), rng.uniform(0.4, 0.98), rng.uniform(0.05, 0.7)]
    return Equations(
        _seed_bank,
        [*seeds, between(rng, 1, 40), rng.uniform(0.02, 0.6)],
        rng.normal(-1, 0.3, 3),
        first_of(3),
        turn=5,
        logarithmic=True,
        shaken=[0, 0.5, 0.5],
        weather=1.0,
    )


def _seed_bank(x: Values, p: Values, out: Values, size: int) -> None:
    drive, fertility, germinating, seed_survival, shedding, litter_left = p[0], p[1], p[2], p[3], p[4], p[5]
    seeds, litter = exp(x[1]), exp(x[2])
    plants = germinating * seeds / (1 + germinating * seeds) * exp(drive - litter) + 1e-9
    out[0] = log(plants)
    out[1] = log(seed_survival * (1 - germinating) * seeds + fertility * plants)
    out[2] = log(litter_left * litter + shedding * plants)


def maternal_effect(rng: Random) -> Equations:
    """Crowded mothers bear poorer young (after Ginzburg and Taneyhill 1994), who inherit part of their quality."""
    parameters = [between(rng, 1.5, 15), between(rng, 2, 30), rng.uniform(0.4, 1), between(rng, 0.8, 6)]
    parameters += [one_of(rng, 0, 1, rng.random())]
    return Equations(_maternal_effect, parameters, rng.normal(0, 0.3, 2), first_of(2), turn=7, logarithmic=True)


def _maternal_effect(x: Values, p: Values, out: Values, size: int) -> None:
    growth, gain, inherited, sharpness, delayed = p[1], p[2], p[3], p[4], p[5]
    out[0] = log(exp(x[0]) * growth / (1 + exp(-x[1])) + 1e-4)
    crowd = delayed * exp(x[0]) + (1 - delayed) * exp(out[0])
    out[1] = inherited * x[1] + log(gain / (1 + crowd**sharpness) + 1e-3)


def two_strains(rng: Random) -> Equations:
    """Two seasonal infections, each of which gives some immunity to the other. Time is in years."""
    reproduction, recovery = between(rng, 1.8, 8) * rng.uniform(0.85, 1.15, 2), between(rng, 25, 70)
    waning = between(rng, 0.04, 0.4)
    return flow(
        _strain_rates,
        [recovery, waning, rng.uniform(0.1, 0.8), between(rng, 1e-9, 1e-5), *reproduction],
        np.log([*1 / reproduction, waning / recovery / 2, waning / recovery / 3]) + rng.normal(0, 0.05, 4),
        one_of(rng, (0, 0, 1, 0), (0, 0, 1, 1)),
        turn=1.5,
        steps=90,
        logarithmic=True,
        season=Season(rng.uniform(0.03, 0.35), 60),
        shaken=[0, 0, 1, 1],
    )


def _strain_rates(x: Values, p: Values, out: Values, size: int) -> None:
    """The state is the share that is susceptible to each strain, and then the share that carries each."""
    drive, recovery, waning, cross_immunity, imported = p[0], p[1], p[2], p[3], p[4]
    for strain in range(2):
        out[size + strain] = p[5 + strain] * recovery * (1 + drive) * (exp(x[2 + strain]) + imported)
    for strain in range(2):
        force, other = out[size + strain], out[size + 1 - strain]
        out[strain] = waning * (exp(-x[strain]) - 1) - force - cross_immunity * other
        out[2 + strain] = force * exp(x[strain] - x[2 + strain]) - recovery


def hare_and_lynx(rng: Random) -> Equations:
    """Plants, hares and lynx, whose peaks keep time and vary in height (Blasius, Huppert and Stone 1999)."""
    hares = [rng.uniform(0.8, 1.2), rng.uniform(0.19, 0.26), rng.uniform(0.02, 0.055)]
    return flow(
        _lynx_rates,
        [*hares, rng.uniform(9.5, 13), between(rng, 0.002, 0.03)],
        np.log([8, 6, 0.02]) + rng.normal(0, 0.1, 3),
        any_variable(rng, 3, total=0),
        turn=6.5,
        steps=130,
        logarithmic=True,
        shaken=[0.3, 0.3, 0.3],
    )


def _lynx_rates(x: Values, p: Values, out: Values, size: int) -> None:
    hare_death, grazing, handling, lynx_death, fewest_lynx = p[1], p[2], p[3], p[4], p[5]
    plants, hares, lynx = exp(x[0]), exp(x[1]), exp(x[2])
    bite = grazing / (1 + handling * plants)
    out[0] = 1 - bite * hares
    out[1] = bite * plants - hare_death - lynx
    out[2] = hares - lynx_death * (1 - fewest_lynx / lynx)


def essential_resources(rng: Random) -> Equations:
    """Three to five algae, each held back by its scarcest nutrient (after Huisman and Weissing 1999).

    Each uses most of a nutrient for which its need is middling, which makes them displace one another in turn.
    """
    size = one_of(rng, 3, 4, 5, 5, 5)
    offset = (np.arange(size) - np.arange(size)[:, None]) % size
    needs = np.linspace(0.39, 0.21, size)[offset] * rng.uniform(0.93, 1.07, (size, size))
    contents = np.where(offset == rng.integers(1, min(size - 1, 3)), rng.uniform(1.2, 1.8), 1.0)
    contents = contents * rng.uniform(0.95, 1.05, (size, size))
    return flow(
        _resource_rates,
        [rng.uniform(0.2, 0.35), between(rng, 3, 7), between(rng, 1e-6, 1e-3), *needs.ravel(), *contents.ravel()],
        rng.normal(-1, 0.3, size),
        any_variable(rng, size, total=0),
        turn=60,
        steps=240,
        logarithmic=True,
        shaken=np.full(size, 0.3),
    )


def _resource_rates(x: Values, p: Values, out: Values, size: int) -> None:
    """In a chemostat the free nutrient settles to the supply less what the algae hold."""
    dilution, supply, immigrants = p[1], p[2], p[3]
    for species in range(size):
        out[species], out[size + species] = 1.0, exp(x[species])
    for nutrient in range(size):
        free = supply
        for species in range(size):
            free -= p[4 + (size + nutrient) * size + species] * out[size + species]
        free = max(free, 0.0)
        for species in range(size):
            out[species] = min(out[species], free / (p[4 + nutrient * size + species] + free))
    for species in range(size):
        out[species] += immigrants / out[size + species] - dilution


def two_delays(rng: Random) -> Equations:
    """The logistic equation with crowding felt after a short delay and after a long one, and a seasonal capacity."""
    lags = 24
    return Equations(
        _two_delays,
        [between(rng, 1.8, 6) / lags, int(rng.integers(4, 15)), rng.uniform(0.2, 0.8), between(rng, 1e-6, 1e-3)],
        np.full(lags + 1, rng.normal(0, 0.3)),
        first_of(lags + 1),
        turn=3.0 * lags,
        smooth=True,
        logarithmic=True,
        season=Season(rng.uniform(0.1, 0.9), one_of(rng, 24, 36, 48, 60, 120)),
        shaken=0.5 * first_of(lags + 1),
    )


def _two_delays(x: Values, p: Values, out: Values, size: int) -> None:
    drive, growth, short, recent_share, immigrants = p[0], p[1], int(p[2]), p[3], p[4]
    crowd = recent_share * exp(x[short]) + (1 - recent_share) * exp(x[size - 1])
    out[0] = log(exp(x[0] + growth * (1 + drive - crowd)) + immigrants)
    for lag in range(1, size):
        out[lag] = x[lag - 1]
