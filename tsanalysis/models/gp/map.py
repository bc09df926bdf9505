"""One Gaussian-process model of the next value as a function of earlier ones."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.models.gp.regression import Regression, fit_regression
from tsanalysis.signal.regression import lag_table, spread_sample
from tsanalysis.signal.scales import Scale

FEWEST_ROWS = 8
MOST_ROWS = 500
# A model is trusted this many standard deviations beyond the values that it has seen.
_MARGIN = 1.0


@dataclass(frozen=True)
class Clock:
    """Inputs that depend on time alone: the phase of a season of `period` samples, or a trend over `span` samples."""

    period: float | None = None
    span: int | None = None

    def inputs(self, times: Floats | Ints) -> Floats:
        """One row per time, in samples from the start."""
        columns = []
        if self.period:
            columns += [np.sqrt(2) * wave(2 * np.pi * times / self.period) for wave in (np.cos, np.sin)]
        if self.span:
            columns.append(np.minimum(times / self.span, 1.2) * 2 - 1)
        return np.column_stack(columns) if columns else np.empty((len(times), 0))


@dataclass(frozen=True)
class Form:
    """What is regressed on what. The state is the series on `scale`.

    "level" regresses the state on its lags. "growth" regresses log growth on lags of abundance, as in Ricker's model.
    """

    scale: Scale
    response: Literal["level", "growth"] = "level"
    clock: Clock = Clock()

    @property
    def name(self) -> str:
        """The regression in words."""
        scale = self.scale.name
        return f"growth of {scale} on lags of x" if self.response == "growth" else f"{scale} on its lags"

    def describe(self, step: float) -> dict[str, str | float | bool | None]:
        """The choices as a result's settings, with the season in the series' unit of time."""
        season = self.clock.period and self.clock.period * step
        return {"transform": self.scale.name, "form": self.name, "season": season, "trend": bool(self.clock.span)}


@dataclass(frozen=True, eq=False)
class DelayMap:
    """A form fitted on lags `delay`, 2 `delay`, ... `dimension` × `delay`.

    `errors` and `scores` hold each value's leave-one-out error on the form's scale and its log density, comparable
    between forms; both are NaN where the value was not a target.
    """

    form: Form
    dimension: int
    delay: int
    regression: Regression
    units: "Units"
    errors: Floats
    scores: Floats

    def mean(self, lags: Floats, times: Floats | Ints) -> Floats:
        """The expected next state after each row of lagged states."""
        return self._state(self.regression.mean(self._inputs(lags, times)), lags)

    def predictive(self, lags: Floats, times: Floats | Ints) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the next state."""
        mean, variance = self.regression.predictive(self._inputs(lags, times))
        return self._state(mean, lags), np.sqrt(variance) * self.units.target_spread

    def slopes(
        self, lags: Floats, times: Floats | Ints, draws: int = 0, rng: np.random.Generator | None = None
    ) -> Floats:
        """d(next state)/d(lags), shaped (row, lag, 1 + draws): for the posterior mean, then for posterior draws."""
        inputs = self._inputs(lags, times)
        gradients = self.regression.gradients(inputs)[:, :, None]
        if draws and rng:
            gradients = np.concatenate([gradients, self.regression.drawn_gradients(inputs, draws, rng)], axis=2)
        slopes = gradients[:, : self.dimension] * (self.units.target_spread / self.units.input_spread)
        if self.form.response == "growth":
            slopes *= (_lag_inputs(self.form, self.bounded(lags)) * self.form.scale.spread)[:, :, None]
            slopes[:, 0] += 1
        return slopes

    def bounded(self, states: Floats) -> Floats:
        """States held near the range of the data, outside which the model knows nothing."""
        return np.clip(states, self.units.lowest - _MARGIN, self.units.highest + _MARGIN)

    def _inputs(self, lags: Floats, times: Floats | Ints) -> Floats:
        scaled = (_lag_inputs(self.form, self.bounded(lags)) - self.units.input_centre) / self.units.input_spread
        return np.column_stack([scaled, self.form.clock.inputs(times)])

    def _state(self, target: Floats, lags: Floats) -> Floats:
        response = target * self.units.target_spread + self.units.target_centre
        return response + lags[:, 0] if self.form.response == "growth" else response


@dataclass(frozen=True)
class Units:
    """How a map standardises its inputs and its target, and the range of the states that it saw."""

    input_centre: float
    input_spread: float
    target_centre: float
    target_spread: float
    lowest: float
    highest: float


def fit_map(values: Floats, times: Ints, form: Form, dimension: int, delay: int = 1) -> DelayMap | None:
    """The fitted map, or None if too few runs are unbroken or the fit fails."""
    if dimension * delay >= len(values):
        return None
    states = form.scale.forward(values)
    lags = lag_table(states, dimension, delay)
    sample = spread_sample(len(values), MOST_ROWS / np.isfinite(values).sum())
    rows = np.flatnonzero(sample & np.isfinite(states) & np.isfinite(lags).all(axis=1))
    if len(rows) < max(FEWEST_ROWS, 3 * dimension):
        return None
    target = states[rows] - lags[rows, 0] if form.response == "growth" else states[rows]
    seen = _lag_inputs(form, states[np.isfinite(states)])
    spread = max(float(target.std()), 1e-3)
    units = Units(seen.mean(), seen.std() or 1.0, target.mean(), spread, np.nanmin(states), np.nanmax(states))
    inputs = (_lag_inputs(form, lags[rows]) - units.input_centre) / units.input_spread
    try:
        regression = fit_regression(
            np.column_stack([inputs, form.clock.inputs(times[rows])]), (target - units.target_centre) / spread
        )
    except np.linalg.LinAlgError:
        return None
    errors, scores = np.full((2, len(values)), np.nan)
    errors[rows], scores[rows] = regression.left_out()
    scores += form.scale.log_slope(values) - np.log(spread)
    if not np.isfinite(scores[rows]).all():
        return None
    return DelayMap(form, dimension, delay, regression, units, errors * spread, scores)


def _lag_inputs(form: Form, states: Floats) -> Floats:
    return np.exp(states * form.scale.spread + form.scale.centre) if form.response == "growth" else states
