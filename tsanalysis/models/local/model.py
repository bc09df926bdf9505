"""Local polynomial prediction as a model."""

from dataclasses import replace
from typing import Any, Self

import numpy as np

from tsanalysis.core.errors import InputError, check_choice
from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats, Ints, Series
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import require
from tsanalysis.core.transform import Transform
from tsanalysis.models.columns import ColumnsModel, restored_space, stored_space
from tsanalysis.models.delay_model import Advance
from tsanalysis.models.local.columns import DirectColumns, LocalColumns
from tsanalysis.models.local.map import Fitting, LocalMap, choose_size
from tsanalysis.models.storage import SavedModel, Stored, expect, restored_transform, whole
from tsanalysis.space.choice import affordable_delay, choose_theiler, require_rows
from tsanalysis.space.reconstruction import Reconstruction

_LEAST_VALUES = 20
_STRATEGIES = ("iterated", "direct")


class LocalPolynomial(ColumnsModel, SavedModel):
    """A polynomial of `order` 0, 1 or 2, fitted afresh to the neighbours of each delay vector.

    The "iterated" strategy repeats a one-sample prediction, and "direct" fits each horizon by itself. Settings left at
    None are chosen by prediction error and kept as `delay_`, `dimension_` and `neighbours_`.

    Fitted to a reconstruction of several columns, it predicts them all, along a last axis in the order of `columns_`.
    """

    _ROWS_AT_ONCE = 16_384

    def __init__(
        self,
        *,
        order: int = 1,
        strategy: str = "iterated",
        delay: int | None = None,
        dimension: int | None = None,
        neighbours: int | None = None,
        theiler: int | None = None,
    ) -> None:
        self.order, self.strategy = order, strategy
        self.delay, self.dimension, self.neighbours, self.theiler = delay, dimension, neighbours, theiler

    def adopt(self, space: Reconstruction, neighbours: int, fitting: Fitting) -> Self:
        """Take these choices as they are."""
        self._space, self._fitting, self.valid_, self.reason_ = space, fitting, True, None
        self.delay_, self.dimension_, self.neighbours_ = space.delay, space.dimension, neighbours
        self._lags = 1 + space.delay * np.arange(space.dimension)
        self._transform, self._last = space.transforms[0], space.record.replicates[-1].values
        self._maps: dict[int, LocalMap] = {}
        return self

    def _check_settings(self) -> None:
        check_settings(delay=self.delay, dimension=self.dimension, neighbours=self.neighbours, theiler=self.theiler)
        if self.order not in (0, 1, 2):
            raise InputError(f"order must be 0, 1 or 2, not {self.order!r}.")
        check_choice("strategy", self.strategy, _STRATEGIES)

    def _fit(self, record: Record) -> None:
        self._check_settings()
        require(pooled := Series(record.joined()), _LEAST_VALUES)
        delay = self.delay or affordable_delay(record)
        theiler = choose_theiler(record, delay) if self.theiler is None else self.theiler
        space = Reconstruction(record, (Transform.standardising(pooled.values),), delay=delay, theiler=theiler)
        dimension, neighbours = choose_size(space, self.order, self.dimension, self.neighbours)
        # A record of its own lets go of the trees of the dimensions that lost.
        self.adopt(replace(space, record=Record(record.sites)).embedded(dimension), neighbours, Fitting(self.order))

    def _fit_columns(self, space: Reconstruction) -> None:
        self._check_settings()
        require_rows(space.record, _LEAST_VALUES)
        self._adopt_columns(space, choose_size(space, self.order, space.dimension, self.neighbours)[1])

    def _adopt_columns(self, space: Reconstruction, neighbours: int) -> None:
        self._space, self._fitting, self._maps = space, Fitting(self.order), {}
        self.neighbours_ = neighbours
        self._join((DirectColumns if self.strategy == "direct" else LocalColumns)(space, self._map, neighbours))

    def _advance(self, earlier: Floats, times: Ints) -> Floats:
        return self._map(1).predict(earlier, [1], self.neighbours_)[:, 0]

    def _slopes(self, earlier: Floats, times: Ints) -> Floats:
        return self._map(1).slopes(earlier, self.neighbours_)[:, 0]

    def _jacobians(self, values: Floats) -> Floats:
        if not self.order:
            raise InputError("A polynomial of order 0 has no slopes. Use order 1 or 2.")
        return super()._jacobians(values)

    def _predictive(self, earlier: Floats, times: Ints) -> tuple[Floats, float]:
        return self._advance(earlier, times), self._step_error()

    def _shaken(self, horizon: int, paths: int, rng: np.random.Generator) -> Advance:
        self._noise = self._step_error()
        return super()._shaken(horizon, paths, rng)

    def _step_error(self) -> float:
        return float(np.sqrt(np.mean(self._map(1).left_out_errors(1, [self.neighbours_])[0] ** 2)))

    def _predict(self, values: Floats, horizon: int) -> Floats:
        if self._joint or self.strategy != "direct":
            return super()._predict(values, horizon)
        return self._direct(values, np.arange(len(values)) - horizon + 1, np.array([horizon]))[:, 0]

    def _predict_from(self, values: Floats, origins: Ints, horizon: int) -> Floats:
        """Direct fits give NaN from an origin whose state has a gap."""
        if self._joint or self.strategy != "direct":
            return super()._predict_from(values, origins, horizon)
        return self._direct(values, origins, np.arange(1, horizon + 1))

    def _simulate(self, n: int) -> Floats:
        if self._joint or self.strategy != "direct":
            return super()._simulate(n)
        if not len(origin := complete_times(self._last, self._lags - 1)[-1:] + 1):
            raise InputError("The last replicate has no state without a gap to start from. Give a smaller delay.")
        return self._direct(self._last, origin, len(self._last) - origin[0] + np.arange(1, n + 1))[0]

    def _direct(self, values: Floats, origins: Ints, horizons: Ints) -> Floats:
        points = lagged(self._transform.forward(values), self._lags, origins)
        return self._in_units(self._map(int(horizons[-1])).predict(points, horizons, self.neighbours_))

    def _map(self, reach: int) -> LocalMap:
        if reach not in self._maps:
            self._maps = {reach: LocalMap(self._space, reach, self._fitting)}
        if len(self._maps[reach].times) < self.neighbours_:
            raise InputError(
                f"The fitted data are too short to predict {reach:,} samples ahead directly. "
                'Ask for fewer, or use strategy="iterated".'
            )
        return self._maps[reach]

    def _stored(self) -> dict[str, Any]:
        if self._joint:
            return {"neighbours": self.neighbours_, **stored_space(self._space)}
        sizes = {"dimension": self.dimension_, "neighbours": self.neighbours_, **self._space.settings}
        replicates = [series.values for series in self._space.record.replicates]
        return sizes | {"transform": self._transform, "replicates": replicates}

    def _restore(self, stored: Stored) -> None:
        check_settings(**{name: stored[name] for name in ("delay", "theiler", "neighbours")})
        expect(self.order in (0, 1, 2) and self.strategy in _STRATEGIES, "the order or the strategy is unknown")
        if "columns" in stored:
            self._adopt_columns(restored_space(stored), whole(stored["neighbours"]))
            return
        check_settings(dimension=stored["dimension"])
        record = Record([Series(values)] for values in stored["replicates"])
        space = Reconstruction(record, (restored_transform(stored["transform"]),), theiler=int(stored["theiler"]))
        space = space.embedded(whole(stored["dimension"]), whole(stored["delay"]))
        self.adopt(space, whole(stored["neighbours"]), Fitting(self.order))
