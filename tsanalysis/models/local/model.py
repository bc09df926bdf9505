"""Local polynomial prediction as a model."""

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.support import shortfall, spread
from tsanalysis.models.base import Model, join_replicates
from tsanalysis.models.local.map import DIMENSIONS, LocalMap, choose_size
from tsanalysis.space.choice import check_settings, choose_theiler
from tsanalysis.space.delay import mutual_information
from tsanalysis.space.vectors import complete_times, delay_vectors

_LEAST_VALUES = 20
_STRATEGIES = ("iterated", "direct")


class LocalPolynomial(Model):
    """A polynomial of `order` 0, 1 or 2, fitted afresh to the neighbours of each delay vector.

    The "iterated" strategy repeats a one-sample prediction, and "direct" fits each horizon by itself. Settings left at
    None are chosen by prediction error and kept as `delay_`, `dimension_` and `neighbours_`.
    """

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

    def _fit(self, replicates: list[Series]) -> None:
        check_settings(delay=self.delay, dimension=self.dimension, neighbours=self.neighbours, theiler=self.theiler)
        if self.order not in (0, 1, 2):
            raise InputError(f"order must be 0, 1 or 2, not {self.order!r}.")
        if self.strategy not in _STRATEGIES:
            raise InputError(f"strategy must be {' or '.join(map(repr, _STRATEGIES))}, not {self.strategy!r}.")
        pooled = Series(np.concatenate([replicate.values for replicate in replicates]))
        if reason := shortfall(pooled, _LEAST_VALUES):
            return self._refuse(reason)
        longest = max(replicates, key=len)
        # A short record has too few cycles to spend on a long delay.
        self.delay_ = self.delay or min(mutual_information(longest).delay or 1, max(len(longest) // 100, 1))
        self._centre, self._scale = float(np.nanmedian(pooled.values)), spread(pooled.values)
        self._parts = [(replicate.values - self._centre) / self._scale for replicate in replicates]
        values = self._joined(2 * self.delay_)
        theiler = choose_theiler(pooled.values, self.delay_) if self.theiler is None else self.theiler
        size = choose_size(values, self.delay_, theiler, self.order, self.dimension, self.neighbours)
        if isinstance(size, str):
            return self._refuse(size)
        self.dimension_, self.neighbours_ = size
        return None

    def _predict(self, values: Floats, horizon: int) -> Floats:
        scaled, predictions = (values - self._centre) / self._scale, np.full(len(values), np.nan)
        points, times = delay_vectors(scaled[: max(len(values) - horizon, 0)], self.dimension_, self.delay_)
        if self.strategy == "direct":
            made = self._map(horizon).direct(points, np.array([horizon]), self.order, self.neighbours_)
        else:
            made = self._iterate(scaled[times[:, None] + np.arange(-self._span, 1)], horizon)
        predictions[times + horizon] = made[:, -1]
        return self._centre + self._scale * predictions

    def _simulate(self, n: int) -> Floats:
        last = self._parts[-1]
        unbroken = complete_times(last, self._span + 1, 1)
        if len(unbroken) == 0:
            raise InputError(f"A free run starts from {self._span + 1} values without a gap. Give a smaller delay.")
        # Gaps near the end are crossed by running from the last unbroken stretch.
        start, skipped = unbroken[-1], len(last) - 1 - unbroken[-1]
        history = last[None, start - self._span : start + 1]
        if self.strategy == "direct":
            horizons = skipped + np.arange(1, n + 1)
            run = self._map(horizons[-1]).direct(history[:, :: -self.delay_], horizons, self.order, self.neighbours_)
        else:
            run = self._iterate(history, skipped + n)
        return self._centre + self._scale * run[0, -n:]

    @property
    def _span(self) -> int:
        return (self.dimension_ - 1) * self.delay_

    def _iterate(self, history: Floats, steps: int) -> Floats:
        return self._map(1).iterate(history, steps, 1, self.order, self.neighbours_)

    def _map(self, reach: int) -> LocalMap:
        local_map = LocalMap(self._joined(reach), self.dimension_, self.delay_, reach)
        if len(local_map.times) < self.neighbours_:
            raise InputError(
                f"The fitted data are too short to predict {reach:,} samples ahead directly. "
                'Ask for fewer, or use strategy="iterated".'
            )
        return local_map

    def _joined(self, reach: int) -> Floats:
        return join_replicates(self._parts, reach + (self.dimension or max(DIMENSIONS)) * self.delay_)
