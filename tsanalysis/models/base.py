"""The interface that every model shares."""

from abc import ABC, abstractmethod
from typing import Self

import numpy as np
from sklearn.base import BaseEstimator

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series


class Model(BaseEstimator, ABC):
    """A model in the style of scikit-learn: settings go to the constructor, and what `fit` learns ends in "_".

    After `fit`, `valid_` says whether the data supported a model, and `reason_` why not.
    """

    valid_: bool
    reason_: str | None

    def fit(self, series: SeriesLike, *, step: float | None = None) -> Self:
        """Learn from one series, or from a list of replicates. No lag crosses a gap or a join."""
        self.valid_, self.reason_ = True, None
        self._fit(as_replicates(series, step))
        return self

    def predict(self, series: SeriesLike = None, *, horizon: int = 1) -> Floats:
        """Predictions in the data's units.

        Entry t predicts `series[t]` from its values up to t - `horizon`, and is NaN where those are lacking.
        With no series, the entries are the `horizon` values that follow the fitted data.
        """
        check_whole("horizon", horizon)
        if series is None:
            return self.simulate(horizon)
        self._require_valid()
        return self._predict(as_series(series).values, horizon)

    def simulate(self, n: int) -> Floats:
        """A free run of `n` values from the end of the fitted data, with noise only if the model is noise-driven."""
        check_whole("n", n)
        self._require_valid()
        return self._simulate(n)

    @abstractmethod
    def _fit(self, replicates: list[Series]) -> None: ...

    @abstractmethod
    def _predict(self, values: Floats, horizon: int) -> Floats: ...

    @abstractmethod
    def _simulate(self, n: int) -> Floats: ...

    def _refuse(self, reason: str) -> None:
        self.valid_, self.reason_ = False, reason

    def _require_valid(self) -> None:
        if not hasattr(self, "valid_"):
            raise InputError(f"This {type(self).__name__} has not been fitted. Call fit(series) first.")
        if not self.valid_:
            raise InputError(f"This {type(self).__name__} is not a valid model: {self.reason_}")


def as_replicates(series: SeriesLike, step: float | None = None) -> list[Series]:
    """One series, or a list or dict of series with the same step, as a list of Series."""
    if isinstance(series, dict):
        series = list(series.values())
    several = isinstance(series, list | tuple) and len(series) > 0 and all(np.ndim(part) > 0 for part in series)
    replicates = [as_series(part, step) for part in (series if several else [series])]
    steps = sorted({replicate.step for replicate in replicates})
    if not np.isclose(steps[0], steps[-1], atol=0):
        raise InputError(f"Replicates must share one step, but these have steps {steps}. Fit them separately.")
    return replicates


def join_replicates(parts: list[Floats], reach: int) -> Floats:
    """Replicates end to end, with a gap between them that no lag of up to `reach` samples can cross."""
    gap = np.full(reach, np.nan)
    return np.concatenate([piece for part in parts for piece in (gap, part)][1:])
