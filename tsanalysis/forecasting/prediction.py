"""How far ahead a long series can be predicted."""

from dataclasses import dataclass, field

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.result import Result
from tsanalysis.core.series import Floats, Ints, SeriesLike, as_series
from tsanalysis.core.threads import map_threads
from tsanalysis.models.local.map import LocalMap, choose_size, usual_neighbours
from tsanalysis.space.choice import check_settings, choose_embedding
from tsanalysis.space.vectors import complete_times, spaced_rows, too_few_vectors, vectors_at

_LEAST_VALUES = 500
_LEAST_ORIGINS, _MOST_ORIGINS = 30, 120
_MOST_ITERATIONS = 128
_LINEAR_LAGS = 24
_USEFUL_ERROR = 0.5
_BLOCKS = 8


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Prediction(Result):
    """Out-of-sample errors, in standard deviations, at `horizons` in `unit`.

    `direct` and `iterated` have a row for each order 0, 1 and 2. `linear` is one autoregression for the whole series.
    `value` is the horizon at which the least of these errors reaches half a standard deviation, with its 90 % interval,
    and 0 if even the next sample is that uncertain.
    `high` is None if the interval reaches past the last horizon, and `value` too if the error never gets that large.
    """

    VIEW = "prediction"

    value: float | None = None
    low: float | None = None
    high: float | None = None
    horizons: Floats = field(default_factory=lambda: np.empty(0))
    direct: Floats = field(default_factory=lambda: np.empty((0, 0)))
    iterated: Floats = field(default_factory=lambda: np.empty((0, 0)))
    linear: Floats = field(default_factory=lambda: np.empty(0))


