"""Lyapunov exponents of a long series."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.intervals import interval
from tsanalysis.core.record import Record, once
from tsanalysis.core.result import Estimate, empty
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.settings import FEWEST_NEIGHBOURS, MOST_DIMENSIONS, check_settings
from tsanalysis.invariants.lyapunov.consensus import Consensus, NoiseLike, agree, likeness_to_noise
from tsanalysis.invariants.lyapunov.ladder import Candidate, climb_ladder
from tsanalysis.invariants.lyapunov.local import local_exponents
from tsanalysis.invariants.lyapunov.returns import Recurrence, recurrence
from tsanalysis.invariants.lyapunov.spectrum import (
    Spectrum,
    at_given_settings,
    checked_spectrum,
    kaplan_yorke,
    search_spectrum,
)
from tsanalysis.invariants.lyapunov.tangents import Chain
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.dimension import unfolding_dimension
from tsanalysis.space.gaps import bridge_scattered_gaps
from tsanalysis.space.local_dimension import local_dimension
from tsanalysis.space.reconstruction import Reconstruction

_LEAST_VALUES = 500
_MOST_TIMES = 400


class Lyapunov(Estimate, kind="lyapunov"):
    """Exponents in natural logarithms per `unit`. `value` is the largest, with its 90 % interval.

    `local[i, a]` is the mean of exponent a over stretches of `lengths[i]` steps, each of `settings["stride"]` samples,
    and `local_spread` its standard deviation over the attractor. `rates` are local values of the largest exponent at
    `times` since the start. `candidates` are the largest exponents of the reconstructions that were tried, which had
    these `windows` in samples and these `weights`.
    """

    spectrum: Floats = empty()
    kaplan_yorke: float | None = None
    lengths: Ints = empty(dtype=np.int64)
    local: Floats = empty((0, 0))
    local_spread: Floats = empty((0, 0))
    times: Floats = empty()
    rates: Floats = empty()
    windows: Ints = empty(dtype=np.int64)
    candidates: Floats = empty()
    weights: Floats = empty()


@dataclass(frozen=True)
class Largest:
    """The `result` for the largest exponent alone, with the evidence that the verdict and the spectrum go on from.

    Either the series `repeats`, or there is a `consensus`, or the result has a reason. `given` is the chain at settings
    that left nothing to search.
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
        space, notes = _settled_space(record, delay, theiler)
        blank, repeats = replace(blank, notes=notes, settings=space.settings), recurrence(space)
        if repeats and repeats.exact:
            return _zero(blank, repeats, step)
        given = at_given_settings(space, dimension, neighbours) if delay and dimension else None
        candidates = climb_ladder(space, dimension, neighbours) if given is None else given
        likeness = likeness_to_noise(space, candidates)
        consensus = agree(candidates, likeness)
    except Refusal as refusal:
        if repeats:
            return _zero(blank, repeats, step)
        return Largest(replace(blank, reason=str(refusal)), noise_like=isinstance(refusal, NoiseLike), candidates=tuple(candidates), likeness=likeness)
    if repeats and consensus.exponent <= consensus.half_width:
        return _zero(blank, repeats, step)
    return Largest(_largest(blank, consensus, step), consensus=consensus, given=given[-1].chain if given else None, candidates=tuple(candidates), likeness=likeness)


def neighbour_exponents(
    record: Record, delay: int | None, dimension: int | None, theiler: int | None, neighbours: int | None
) -> Lyapunov:
    """The largest exponent, with the whole spectrum where one can be trusted."""
    largest = largest_exponent(record, delay, dimension, theiler, neighbours)
    if largest.consensus is None:
        return largest.result
    if largest.given:
        return _with_spectrum(largest.result, checked_spectrum(largest.given, largest.consensus), record.series.step)
    most = dimension
    if most is None:
        most = _active_dimension(record, delay, theiler)
    space, _ = _settled_space(record, delay, theiler)
    whole = search_spectrum(space, largest.consensus, most, dimension is not None, neighbours) if most else None
    return _with_spectrum(largest.result, whole, record.series.step)


