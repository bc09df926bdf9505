"""Columns that are tied by arithmetic and not by nature: copies, totals, and shares of one whole."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Self

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.core.transform import usual_transforms
from tsanalysis.reading.words import listed

_COPY = 0.9999
_FEWEST_SHARED = 8
# What rounding may leave of a sum, as a share of the variance of its second largest part.
_ROUNDING = 0.05
_WHOLES = (1, 100, 1000)


@dataclass(frozen=True)
class Ties:
    """Why each `derived` column adds nothing to the others, and which columns are `shares` of one whole."""

    derived: dict[str, str]
    shares: tuple[str, ...]

    @classmethod
    def among(cls, columns: Mapping[str, Floats]) -> Self:
        """For columns on one time axis. Of two copies, the earlier stays."""
        derived = _copies(columns)
        derived |= _totals({name: values for name, values in columns.items() if name not in derived})
        return cls(derived, _shares({name: values for name, values in columns.items() if name not in derived}))


def is_copy(one: Floats, other: Floats) -> bool:
    """Whether they are the same wherever both are known: in any units, mirrored, or as a logarithm."""
    shared = np.isfinite(one) & np.isfinite(other)
    # One great outbreak can tie two raw columns, so their order must agree as well.
    if shared.sum() < _FEWEST_SHARED or not _same_order(one[shared], other[shared]):
        return False
    first, second = (np.array([t.forward(v) for t in usual_transforms(v)]) for v in (one[shared], other[shared]))
    return bool(np.abs(_unit(first) @ _unit(second).T).max() > _COPY)


def _copies(columns: Mapping[str, Floats]) -> dict[str, str]:
    copies: dict[str, str] = {}
    for first, second in combinations(columns, 2):
        if first not in copies and second not in copies and is_copy(columns[first], columns[second]):
            copies[second] = f"it repeats {first}"
    return copies


def _unit(rows: Floats) -> Floats:
    centred = rows - rows.mean(axis=1, keepdims=True)
    return np.asarray(centred / (np.linalg.norm(centred, axis=1, keepdims=True) + 1e-9))


def _same_order(one: Floats, other: Floats) -> bool:
    ends = [[np.searchsorted(np.sort(values), values, side) for side in ("left", "right")] for values in (one, other)]  # type: ignore[call-overload]
    ranks = _unit(np.mean(ends, axis=1))
    return bool(abs(ranks[0] @ ranks[1]) > 0.9)


def _totals(columns: Mapping[str, Floats]) -> dict[str, str]:
    names, table = _complete(columns)
    totals: dict[str, str] = {}
    moments = table.T @ table / max(len(table), 1)
    for place, name in enumerate(names):
        signs = np.where(np.arange(len(names)) == place, -1, 1)
        # A total is no smaller than its parts, which spares the search most columns.
        start = [at for at in range(len(names)) if at == place or (table[:, at] <= table[:, place]).all()]
        parts = [at for at in _cancelling(moments * np.outer(signs, signs), start, place) if at != place]
        if len(parts) > 1 and np.mean((table[:, parts].sum(axis=1) - table[:, place]) ** 2) < _slack(table[:, parts]):
            totals[name] = f"it is the sum of {listed([names[at] for at in parts])}"
    return totals


def _shares(columns: Mapping[str, Floats]) -> tuple[str, ...]:
    names, table = _complete(columns)
    if len(names) < 2:
        return ()
    parts = _cancelling(np.cov(table.T), list(range(len(names))), None)
    if len(parts) < 2:
        return ()
    whole, slack = table[:, parts].sum(axis=1), _slack(table[:, parts])
    usual = any(abs(whole.mean() / size - 1) < 0.03 for size in _WHOLES)
    return tuple(names[at] for at in parts) if whole.var() < slack * (1 if usual else 1e-4) else ()


def _complete(columns: Mapping[str, Floats]) -> tuple[list[str], Floats]:
    """The best observed columns that could be amounts, on the rows where all of them are known."""
    names: list[str] = []
    rows = np.ones(max(map(len, columns.values())), dtype=bool)
    for name in sorted(columns, key=lambda name: np.isnan(columns[name]).sum()):
        known = rows & np.isfinite(columns[name])
        if known.sum() >= _FEWEST_SHARED and 0 <= np.nanmin(columns[name]) <= np.nanmax(columns[name]) < 1e100:
            names, rows = [*names, name], known
    names = [name for name in columns if name in names]
    return names, np.array([columns[name][rows] for name in names]).reshape(len(names), rows.sum()).T


def _cancelling(moments: Floats, start: list[int], kept: int | None) -> list[int]:
    """Drop one column at a time while that brings the square of their sum down."""
    members = list(start)
    while len(members) > 1:
        among = moments[np.ix_(members, members)]
        gains = np.where(np.array(members) == kept, 0, 2 * among.sum(axis=1) - among.diagonal())
        if gains.max() <= 0:
            break
        del members[int(gains.argmax())]
    return members


def _slack(parts: Floats) -> float:
    return _ROUNDING * float(np.sort(parts.var(axis=0))[-2])
