"""The cross map of one ordered pair: its lag, its convergence and its test."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.alignment import alignment_note
from tsanalysis.core.errors import Refusal
from tsanalysis.core.intervals import TAILS
from tsanalysis.core.progress import Progress
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.coupling.cross_mapping.library import MOST_ESTIMATED, Draws, full_library, usual_sizes
from tsanalysis.coupling.cross_mapping.matching import COPIED, STEADY, are_copies, as_targets, axis_of, placed
from tsanalysis.coupling.cross_mapping.nulls import SIGNIFICANCE, Null, level_to_beat, p_value
from tsanalysis.coupling.cross_mapping.results import CAUTION, CrossMap
from tsanalysis.coupling.cross_mapping.settings import Settings
from tsanalysis.coupling.cross_mapping.simplex import paired_times
from tsanalysis.coupling.cross_mapping.states import states_of
from tsanalysis.coupling.cross_mapping.steps import in_steps
from tsanalysis.space.reconstruction import Reconstruction

_DRAWS_PER_REPORT = 4


def map_pair(cause: Series, effect: Series, settings: Settings, progress: Progress | None) -> CrossMap:
    """Raises Refusal where the data cannot give a cross map."""
    axis = axis_of(cause, effect)
    target, values = as_targets(axis, [cause]), placed(axis, effect, "effect")
    if are_copies(target, values)[0]:
        raise Refusal(COPIED)
    null, space = Null.of(axis, settings), states_of(values, settings)

    fulls = in_steps(lambda lag: full_library(space, target, lag, null), settings.lags, "full library", progress, 1)
    lag_skill = np.array([full.skill[0] for full in fulls])
    if np.isnan(lag_skill).any():
        raise Refusal(STEADY)
    lag, full_skill = settings.lags[lag_skill.argmax()], float(lag_skill.max())
    # Each surrogate may choose its best lag too, or trying many would buy a small p-value.
    chance = np.max([full.chance[0] for full in fulls], axis=0)

    times = paired_times(space, target[:, 0], lag)
    sizes = usual_sizes(space.dimension, len(times))
    if settings.sizes:
        sizes = np.unique([min(size, len(times)) for size in settings.sizes])
    draws = np.full((len(sizes), settings.draws), full_skill)
    draws[sizes < len(times)] = _draws(space, target, lag, times, sizes[sizes < len(times)], settings, progress)
    low, high = np.quantile(draws, TAILS, axis=1)

    found = CrossMap(
        cause=cause.name,
        effect=effect.name,
        sizes=sizes,
        skill=np.where(sizes < len(times), draws.mean(axis=1), full_skill),
        low=low,
        high=high,
        full_size=len(times),
        full_skill=full_skill,
        lag=lag,
        lags=np.array(settings.lags),
        lag_skill=lag_skill,
        p_value=p_value(full_skill, chance) if null.count else None,
        surrogate_level=level_to_beat(chance) if null.count else None,
        surrogates=chance,
        unit=axis.unit,
        settings={
            "dimension": space.dimension,
            **space.settings,
            "lag": lag,
            "draws": settings.draws,
            "surrogates": null.count,
            "null": null.name,
            "period": null.season and null.season * axis.step,
            "seed": settings.seed,
        },
    )
    aligning = alignment_note(axis, effect if axis is cause else cause)
    return replace(found, notes=(*aligning, *_departures(found, settings), *_doubts(found), CAUTION))


def _draws(
    space: Reconstruction,
    cause: Floats,
    lag: int,
    times: Ints,
    sizes: Ints,
    settings: Settings,
    progress: Progress | None,
) -> Floats:
    """A row of skills for each size. A draw depends on its own size only, not on which others are asked for."""
    libraries = Draws(space, times, sizes, settings.draws)

    def skill(task: tuple[int, int]) -> float:
        size, draw = task
        return float(libraries.simplex(size, [settings.seed, size, draw]).skill(cause, lag)[0])

    tasks = [(int(size), draw) for size in sizes for draw in range(settings.draws)]
    skills = in_steps(skill, tasks, "smaller libraries", progress, _DRAWS_PER_REPORT)
    return np.reshape(skills, (len(sizes), settings.draws))


def _departures(found: CrossMap, settings: Settings) -> list[str]:
    """Where the work differs from what was asked for."""
    notes, full_size = [], found.full_size or 0
    if settings.sizes and settings.sizes[-1] > full_size:
        notes.append(f"The full library has {full_size:,} states, so larger sizes were cut to that.")
    if full_size > max(MOST_ESTIMATED, found.sizes[0]):
        notes.append(f"Each smaller library was scored on {MOST_ESTIMATED:,} of the {full_size:,} states.")
    return notes


def _doubts(found: CrossMap) -> list[str]:
    """What speaks against a link that the test has not already rejected."""
    if found.p_value is not None and found.p_value > SIGNIFICANCE:
        return []
    notes = []
    if found.sizes[0] < (found.full_size or 0) / 4 and found.lag_skill.max() <= found.high[0]:
        notes.append("The skill does not clearly grow with the library, as it should if there is a link.")
    if len(found.lags) > 1 and (found.lag or 0) > 0:
        notes.append(
            f"The skill is best at a positive lag, where {found.effect} comes before {found.cause}. That is the mark "
            f"of {found.effect} driving {found.cause}, not the reverse."
        )
    return notes