def _active_dimension(record: Record, delay: int | None, theiler: int | None) -> int | None:
    """The local dimension, or failing that the global one."""
    unfolded = None
    if record.coordinates:
        try:
            unfolded = min(unfolding_dimension(reconstruct(record, _LEAST_VALUES, delay, theiler)), MOST_DIMENSIONS)
        except Refusal:
            return None
    local = local_dimension(record, delay=delay, theiler=theiler, dimension=unfolded)
    return local.dimension or local.settings.get("global_dimension", unfolded)


def _settled_space(record: Record, delay: int | None, theiler: int | None) -> tuple[Reconstruction, tuple[str, ...]]:
    space = reconstruct(record, _LEAST_VALUES, delay, theiler)
    if any(map(_dies_away, space.columns)):
        raise Refusal("the swings die away, so the series is a transient and no attractor")
    return bridge_scattered_gaps(space)


def _dies_away(values: Floats) -> bool:
    early, _, late = np.array_split(values[np.isfinite(values)], 3)
    return bool(late.std() < 0.1 * early.std())


def _zero(blank: Lyapunov, repeats: Recurrence, step: float) -> Largest:
    """Neighbours that stay close for a time T bound the exponent by about 1 / T."""
    duration = repeats.reach * step
    note = (
        f"Neighbouring orbits are still close after {duration:.4g} {blank.unit}s, so the largest exponent is zero. "
        "The series never leaves its orbit, so the other exponents cannot be measured."
    )
    if not repeats.exact:
        note += f" Chaos smaller than the scatter, {repeats.distance:.0%} of the standard deviation, would be missed."
    zero = replace(blank, spectrum=np.zeros(1), **interval(0.0, 1 / duration))
    return Largest(_noted(zero, note), repeats=True)


def _largest(blank: Lyapunov, consensus: Consensus, step: float) -> Lyapunov:
    best, value, half_width = consensus.best, consensus.exponent / step, consensus.half_width / step
    if best.chain.across_flow:
        # These Jacobians leave out the direction of the flow, whose exponent is zero.
        value = max(value, 0.0)
    groups = np.array_split(np.arange(len(best.chain.times)), min(_MOST_TIMES, len(best.chain.times)))
    return replace(
        blank,
        **interval(value, half_width),
        spectrum=np.array([value]),
        times=np.array([best.chain.times[group[0]] for group in groups]) * step,
        rates=np.array([best.chain.growth[group].mean() for group in groups]) / (best.chain.stride * step),
        windows=np.array([candidate.window for candidate in consensus.candidates]),
        candidates=np.array([candidate.exponent for candidate in consensus.candidates]) / step,
        weights=consensus.weights,
        settings={**blank.settings, "window": best.window, "neighbours": best.rung.neighbours},
    )


def _with_spectrum(largest: Lyapunov, spectrum: Spectrum | None, step: float) -> Lyapunov:
    assert largest.value is not None
    if spectrum is None:
        return _noted(largest, "No dimension was found, so only the largest exponent is given.")
    chain = spectrum.chain
    local, duration = local_exponents(chain.jacobians, chain.linked), chain.stride * step
    result = replace(
        largest,
        lengths=local.lengths,
        local=local.means / duration,
        local_spread=local.spreads / duration,
        settings={**largest.settings, "dimension": chain.jacobians.shape[1], "stride": chain.stride},
    )
    if not spectrum.trusted:
        return _noted(
            result,
            "No reconstruction gave a whole spectrum that passes its checks, so the other exponents are withheld and "
            "the local exponents are only a guide.",
        )
    exponents = np.r_[largest.value, np.minimum(spectrum.exponents[1:] / step, largest.value)]
    result = replace(result, spectrum=exponents, kaplan_yorke=kaplan_yorke(exponents))
    if len(exponents) == 1:
        return result
    return _noted(
        result,
        "A thin attractor hides some of its contraction, so the last exponent tends to be too near zero and the "
        "Kaplan-Yorke dimension too high.",
    )


def _noted(result: Lyapunov, note: str) -> Lyapunov:
    return replace(result, notes=(*result.notes, note))
