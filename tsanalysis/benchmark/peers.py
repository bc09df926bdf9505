"""nolds, NeuroKit2 and nolitisea, called as a careful user would call them.

They leave the embedding and the range of the fit to the user, and take no gaps. `prepare` makes those choices from the
data, outside the timing. Each adapter returns an exponent per sample, or a dimension.
"""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.record import as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.support import bridged, is_constant
from tsanalysis.core.transform import standardise
from tsanalysis.space.choice import choose_theiler
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.dimension import false_neighbours

# The part of a divergence curve's rise that is fitted. Of 56 rules, none served the peers clearly better on the
# reference series.
_FIRST_RISE, _LAST_RISE = 0.1, 0.8
_DELAYS_FOLLOWED = 40
_SHORT_SERIES = 500
# Correlation sums are fitted between the radii that hold these shares of all pairs.
_PAIR_SHARES = (0.001, 0.03)
_SAMPLED_PAIRS = 200_000
_KANTZ_NEIGHBOURS = 5
_TINY = 1e-300


@dataclass(frozen=True, eq=False)
class Prepared:
    """Standardised values without gaps, their embedding, and the `horizon` over which neighbours are followed."""

    values: Floats
    delay: int
    dimension: int
    theiler: int
    horizon: int

    def radii(self, shares: tuple[float, ...], norm: float) -> Floats:
        """The distances within which these shares of the pairs of delay vectors lie."""
        lags = self.delay * np.arange(self.dimension)
        first, second = np.random.default_rng(0).integers(len(self.values) - lags[-1], size=(2, _SAMPLED_PAIRS, 1))
        distances = np.linalg.norm(self.values[first + lags] - self.values[second + lags], norm, axis=1)
        return np.quantile(distances[(np.abs(first - second)[:, 0] > self.theiler) & (distances > 0)], shares)

    def fitted_radii(self, norm: float) -> Floats:
        """The radii at which a correlation sum is fitted."""
        least, most = self.radii(_PAIR_SHARES, norm)
        return np.geomspace(least, most, 12)


def prepare(values: Floats) -> Prepared:
    """The delay from mutual information and the dimension from false neighbours, or usual values where these fail."""
    if is_constant(values):
        raise InputError("The series is constant.")
    filled, n = standardise(bridged(values)), len(values)
    delay = min(mutual_information(filled).delay or 1, max(n // 50, 1))
    dimension = max(false_neighbours(filled, delay=delay).dimension or (2 if n < _SHORT_SERIES else 4), 2)
    horizon = max(min(_DELAYS_FOLLOWED * delay, n // 8), 4)
    return Prepared(filled, delay, dimension, choose_theiler(as_record(filled), delay), horizon)


def rising_slope(curve: Floats) -> float | None:
    """The slope of a divergence curve after neighbours have turned apart and before it levels off."""
    steps = np.flatnonzero(np.isfinite(curve))
    if len(steps) < 2:
        return None
    rise = curve[steps] - curve[steps[0]]
    first, last = (int(np.argmax(rise >= share * rise.max())) for share in (_FIRST_RISE, _LAST_RISE))
    fitted = slice(max(min(first, last - 1), 0), last + 1) if last else slice(None)
    return float(np.polyfit(steps[fitted], rise[fitted], 1)[0])


def nolds_rosenstein(x: Prepared) -> float | None:
    """`nolds.lyap_r`."""
    import nolds

    settings = {"emb_dim": x.dimension, "lag": x.delay, "min_tsep": x.theiler, "trajectory_len": x.horizon}
    _, (_, curve, _) = nolds.lyap_r(x.values, **settings, fit="poly", debug_data=True)
    return rising_slope(curve)


def nolds_defaults(values: Floats) -> float:
    """`nolds.lyap_r` with no settings."""
    import nolds

    return nolds.lyap_r(values)


def nolds_dimension(x: Prepared) -> float | None:
    """`nolds.corr_dim`."""
    import nolds

    radii = x.fitted_radii(2)
    _, (log_radii, log_sums, _) = nolds.corr_dim(
        x.values, x.dimension, lag=x.delay, rvals=[_TINY, *radii], fit="poly", debug_data=True
    )
    # It counts each point as its own neighbour, which flattens the sum. The tiny radius measures that floor.
    sums = np.exp(log_sums)
    floor = sums[0] if len(sums) > len(radii) else 0.0
    return _power(np.exp(log_radii), sums - floor)


def neurokit_rosenstein(x: Prepared) -> float | None:
    """`neurokit2.complexity_lyapunov`."""
    import neurokit2

    settings = {"delay": x.delay, "dimension": x.dimension, "separation": x.theiler, "len_trajectory": x.horizon}
    return rising_slope(neurokit2.complexity_lyapunov(x.values, **settings)[1]["Divergence_Rate"])


def neurokit_dimension(x: Prepared) -> float:
    """`neurokit2.fractal_correlation`, which takes rules for the radii and not radii. This rule has the smallest."""
    import neurokit2

    return neurokit2.fractal_correlation(x.values, delay=x.delay, dimension=x.dimension, radius="nolds")[0]


def nolitisea_rosenstein(x: Prepared) -> float | None:
    """nolitisea's `lyap_r`."""
    from nolitisea.lyapunov.lyap_r import lyap_r

    return rising_slope(lyap_r(x.values, x.dimension, x.delay, x.horizon, x.theiler)["divergence"])


def nolitisea_kantz(x: Prepared) -> float | None:
    """nolitisea's `lyap_k`."""
    from nolitisea.lyapunov.lyap_k import lyap_k

    radius = x.radii((min(_KANTZ_NEIGHBOURS / len(x.values), 1),), np.inf)
    found = lyap_k(x.values, x.dimension, x.delay, x.horizon, radius, min_dim=x.dimension, theiler=x.theiler)
    return rising_slope(found["s2"][0, 0])


def nolitisea_sano_sawada(x: Prepared) -> float:
    """nolitisea's `lyap_spec`. Its delay is always one, so it gets one sample in every `delay`."""
    from nolitisea.lyapunov.lyap_spec import lyap_spec

    thinned = x.values[:: x.delay].copy()
    # On the reference series, half the default number of neighbours cuts its error by a third.
    neighbours = x.dimension + max(min(10, len(thinned) // 10), 2)
    return lyap_spec(thinned, x.dimension, dt=x.delay, n_neighbors=neighbours)["exponents"][0]


def nolitisea_dimension(x: Prepared) -> float | None:
    """nolitisea's `d2`."""
    from nolitisea.dimension.d2 import d2

    found = d2(x.values, x.dimension, x.delay, x.theiler, eps=x.fitted_radii(np.inf))
    return _power(found["eps"], found["c2"][-1])


def _power(radii: Floats, sums: Floats) -> float | None:
    kept = sums > 0
    return float(np.polyfit(np.log(radii[kept]), np.log(sums[kept]), 1)[0]) if kept.sum() > 1 else None
