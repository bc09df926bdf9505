"""What one cause adds to the background of an effect: how surely, how much, at which lag and in what shape."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np
from scipy.special import chdtrc, chdtri, fdtrc

from tsanalysis.core.intervals import Z
from tsanalysis.core.series import Floats
from tsanalysis.core.thinning import stratified
from tsanalysis.signal.influence.background import Background
from tsanalysis.signal.influence.stepwise import Stepwise
from tsanalysis.signal.influence.terms import MANY_ROWS, Column

Shape: TypeAlias = Literal["rising", "falling", "hump", "dip"]
# In a long record, misfit and error of measurement let any related column explain about this share of what is left.
NEGLIGIBLE = 0.015
# Each term that was picked from the data costs this many further degrees of freedom.
_PICKING = 0.5
_MOST_SHIFTS, _SHIFTS_IF_LONG = 30, 10
# Robust variances are noisy, so they count only beyond this multiple of the plain one.
_UNEVEN = 1.5
# In standard deviations. Farther out, one value of the cause would bend a whole curve to itself.
_FARTHEST = 3.5
_CURVE_POINTS, _MOST_SHOWN = 25, 200
# Twice the log-likelihood that a curve must gain over a line.
_CURVE_CHARGE = 3.0
_LEAST_P = 1e-300


@dataclass(frozen=True, eq=False)
class Response:
    """The `change` of the effect at `values` of the cause, from its average, with the ends of its interval.

    The change is of the logarithm if `logarithmic`, and otherwise in the effect's units. `seen` and `seen_change` are
    data: values of the cause, and what the rest of the model left of the effect.
    """

    values: Floats
    change: Floats
    low: Floats
    high: Floats
    seen: Floats
    seen_change: Floats
    logarithmic: bool


@dataclass(frozen=True, eq=False)
class Influence:
    """`lag` is in samples. `strength` is the share of the background's squared error that the cause removes."""

    p_value: float
    lag: int
    shape: Shape
    strength: float
    low: float
    high: float
    response: Response


def influence(background: Background, name: str) -> Influence:
    """Test a line on either scale and a parabola at each lag, and join the tests by Liu and Xie's Cauchy rule."""
    effect, cause, rows, lags = background.effect, background.others[name], background.rows, background.lags[name]
    fit, forms = background.without(name), _forms(cause)
    # Recent causes are the likeliest. One step's weather may act within it or on the next.
    nearness = np.maximum(lags, 1) ** -2.0
    tests, p_values, weights = [], [], []
    for form in forms:
        groups = np.stack([effect.past(part, *lags) for part in form.T], axis=2)[rows]
        tests.append(_Test(fit, groups))
        p_values.append(tests[-1].p_values(_as_clock(fit, form, background, lags)))
        weights.append(nearness / len(forms))
    if effect.is_long:
        recent, own = effect.past(_reined(cause.plain), *lags[:4]), effect.past(_reined(effect.plain), 1, 2)
        wider = np.column_stack([recent, recent[:, :2] ** 2, recent[:, :1] * own])
        p_values.append(_Test(fit, wider[rows, None]).p_values(1.0))
        weights.append(nearness[:1] / 4)
    merits = [-len(rows) * np.log1p(-test.shares) - _CURVE_CHARGE * test.ranks for test in tests] + 2 * np.log(nearness)
    form, place = np.unravel_index(merits.argmax(), merits.shape)
    response = _response(fit, background, cause, forms[form], lags[place])
    strength = tests[form].strength(int(place))
    p_value = _joined(np.concatenate(p_values), np.concatenate(weights))
    return Influence(p_value, lags[place] * effect.stride, _shape(response), *strength, response)


