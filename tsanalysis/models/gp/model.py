"""A Gaussian process on delay coordinates, for short and noisy series."""

from typing import Any, Self

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.models.census_model import CensusModel
from tsanalysis.models.delay_model import Advance
from tsanalysis.models.forms import Form
from tsanalysis.models.gp.ensemble import fit_ensemble
from tsanalysis.models.gp.map import DelayMap, Units
from tsanalysis.models.gp.regression import Regression
from tsanalysis.models.storage import Stored, numbers
from tsanalysis.signal.regression import shocks


class GaussianProcess(CensusModel):
    """The next value as a smooth function of earlier ones.

    The transform, the number of lags and any season or trend are those that best predict left-out values. `form_` words
    the regression, and `skill_` is its leave-one-out R² on the transformed scale. At most 500 values are learnt from.
    """

    def __init__(self, *, dimension: int | None = None, delay: int | None = None) -> None:
        self.dimension, self.delay = dimension, delay

    def adopt(self, fitted: DelayMap, series: Series) -> Self:
        """Become one of the maps that `fit_ensemble` fitted to this series."""
        self.valid_, self.reason_ = True, None
        self._use(fitted)
        self._settle(fitted.form, fitted.dimension, fitted.delay, series)
        return self

    def _learn(self, values: Floats, times: Ints, delay: int, season: float | None) -> tuple[Form, int] | None:
        if not (members := fit_ensemble(values, times, dimension=self.dimension, delay=delay, season=season)):
            return None
        self._use(members[0].map)
        return self._map.form, self._map.dimension

    def _use(self, fitted: DelayMap) -> None:
        self._map, self.form_, self.skill_ = fitted, fitted.form.name, float(1 - np.nanmean(fitted.errors**2))

    @serial_blas()
    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        return self._map.bounded(self._map.mean(earlier, times))

    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        return self._map.slopes(earlier, times)[:, :, 0]

    def _predictive(self, earlier: Floats, times: Ints) -> tuple[Floats, Floats]:
        return self._map.predictive(earlier, times)

    def _shaken(self, horizon: int, paths: int, rng: np.random.Generator) -> Advance:
        def advance(earlier: Floats, times: Ints) -> Floats:
            # Until the first shock, all the paths are one.
            distinct = 1 if (earlier == earlier[0]).all() else None
            mean, deviation = self._predictive(earlier[:distinct], times[:distinct])
            return self._map.bounded(mean + deviation * shocks(rng, paths))

        return advance

    def _stored(self) -> dict[str, Any]:
        process = {name: getattr(self._map.regression, name) for name in ("inputs", "target", "logs")}
        return super()._stored() | process | {"units": self._map.units}

    @serial_blas()
    def _restore(self, stored: Stored) -> None:
        super()._restore(stored)
        regression = Regression.at(
            numbers(stored["inputs"], 2), numbers(stored["target"], 1), numbers(stored["logs"], 1)
        )
        units = Units(**{name: float(numbers(value, 0)) for name, value in stored["units"].items()})
        self._map = DelayMap(self._form, self.dimension_, self.delay_, regression, units, np.empty(0), np.empty(0))
        self.form_ = self._form.name
        self._advance(np.zeros((1, self.dimension_)), np.zeros(1, dtype=np.int64))  # Fails if the shapes disagree.
