"""How far ahead a long series can be predicted."""

import math

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.intervals import standard_error, student
from tsanalysis.core.lags import lagged
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.thinning import stratified
from tsanalysis.core.threads import map_threads
from tsanalysis.models.columns import fill_columns
from tsanalysis.models.local.map import Fitting, LocalMap, choose_size, usual_neighbours
from tsanalysis.signal.autoregression import direct_forecasts
from tsanalysis.space.choice import reconstruct
from tsanalysis.space.reconstruction import Reconstruction, require_states

_LEAST_VALUES = 500
_LEAST_ORIGINS, _MOST_ORIGINS = 30, 120
_MOST_ITERATIONS = 128
_LINEAR_LAGS = 24
_USEFUL_ERROR = 0.5
_BLOCKS = 8


class Prediction(Estimate, kind="prediction"):
    """Out-of-sample errors, in standard deviations, at `horizons` in `unit`.

    `direct` and `iterated` have a row for each order 0, 1 and 2. `linear` is one autoregression for the whole series.
    `value` is the horizon at which the least of these errors reaches half a standard deviation, with its 90 % interval,
    and 0 if even the next sample is that uncertain.
    `high` is None if the interval reaches past the last horizon, and `value` too if the error never gets that large.
    The error of several columns is the root mean square over them, each in its own standard deviations.
    """

    horizons: Floats = empty()
    direct: Floats = empty((0, 0))
    iterated: Floats = empty((0, 0))
    linear: Floats = empty()


@takes_reconstruction(several=True, dimension=True)
@estimator(Prediction)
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
    record = as_record(series, step)
    series, space = record.series, reconstruct(record, _LEAST_VALUES, delay, theiler)
    values, delay = space.values, space.delay
    if horizon and horizon > len(values) // 6:
        raise InputError(f"horizon must be at most a sixth of the series, {len(values) // 6:,}, not {horizon:,}.")
    observed = np.flatnonzero(np.isfinite(space.columns).all(axis=0))
    split = observed[2 * len(observed) // 3]
    dimension, count = choose_size(space, 1, dimension, neighbours, split)
    space, plenty = space.embedded(dimension), count / usual_neighbours(1, dimension)
    counts = [neighbours or round(plenty * usual_neighbours(order, dimension)) for order in range(3)]
    horizons, stride = _horizons(horizon or max(min(256 * delay, len(observed) // 10), 1), space)
    times = space.followed(horizons[-1])
    learnt, tested = times[times + horizons[-1] < split], times[times - space.span >= split]
    require_states(min(learnt, tested, key=len), _LEAST_ORIGINS)
    origins = stratified(tested, _MOST_ORIGINS)
    truth = space.ahead(origins, horizons).reshape(len(origins), len(horizons), -1)

    def misses_of(order: int) -> list[Floats]:
        far, near = (LocalMap(space, reach, Fitting(order), split) for reach in (horizons[-1], stride))
        direct = _misses(far.predict(space.at(origins), horizons, counts[order]), truth)
        return [direct, _iterated_misses(near, counts[order], origins, truth, horizons, stride)]

    direct, iterated = np.array(map_threads(misses_of, (2, 1, 0))[::-1]).swapaxes(0, 1)
    linear = _misses(_linear(space, split, origins, horizons), truth)
    # Errors are in the record's own standard deviations, which a slow series fixes only roughly.
    variances = [block.mean() for block in np.array_split(space.columns.T[observed] ** 2, _BLOCKS)]
    doubt = standard_error(variances) / np.mean(variances) / 2
    value, low, high = _useful_horizon(np.array([*direct, *iterated, linear]), horizons * series.step, float(doubt))
    return Prediction(
        value=value,
        low=low,
        high=high,
        horizons=horizons * series.step,
        direct=_rms(direct),
        iterated=_rms(iterated),
        linear=_rms(linear),
        unit=series.unit,
        settings={**space.settings, "dimension": dimension, "neighbours": counts, "stride": stride},
    )


def _horizons(longest: int, space: Reconstruction) -> tuple[Ints, int]:
    """Horizons that widen geometrically, and the stride of the iteration, of which the later ones are multiples."""
    stride = math.gcd(space.delay, *(lag for _, lag in space.lags)) if longest >= 4 * space.delay else 1
    horizons = np.geomspace(1, longest, 36).round().astype(np.int64)
    return np.unique(np.where(horizons > stride, horizons // stride * stride, horizons)), stride


def _misses(predicted: Floats, truth: Floats) -> Floats:
    """The size of each error, over the columns along the last axis of the truth."""
    return np.sqrt(np.mean((predicted.reshape(truth.shape) - truth) ** 2, axis=-1))


def _iterated_misses(
    local_map: LocalMap, neighbours: int, origins: Ints, truth: Floats, horizons: Ints, stride: int
) -> Floats:
    """NaN at horizons that are no multiple of the stride, and past the point where iterating is of no more use."""
    space, misses = local_map.space, np.full(truth.shape[:2], np.nan)
    history = np.arange(space.span, -1, -stride)
    past = np.stack([lagged(values, history, origins) for values in space.columns], axis=-1)
    runs = np.pad(past, ((0, 0), (0, _MOST_ITERATIONS), (0, 0)), constant_values=np.nan)

    def advance(earlier: Floats) -> Floats:
        return local_map.predict(earlier, [stride], neighbours)

    for column in np.flatnonzero(horizons % stride == 0):
        steps = horizons[column] // stride
        if steps > _MOST_ITERATIONS:
            break
        fill_columns(advance, runs[:, : len(history) + steps], space.lags, len(history), stride)
        misses[:, column] = _misses(runs[:, len(history) + steps - 1], truth[:, column])
        error = _rms(misses)[column]
        # A cycle would go on to the end, and direct prediction shows as much for less.
        if error > 1.4 * _USEFUL_ERROR or (steps > _MOST_ITERATIONS / 4 and error < 1e-4):
            break
    return misses


def _linear(space: Reconstruction, split: int, origins: Ints, horizons: Ints) -> Floats:
    """One autoregression on many lags of every column. Dealt into one series, row by row, the columns are its lags."""
    spacing, width = max(space.delay // 4, 1), space.width
    lags = spacing * np.arange(max(min(_LINEAR_LAGS // width, split // (4 * spacing * width)), 1))
    learnt = stratified(np.arange(lags[-1], split - horizons[-1]), 5000)
    back, ahead = (width * lags[:, None] - np.arange(width)), (width * horizons[:, None] + np.arange(width))
    return direct_forecasts(space.columns.T.ravel(), back.ravel(), width * learnt, width * origins, ahead.ravel())


def _useful_horizon(misses: Floats, horizons: Floats, doubt: float) -> tuple[float | None, float | None, float | None]:
    """Where the error of the best method first reaches the limit, and where the ends of its interval do.

    `doubt` is the relative standard error of the unit in which the misses are measured.
    """
    errors = _rms(misses)
    best = np.nan_to_num(errors, nan=np.inf).argmin(axis=0), np.arange(len(horizons))
    blocks = np.array([_rms(block)[best] for block in np.array_split(misses, _BLOCKS, axis=1)])
    sampling = np.std(np.where(np.isnan(blocks), errors[best], blocks), axis=0, ddof=1) / np.sqrt(_BLOCKS)
    margin = student(_BLOCKS) * np.hypot(sampling, doubt * errors[best])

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
