"""The whole spectrum, from plain delay vectors, trusted only if it passes the checks that a true spectrum must."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats
from tsanalysis.core.threads import map_threads
from tsanalysis.invariants.lyapunov.consensus import Consensus
from tsanalysis.invariants.lyapunov.ladder import Candidate, Rung, sampling_error, try_rung
from tsanalysis.invariants.lyapunov.tangents import Chain
from tsanalysis.kernels.products import carry_tangents
from tsanalysis.space.reconstruction import Reconstruction

_MOST_EXPONENTS = 6
_MOST_STEPS = 5000


@dataclass(frozen=True)
class Spectrum:
    """A chain with its exponents per sample, largest first, and their sampling `errors`."""

    chain: Chain
    exponents: Floats
    errors: Floats
    trusted: bool


def search_spectrum(
    space: Reconstruction, consensus: Consensus, dimension: int, exactly: bool, neighbours: int | None
) -> Spectrum | None:
    """The first spectrum that passes, else the last one tried. It has `dimension` exponents, `exactly` or at most."""
    flow = space.delay > 1
    if flow and not exactly and consensus.exponent > consensus.half_width:
        # A smooth orbit needs three dimensions to be chaotic, though its third may be too thin to help prediction.
        dimension = max(dimension, 3)
    spectrum = None
    for chain in _trials(space, dimension, dimension if exactly else 3 if flow else 2, neighbours):
        spectrum = checked_spectrum(chain, consensus, flow=flow, may_be_partial=exactly or dimension == 1)
        if spectrum.trusted:
            break
    return spectrum


def at_given_settings(space: Reconstruction, dimension: int, neighbours: int | None) -> list[Candidate]:
    """Without a search: the whole spectrum last, after longer steps in fewer axes, which guard the largest exponent."""
    whole = _rung(dimension, neighbours)
    guard = replace(whole, axes=range(min(dimension, 3), min(dimension, 3) + 1), delays_per_step=2, steps=1200)
    return [each for found in map_threads(lambda rung: try_rung(space, rung), (guard, whole)) for each in found]


def checked_spectrum(
    chain: Chain, consensus: Consensus, *, flow: bool = False, may_be_partial: bool = True
) -> Spectrum:
    """The spectrum of a chain. By default it is trusted if its largest exponent agrees with the consensus."""
    rates = carry_tangents(chain.jacobians).stretches.T / chain.stride
    rates = rates[np.argsort(-rates.mean(axis=1), kind="stable")]
    exponents, errors = rates.mean(axis=1), np.array([sampling_error(each) for each in rates])
    return Spectrum(chain, exponents, errors, _passes(exponents, consensus, flow, may_be_partial))


def limits(spectrum: Spectrum, consensus: Consensus, flow: bool) -> Floats:
    """Two rows: the lower and the upper end of each exponent's interval. The constants were set on simulations.

    An exponent near zero is as uncertain as the largest. Contraction is known only to a factor, which grows as the
    attractor gets too thin to show it, and with noise, which the short steps of a flow take for contraction or hide it.
    """
    exponents, misfit = spectrum.exponents, np.sqrt(min(spectrum.chain.unexplained.mean(), 0.2 if flow else 1))
    contraction = np.maximum(-exponents, 0)
    thinness = np.minimum(contraction / (abs(consensus.exponent) + consensus.half_width), 30)
    stronger = np.exp(0.25 + 0.03 * thinness + (6.5 if flow else 0.5) * misfit)
    weaker = np.exp(-0.25 - (5 if flow else 0.4) * misfit)
    factors = np.array([stronger - 1, np.full_like(stronger, 1 - weaker)]) * (thinness > 0.5)
    margin = np.hypot(Z * spectrum.errors, consensus.half_width)
    return exponents + np.hypot(contraction * factors, margin) * [[-1], [1]]


def kaplan_yorke(spectrum: Floats) -> float | None:
    """The dimension of a volume that neither grows nor shrinks, or None if every volume grows."""
    growth = np.cumsum(spectrum)
    if growth[-1] >= 0:
        return None
    whole = int(np.argmax(growth < 0))
    return whole + float(growth[whole - 1] / -spectrum[whole]) if whole else 0.0


def _rung(dimension: int, neighbours: int | None) -> Rung:
    """Delay vectors with twice as many coordinates as there are exponents."""
    count = min(dimension, _MOST_EXPONENTS)
    neighbours = neighbours or max(30, (count + 1) * (count + 2))
    return Rung(range(count, count + 1), neighbours, _MOST_STEPS, dimension=2 * count)


def _trials(space: Reconstruction, most: int, fewest: int, neighbours: int | None) -> Iterator[Chain]:
    """Short delays resolve contraction best, long ones survive noise, and surplus dimensions add false exponents."""
    delays = sorted({max(round(space.delay / 3), 1), space.delay})
    for dimension in range(min(fewest, most), min(most, fewest + 1) + 1):
        for delay in delays:
            yield from (each.chain for each in try_rung(space.embedded(1, delay), _rung(dimension, neighbours)))


def _passes(exponents: Floats, consensus: Consensus, flow: bool, may_be_partial: bool) -> bool:
    """The largest agrees with the consensus, volumes shrink, and a chaotic flow has a zero exponent."""
    size = abs(consensus.exponent)
    agrees = abs(exponents[0] - consensus.exponent) <= max(0.25 * size, consensus.half_width)
    needs_zero = flow and len(exponents) > 1 and consensus.exponent > consensus.half_width
    has_zero = not needs_zero or np.abs(exponents[1:]).min() < 0.3 * size
    return bool(agrees and has_zero and (may_be_partial or exponents.sum() < 0))
