"""Which drivers help to predict values that were left out, and at which lags."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import is_constant
from tsanalysis.models.company.stack import Stack
from tsanalysis.signal.influence.background import FEWEST_ROWS, Background
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import Column, usual_lags

# Beyond the AIC, for the lag and the shape that were picked.
_CHARGE = 6.5
# The gain on left-out values, in its standard errors, and as a share of their squared error.
_CLEAR, _WORTH = 0.7, 0.02
_ROWS_PER_INPUT, _MOST_INPUTS = 12, 6
NO_HELP = "no help in predicting left-out values"
_FORMS = ("states", "plain", "curved")


@dataclass(frozen=True, eq=False)
class Input:
    """A driver `lag` samples earlier: on its own scale, on its `column`'s, or with its square."""

    name: str
    lag: int
    form: str
    column: Column

    def of(self, values: Floats) -> Floats:
        """For values of the driver, its terms along a new last axis. Values far beyond those seen count as less."""
        seen = self.column.values
        low, high = np.nanmin(seen), np.nanmax(seen)
        if self.form == "states":
            states = self.column.transform.forward(np.maximum(values, low / 2) if low >= 0 else values)
            return np.clip(states, self.column.states.min() - 2, self.column.states.max() + 2)[..., None]
        plain = self.column.own_scale.forward(np.clip(values, low - (high - low) / 2, high + (high - low) / 2))
        return np.stack([plain, (plain**2 - 1) / 2] if self.form == "curved" else [plain], axis=-1)

    def at(self, values: Floats, times: Ints) -> Floats:
        """Its terms for each time, from the driver's values without gaps. What precedes them counts as average."""
        return np.nan_to_num(self.of(lagged(values, [self.lag], times)[:, 0]))

    @property
    def terms(self) -> Floats:
        """At the times of its column."""
        return self.at(self.column.filled, np.arange(len(self.column.values)))


@dataclass(frozen=True, eq=False)
class Choice:
    """The `inputs` kept, which together cut the squared error of left-out values by the share `gain`."""

    inputs: tuple[Input, ...]
    gain: float
    dropped: Mapping[str, str]

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.name for each in self.inputs))

    def lags_of(self, name: str) -> list[int]:
        """Those of one driver, shortest first."""
        return sorted(each.lag for each in self.inputs if each.name == name)

    def terms(self) -> Floats | None:
        return np.hstack([each.terms for each in self.inputs]) if self.inputs else None


def choose_drivers(stack: Stack, season: float | None, within_step: Collection[str]) -> Choice:
    """Add the best input while it helps on left-out times. Those `within_step` may act with no lag.

    All sites are left out at once, or a shared driver would get the credit for the shocks that they share.
    """
    dropped = {name: fault for name, values in stack.drivers.items() if (fault := _fault(values, stack.values))}
    columns = {name: Column.of(values) for name, values in stack.drivers.items() if name not in dropped}
    background = Background.of(stack.values, {}, {}, season) if columns else None
    if background is None or len(background.rows) < FEWEST_ROWS:
        return Choice((), 0.0, dict.fromkeys(columns, "the series is too short to show its effect") | dropped)
    rows, stride = background.rows, background.effect.stride
    offered = [
        Input(name, lag * stride, form, column)
        for name, column in columns.items()
        for lag in usual_lags(stack.values, from_outside=name in within_step)
        for form in _FORMS
    ]
    terms, times = {each: each.terms[rows] for each in offered}, stack.times[rows]
    first = fit = background.whole
    inputs: list[Input] = []
    while terms and len(inputs) < min(len(rows) // _ROWS_PER_INPUT, _MOST_INPUTS):
        charge = _CHARGE + 2 * np.log(len(columns))
        merits = {each: _merit(fit, group, each.lag / stride) - charge for each, group in terms.items()}
        best = max(merits, key=lambda each: merits[each])
        if merits[best] <= 0:
            break
        if _helps(fit, richer := fit.plus(terms[best]), times):
            fit, inputs = richer, [*inputs, best]
        terms = {each: group for each, group in terms.items() if (each.name, each.lag) != (best.name, best.lag)}
    gain = 1 - fit.left_out(times).sum() / first.left_out(times).sum() if inputs else 0.0
    useless = NO_HELP + (" beyond the other drivers" if inputs else "")
    unused = [name for name in columns if all(each.name != name for each in inputs)]
    return Choice(tuple(inputs), float(gain), dict.fromkeys(unused, useless) | dropped)


def _fault(driver: Floats, values: Floats) -> str | None:
    if (shared := np.isfinite(driver + values).sum()) < FEWEST_ROWS:
        return f"it shares only {shared} times with the series, and {FEWEST_ROWS} are needed"
    return "it does not vary at the times of the series" if is_constant(driver) else None


def _merit(fit: Stepwise, group: Floats, lag: float) -> float:
    """The fall in AIC. Recent causes are the likeliest."""
    (gain,), (rank,) = fit.gains(group[:, None])
    return float(-fit.spare * np.log1p(-gain / fit.squares) - 2.5 * max(rank, 1) - 2 * np.log(max(lag, 1)))


def _helps(fit: Stepwise, richer: Stepwise, times: Ints) -> bool:
    before = fit.left_out(times)
    gains = before - richer.left_out(times)
    return bool(gains.mean() > max(_CLEAR * gains.std() / np.sqrt(len(gains)), _WORTH * before.mean()))
