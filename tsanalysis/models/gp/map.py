"""One Gaussian-process model of the next value as a function of earlier ones."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lag_table
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.thinning import share_mask
from tsanalysis.models.forms import Form
from tsanalysis.models.gp.regression import Regression, fit_regression

FEWEST_ROWS = 8
MOST_ROWS = 500
# A model is trusted this many standard deviations beyond the values that it has seen.
_MARGIN = 1.0


@dataclass(frozen=True, eq=False)
class DelayMap:
    """A form fitted on lags `delay`, 2 `delay`, ... `dimension` × `delay`.

    `errors` and `scores` hold each value's leave-one-out error on the form's scale and its log density, comparable
    between forms; both are NaN where the value was not a target. A map that was fitted with `outside` inputs, such as
    the weather, takes a row of them with each row of lags.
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

    def predictive(self, lags: Floats, times: Floats | Ints, outside: Floats | None = None) -> tuple[Floats, Floats]:
        """The mean and the standard deviation of the next state."""
        mean, variance = self.regression.predictive(self._inputs(lags, times, outside))
        return self._state(mean, lags), np.sqrt(variance) * self.units.target_spread

    def slopes(
        self,
        lags: Floats,
        times: Floats | Ints,
        draws: int = 0,
        rng: np.random.Generator | None = None,
        outside: Floats | None = None,
    ) -> Floats:
        """d(next state)/d(lags), shaped (row, lag, 1 + draws): for the posterior mean, then for posterior draws."""
        inputs = self._inputs(lags, times, outside)
        gradients = self.regression.gradients(inputs)[:, :, None]
        if draws and rng:
            gradients = np.concatenate([gradients, self.regression.drawn_gradients(inputs, draws, rng)], axis=2)
        slopes = gradients[:, : self.dimension] * (self.units.target_spread / self.units.input_spread)
        if self.form.response == "growth":
            slopes *= (_lag_inputs(self.form, self.bounded(lags)) * self.form.transform.spread)[:, :, None]
            slopes[:, 0] += 1
        return slopes

    def bounded(self, states: Floats) -> Floats:
        """States held near the range of the data, outside which the model knows nothing."""
        return np.clip(states, self.units.lowest - _MARGIN, self.units.highest + _MARGIN)

    def _inputs(self, lags: Floats, times: Floats | Ints, outside: Floats | None = None) -> Floats:
        scaled = (_lag_inputs(self.form, self.bounded(lags)) - self.units.input_centre) / self.units.input_spread
        return np.column_stack([scaled, self.form.clock.inputs(times), *([] if outside is None else [outside])])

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


def fit_map(
    values: Floats, times: Ints, form: Form, dimension: int, delay: int = 1, outside: Floats | None = None
) -> DelayMap | None:
    """The fitted map, or None if too few runs are unbroken or the fit fails."""
    if dimension * delay >= len(values):
        return None
    states = form.transform.forward(values)
    lags = lag_table(states, dimension, delay)
    sample = share_mask(len(values), MOST_ROWS / np.isfinite(values).sum())
    rows = np.flatnonzero(sample & np.isfinite(states) & np.isfinite(lags).all(axis=1))
    if len(rows) < max(FEWEST_ROWS, 3 * dimension):
        return None
    target = states[rows] - lags[rows, 0] if form.response == "growth" else states[rows]
    seen = _lag_inputs(form, states[np.isfinite(states)])
    spread = max(float(target.std()), 1e-3)
    units = Units(seen.mean(), seen.std() or 1.0, target.mean(), spread, np.nanmin(states), np.nanmax(states))
    inputs = (_lag_inputs(form, lags[rows]) - units.input_centre) / units.input_spread
    inputs = np.column_stack([inputs, form.clock.inputs(times[rows]), *([] if outside is None else [outside[rows]])])
    try:
        regression = fit_regression(inputs, (target - units.target_centre) / spread)
    except np.linalg.LinAlgError:
        return None
    errors, scores = np.full((2, len(values)), np.nan)
    errors[rows], scores[rows] = regression.left_out()
    scores += form.transform.log_slope(values) - np.log(spread)
    if not np.isfinite(scores[rows]).all():
        return None
    return DelayMap(form, dimension, delay, regression, units, errors * spread, scores)


def _lag_inputs(form: Form, states: Floats) -> Floats:
    return np.exp(states * form.transform.spread + form.transform.centre) if form.response == "growth" else states
