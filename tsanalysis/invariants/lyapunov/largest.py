"""The largest exponent from local fits alone, on the series as it is."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.intervals import interval
from tsanalysis.core.record import Record, once
from tsanalysis.core.series import Floats
from tsanalysis.core.settings import FEWEST_NEIGHBOURS, check_settings
from tsanalysis.invariants.lyapunov.consensus import Consensus, NoiseLike, agree, likeness_to_noise
from tsanalysis.invariants.lyapunov.ladder import Candidate, climb_ladder
from tsanalysis.invariants.lyapunov.result import Lyapunov, alone, noted
from tsanalysis.invariants.lyapunov.returns import Repetition, repetition
from tsanalysis.invariants.lyapunov.spectrum import at_given_settings
from tsanalysis.invariants.lyapunov.tangents import Chain
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.gaps import bridge_scattered_gaps
from tsanalysis.space.reconstruction import Reconstruction

LEAST_VALUES = 500
_MOST_TIMES = 400


@dataclass(frozen=True)
class Largest:
    """The `result` for the largest exponent alone, with the evidence that the verdict and the spectrum go on from.

    Either the series `repeats`, or there is a `consensus`, or the result has a reason. `given` is the chain at settings
    that left nothing to search. A series that repeats exactly has no `candidates`.
    """

    result: Lyapunov
    repeats: bool = False
    noise_like: bool = False
    consensus: Consensus | None = None
    given: Chain | None = None
    candidates: tuple[Candidate, ...] = ()
    likeness: float = np.inf


@once
def largest_exponent(
    record: Record, delay: int | None, dimension: int | None, theiler: int | None, neighbours: int | None
) -> Largest:
    """From products of the Jacobians of local quadratic maps."""
    check_settings(dimension=dimension, neighbours=neighbours)
    check_whole("neighbours", neighbours, least=FEWEST_NEIGHBOURS)
    blank, step, repeats = Lyapunov(unit=record.series.unit), record.series.step, None
    candidates, likeness = [], np.inf
    try:
        space, notes = settled_space(record, delay, theiler)
        blank, repeats = replace(blank, notes=notes, settings=space.settings), repetition(space)
        if repeats and repeats.exact:
            return _zero(blank, repeats, step)
        given = at_given_settings(space, dimension, neighbours) if delay and dimension else None
        candidates = climb_ladder(space, dimension, neighbours) if given is None else given
        likeness = likeness_to_noise(space, candidates)
        consensus = agree(candidates, likeness)
    except Refusal as refusal:
        found = Largest(replace(blank, reason=str(refusal)), noise_like=isinstance(refusal, NoiseLike))
    else:
        found = Largest(reported(blank, consensus, step), consensus=consensus, given=given[-1].chain if given else None)
    if repeats and (found.consensus is None or found.consensus.exponent <= found.consensus.half_width):
        found = _zero(blank, repeats, step)
    return replace(found, candidates=tuple(candidates), likeness=likeness)


def settled_space(record: Record, delay: int | None, theiler: int | None) -> tuple[Reconstruction, tuple[str, ...]]:
    space = reconstruct(record, LEAST_VALUES, delay, theiler)
    if any(map(_dies_away, space.columns)):
        raise Refusal("the swings die away, so the series is a transient and no attractor")
    return bridge_scattered_gaps(space)


def _dies_away(values: Floats) -> bool:
    early, _, late = np.array_split(values[np.isfinite(values)], 3)
    return bool(late.std() < 0.1 * early.std())


def _zero(blank: Lyapunov, repeats: Repetition, step: float) -> Largest:
    """Neighbours that stay close for a time T bound the exponent by about 1 / T."""
    duration = repeats.reach * step
    note = (
        f"Neighbouring orbits are still close after {duration:.4g} {blank.unit}s, so the largest exponent is zero. "
        "The series never leaves its orbit, so no contraction can be measured: if it comes from a map or a forced "
        "system, all its own exponents may be below zero."
    )
    if not repeats.exact:
        note += f" Chaos smaller than the scatter, {repeats.distance:.0%} of the standard deviation, would be missed."
    zero = alone(blank, **interval(0.0, 1 / duration))
    return Largest(noted(zero, note), repeats=True)


def reported(blank: Lyapunov, consensus: Consensus, step: float) -> Lyapunov:
    best, value, half_width = consensus.best, consensus.exponent / step, consensus.half_width / step
    if best.chain.across_flow:
        # These Jacobians leave out the direction of the flow, whose exponent is zero.
        value = max(value, 0.0)
    groups = np.array_split(np.arange(len(best.chain.times)), min(_MOST_TIMES, len(best.chain.times)))
    return replace(
        alone(blank, **interval(value, half_width)),
        times=np.array([best.chain.times[group[0]] for group in groups]) * step,
        rates=np.array([best.chain.growth[group].mean() for group in groups]) / (best.chain.stride * step),
        windows=np.array([candidate.window for candidate in consensus.candidates]),
        candidates=np.array([candidate.exponent for candidate in consensus.candidates]) / step,
        weights=consensus.weights,
        settings={**blank.settings, "window": best.window, "neighbours": best.rung.neighbours},
    )
