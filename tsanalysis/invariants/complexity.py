"""The result that the measures of irregularity and memory share."""

import numpy as np

from tsanalysis.core.result import Estimate, empty
from tsanalysis.core.series import Floats, Ints


class Complexity(Estimate, kind="complexity"):
    """One `measure` with its 90 % interval. An exponent is the slope of `log_sizes` on the log of `windows`.

    Where only some windows were fitted, `region` holds the shortest and the longest.
    """

    measure: str
    windows: Ints = empty(dtype=np.int64)
    log_sizes: Floats = empty()
    region: tuple[int, int] | None = None
