"""Times as pandas holds them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.sampling.units import UNKNOWN_UNIT

if TYPE_CHECKING:
    import pandas as pd


def time_index(times: Sequence[Any] | np.ndarray, unit: str) -> pd.Index:
    """Dates as a DatetimeIndex, and numbers under the name of their unit, as integers if all are whole."""
    import pandas as pd

    array = np.asarray(times)
    if array.dtype.kind in "UM":
        return pd.DatetimeIndex(pd.to_datetime(array, format="ISO8601"), freq="infer", name="date")
    whole = np.all((array == np.rint(array)) & (np.abs(array) < 2**53))
    return pd.Index(array.astype(np.int64 if whole else float), name="time" if unit == UNKNOWN_UNIT else unit)
