"""Lyapunov exponents of a long series."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import Record
from tsanalysis.core.settings import MOST_DIMENSIONS
from tsanalysis.invariants.lyapunov.largest import LEAST_VALUES, largest_exponent, settled_space
from tsanalysis.invariants.lyapunov.local import local_exponents
from tsanalysis.invariants.lyapunov.result import Lyapunov, noted
from tsanalysis.invariants.lyapunov.spectrum import Spectrum, checked_spectrum, kaplan_yorke, search_spectrum
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.dimension import unfolding_dimension
from tsanalysis.space.local_dimension import local_dimension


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
    space, _ = settled_space(record, delay, theiler)
    whole = search_spectrum(space, largest.consensus, most, dimension is not None, neighbours) if most else None
    return _with_spectrum(largest.result, whole, record.series.step)


def _active_dimension(record: Record, delay: int | None, theiler: int | None) -> int | None:
    """The local dimension, or failing that the global one."""
    unfolded = None
    if record.coordinates:
        try:
            unfolded = min(unfolding_dimension(reconstruct(record, LEAST_VALUES, delay, theiler)), MOST_DIMENSIONS)
        except Refusal:
            return None
    local = local_dimension(record, delay=delay, theiler=theiler, dimension=unfolded)
    return local.dimension or local.settings.get("global_dimension", unfolded)


def _with_spectrum(largest: Lyapunov, spectrum: Spectrum | None, step: float) -> Lyapunov:
    assert largest.value is not None
    if spectrum is None:
        return noted(largest, "No dimension was found, so only the largest exponent is given.")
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
        return noted(
            result,
            "No reconstruction gave a whole spectrum that passes its checks, so the other exponents are withheld and "
            "the local exponents are only a guide.",
        )
    exponents = np.r_[largest.value, np.minimum(spectrum.exponents[1:] / step, largest.value)]
    result = replace(result, spectrum=exponents, kaplan_yorke=kaplan_yorke(exponents))
    if len(exponents) == 1:
        return result
    return noted(
        result,
        "A thin attractor hides some of its contraction, so the last exponent tends to be too near zero and the "
        "Kaplan-Yorke dimension too high.",
    )