def prediction(
    series: SeriesLike,
    *,
    step: float | None = None,
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    horizon: int | None = None,
) -> Prediction:
    """Learn local polynomials on the first two thirds of the series, and predict up to `horizon` samples ahead."""
    check_settings(dimension=dimension, neighbours=neighbours)
    check_whole("horizon", horizon)
    series = as_series(series, step)
    embedding = choose_embedding(series, _LEAST_VALUES, delay, theiler)
    if isinstance(embedding, str):
        return Prediction(unit=series.unit, reason=embedding)
    values, delay = embedding.values, embedding.delay
    if horizon and horizon > len(values) // 6:
        raise InputError(f"horizon must be at most a sixth of the series, {len(values) // 6:,}, not {horizon:,}.")
    split = np.flatnonzero(np.isfinite(values))[2 * series.observed // 3]
    size = choose_size(values[:split], delay, embedding.theiler, 1, dimension, neighbours)
    if isinstance(size, str):
        return Prediction(unit=series.unit, reason=size)
    horizons, stride = _horizons(horizon or max(min(256 * delay, series.observed // 10), 1), delay)
    local_map = LocalMap(values[:split], size[0], delay, int(horizons[-1]))
    origins = split + complete_times(values[split:], size[0], delay, int(horizons[-1]))
    if (available := min(len(origins), len(local_map.times))) < _LEAST_ORIGINS:
        return Prediction(unit=series.unit, reason=too_few_vectors(available, _LEAST_ORIGINS))

    origins, one_step = (
        origins[spaced_rows(len(origins), _MOST_ORIGINS)],
        LocalMap(values[:split], size[0], delay, stride),
    )
    points, truth = vectors_at(values, origins, size[0], delay), values[origins[:, None] + horizons]
    plenty = size[1] / usual_neighbours(1, size[0])
    counts = [neighbours or round(plenty * usual_neighbours(order, size[0])) for order in range(3)]
    history = values[origins[:, None] + np.arange(-(size[0] - 1) * delay, 1, stride)]

    def misses_of(order: int) -> list[Floats]:
        direct = local_map.direct(points, horizons, order, counts[order]) - truth
        return [direct, _iterated_misses(one_step, history, truth, horizons, stride, (order, counts[order]))]

    direct, iterated = np.array(map_threads(misses_of, (2, 1, 0))[::-1]).swapaxes(0, 1)
    linear = _linear(values, split, origins, horizons, delay) - truth
    value, low, high = _useful_horizon(np.array([*direct, *iterated, linear]), horizons * series.step)
    return Prediction(
        value=value,
        low=low,
        high=high,
        horizons=horizons * series.step,
        direct=_rms(direct),
        iterated=_rms(iterated),
        linear=_rms(linear),
        unit=series.unit,
        settings={**embedding.settings, "dimension": size[0], "neighbours": counts, "stride": stride},
    )


def _horizons(longest: int, delay: int) -> tuple[Ints, int]:
    """Horizons that widen geometrically, and the stride of the iteration, of which the later ones are multiples."""
    stride = delay if longest >= 4 * delay else 1
    horizons = np.geomspace(1, longest, 36).round().astype(np.int64)
    return np.unique(np.where(horizons > stride, horizons // stride * stride, horizons)), stride


def _iterated_misses(
    local_map: LocalMap, history: Floats, truth: Floats, horizons: Ints, stride: int, fit: tuple[int, int]
) -> Floats:
    """NaN at horizons that are no multiple of the stride, and past the point where iterating is of no more use."""
    misses, runs = np.full(truth.shape, np.nan), history
    for column in np.flatnonzero(horizons % stride == 0):
        steps = horizons[column] // stride
        if steps > _MOST_ITERATIONS:
            break
        runs = np.hstack([runs, local_map.iterate(runs, steps + history.shape[1] - runs.shape[1], stride, *fit)])
        misses[:, column] = runs[:, -1] - truth[:, column]
        error = _rms(misses)[column]
        # A cycle would go on to the end, and direct prediction shows as much for less.
        if error > 1.4 * _USEFUL_ERROR or (steps > _MOST_ITERATIONS / 4 and error < 1e-4):
            break
    return misses


def _linear(values: Floats, split: int, origins: Ints, horizons: Ints, delay: int) -> Floats:
    """Least squares on many lags, with gaps set to the mean."""
    spacing = max(delay // 4, 1)
    lags = spacing * np.arange(min(_LINEAR_LAGS, split // (4 * spacing)))
    times = np.arange(lags[-1], split - horizons[-1])
    times, filled = times[spaced_rows(len(times), 5000)], np.nan_to_num(values)

    def terms(at: Ints) -> Floats:
        return np.column_stack([np.ones(len(at)), filled[at[:, None] - lags]])

    return terms(origins) @ np.linalg.lstsq(terms(times), filled[times[:, None] + horizons], rcond=1e-6)[0]


def _useful_horizon(misses: Floats, horizons: Floats) -> tuple[float | None, float | None, float | None]:
    """Where the error of the best method first reaches the limit, and where the ends of its interval do."""
    errors = _rms(misses)
    best = np.nan_to_num(errors, nan=np.inf).argmin(axis=0), np.arange(len(horizons))
    blocks = np.array([_rms(block)[best] for block in np.array_split(misses, _BLOCKS, axis=1)])
    margin = 1.9 * np.std(np.where(np.isnan(blocks), errors[best], blocks), axis=0, ddof=1) / np.sqrt(_BLOCKS)

    def crossing(curve: Floats) -> float | None:
        curve, times = curve[np.isfinite(curve)], horizons[np.isfinite(curve)]
        if curve.max() < _USEFUL_ERROR:
            return None
        past = int(np.argmax(curve >= _USEFUL_ERROR))
        return float(np.interp(_USEFUL_ERROR, curve[past - 1 : past + 1], times[past - 1 : past + 1])) if past else 0.0

    return crossing(errors[best]), crossing(errors[best] + margin), crossing(errors[best] - margin)


def _rms(misses: Floats) -> Floats:
    """Over the origins, which run along the last axis but one. NaN where all outcomes fall in gaps."""
    counts = np.isfinite(misses).sum(axis=-2)
    return np.sqrt(np.nansum(misses**2, axis=-2) / np.where(counts > 0, counts, np.nan))
