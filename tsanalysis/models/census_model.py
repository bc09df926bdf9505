"""What GaussianProcess and SMap share: they choose their own form and lags, on replicates put end to end."""

from abc import abstractmethod
from typing import Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import Refusal, check_whole
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import is_abundance
from tsanalysis.models.delay_model import DelayModel
from tsanalysis.models.forms import Form
from tsanalysis.models.storage import SavedModel, Stored, whole
from tsanalysis.signal.correlation import memory_of
from tsanalysis.signal.periods.seasons import calendar_season

_FEWEST_VALUES = 12
_LONGEST_CENSUS = 500


class CensusModel(DelayModel, SavedModel):
    """After `fit`: `dimension_`, `delay_`, `transform_`, `season_` (in units of time, or None) and `trend_`."""

    dimension: int | None
    delay: int | None
    skill_: float

    @abstractmethod
    def _learn(self, values: Floats, times: Ints, delay: int, season: float | None) -> tuple[Form, int] | None:
        """Fit, and give the form and the dimension that were chosen; None if too few runs are unbroken."""

    @serial_blas()
    def _fit(self, record: Record) -> None:
        check_whole("dimension", self.dimension)
        check_whole("delay", self.delay)
        longest = record.series
        finely_sampled = longest.observed > _LONGEST_CENSUS
        delay = self.delay or (max(min(memory_of(record) // 2, len(longest) // 100), 1) if finely_sampled else 1)
        values = record.joined(gap := min(delay, len(longest)))
        if (observed := np.isfinite(values).sum()) < _FEWEST_VALUES:
            raise Refusal(f"it needs at least {_FEWEST_VALUES} values, and has {observed}.")
        if is_constant(values):
            raise Refusal("the series is constant.")
        if not (chosen := self._learn(values, record.clock(gap), delay, calendar_season(longest))):
            raise Refusal("too few runs are unbroken for this dimension and delay.")
        self._settle(*chosen, delay, record.replicates[-1])
        self._never_negative = is_abundance(values)

    def _settle(self, form: Form, dimension: int, delay: int, last: Series) -> None:
        self._form, self._transform, self._last, self._step = form, form.transform, last.values, last.step
        self.dimension_, self.delay_, self._lags = dimension, delay, delay * np.arange(1, dimension + 1)
        self.transform_, self.trend_ = form.transform.name, bool(form.clock.span)
        self.season_ = form.clock.period and form.clock.period * last.step

    def _stored(self) -> dict[str, Any]:
        chosen = {"form": self._form, "dimension": self.dimension_, "delay": self.delay_, "skill": self.skill_}
        return chosen | {"last": self._last, "step": self._step, "never_negative": self._never_negative}

    def _restore(self, stored: Stored) -> None:
        dimension, delay = whole(stored["dimension"]), whole(stored["delay"])
        self.skill_, self._never_negative = float(stored["skill"]), bool(stored["never_negative"])
        self._settle(Form.restored(stored["form"]), dimension, delay, Series(stored["last"], stored["step"]))
