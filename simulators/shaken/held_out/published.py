"""The three models with process noise of Rogers, Johnson and Munch (2022), each periodic or chaotic as published.

One step is one published sample. The two flows carry the time of year as their last variable. It is rounded to its
grid at each step, so that a difference in it dies at once and adds no zero exponent.
"""

from math import exp, expm1, log, pi, sin

import numpy as np

from simulators.shaken.equations import Equations, Random, Values, first_of, one_of

# How far ahead each Runge-Kutta stage looks, and its weight.
_STAGES = ((0.0, 1 / 6), (0.5, 1 / 3), (0.5, 1 / 3), (1.0, 1 / 6))
_VOLE_SAMPLES, _VOLE_SUBSTEPS = 5, 20
_DAYS, _NITROGEN = 365, 8.0


def voles(rng: Random) -> Equations:
    """Voles under weasels and generalist predators (Turchin and Hanski 1997), counted five times a year."""
    periodic, chaotic = (7, 2.2, 1.5, 2, 0.13, 7.5, 0.06), (6, 1, 1.25, 0, 0.08, 10, 0.04)
    start = [*rng.normal((-1.5, -3), 0.3), 0]
    parameters = one_of(rng, periodic, chaotic)
    return Equations(_voles, parameters, start, first_of(3), turn=15, logarithmic=True, shaken=[1, 1, 0])


def _voles(x: Values, p: Values, out: Values, size: int) -> None:
    growth, season, weasel_growth, generalists, switching, attack, half = p[1], p[2], p[3], p[4], p[5], p[6], p[7]
    visit, step = round(x[2] * _VOLE_SAMPLES), 1 / (_VOLE_SAMPLES * _VOLE_SUBSTEPS)
    out[0], out[1], out[2] = x[0], x[1], (visit + 1) % _VOLE_SAMPLES / _VOLE_SAMPLES
    for substep in range(_VOLE_SUBSTEPS):
        log_prey, log_weasels, prey_rate, weasel_rate = out[0], out[1], 0.0, 0.0
        for reach, weight in _STAGES:
            prey, weasels = exp(log_prey + reach * step * prey_rate), exp(log_weasels + reach * step * weasel_rate)
            summer = 1 - season * sin(2 * pi * (visit * _VOLE_SUBSTEPS + substep + reach) * step)
            eaten = generalists * prey / (prey**2 + switching**2) + attack * weasels / (prey + half)
            prey_rate, weasel_rate = growth * (summer - prey) - eaten, weasel_growth * (summer - weasels / prey)
            out[0] += weight * step * prey_rate
            out[1] += weight * step * weasel_rate


def plankton(rng: Random) -> Equations:
    """Nutrient, algae and grazers (Edwards and others 1999). The algae are counted, and grazing is noisy."""
    periodic, chaotic = (4, 0.5, 0.2, 0.3, 0, 35), (3, 4, 0.3, 0.7, 1, 0)
    start = [*rng.normal(-0.5, 0.3, 2), 0]
    parameters = one_of(rng, periodic, chaotic)
    # Blooms come every 8 samples, but differences grow from year to year, so the chaos is judged over longer swings.
    turn = 12 if parameters is periodic else 48
    return Equations(
        _plankton, parameters, start, first_of(3), turn=turn, logarithmic=True, shaken=np.zeros(3), weather=1.0
    )


def _plankton(x: Values, p: Values, out: Values, size: int) -> None:
    interval, most_grazing, saturation, wasted, season, depth = p[1], p[2] * exp(p[0]), p[3], p[4], p[5], p[6]
    most_uptake, half, algal_death, grazer_death = 2 * exp(-0.06 * depth), 0.1, 0.1, 0.2
    day, elapsed = round(x[2] * _DAYS), 0.0
    out[0], out[1], out[2] = x[0], x[1], (day + interval) % _DAYS / _DAYS
    while elapsed < interval:
        log_algae, log_grazers, algal_rate, grazer_rate = out[0], out[1], 0.0, 0.0
        # Uptake is stiff once the nutrient runs low, so the step shrinks as it does.
        algae, free = exp(log_algae), max(_NITROGEN - exp(log_algae) - exp(log_grazers), 0.0)
        uptake = most_uptake * (1 - season * sin(2 * pi * (day + elapsed) / _DAYS))
        step = min(1 / (4 + 0.7 * uptake * min(algae, _NITROGEN) / (half + free)), interval - elapsed + 1e-15)
        for reach, weight in _STAGES:
            algae, grazers = exp(log_algae + reach * step * algal_rate), exp(log_grazers + reach * step * grazer_rate)
            free = max(_NITROGEN - algae - grazers, 0.0)
            light = 1 - season * sin(2 * pi * (day + elapsed + reach * step) / _DAYS)
            grazing = -most_grazing * expm1(-saturation * algae)
            algal_rate = most_uptake * light * free / (half + free) - grazing * grazers / algae - algal_death
            grazer_rate = (1 - wasted) * grazing - grazer_death
            out[0] += weight * step * algal_rate
            out[1] += weight * step * grazer_rate
        elapsed += step


def flour_beetles(rng: Random) -> Equations:
    """Larvae, pupae and adults (Costantino and others 1997). The larvae are counted."""
    start = np.log([250, 5, 100]) + rng.normal(0, 0.1, 3)
    return Equations(_flour_beetles, [one_of(rng, 1, 0.35)], start, first_of(3), logarithmic=True)


def _flour_beetles(x: Values, p: Values, out: Values, size: int) -> None:
    cannibalism, larvae, pupae, adults = p[1], exp(x[0]), exp(x[1]), exp(x[2])
    out[0] = log(6.598 * adults) - 0.01209 * larvae - 0.01155 * adults
    out[1] = log(larvae * (1 - 0.2055))
    out[2] = log(pupae * exp(-cannibalism * adults) + adults * (1 - 0.96))
