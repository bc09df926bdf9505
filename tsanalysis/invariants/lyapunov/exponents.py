"""Lyapunov exponents of a long series."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats
from tsanalysis.core.settings import MOST_DIMENSIONS
from tsanalysis.invariants.lyapunov.hearing import hear
from tsanalysis.invariants.lyapunov.largest import LEAST_VALUES, settled_space
from tsanalysis.invariants.lyapunov.local import local_exponents
from tsanalysis.invariants.lyapunov.result import Lyapunov, noted
from tsanalysis.invariants.lyapunov.spectrum import Spectrum, checked_spectrum, kaplan_yorke, limits, search_spectrum
from tsanalysis.invariants.lyapunov.tangents import Chain
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.dimension import unfolding_dimension
from tsanalysis.space.local_dimension import local_dimension


def neighbour_exponents(
    record: Record, delay: int | None, dimension: int | None, theiler: int | None, neighbours: int | None
) -> Lyapunov:
    """The largest exponent, with the whole spectrum where one can be trusted."""
    heard = hear(record, delay, dimension, theiler, neighbours)
    record, largest, consensus = heard.mended or record, heard.largest, heard.largest.consensus
    if consensus is None:
        return largest.result
    space, _ = settled_space(record, delay, theiler)
    whole: Spectrum | None = None
    if largest.given:
        whole = checked_spectrum(largest.given, consensus)
    elif most := dimension or _active_dimension(record, delay, theiler):
        whole = search_spectrum(space, consensus, most, dimension is not None, neighbours)
    if whole is None:
        return noted(largest.result, "No dimension was found, so only the largest exponent is given.")
    result, step = _with_local_exponents(largest.result, whole.chain, record.series.step), record.series.step
    if not whole.trusted:
        return noted(
            result,
            "No reconstruction gave a whole spectrum that passes its checks, so the other exponents are withheld and "
            "the local exponents are only a guide.",
        )
    return _with_spectrum(result, np.vstack([whole.exponents, limits(whole, consensus, space.delay > 1)]) / step)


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


def _with_local_exponents(result: Lyapunov, chain: Chain, step: float) -> Lyapunov:
    local, duration = local_exponents(chain.jacobians, chain.linked), chain.stride * step
    return replace(
        result,
        lengths=local.lengths,
        local=local.means / duration,
        local_spread=local.spreads / duration,
        settings={**result.settings, "dimension": chain.jacobians.shape[1], "stride": chain.stride},
    )


def _with_spectrum(largest: Lyapunov, found: Floats) -> Lyapunov:
    """From rows of exponents, lower ends and upper ends. The largest is known better already, and none exceeds it."""
    first = np.array([largest.spectrum, largest.spectrum_low, largest.spectrum_high])
    exponents, low, high = np.minimum.accumulate(np.hstack([first, found[:, 1:]]), axis=1)
    result = replace(largest, spectrum=exponents, spectrum_low=low, spectrum_high=high)
    if (dimension := kaplan_yorke(exponents)) is not None:
        most = kaplan_yorke(high)
        result = replace(
            result,
            kaplan_yorke=dimension,
            kaplan_yorke_low=kaplan_yorke(low),
            kaplan_yorke_high=float(len(high)) if most is None else most,
        )
    if len(exponents) == 1:
        return result
    return noted(
        result,
        "A thin attractor hides some of its contraction, and noise blurs it, so the last exponent is known only to a "
        "factor.",
    )
