"""Lyapunov exponents of a long series."""

from dataclasses import dataclass, field, replace

import numpy as np

from tsanalysis.core.errors import check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.invariants.lyapunov.consensus import Consensus, agree
from tsanalysis.invariants.lyapunov.ladder import climb_ladder
from tsanalysis.invariants.lyapunov.local import local_exponents
from tsanalysis.invariants.lyapunov.returns import Recurrence, recurrence
from tsanalysis.invariants.lyapunov.spectrum import (
    Spectrum,
    at_given_settings,
    checked_spectrum,
    kaplan_yorke,
    search_spectrum,
)
from tsanalysis.space.choice import check_settings, choose_embedding
from tsanalysis.space.gaps import bridge_scattered_gaps
from tsanalysis.space.local_dimension import LocalDimension, local_dimension

FEWEST_NEIGHBOURS = 8
_LEAST_VALUES = 500
_MOST_TIMES = 400


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Lyapunov(Result):
    """Exponents in natural logarithms per `unit`. `value` is the largest, with its 90 % interval.

    `local[i, a]` is the mean of exponent a over stretches of `lengths[i]` steps, each of `settings["stride"]` samples,
    and `local_spread` its standard deviation over the attractor. `rates` are local values of the largest exponent at
    `times` since the start. `candidates` are the largest exponents of the reconstructions that were tried, which had
    these `windows` in samples and these `weights`.
    """

    VIEW = "lyapunov"

    value: float | None = None
    low: float | None = None
    high: float | None = None
    spectrum: Floats = field(default_factory=lambda: np.empty(0))
    kaplan_yorke: float | None = None
    lengths: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    local: Floats = field(default_factory=lambda: np.empty((0, 0)))
    local_spread: Floats = field(default_factory=lambda: np.empty((0, 0)))
    times: Floats = field(default_factory=lambda: np.empty(0))
    rates: Floats = field(default_factory=lambda: np.empty(0))
    windows: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    candidates: Floats = field(default_factory=lambda: np.empty(0))
    weights: Floats = field(default_factory=lambda: np.empty(0))
    # What the verdict weighs beside the interval.
    _misfit: float | None = None
    _recurrence: Recurrence | None = None


def neighbour_exponents(
    series: Series,
    *,
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    local: LocalDimension | None = None,
    spectrum: bool = True,
) -> Lyapunov:
    """Exponents from products of the Jacobians of local quadratic maps. `local` saves finding the local dimension."""
    check_settings(dimension=dimension, neighbours=neighbours)
    check_whole("neighbours", neighbours, least=FEWEST_NEIGHBOURS)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    if isinstance(embedding, str):
        return Lyapunov(unit=series.unit, reason=embedding)
    if _dies_away(embedding.values):
        return Lyapunov(unit=series.unit, reason="the swings die away, so the series is a transient and no attractor")
    embedding, notes = bridge_scattered_gaps(embedding)
    blank = Lyapunov(unit=series.unit, notes=notes, settings=embedding.settings)
    repeats = recurrence(embedding)
    if repeats and repeats.exact:
        return _zero(blank, repeats, series.step)

    given = at_given_settings(embedding, dimension, neighbours) if delay and dimension else None
    consensus = agree(embedding, climb_ladder(embedding, dimension, neighbours) if given is None else given)
    if repeats and (isinstance(consensus, str) or consensus.exponent <= consensus.half_width):
        return _zero(blank, repeats, series.step)
    if isinstance(consensus, str):
        return replace(blank, reason=consensus)
    largest = _largest(blank, consensus, series.step)
    if not spectrum:
        return largest
    if given:
        return _with_spectrum(largest, checked_spectrum(given[-1].chain, consensus), series.step)
    most = dimension
    if most is None:
        local = local or local_dimension(series, delay=delay, theiler=theiler)
        most = local.dimension or local.settings.get("global_dimension")
    whole = search_spectrum(embedding, consensus, most, dimension is not None, neighbours) if most else None
    return _with_spectrum(largest, whole, series.step)


def _dies_away(values: Floats) -> bool:
    early, _, late = np.array_split(values[np.isfinite(values)], 3)
    return bool(late.std() < 0.1 * early.std())


def _zero(blank: Lyapunov, repeats: Recurrence, step: float) -> Lyapunov:
    """Neighbours that stay close for a time T bound the exponent by about 1 / T."""
    duration = repeats.reach * step
    note = (
        f"Neighbouring orbits are still close after {duration:.4g} {blank.unit}s, so the largest exponent is zero. "
        "The series never leaves its orbit, so the other exponents cannot be measured."
    )
    if not repeats.exact:
        note += f" Chaos smaller than the scatter, {repeats.distance:.0%} of the standard deviation, would be missed."
    notes = (*blank.notes, note)
    return replace(
        blank, value=0.0, low=-1 / duration, high=1 / duration, spectrum=np.zeros(1), notes=notes, _recurrence=repeats
    )


def _largest(blank: Lyapunov, consensus: Consensus, step: float) -> Lyapunov:
    best, value, half_width = consensus.best, consensus.exponent / step, consensus.half_width / step
    if best.chain.across_flow:
        # These Jacobians leave out the direction of the flow, whose exponent is zero.
        value = max(value, 0.0)
    groups = np.array_split(np.arange(len(best.chain.times)), min(_MOST_TIMES, len(best.chain.times)))
    return replace(
        blank,
        value=value,
        low=value - half_width,
        high=value + half_width,
        spectrum=np.array([value]),
        times=np.array([best.chain.times[group[0]] for group in groups]) * step,
        rates=np.array([best.chain.growth[group].mean() for group in groups]) / (best.chain.stride * step),
        windows=np.array([candidate.window for candidate in consensus.candidates]),
        candidates=np.array([candidate.exponent for candidate in consensus.candidates]) / step,
        weights=consensus.weights,
        settings={**blank.settings, "window": best.window, "neighbours": best.rung.neighbours},
        _misfit=best.misfit,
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
