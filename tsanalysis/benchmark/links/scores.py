"""The result of a benchmark of links, and its rates."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from tsanalysis.benchmark.grid import several
from tsanalysis.benchmark.metrics import Row
from tsanalysis.core.errors import InputError
from tsanalysis.core.intervals import TAILS
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats

# What tells one table from another.
TABLE = ("web", "n", "noise", "missing", "repeat")
_GROUPINGS = ("relation", *TABLE)


class LinkScores(Result, kind="link_scores"):
    """A row for each method on each ordered pair of each table. `estimators` maps their names to what they are."""

    estimators: Mapping[str, str]
    rows: tuple[Row, ...]

    def table(self) -> pd.DataFrame:
        """The tidy table: one row for each method on each pair."""
        return pd.DataFrame(list(self.rows)).astype(dict.fromkeys(("noise", "p_value", "seconds"), float))

    def to_frame(self) -> pd.DataFrame:
        """The `table`."""
        return self.table()

    def summary(self, by: str | Sequence[str] | None = None) -> pd.DataFrame:
        """The share `called` of the pairs that are `real` links and of the others, overall or as in by="relation"."""
        groups = list(dict.fromkeys(several("by", by)))
        if set(groups) - set(_GROUPINGS):
            raise InputError(f"by must name columns among {', '.join(_GROUPINGS)}, not {by!r}.")
        return pd.DataFrame(_rates(self.rows, groups)).set_index([*groups, "estimator", "real"])

    def to_dict(self) -> dict[str, Any]:
        """The rows, with the summaries that the page shows."""
        by = {axis: _rates(self.rows, [axis]) for axis in ("relation", "n", "noise", "missing")}
        return super().to_dict() | {"summary": _rates(self.rows, []), "by": by}


def share_called(called: Floats, pairs: Floats) -> dict[str, float]:
    """From the counts of each table, with Clopper and Pearson's interval.

    The pairs of a table tend to go together, so they count as the independent pairs that would scatter as much.
    """
    share = called.sum() / pairs.sum()
    variance = ((called - share * pairs) ** 2).sum() / pairs.sum() ** 2
    count = np.clip(share * (1 - share) / variance, len(pairs), pairs.sum()) if variance > 0 else len(pairs)
    yes, no = share * count, (1 - share) * count
    low = betaincinv(yes, no + 1, TAILS[0]) if yes else 0
    high = betaincinv(yes + 1, no, TAILS[1]) if no else 1
    return {"called": float(share), "low": float(low), "high": float(high)}


def _rates(rows: Sequence[Row], by: Sequence[str]) -> list[dict[str, Any]]:
    keys = (*by, "estimator", "real")
    groups: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Row]]] = {}
    for row in sorted(rows, key=lambda row: not row["real"]):
        tables = groups.setdefault(tuple(row[key] for key in keys), {})
        tables.setdefault(tuple(row[key] for key in TABLE), []).append(row)
    return [dict(zip(keys, group, strict=True)) | _measures([*tables.values()]) for group, tables in groups.items()]


def _measures(tables: list[list[Row]]) -> dict[str, Any]:
    called, pairs = np.array([(sum(row["called"] for row in table), len(table)) for table in tables], float).T
    seconds = [table[0]["seconds"] for table in tables if table[0]["seconds"] is not None]
    return {
        "pairs": int(pairs.sum()),
        "tables": len(tables),
        **share_called(called, pairs),
        "unanswered": sum(row["status"] != "answered" for table in tables for row in table),
        "seconds": float(np.median(seconds)) if seconds else None,
    }
