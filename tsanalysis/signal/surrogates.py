"""Tests for nonlinearity against surrogates that share a series' linear structure."""

from itertools import combinations_with_replacement

import numpy as np
from scipy.special import ndtri

from tsanalysis.core.errors import InputError, check_choice, check_whole
from tsanalysis.core.lags import complete_times
from tsanalysis.core.record import Record, as_record
from tsanalysis.core.result import Result, empty, estimator
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import bridged, is_constant, runs_of, shortfall
from tsanalysis.core.transform import usual_transforms
from tsanalysis.signal.autoregression import best_transform
from tsanalysis.signal.correlation import memory_of
from tsanalysis.signal.periods.harmonics import Cycle
from tsanalysis.signal.periods.lines import strongest_period
from tsanalysis.signal.periods.seasons import calendar_season, season_of
from tsanalysis.signal.regression import least_squares

METHODS = ("iaaft", "seasonal")
_FEWEST_VALUES, _MOST_VALUES = 20, 512
_LONGEST_BRIDGE = 3
_ITERATIONS = 20
# Of the mean departure from a season. A fitted spread can dip to zero or below.
_LEAST_SPREAD = 0.1


class SurrogateTest(Result, kind="surrogate_test"):
    """`statistic` is the share of a linear prediction's squared error that polynomial terms remove.

    `surrogates` holds the same for each surrogate, and `p_value` is the series' rank among them all. `nonlinear` says
    whether it is at most 0.05. Nonlinearity is needed for chaos but does not show it.
    """

    p_value: float | None = None
    nonlinear: bool | None = None
    statistic: float | None = None
    surrogates: Floats = empty()


@estimator(SurrogateTest)
def surrogate_test(
    series: SeriesLike,
    *,
    method: str = "iaaft",
    period: float | None = None,
    surrogates: int = 99,
    step: float | None = None,
    seed: int = 0,
) -> SurrogateTest:
    """Whether a series is more nonlinear than linear Gaussian noise, seen through any rising function, would be.

    With method="seasonal" that noise rides on a season of `period` units of time: by default a year if the series has
    a calendar, and otherwise its strongest cycle.
    """
    check_choice("method", method, METHODS)
    check_whole("surrogates", surrogates, least=19, most=9999)
    check_settings(seed=seed)
    record = as_record(series, step)
    series = record.series
    if period is not None and (method != "seasonal" or not 2 <= period / series.step <= len(series) / 2):
        raise InputError(
            f'period needs method="seasonal" and must span from 2 samples to half the series, not {period!r}.'
        )
    settings = {"method": method, "surrogates": surrogates, "seed": seed}

    def unsupported(reason: str) -> SurrogateTest:
        return SurrogateTest(reason=reason, unit=series.unit, settings=settings)

    if reason := shortfall(series, _FEWEST_VALUES):
        return unsupported(reason)
    stride = _stride(record)
    season = _season(series, period) if method == "seasonal" else None
    if method == "seasonal" and season is None:
        return unsupported("the series shows no season; give its period")
    stride = max(min(stride, int(season / 6)), 1) if season else stride
    values = _longest_stretch(series.values[::stride])
    if len(complete_times(values, (1, 2, 3))) < _FEWEST_VALUES - 5 or is_constant(values):
        return unsupported(f"no stretch has {_FEWEST_VALUES} varied values without a long gap")
    copies, waves = _with_surrogates(values, season and season / stride, surrogates, np.random.default_rng(seed))
    gains = nonlinear_gains(copies, waves)
    p_value = float((gains >= gains[0] - 1e-9).mean())
    used = f"The test used {len(values):,} of the {len(series):,} samples" + (
        f", one in {stride}." if stride > 1 else "."
    )
    return SurrogateTest(
        p_value=p_value,
        nonlinear=p_value <= 0.05,
        statistic=float(gains[0]),
        surrogates=gains[1:],
        unit=series.unit,
        settings={**settings, "delay": stride, "period": season and season * series.step},
        notes=(used,) if len(values) < len(series) else (),
    )


