"""The result of a benchmark."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from tsanalysis.benchmark.grid import several
from tsanalysis.benchmark.metrics import AXES, Row, losses, summarise
from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    *("estimator", "quantity", *AXES, "step", "noise_kind", "repeat", "dynamics", "truth", "status"),
    *("value", "low", "high", "label", "scored", "relative_error", "covered", "says_chaotic"),
    *("seconds", "megabytes", "reason"),
)
_GROUPINGS = (*AXES, "step", "noise_kind", "repeat", "dynamics")
_NUMBERS = (
    *("truth", "value", "low", "high", "relative_error", "seconds", "megabytes"),
    *("bias", "error", "close", "coverage", "detection", "false_alarms"),
)


class Scores(Result, kind="scores"):
    """A row for each estimator on each series. `estimators` maps their names to what they are."""

    quantity: str
    estimators: Mapping[str, str]
    rows: tuple[Row, ...]

    def table(self) -> pd.DataFrame:
        """The tidy table: one row for each estimator on each series."""
        return _frame(self.rows)

    def to_frame(self) -> pd.DataFrame:
        """The `table`."""
        return self.table()

    def summary(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """Each estimator's metrics, over all series or within groups such as by="noise" or by=["system", "n"]."""
        groups = list(dict.fromkeys(several("by", by)))
        if set(groups) - set(_GROUPINGS):
            raise InputError(f"by must name columns among {', '.join(_GROUPINGS)}, not {by!r}.")
        return _frame(summarise(self.rows, groups)).set_index([*groups, "estimator"])

    def to_dict(self) -> dict[str, Any]:
        """The rows, with the summaries that the page shows and the losses of the first estimator."""
        groups = {"system": ("system", "observe"), "n": ("n",), "noise": ("noise",), "missing": ("missing",)}
        return super().to_dict() | {
            "summary": summarise(self.rows),
            "by": {name: summarise(self.rows, axes) for name, axes in groups.items()},
            "losses": losses(self.rows, next(iter(self.estimators))),
        }


def _frame(rows: Sequence[Row]) -> pd.DataFrame:
    import pandas as pd

    frame = pd.DataFrame(list(rows))
    kinds = dict.fromkeys(_NUMBERS, "float64") | dict.fromkeys(("covered", "says_chaotic"), "boolean")
    return frame.astype({name: kind for name, kind in kinds.items() if name in frame})
