"""A Gaussian process on delay coordinates, for short and noisy series."""

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.series import Floats, Ints
from tsanalysis.models.delay_model import DelayModel
from tsanalysis.models.gp.ensemble import fit_ensemble


class GaussianProcess(DelayModel):
    """The next value as a smooth function of earlier ones.

    The transform, the number of lags and any season or trend are those that best predict left-out values. `form_` words
    the regression, and `skill_` is its leave-one-out R² on the transformed scale. At most 500 values are learnt from.
    """

    def __init__(self, *, dimension: int | None = None, delay: int | None = None) -> None:
        self.dimension, self.delay = dimension, delay

    def _learn(self, values: Floats, times: Ints, season: float | None) -> bool:
        with serial_blas():
            members = fit_ensemble(values, times, dimension=self.dimension, delay=self.delay_, season=season)
        if members:
            self._map = members[0].map
            self._form, self.form_, self.dimension_ = self._map.form, self._map.form.name, self._map.dimension
            self.skill_ = float(1 - np.nanmean(self._map.errors**2))
        return bool(members)

    def _advance(self, lags: Floats, times: Ints) -> Floats:
        with serial_blas():
            return self._map.bounded(self._map.mean(lags, times))
