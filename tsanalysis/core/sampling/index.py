"""The times in a pandas index."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.calendar import elapsed, in_usual_unit
from tsanalysis.core.sampling.spacing import exact_lattice
from tsanalysis.core.sampling.units import UNKNOWN_UNIT, look_like_years, unit_in


def index_times(index: Any, *, wall_clock: bool = False) -> tuple[NDArray[Any], str] | None:
    """The numbers or dates of an index with their unit, or None if it holds only labels."""
    import pandas as pd

    if isinstance(index, pd.MultiIndex):
        levels = [index.get_level_values(level) for level in range(index.nlevels)]
        varying = [level for level in levels if level.nunique() > 1]
        if [unit_in(str(level.name)) for level in varying] == ["year", "month"] and varying[1].dtype.kind in "iu":
            months = (varying[0].to_numpy(int) - 1970) * 12 + varying[1].to_numpy(int) - 1
            return months.astype("M8[M]").astype("M8[us]"), "month"
        if len(varying) > 1:
            raise InputError(
                f"The index has {len(varying)} levels that vary, so it may hold several series. Select one, "
                "pass .reset_index() to ts.analyse_many, or pass .to_numpy() to ignore the index."
            )
        index = (varying or levels)[0]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if index.dtype.kind not in "iufmM":
        index = _converted(index)
    if index is None:
        return None
    if index.hasnans or (index.dtype.kind == "f" and np.isinf(index).any()):
        raise InputError("The index has missing times. Drop those rows, or pass .to_numpy() to ignore the index.")
    if index.dtype.kind == "M":
        return plain_dates(index, wall_clock=wall_clock), "day"
    if index.dtype.kind == "m":
        return in_usual_unit(index.to_numpy() / np.timedelta64(1, "s"))
    return _numbers(index)


def _converted(index: Any) -> Any:
    """An index of objects or text as numbers or ISO dates, if it is either."""
    import pandas as pd

    for convert in (pd.to_numeric, lambda labels: pd.to_datetime(labels, format="ISO8601")):
        try:
            converted = convert(index.astype(object))
        except (ValueError, TypeError, OverflowError):
            continue
        if converted.dtype.kind in "iufM":
            return converted
    return None


def plain_dates(index: Any, *, wall_clock: bool = False) -> NDArray[np.datetime64]:
    """An index of dates or periods without its time zone. A period counts as its start."""
    if hasattr(index, "asfreq"):
        return index.to_timestamp().to_numpy()
    if index.tz is None:
        return index.to_numpy()
    # Daily visits follow the wall clock through daylight saving; faster ones follow elapsed time.
    local = index.tz_localize(None).to_numpy()
    known = np.unique(local[np.isfinite(local)])
    return local if wall_clock or len(known) == 0 or elapsed(known)[1] == "day" else index.tz_convert(None).to_numpy()


def _numbers(index: Any) -> tuple[NDArray[np.float64], str] | None:
    times = index.to_numpy(dtype=float)
    if index.name is not None or index.dtype.kind == "f":
        are_years = look_like_years(times) and times.min() > 1700
        return times, unit_in(str(index.name)) or ("year" if are_years else UNKNOWN_UNIT)
    # Unnamed whole numbers may be row labels that sorting, filtering or joining left behind.
    if np.any(np.diff(times) <= 0) or not exact_lattice(times):
        return None
    is_slice = type(index).__name__ == "RangeIndex" and len(times) > 300
    return times, "year" if look_like_years(times) and times[0] > 1700 and not is_slice else "sample"
