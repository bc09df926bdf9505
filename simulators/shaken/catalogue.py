"""The families, and series drawn from them by name."""

from collections.abc import Sequence

import numpy as np

from simulators.errors import SimulationError, number, unknown
from simulators.shaken.drawing import Family, Observation
from simulators.shaken.families import imitations, maps, oscillators, populations, webs
from simulators.shaken.held_out import imitations as other_imitations
from simulators.shaken.held_out import oscillators as other_oscillators
from simulators.shaken.held_out import populations as other_populations
from simulators.shaken.held_out import published
from simulators.shaken.sensor import FLAWS

_SHORTEST, _MOST_RUNS = 10, 200

FAMILIES = (
    Family(populations.single_species, field=True, share=4.5),
    Family(populations.community, field=True, share=4),
    Family(populations.patches, field=True, share=1.5),
    Family(populations.age_classes, field=True, share=4),
    Family(populations.host_and_enemies, field=True, share=3),
    Family(populations.trophic_levels, field=True, share=2),
    Family(populations.tangled_responses, field=True, share=4),
    Family(populations.epidemic_generations, field=True),
    Family(populations.noise_with_thresholds, field=True, can_be_chaotic=False, share=0.6),
    Family(webs.seasonal_pair, field=True, share=3),
    Family(webs.blooms, field=True),
    Family(webs.food_chain, field=True, share=1.5),
    Family(webs.food_web, field=True),
    Family(webs.seasonal_epidemic, field=True),
    Family(webs.delayed_recruitment, field=True, share=1.5),
    Family(maps.folding_map, share=2.5),
    Family(maps.random_map, share=2.5),
    Family(maps.twisting_map, share=0.5),
    Family(maps.kicked_rotor, share=0.7),
    Family(maps.pinched_torus, can_be_chaotic=False, share=0.7),
    Family(maps.bursting_map, share=0.4),
    Family(oscillators.convection, share=1.5),
    Family(oscillators.spiral, share=1.5),
    Family(oscillators.simple_quadratic, share=1.5),
    Family(oscillators.random_quadratic, share=2),
    Family(oscillators.advected_ring, share=0.7),
    Family(oscillators.forced_spring, share=1.5),
    Family(oscillators.coupled_clocks),
    Family(oscillators.relaxation, can_be_chaotic=False),
    Family(oscillators.excitable_cell, can_be_chaotic=False, share=1.5),
    Family(oscillators.bursting_cell, share=0.6),
    Family(oscillators.forced_reaction, share=0.6),
    Family(oscillators.two_wells, can_be_chaotic=False, share=1.4),
    Family(oscillators.scroll_circuit, share=1.5),
    Family(oscillators.jerk_circuit, share=1.5),
    Family(oscillators.driven_pendulum),
    Family(oscillators.random_network, share=0.3),
    Family(oscillators.delayed_feedback, share=0.7),
    *(
        Family(make, can_be_chaotic=False, imitation=True, share=share)
        for make, share in (
            (imitations.linear_noise, 3),
            (imitations.coloured_noise, 1.2),
            (imitations.random_walk, 1),
            (imitations.nonlinear_noise, 2.3),
            (imitations.random_events, 1),
            (imitations.wobbly_beat, 3.3),
            (imitations.season_and_weather, 1.5),
            (imitations.tides, 2),
            (imitations.skewed_tallies, 1.8),
            (imitations.changing_rhythm, 0.6),
            (imitations.coming_to_rest, 0.8),
            (imitations.smooth_curve, 0.3),
        )
    ),
    *(
        Family(make, field=True, held_out=True)
        for make in (
            other_populations.scramble_community,
            other_populations.fish_stock,
            other_populations.parasitoid_patches,
            other_populations.interfering_parasitoids,
            other_populations.insect_outbreaks,
            other_populations.seed_bank,
            other_populations.maternal_effect,
            other_populations.two_strains,
            other_populations.hare_and_lynx,
            other_populations.essential_resources,
            other_populations.two_delays,
            published.voles,
            published.plankton,
            published.flour_beetles,
        )
    ),
    *(
        Family(make, held_out=True)
        for make in (
            other_oscillators.labyrinth,
            other_oscillators.three_lobes,
            other_oscillators.disc_dynamos,
            other_oscillators.double_convection,
            other_oscillators.westerlies,
            other_oscillators.buoyant_parcel,
            other_oscillators.transistor_oscillator,
            other_oscillators.modulated_laser,
            other_oscillators.excitable_map,
            other_oscillators.tinkerbell,
        )
    ),
    Family(other_oscillators.spiking_membrane, can_be_chaotic=False, held_out=True),
    Family(other_oscillators.gene_clock, can_be_chaotic=False, held_out=True),
    *(
        Family(make, can_be_chaotic=False, imitation=True, held_out=True)
        for make in (
            other_imitations.electrocardiogram,
            other_imitations.vowel,
            other_imitations.integrate_and_fire,
            other_imitations.bilinear_noise,
            other_imitations.volatile_returns,
            other_imitations.tide_gauge,
        )
    ),
)


def draw(
    family: str,
    n: int,
    *,
    seed: int | Sequence[int] = 0,
    chaotic: bool | None = None,
    process_noise: float | None = None,
    noise: float | None = None,
    flaws: Sequence[str] | None = None,
) -> Observation:
    """`n` measured values of a random member of the family. Whatever is left as None is drawn at random too."""
    names = {each.name: each for each in FAMILIES}
    if family not in names:
        raise unknown("family", family, list(names))
    if not isinstance(n, int | np.integer) or n < _SHORTEST:
        raise SimulationError(f"n must be a whole number of at least {_SHORTEST}, not {n!r}.")
    for name, value in (("process_noise", process_noise), ("noise", noise)):
        if value is not None:
            number(name, value, least=0)
    flaws = [flaws] if isinstance(flaws, str) else flaws
    for flaw in flaws or ():
        if flaw not in FLAWS:
            raise unknown("flaw", flaw, FLAWS)
    rng, chosen = np.random.default_rng(seed), names[family]
    for _ in range(_MOST_RUNS):
        run = chosen.run(n, rng, chaotic=chaotic, process_noise=process_noise)
        if seen := chosen.observe(run, n, rng, noise=noise, flaws=flaws):
            return seen
    raise SimulationError(f"The noise hides every run of {family} that was drawn. Use less noise, or a larger n.")
