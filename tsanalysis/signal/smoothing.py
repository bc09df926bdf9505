"""A smoother for series with gaps."""

import numpy as np
from scipy.linalg import solveh_banded

from tsanalysis.core.series import Floats

_THIRD_DIFFERENCE = np.array([-1.0, 3.0, -3.0, 1.0])


def whittaker(values: Floats, penalty: float) -> Floats:
    """The z that minimises Σ (x - z)² + penalty Σ (Δ³z)², where the first sum skips NaN (Eilers 2003).

    Needs at least three observed values.
    """
    observed, bands = np.isfinite(values), np.zeros((4, len(values)))
    for first, weight in enumerate(penalty * _THIRD_DIFFERENCE):
        bands[: 4 - first, first : first + len(values) - 3] += weight * _THIRD_DIFFERENCE[first:, None]
    bands[0] += observed
    try:
        return solveh_banded(bands, np.where(observed, values, 0), lower=True, check_finite=False)
    except np.linalg.LinAlgError:
        # Rounding has drowned the few observed values under this penalty.
        return whittaker(values, penalty / 10)
