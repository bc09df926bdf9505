"""What cross mapping returns, for one pair and for many."""

from __future__ import annotations

from dataclasses import field
from typing import TYPE_CHECKING

import numpy as np

from tsanalysis.core.result import Result, empty
from tsanalysis.core.series import Floats, Ints

if TYPE_CHECKING:
    from pandas import DataFrame

CAUTION = (
    "A shared driver or rhythm can imitate a link in cross mapping. ts.links, or `tsanalysis links`, allows for the "
    "other columns."
)


class CrossMap(Result, kind="cross_map"):
    """How well the states of `effect` recover `cause`, from libraries of each of the `sizes`.

    `skill` is the mean correlation over the draws, and 90 % of the draws lie between `low` and `high`. The full library
    has `full_size` states. Its skill is `lag_skill` at each of the `lags`, and `full_skill` at the best `lag`.
    `surrogates` holds the same for each surrogate of the cause. `p_value` is the rank of `full_skill` among them, and
    is at most 0.05 if that exceeds `surrogate_level`.
    """

    cause: str = ""
    effect: str = ""
    sizes: Ints = empty(dtype=np.int64)
    skill: Floats = empty()
    low: Floats = empty()
    high: Floats = empty()
    full_size: int | None = None
    full_skill: float | None = None
    lag: int | None = None
    lags: Ints = empty(dtype=np.int64)
    lag_skill: Floats = empty()
    p_value: float | None = None
    surrogate_level: float | None = None
    surrogates: Floats = empty()

    def to_frame(self) -> DataFrame:
        """A row for each library size."""
        from pandas import DataFrame

        return DataFrame({"size": self.sizes, "skill": self.skill, "low": self.low, "high": self.high})


class CrossMapMatrix(Result, kind="cross_map_matrix"):
    """Cross maps at the full library. Each array has a row for each of `causes` and a column for each of `effects`.

    An entry is NaN where a series meets itself, and where `reasons[cause][effect]` says why there is none. `p_value`
    is NaN too unless surrogates were asked for, and is not corrected for the number of pairs.
    """

    causes: tuple[str, ...] = ()
    effects: tuple[str, ...] = ()
    skill: Floats = empty((0, 0))
    p_value: Floats = empty((0, 0))
    sizes: Floats = empty((0, 0))
    lag: Floats = empty((0, 0))
    dimension: Floats = empty((0, 0))
    delay: Floats = empty((0, 0))
    theiler: Floats = empty((0, 0))
    reasons: dict[str, dict[str, str]] = field(default_factory=dict)

    def to_frame(self) -> DataFrame:
        """A row for each ordered pair."""
        from pandas import DataFrame

        pairs = [(cause, effect) for cause in self.causes for effect in self.effects]
        whole = {"size": self.sizes} | {name: getattr(self, name) for name in ("lag", "dimension", "delay", "theiler")}
        frame = DataFrame(pairs, columns=["cause", "effect"]).assign(
            skill=self.skill.ravel(),
            p_value=self.p_value.ravel(),
            **{name: values.ravel() for name, values in whole.items()},
            reason=[self.reasons.get(cause, {}).get(effect) for cause, effect in pairs],
        )
        return frame[frame["cause"] != frame["effect"]].astype(dict.fromkeys(whole, "Int64")).reset_index(drop=True)
