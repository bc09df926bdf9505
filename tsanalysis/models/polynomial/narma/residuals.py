"""Whether anything predictable is left in a model's one-step errors."""

from collections.abc import Mapping

import numpy as np
from scipy.special import chdtrc

from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats
from tsanalysis.models.polynomial.results import ResidualTests
from tsanalysis.signal.correlation import cross_correlations

_MOST_LAGS = 20
_ROUNDING = 1e-10


def residual_tests(errors: Floats, output: Floats, inputs: Mapping[str, Floats]) -> ResidualTests:
    """Correlation tests after Billings and Voon (1986), each summed over its lags as n Σ r² (Box and Pierce 1970).

    Squares are included because a missing nonlinear term can leave the errors themselves uncorrelated.
    """
    error = float(np.sqrt(np.nanmean(errors**2)) / np.nanstd(output))
    if error < _ROUNDING:
        return ResidualTests(error=error, reason="the model is exact, so its errors are only rounding")
    count = int(np.isfinite(errors).sum())
    lags = max(1, min(_MOST_LAGS, count // 5))
    pairs = {
        "error, past error": (errors, errors),
        "error, past error²": (errors, errors**2),
        "error², past error²": (errors**2, errors**2),
    }
    for name, track in inputs.items():
        pairs[f"error, past {name}"] = (errors, track)
        pairs[f"error, past {name}²"] = (errors, (track - np.nanmean(track)) ** 2)
    correlations = {name: cross_correlations(now, past, lags)[1:] for name, (now, past) in pairs.items()}
    p_values = {name: _p_value(correlations[name], past, count) for name, (_, past) in pairs.items()}
    return ResidualTests(
        error=error,
        correlations=correlations,
        p_values=p_values,
        band=Z / count**0.5,
        passed=min(p_values.values()) > 0.05 / len(p_values),
    )


def _p_value(correlations: Floats, past: Floats, count: int) -> float:
    """A smooth `past`, such as a season, repeats one correlation over many lags, so has fewer degrees of freedom."""
    lags = len(correlations)
    own = cross_correlations(past, past, lags)[1:lags]
    repeats = 1 + 2 * float((1 - np.arange(1, lags) / lags) @ own**2)
    return float(chdtrc(lags / repeats, count * (correlations @ correlations) / repeats))
