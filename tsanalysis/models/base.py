"""The interface that every model shares."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, Self

import numpy as np

from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.series import Floats, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.signal.regression import LEAST_VARIANCE, log_density

PATHS = 400
_MOST_DRAWN = 10**8


class NoModelError(InputError, AttributeError):
    """The model is not fitted, or not valid. As an AttributeError, it lets `hasattr` and `dir` pass a property by."""


class Model(ABC):
    """Settings go to the constructor, and what `fit` learns ends in "_", as in scikit-learn.

    After `fit`, `valid_` says whether the data supported a model, and `reason_` why not.
    """

    valid_: bool
    reason_: str | None

    def fit(self, series: SeriesLike, *, step: float | None = None) -> Self:
        """Learn from one series, or from a list of replicates. No lag crosses a gap or a join."""
        return self._attempt(partial(self._fit, Record.of_replicates(series, step)))

    def predict(self, series: SeriesLike = None, *, horizon: int = 1) -> Floats:
        """Predictions in the data's units.

        Entry t predicts `series[t]` from its values up to t - `horizon`, and is NaN where those are lacking.
        With no series, the entries are the `horizon` values that follow the fitted data.
        """
        check_whole("horizon", horizon, required=True)
        return self.simulate(horizon) if series is None else self._predict(self._values_of(series), horizon)

    def simulate(self, n: int) -> Floats:
        """A free run of `n` values from the end of the fitted data, with noise only if the model is noise-driven."""
        check_whole("n", n, required=True)
        self._require_valid()
        return self._simulate(n)

    def draw(self, n: int, *, after: SeriesLike = None, paths: int = PATHS, seed: Any = 0) -> Floats:
        """Possible futures of `n` values, a row each, under the model's own noise.

        They follow the series `after`, by default the fitted data. `seed` is a whole number or a NumPy Generator.
        """
        check_whole("n", n, most=_MOST_DRAWN, required=True)
        check_whole("paths", paths, most=_MOST_DRAWN // n, required=True)
        if not isinstance(seed, np.random.Generator):
            check_settings(seed=seed)
        self._require_valid()
        return self._draw(None if after is None else self._values_of(after), n, paths, np.random.default_rng(seed or 0))

    def log_scores(self, series: SeriesLike) -> Floats:
        """The log density of each value given those before it, in the data's units; NaN where they are lacking.

        Compare models on values that neither was fitted to.
        """
        return self._log_scores(self._values_of(series))

    def jacobians(self, series: SeriesLike) -> Floats:
        """For each value, the matrix that carries a small change of the model's state on; NaN where it is lacking."""
        return self._jacobians(self._values_of(series))

    @abstractmethod
    def _fit(self, record: Record) -> None:
        """Learn, or raise a Refusal."""

    @abstractmethod
    def _predict(self, values: Floats, horizon: int) -> Floats: ...

    @abstractmethod
    def _simulate(self, n: int) -> Floats: ...

    @abstractmethod
    def _draw(self, values: Floats | None, n: int, paths: int, rng: np.random.Generator) -> Floats: ...

    @abstractmethod
    def _log_scores(self, values: Floats) -> Floats: ...

    @abstractmethod
    def _jacobians(self, values: Floats) -> Floats: ...

    def _attempt(self, learn: Callable[[], None]) -> Self:
        self.valid_, self.reason_ = True, None
        try:
            learn()
        except Refusal as refusal:
            self._refuse(str(refusal))
        return self

    def _refuse(self, reason: str) -> None:
        self.valid_, self.reason_ = False, reason

    def _values_of(self, series: SeriesLike) -> Floats:
        self._require_valid()
        return as_record(series).series.values

    def _require_fitted(self) -> None:
        if not hasattr(self, "valid_"):
            raise NoModelError(f"This {type(self).__name__} has not been fitted. Call fit(series) first.")

    def _require_valid(self) -> None:
        self._require_fitted()
        if not self.valid_:
            raise NoModelError(f"This {type(self).__name__} is not a valid model: {self.reason_}")


def scores_in_units(transform: Transform, values: Floats, expected: Floats, deviations: Floats | float) -> Floats:
    """The log density of values whose transforms were `expected` with these standard deviations."""
    states = transform.forward(values)
    slopes = transform.log_slope(np.where(np.isnan(states), np.nan, values)) - np.log(transform.size)
    return log_density(states - expected, np.maximum(np.square(deviations), LEAST_VARIANCE)) + slopes
