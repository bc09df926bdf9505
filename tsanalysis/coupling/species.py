"""Which species to count: how well each one's recent counts fix the state of the whole community."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.intervals import TAILS
from tsanalysis.core.lags import complete_times
from tsanalysis.core.record import as_record
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats
from tsanalysis.core.settings import MOST_DIMENSIONS, check_settings
from tsanalysis.core.thinning import stratified
from tsanalysis.core.transform import standardise
from tsanalysis.coupling.community import read_community
from tsanalysis.signal.correlation import decay_time
from tsanalysis.space.reconstruction import Reconstruction

_FEWEST_STATES = 20
_MOST_STATES = 20_000
_SCORED_STATES = 3_000
_BLOCKS = 30
_RESAMPLES = 1_000
_WINDOW_MULTIPLES = (1, 2, 4, 6)
_RANKING_SHIFT = 0.05
_CONFIDENCE = 0.95


@dataclass(frozen=True)
class SpeciesScore:
    """One species' error with its 90 % interval, and its error at each of the ranking's `windows`.

    `ahead_of_next` is whether it beats the next species in at least 95 % of resamples; None for the last.
    """

    name: str
    error: float
    low: float
    high: float
    ahead_of_next: bool | None
    curve: tuple[float, ...]
    observability: float | None = None


class SpeciesRanking(Result, kind="species"):
    """The species from best to worst. `windows` are lengths of record in `unit`; the ranking uses the first."""

    ROWS = "species"

    ranking: tuple[str, ...] = ()
    species: tuple[SpeciesScore, ...] = ()
    windows: tuple[float, ...] = ()

    def beside(self, observability: Mapping[str, float]) -> SpeciesRanking:
        """The same ranking, shown with each species' observability index from a model's equations."""
        indices = {str(name): index for name, index in dict(observability).items()}
        if missing := [name for name in self.ranking if not isinstance(indices.get(name), Real)]:
            raise InputError(
                f"There is no observability index for {', '.join(missing)}; there are for {', '.join(indices)}. "
                "Name the columns after the system's variables."
            )
        return replace(self, species=tuple(replace(s, observability=float(indices[s.name])) for s in self.species))


def rank_species(
    species: Any,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int = 3,
    neighbours: int | None = None,
    noise: float = 0.1,
    seed: int = 0,
) -> SpeciesRanking:
    """Rank the columns of a file, DataFrame or dict of series by how well each alone reconstructs the dynamics.

    Every species is standardised. For each, `noise` standard deviations of noise are added, and the nearest delay
    vectors elsewhere in the record estimate the other species at the same time. The score is the root-mean-square
    error: 0 is perfect and 1 is no better than the mean. Without noise, every generic observable would be perfect
    (Takens); with it, the error measures how much the reconstruction amplifies noise.

    All species get one short window, half the time in which the typical autocorrelation falls to 1/e. That asks of the
    data what the observability index asks of the equations: how well a value and its first derivatives fix the state.
    """
    check_whole("delay", delay)
    check_whole("dimension", dimension, least=2, most=MOST_DIMENSIONS)
    check_whole("neighbours", neighbours, most=200)
    check_settings(seed=seed)
    if not isinstance(noise, Real) or not 0 <= noise <= 1:
        raise InputError(f"noise is a share of the standard deviation, from 0 to 1, not {noise!r}.")
    table, notes = read_community(species, step)
    states = np.column_stack([standardise(column.values) for column in table.sites[0]])
    dimension, neighbours = dimension or 3, neighbours or 6
    memory = _memory(states)
    delay = delay or max(1, round(memory / 2 / (dimension - 1)))
    settings = {"delay": delay, "dimension": dimension, "neighbours": neighbours, "noise": noise, "seed": seed}
    common: dict[str, Any] = {"unit": table.series.unit, "settings": settings}

    trials = [_squared_errors(states, m * delay, dimension, neighbours, noise, seed, memory) for m in _WINDOW_MULTIPLES]
    if trials[0] is None:
        reason = f"too few times have all species counted, with no gap in the {(dimension - 1) * delay} steps before"
        return SpeciesRanking(reason=reason, notes=notes, **common)
    curves = np.sqrt([errors.mean(axis=0) for errors in trials if errors is not None]).T
    resamples = _resampled(trials[0], max((dimension + 1) * delay, round(2 * memory)), seed)
    count = len(table.names)
    scores = _scores(table.names, curves[:count], resamples[:, :count])
    if np.mean(resamples[:, :count] < resamples[:, count:], axis=0).max() < _CONFIDENCE:
        reason = "no species is shown to tell more about the others than their means do"
        return SpeciesRanking(reason=reason, notes=notes, **common)
    multiples = [m for m, errors in zip(_WINDOW_MULTIPLES, trials, strict=True) if errors is not None]
    return SpeciesRanking(
        ranking=tuple(score.name for score in scores),
        species=scores,
        windows=tuple(m * delay * (dimension - 1) * table.series.step for m in multiples),
        notes=notes + _caveats(scores, coarse=(dimension - 1) * delay > memory),
        **common,
    )


def _memory(states: Floats) -> float:
    """The median over species of the lag at which the autocorrelation first falls to 1/e."""
    longest = max(1, len(states) // 10)
    return float(np.median([decay_time(as_record(column), longest - 1) or longest for column in states.T]))


def _squared_errors(
    states: Floats, delay: int, dimension: int, neighbours: int, noise: float, seed: int, memory: float
) -> Floats | None:
    """One row per scored time; None if there are too few.

    There is one column per observed species, and then one more each for the error of guessing the others' means.
    """
    window = (dimension - 1) * delay
    times = complete_times(states.sum(axis=1), delay * np.arange(dimension))
    # Every species changes little within its memory, so a neighbour that near in time proves nothing.
    theiler = max(2 * window, round(2 * memory))
    if len(times) < max(_FEWEST_STATES, 2 * theiler + 1 + 2 * neighbours):
        return None
    library = stratified(times, _MOST_STATES)
    scored = stratified(library, _SCORED_STATES)
    draws = min(20, -(-_SCORED_STATES // len(scored)))
    errors = np.zeros((len(scored), states.shape[1]))
    random = np.random.default_rng(seed)
    for _ in range(draws):
        # Every species gets the same noise, so that their order in the file cannot matter.
        blur = noise * random.standard_normal(len(states))
        for column in range(states.shape[1]):
            space = Reconstruction.of(states[:, column] + blur, theiler=theiler, library=library)
            found, _ = space.embedded(dimension, delay).neighbours(scored, neighbours)
            misses = np.delete(states[found].mean(axis=1) - states[scored], column, axis=1)
            errors[:, column] += (misses**2).mean(axis=1) / draws
    squares = (states[scored] - states[library].mean(axis=0)) ** 2
    return np.hstack([errors, (squares.sum(axis=1, keepdims=True) - squares) / (states.shape[1] - 1)])


def _resampled(errors: Floats, shortest_block: int, seed: int) -> Floats:
    """The species' errors in resamples of blocks of time, the same blocks for each so that differences are paired."""
    count = int(np.clip(len(errors) // shortest_block, 5, _BLOCKS))
    blocks = np.array([block.mean(axis=0) for block in np.array_split(errors, count)])
    return np.sqrt(blocks[np.random.default_rng(seed).integers(count, size=(_RESAMPLES, count))].mean(axis=1))


def _scores(names: tuple[str, ...], curves: Floats, resamples: Floats) -> tuple[SpeciesScore, ...]:
    order = sorted(range(len(names)), key=lambda column: (curves[column, 0], names[column]))
    scores = []
    for column, following in zip(order, [*order[1:], None], strict=True):
        low, high = np.quantile(resamples[:, column], TAILS).tolist()
        ahead = (
            None if following is None else bool(np.mean(resamples[:, column] < resamples[:, following]) >= _CONFIDENCE)
        )
        curve = tuple(curves[column].tolist())
        scores.append(SpeciesScore(names[column], curve[0], low, high, ahead, curve))
    return tuple(scores)


def _caveats(scores: tuple[SpeciesScore, ...], coarse: bool) -> tuple[str, ...]:
    notes = [
        f"The data do not separate {score.name} from {following.name}."
        for score, following in zip(scores, scores[1:], strict=False)
        if not score.ahead_of_next
    ]
    best, worst = scores[0], scores[-1]
    if min(worst.curve) < (1 + _RANKING_SHIFT) * best.error < worst.error:
        notes.append(f"With a longer window, {worst.name} does as well as {best.name} does with the short one.")
    if coarse:
        notes.append(
            "The window is long beside the species' own time scale. The ranking holds for counts this far apart, and "
            "may differ from that of the observability index, which assumes continuous counts."
        )
    return tuple(notes)