def iaaft(values: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Shuffles of unbroken values, a row each, refined in turn towards their spectrum and their distribution."""
    amplitudes, ranked = np.abs(np.fft.rfft(values)), np.sort(values)
    copies = rng.permuted(np.tile(values, (count, 1)), axis=1)
    for _ in range(_ITERATIONS):
        spectra = np.fft.rfft(copies)
        shaped = np.fft.irfft(spectra * (amplitudes / (np.abs(spectra) + 1e-30)), len(values))
        np.put_along_axis(copies, shaped.argsort(axis=1), ranked, axis=1)
    return copies


def phase_surrogates(values: Floats, count: int, rng: np.random.Generator) -> Floats:
    """Series with the spectrum and the gaps of the values but random phases, a row each."""
    spectrum = np.fft.rfft(bridged(values))
    turns = np.exp(2j * np.pi * rng.random((count, len(spectrum))))
    # The mean has no phase, and a period of two samples has only a sign.
    turns[:, 0] = 1
    if len(values) % 2 == 0:
        turns[:, -1] = np.copysign(1, turns[:, -1].real)
    return np.where(np.isfinite(values), np.fft.irfft(spectrum * turns, len(values)), np.nan)


def seasonal_surrogates(values: Floats, season: float, count: int, rng: np.random.Generator) -> Floats:
    """The mean course of a season of this many samples, plus `phase_surrogates` of the departures from it.

    The departures keep their size at each time of year, as a population varies most when it is most numerous.
    """
    cycle = _seasonal_cycle(season, len(values))
    usual = cycle.fitted(values)
    sizes = np.abs(values - usual)
    spread = np.maximum(cycle.fitted(sizes), _LEAST_SPREAD * np.nanmean(sizes) or 1.0)
    return usual + spread * phase_surrogates((values - usual) / spread, count, rng)


def straight_trend(values: Floats) -> Floats:
    """The least-squares line at every position, gaps included."""
    design, seen = np.vander(np.linspace(-1, 1, len(values)), 2), np.isfinite(values)
    return design @ least_squares(design[seen], values[seen])


def nonlinear_gains(copies: Floats, waves: Floats) -> Floats:
    """For each row, the share of the error of a linear fit on its lags and on `waves` that polynomial terms remove."""
    length = copies.shape[1]
    linear, bent = (2, 1) if length < 45 else (3, 2) if length < 150 else (6, 3)
    rows = complete_times(copies[0], range(linear + 1))
    while linear > 2 and len(rows) < length / 2:
        linear, bent = linear - 1, min(bent, linear - 2)
        rows = complete_times(copies[0], range(linear + 1))
    lags = [copies[:, rows - lag] for lag in range(1, linear + 1)]
    squares = [a * b for a, b in combinations_with_replacement(lags[: max(bent, 2)], 2)]
    cubes = [a * b * c for a, b, c in combinations_with_replacement(lags[:bent], 3)]
    fixed = [np.broadcast_to(wave, lags[0].shape) for wave in waves[rows].T]
    table = np.stack([*fixed, *lags, *squares, *cubes, copies[:, rows]], axis=1)
    root = np.linalg.cholesky(table @ table.transpose(0, 2, 1) + 1e-8 * len(rows) * np.eye(table.shape[1]))
    # The last row of the factor splits the target's sum of squares among the columns, in their order.
    parts = root[:, -1, len(fixed) + linear :] ** 2
    return 1 - parts[:, -1] / parts.sum(axis=1)


def _with_surrogates(
    values: Floats, season: float | None, count: int, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """The series above its surrogates, all with its gaps, and the regressors that depend on time alone."""
    times, seen = np.arange(len(values), dtype=float), np.isfinite(values)
    states = best_transform(values).forward(values) if season else _most_linear(values)
    waves = _seasonal_cycle(season, len(values)).design(times) if season else np.ones((len(values), 1))
    usual = waves @ least_squares(waves[seen], states[seen])
    # Short gaps are bridged only to give the surrogates a spectrum.
    anomalies = bridged(states - usual)
    kept = _matching_ends(anomalies)
    copies = usual[kept] + np.vstack([anomalies[kept], iaaft(anomalies[kept], count, rng)])
    return np.where(seen[kept], copies, np.nan), waves[kept]


def _seasonal_cycle(season: float, length: int) -> Cycle:
    return season_of(season, min(6, length // 12))


def _most_linear(values: Floats) -> Floats:
    """The values, their logarithms or their normal scores, whichever polynomial terms improve on least.

    Normal scores undo any rising function, but they also roughen a short, smooth series that needed none undone.
    """
    renderings = np.array(
        [*(transform.forward(values) for transform in usual_transforms(values)), _normal_scores(values)]
    )
    return renderings[nonlinear_gains(renderings, np.ones((len(values), 1))).argmin()]


def _normal_scores(values: Floats) -> Floats:
    seen = np.isfinite(values)
    _, level, counts = np.unique(values[seen], return_inverse=True, return_counts=True)
    scores = np.full(len(values), np.nan)
    scores[seen] = ndtri((counts.cumsum() - counts / 2) / seen.sum())[level]
    return scores


def _matching_ends(values: Floats) -> slice:
    """A Fourier transform joins the end to the start, so up to a tenth is trimmed from each to smooth the join."""
    cuts = np.arange(len(values) // 10)
    if np.abs(np.diff(values)).mean() > 0.6 * values.std():
        return slice(None)
    mismatch = sum((values[cuts + k, None] - values[len(values) - 2 - cuts + k]) ** 2 for k in (0, 1))
    first, last = np.unravel_index(np.argmin(mismatch), (len(cuts), len(cuts)))
    return slice(int(first), len(values) - 2 - int(last))


def _stride(record: Record) -> int:
    """A finely sampled series is thinned, so that the stretch tested holds many of its swings."""
    return max(min(memory_of(record) // 2, len(record.series) // _MOST_VALUES), 1)


def _season(series: Series, period: float | None) -> float | None:
    if period is not None:
        return period / series.step
    opening = _longest_stretch(series.values, 20_000)
    if len(opening) < _FEWEST_VALUES:
        return calendar_season(series)
    return calendar_season(series) or strongest_period(
        best_transform(opening).forward(opening), np.arange(len(opening))
    )


def _longest_stretch(values: Floats, most: int = _MOST_VALUES) -> Floats:
    """The longest run with only short gaps, or the last `most` values of it."""
    seen = np.flatnonzero(np.isfinite(values))
    starts, lengths = runs_of(np.diff(seen) <= _LONGEST_BRIDGE + 1)
    if not len(starts):
        return values[:0]
    run = seen[starts[lengths.argmax()] :][: lengths.max() + 1]
    return values[run[run > run[-1] - most][0] : run[-1] + 1]
