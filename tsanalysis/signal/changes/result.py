"""The changes that were found in a series."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from tsanalysis.core.frames import time_index
from tsanalysis.core.result import Result, empty
from tsanalysis.core.series import Floats, Ints
from tsanalysis.signal.changes.split import Kind

if TYPE_CHECKING:
    import pandas as pd

Times = tuple[float | str, ...]


class Changes(Result, kind="changes"):
    """An entry for each change, in order of time.

    `positions` and `times` are those of the first sample after it, and the 90 % interval of that time runs from
    `earliest` to `latest`. `kinds` says whether the "level", the "swings" or the "rule" changed. `p_values` allow for
    the search over dates and kinds; they are approximate, and none is given as less than 0.0001.

    The changes cut the record into stretches, of which there is one more. Each runs from one of `starts` to one of
    `ends`, and has a mean in `levels` and a standard deviation in `spreads`, both in the data's units.

    The figure shows the values `drawn` at `drawn_times`, which count from `origin` if the series is dated.
    """

    positions: Ints = empty(dtype=np.int64)
    times: Times = ()
    kinds: tuple[Kind, ...] = ()
    earliest: Times = ()
    latest: Times = ()
    p_values: Floats = empty()
    starts: Times = ()
    ends: Times = ()
    levels: Floats = empty()
    spreads: Floats = empty()
    name: str = "series"
    logarithmic: bool = False
    origin: str | None = None
    drawn_times: Floats = empty()
    drawn: Floats = empty()

    def to_frame(self) -> pd.DataFrame:
        """A row for each change."""
        import pandas as pd

        times = {"time": self.times, "earliest": self.earliest, "latest": self.latest}
        return pd.DataFrame(
            {
                "position": self.positions,
                **{name: time_index(column, self.unit) for name, column in times.items()},
                "kind": pd.Series(self.kinds, dtype=str),
                "p_value": self.p_values,
                "level_before": self.levels[:-1],
                "level_after": self.levels[1:],
                "spread_before": self.spreads[:-1],
                "spread_after": self.spreads[1:],
            }
        )
