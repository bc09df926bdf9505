"""What is drawn of a cycle: the spectrum over its red noise, and the timing of the swings."""

import numpy as np
from scipy.special import chdtri

from tsanalysis.core.series import Floats
from tsanalysis.core.sums import means_from
from tsanalysis.signal.periods.detection.clocks import Swings
from tsanalysis.signal.periods.detection.cosines import FIRST_ORDER, pace
from tsanalysis.signal.periods.detection.resonances import fit_mixture
from tsanalysis.signal.periods.detection.search import Found, Search
from tsanalysis.signal.periods.phrases import SIGNIFICANT

_MOST_BANDS, _MOST_STRETCHES = 300, 100


def spectrum_curves(found: Search) -> tuple[Floats, Floats, Floats, Floats]:
    """Orders; the power there; that of red noise fitted to what the cycles leave; and what it passes once in twenty."""
    spectrum, length = found.spectrum, len(found.rest)
    first = round(FIRST_ORDER / spectrum.spacing)
    # A narrow line gets a band of its own, in which it is not averaged away.
    own = [spectrum.around(each.strongest.order, 1) for each in found.cycles if each.strongest.keeps_time]
    edges = np.geomspace(first, len(spectrum.power), _MOST_BANDS).round().astype(int)
    edges = np.unique([*edges, *(end for band in own for end in (band.start, min(band.stop, edges[-1])))])
    orders, widths = (edges[1:] + edges[:-1] - 1) / 2 * spectrum.spacing, np.diff(edges) * spectrum.spacing
    noise, freedom = _red_noise(found.rest, orders), 1 + widths
    power = means_from(spectrum.power, edges[:-1])
    scale = 2 / max(float(spectrum.states @ spectrum.states) / length, 1e-300)
    return orders, scale * power, scale * noise, scale * noise * chdtri(freedom, SIGNIFICANT) / freedom


def phase_curve(states: Floats, cycle: Found) -> tuple[Floats, Floats]:
    """Sample numbers, and by how many turns the strongest swings there lead a steady cycle; NaN in long gaps."""
    order = cycle.strongest.order
    places, sizes = Swings(states, order).in_stretches(order / 4, _MOST_STRETCHES)
    turns, seen = np.angle(sizes * np.nansum(sizes).conjugate()) / (2 * np.pi), np.isfinite(sizes)
    if not cycle.strongest.keeps_time:
        turns[seen] = np.unwrap(turns[seen], period=1)
        turns -= np.nanmean(turns)
    return places, turns


def _red_noise(weights: Floats, orders: Floats) -> Floats:
    length = len(weights)
    edges = np.unique(np.geomspace(FIRST_ORDER, length, _MOST_BANDS).round().astype(int))
    corners = np.geomspace(1, 3 * length, 14)[:, None]

    def shapes(at: Floats) -> Floats:
        return np.vstack([1 / (1 + (pace(at, length) / corners) ** power) for power in (2, 6)])

    power = means_from(weights**2, edges[:-1]) + 1e-24
    (sizes,) = fit_mixture(power, np.diff(edges), shapes((edges[1:] + edges[:-1] - 1) / 2))[1]
    return sizes[1:] @ shapes(orders)
