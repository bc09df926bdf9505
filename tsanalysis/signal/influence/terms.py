"""The terms from which a small model of one column is chosen: its own past, the clock, and other columns' pasts."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self, TypeAlias

import numpy as np

from tsanalysis.core.lags import fill_forward, lagged
from tsanalysis.core.record import as_record
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform, usual_transforms
from tsanalysis.kernels.radial import gaussian_bumps
from tsanalysis.signal.autoregression import fit_lags, order_on_complete_rows
from tsanalysis.signal.correlation import memory_of, mismatches
from tsanalysis.signal.periods.lines import strongest_period

# Groups of regressors by name, each with a row for every time.
Terms: TypeAlias = dict[tuple[object, ...], Floats]
_MOST_HARMONICS = 4
_FILLING_LAGS = 4
# From this many rows on, a rule may take any smooth shape.
MANY_ROWS = 300
LONG_MEMORY = 12
_SMOOTH = 2.6
_ROWS_PER_BUMP, _MOST_BUMPS = 20, 120


@dataclass(frozen=True, eq=False)
class Column:
    """A series as a regression sees it."""

    values: Floats
    transform: Transform

    @classmethod
    def of(cls, values: Floats) -> Self:
        """On the logarithmic scale, where there is one."""
        return cls(values, usual_transforms(values)[0])

    @cached_property
    def is_long(self) -> bool:
        return bool(self.seen.sum() >= MANY_ROWS)

    @cached_property
    def stride(self) -> int:
        """The samples between the lags that predict it. From one sample to the next, a smooth flow merely coasts."""
        if not self.is_long:
            return 1
        # Error of measurement raises all three alike. A smooth signal's grow as the square of the lag.
        one, two, four = mismatches(self.states)[0][[1, 2, 4]]
        if not four - two > _SMOOTH * (two - one) > 0:
            return 1
        return max(min(memory_of(as_record(self.states)) // 3, len(self.values) // MANY_ROWS), 1)

    @cached_property
    def seen(self) -> np.ndarray:
        return np.isfinite(self.values)

    @cached_property
    def states(self) -> Floats:
        """Transformed, with each gap predicted from the past. Interpolation would let the future leak in."""
        states = self.transform.forward(self.values)
        if self.seen.all():
            return states
        order = order_on_complete_rows(states, _FILLING_LAGS)
        weights, limits = fit_lags(states, order).weights, (np.nanmin(states), np.nanmax(states))
        path = np.r_[np.zeros(order), states][None]
        fill_forward(
            lambda earlier, _: np.clip(weights[0] + earlier @ weights[1:], *limits),
            path,
            np.arange(1, order + 1),
            np.zeros(1, dtype=np.int64),
        )
        return path[0, order:]

    @cached_property
    def plain(self) -> Floats:
        """The same on the data's own scale."""
        return self.own_scale.forward(self.filled) if self.transform.kind == "log" else self.states

    @cached_property
    def filled(self) -> Floats:
        """The same in the data's units."""
        return np.where(self.seen, self.values, self.transform.inverse(self.states))

    @cached_property
    def own_scale(self) -> Transform:
        return Transform.standardising(self.filled)

    @cached_property
    def bent(self) -> Floats:
        """What adds a curve to `states`. Crowding acts through abundance, where the state is its logarithm."""
        return self.plain if self.transform.kind == "log" else self.states**2

    @cached_property
    def period(self) -> float | None:
        times = np.arange(len(self.values))
        states = self.transform.forward(self.values)
        line = np.polynomial.Polynomial.fit(times[self.seen], states[self.seen], 2)
        return strongest_period(states - line(times), times)

    def past(self, values: Floats, *lags: int) -> Floats:
        """Any column's values, these many strides before each time. What precedes the record counts as average."""
        return np.nan_to_num(lagged(values, self.stride * np.array(lags)), nan=values.mean())


def usual_lags(effect: Floats, most: int | None = None, *, from_outside: bool = False) -> range:
    """The lags at which a cause is tried. Within one step, only what comes from outside has a known direction."""
    return range(0 if from_outside else 1, (most or (6 if np.isfinite(effect).sum() >= MANY_ROWS else 3)) + 1)


def own_terms(column: Column) -> tuple[Floats, Terms]:
    """Those that every model of the column has, and those that it may have."""
    first, second, third, fourth = column.past(column.states, 1, 2, 3, 4).T
    bent, earlier_bent = column.past(column.bent, 1, 2).T
    optional = {
        "lag 2": second,
        "lag 3": third,
        "lag 4": fourth,
        "bend at lag 2": earlier_bent,
        "second bend": first**2 if column.transform.kind == "log" else first**3,
        "product": first * second,
    }
    terms: Terms = {("own", name): values[:, None] for name, values in optional.items()}
    if column.is_long:
        terms["own", "long memory"] = column.past(column.states, *range(2, LONG_MEMORY + 1))
        terms |= {("own", lags): any_shape(column.past(column.states, *range(1, lags + 1))) for lags in (1, 2, 4)}
    return np.column_stack([np.ones(len(first)), first, bent]), terms


def any_shape(inputs: Floats) -> Floats:
    """Terms whose sums come near any smooth function of the inputs."""
    count = min(len(inputs) // _ROWS_PER_BUMP, _MOST_BUMPS, 10 * inputs.shape[1] ** 2)
    return np.column_stack([inputs, gaussian_bumps(inputs, count)[0]])


def trend_terms(length: int) -> Terms:
    curves = np.polynomial.legendre.legvander(np.linspace(-1, 1, length), 5).astype(float)
    return {("trend", degree): curves[:, 1 : degree + 1] for degree in (1, 2, 3, 5)}


def season_terms(length: int, period: float, kind: str) -> Terms:
    """The wave of this period, alone and with more and more of its harmonics."""
    angles = 2 * np.pi * np.arange(length)[:, None] / period * np.arange(1, min(int(period / 2), _MOST_HARMONICS) + 1)
    waves = np.stack([np.cos(angles), np.sin(angles)], axis=2).reshape(length, -1)
    return {(kind, period, count): waves[:, : 2 * count] for count in range(1, angles.shape[1] + 1)}


def other_terms(name: str, column: Column, effect: Column, lags: range) -> Terms:
    """What another column may add at each lag: a line on either scale, or a curve."""
    terms: Terms = {}
    for lag in lags:
        straight, plain, bent = (effect.past(form, lag) for form in (column.states, column.plain, column.bent))
        terms["column", name, lag, "straight"] = straight
        terms["column", name, lag, "curved"] = np.column_stack([straight, bent])
        if column.transform.kind == "log":
            terms["column", name, lag, "plain"] = plain
        if effect.is_long and lag == 1:
            terms["column", name, lag, "product"] = np.column_stack([plain, plain * effect.past(effect.plain, 1)])
    return terms
