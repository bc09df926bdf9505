"""How long a series remembers its past."""

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant
from tsanalysis.signal.spectra import correlations, first_below

_LONGEST_LOOK = 100_000


def memory_of(values: Floats) -> int:
    """The lag at which the autocorrelation of the latest values falls to 1/e of that at lag 1; 1 if that is weak.

    Observation noise lowers every lag but lag 0, so it leaves this measure alone.
    """
    seen = np.flatnonzero(np.isfinite(values))
    if len(seen) < 3 or is_constant(recent := values[: seen[-1] + 1][-_LONGEST_LOOK:]):
        return 1
    curve = correlations(recent)[1:]
    return 1 + (first_below(curve, curve[0] * np.exp(-1)) or len(curve)) if curve[0] > 0.3 else 1
