"""The five public models: each is the model of the same name, made a scikit-learn estimator.

Only this module imports scikit-learn, which takes longer to load than a forecast takes with those same models.
"""

import os
import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Series, SeriesLike, as_series, embedding_of
from tsanalysis.core.support import spread
from tsanalysis.models import smap
from tsanalysis.models.base import Model
from tsanalysis.models.gp import model as gp
from tsanalysis.models.held_out import bridging, past_of, r_squared
from tsanalysis.models.local import model as local
from tsanalysis.models.polynomial.narma import model as narma
from tsanalysis.models.polynomial.ode import model as ode
from tsanalysis.models.storage import read_model


class _Searchable(Model):
    """What scikit-learn's searches ask of a model: a `y` in `fit`, and a `score`."""

    # The fitted replicates. A model that was loaded from a file, or fitted to several columns, has none.
    _fitted: tuple[Series, ...] = ()
    _has_target = False

    def fit(self, series: SeriesLike, y: SeriesLike = None, *, step: float | None = None) -> Self:
        """Learn from one series, a list of replicates or a result of `reconstruct`. No lag crosses a gap or a join.

        `y` can only be the series again. scikit-learn's named scorers need it, and they need a number for every value,
        so with it `predict` gives the predictions that `score` judges, in which none is NaN.
        """
        return self._fit_with(series, y, step=step)

    def predict(self, series: SeriesLike = None, *, horizon: int = 1) -> Floats:
        """Entry t predicts `series[t]` from its values up to t - `horizon`, and is NaN where those are lacking.

        With no series, the entries are the `horizon` values that follow the fitted data.
        """
        return self._predict_with(series, horizon=horizon)

    def score(self, series: SeriesLike, y: SeriesLike = None) -> float:
        """R² of one-step predictions, in the data's units, over every observed value of a series that was held out.

        The series is taken to follow the fitted data, which supply its first lags and the phase of any season, unless
        its times or its opening values say otherwise. Where the model has no prediction, as one that is not valid has
        none, the mean of the fitted data stands in.
        """
        return self._score_with(series, y)

    def _fit_with(self, series: SeriesLike, y: SeriesLike, **settings: Any) -> Self:
        _check_target(series, y)
        super().fit(series, **settings)
        embedding = embedding_of(series)
        self._fitted = () if embedding and embedding.coordinates else tuple(Record.of_replicates(series).replicates)
        self._has_target = y is not None
        return self

    def _predict_with(self, series: SeriesLike, **settings: Any) -> Floats:
        if series is None or not (self._has_target and self._fitted):
            return super().predict(series, **settings)
        check_whole("horizon", settings["horizon"], required=True)
        if not self.valid_:
            message = f"This {type(self).__name__} predicts only the mean, as it is not valid: {self.reason_}"
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return self._completed(as_series(series), follows=True, **settings)

    def _score_with(self, series: SeriesLike, y: SeriesLike, **settings: Any) -> float:
        self._require_fitted()
        _check_target(series, y)
        if self.valid_ and getattr(self, "columns_", None):
            columns = self._values_of(series)
            rows = zip(columns, super().predict(series).reshape(-1, len(columns)).T, strict=True)
            return float(np.mean([r_squared(own, np.where(np.isnan(p), _mean(own), p), 0.0) for own, p in rows]))
        if not (self.valid_ or self._fitted) or _is_all_gaps(series):
            return 0.0
        parts = Record.of_replicates(series).replicates
        predicted = [self._completed(part, follows=len(parts) == 1, **settings) for part in parts]
        return r_squared(_joined(parts), np.concatenate(predicted), spread(_joined(self._fitted or parts)))

    def _completed(self, series: Series, *, follows: bool, **settings: Any) -> Floats:
        mean = _mean(_joined(self._fitted or [series]))
        if not self.valid_:
            return np.full(len(series), mean)
        follows = follows and len(self._fitted) == 1 and settings.get("inputs") is None
        past = past_of(series, self._fitted[0]) if follows else np.empty(0)
        predicted = bridging(partial(super().predict, **settings), series.values, past)
        return np.where(np.isfinite(predicted), predicted, mean)


class GaussianProcess(_Searchable, gp.GaussianProcess, BaseEstimator):
    __doc__ = gp.GaussianProcess.__doc__


class SMap(_Searchable, smap.SMap, BaseEstimator):
    __doc__ = smap.SMap.__doc__
    dimension_: int
    delay_: int


class LocalPolynomial(_Searchable, local.LocalPolynomial, BaseEstimator):
    __doc__ = local.LocalPolynomial.__doc__


class Narma(_Searchable, narma.Narma, BaseEstimator):
    __doc__ = narma.Narma.__doc__

    def fit(self, series: SeriesLike, y: SeriesLike = None, *, step: float | None = None, inputs: Any = None) -> Self:
        """Learn from one series, or from a list of replicates. No lag crosses a gap or a join.

        `inputs` is a series, a dict of series or a DataFrame, with one value per sample; or a list of those, one per
        replicate. `y` can only be the series again, and makes `predict` leave no NaN, for scikit-learn's named scorers.
        """
        return self._fit_with(series, y, step=step, inputs=inputs)

    def predict(self, series: SeriesLike = None, *, horizon: int = 1, inputs: Any = None) -> Floats:
        """Entry t predicts `series[t]` from its values up to t - `horizon` and the inputs up to t, or is NaN.

        With no series, the entries are the `horizon` values that follow the fitted data.
        """
        return self._predict_with(series, horizon=horizon, inputs=inputs)

    def score(self, series: SeriesLike, y: SeriesLike = None, *, inputs: Any = None) -> float:
        """R² of one-step predictions, as for the other models. A series with `inputs` supplies its own first lags."""
        return self._score_with(series, y, inputs=inputs)


class GlobalOde(_Searchable, ode.GlobalOde, BaseEstimator):
    __doc__ = ode.GlobalOde.__doc__


def load_model(path: str | os.PathLike[str]) -> Any:
    """Read a model that `save` or `tsanalysis model` wrote. It predicts and simulates exactly as the original did."""
    return read_model(
        path, {kind.__name__: kind for kind in (GaussianProcess, SMap, LocalPolynomial, Narma, GlobalOde)}
    )


def _check_target(series: SeriesLike, y: SeriesLike) -> None:
    if y is None or y is series or (_is_all_gaps(series) and _is_all_gaps(y)):
        return
    if np.isscalar(y) or not np.array_equal(
        Record.of_replicates(series).joined(), Record.of_replicates(y).joined(), equal_nan=True
    ):
        raise InputError(
            "These models predict a series from its own past, so y can only be that series again. Leave y out. Give "
            "a step as step=, and outside drivers to Narma as inputs=."
        )


def _is_all_gaps(series: SeriesLike) -> bool:
    """As one fold of a census with a long gap may be."""
    try:
        return (bare := Series(series)).observed == 0 < len(bare)
    except InputError:
        return False


def _joined(parts: Sequence[Series]) -> Floats:
    return np.concatenate([part.values for part in parts])


def _mean(values: Floats) -> float:
    return float(np.nansum(values / np.isfinite(values).sum()))