class _Test:
    """Whether each of some groups of terms, shaped (row, group, term), improves a fit."""

    def __init__(self, fit: Stepwise, groups: Floats) -> None:
        self.fit, self.directions = fit, fit.directions(groups)
        self.along = self.directions @ fit.residuals
        self.shares = (self.along**2).sum(axis=1) / fit.squares
        self.ranks = np.maximum(self.directions.any(axis=2).sum(axis=1), 1)
        self.spare = np.maximum(fit.spare - _PICKING * len(fit.chosen) - self.ranks, 1)

    @property
    def chi_squares(self) -> Floats:
        """The F statistics, as the chi-squares of equal significance."""
        ratios = self.shares / (1 - self.shares) * self.spare / self.ranks
        return np.asarray(chdtri(self.ranks, np.maximum(fdtrc(self.ranks, self.spare, ratios), _LEAST_P)))

    def p_values(self, inflation: float) -> Floats:
        rows = len(self.fit.residuals)
        chi_squares = self.chi_squares / inflation / np.maximum(self._unevenness() / _UNEVEN, 1)
        beyond = np.sqrt(chi_squares) - np.sqrt(NEGLIGIBLE * max(rows - MANY_ROWS, 0) * min(rows / 3000, 1))
        return np.asarray(chdtrc(self.ranks, np.maximum(beyond, 0) ** 2))

    def strength(self, group: int) -> tuple[float, float, float]:
        """The share explained, less what chance gives, with its interval."""
        share, rank, spare = self.shares[group], self.ranks[group], self.spare[group]
        size = np.arctanh(np.sqrt(max(1 - (1 - share) * (spare + rank) / spare, 0)))
        value, low, high = (np.tanh(np.maximum(size + np.array([0, -Z, Z]) / np.sqrt(spare), 0)) ** 2).tolist()
        return value, low, high

    def _unevenness(self) -> Floats:
        """How much larger the left-out errors are at the rows that carry the finding. One shared outlier is no link."""
        added = (self.along[:, None] @ self.directions)[:, 0]
        errors, leverage = self.fit.residuals - added, (self.directions**2).sum(axis=1)
        carried = (added**2 * (errors / np.maximum(1 - leverage, 1e-3)) ** 2).sum(axis=1)
        return carried / ((added**2).sum(axis=1) * (errors**2).mean(axis=1) + _LEAST_P)


def _forms(cause: Column) -> list[Floats]:
    """Each has the terms of one shape as columns."""
    states, plain = _reined(cause.states), _reined(cause.plain)
    return [states[:, None], plain[:, None], np.column_stack([plain, plain**2])]


def _reined(standardised: Floats) -> Floats:
    return standardised.clip(-_FARTHEST, _FARTHEST)


def _as_clock(fit: Stepwise, form: Floats, background: Background, lags: range) -> float:
    """By how much the cause inflates the statistic when it is shifted far out of step, as a cycle or a trend does.

    A true link between cycles inflates it too, so only the square root counts.
    """
    effect, length = background.effect, len(form)
    margin = (lags[-1] + 3) * effect.stride
    shifts = stratified(np.arange(margin, length - margin + 1), _SHIFTS_IF_LONG if effect.is_long else _MOST_SHIFTS)
    if not len(shifts):
        return 1.0
    shifted = _Test(fit, form[(background.rows[:, None] - shifts) % length])
    return float(np.sqrt(max(shifted.chi_squares.mean() / shifted.ranks.mean(), 1)))


def _joined(p_values: Floats, weights: Floats) -> float:
    # A p-value near 1 would cancel a small one.
    return float(np.arctan2(1, np.average(1 / np.tan(np.pi * p_values.clip(_LEAST_P, 0.9)), weights=weights)) / np.pi)


def _response(fit: Stepwise, background: Background, cause: Column, form: Floats, lag: int) -> Response:
    effect, earlier = background.effect, np.maximum(background.rows - lag * background.effect.stride, 0)
    terms = form[earlier] - form[earlier].mean(axis=0)
    left = fit.unexplained(terms)
    inverse = np.linalg.inv(left.T @ left + 1e-9 * len(left) * np.eye(left.shape[1]))
    slopes = inverse @ left.T @ fit.residuals
    errors = fit.residuals - left @ slopes
    # Values of the cause that occurred, evenly spread over all but its extremes.
    plain = cause.plain[earlier]
    wanted = np.linspace(np.quantile(plain, 0.02), np.quantile(plain, 0.98), _CURVE_POINTS)
    at = np.array(list(dict.fromkeys(np.abs(plain[:, None] - wanted).argmin(axis=0))))
    doubt = Z * np.sqrt(((terms[at] @ inverse) * terms[at]).sum(axis=1) * (errors @ errors) / max(fit.spare - 2, 1))
    logarithmic, values = effect.transform.kind == "log", cause.transform.inverse(cause.states[earlier])
    unit = effect.transform.spread * (1 if logarithmic else effect.transform.size)
    change, shown = terms @ slopes, stratified(np.flatnonzero(cause.seen[earlier]), _MOST_SHOWN)
    curves = (unit * (change[at] + side * doubt) for side in (0, -1, 1))
    return Response(values[at], *curves, values[shown], unit * (change + errors)[shown], logarithmic)  # type: ignore[call-arg]


def _shape(response: Response) -> Shape:
    """A curve that turns, and comes a fifth of the way back, is a hump or a dip."""
    change = response.change
    ends, slack = change[[0, -1]], 0.2 * np.ptp(change)
    if change.max() > ends.max() + slack:
        return "hump"
    if change.min() < ends.min() - slack:
        return "dip"
    return "rising" if ends[1] > ends[0] else "falling"
