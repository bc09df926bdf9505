"""The slope of a series, with an interval that allows for wandering, cycles and seasons.

A straight line is fitted by generalised least squares under each of a few hundred kinds of noise, and the slopes are
averaged by their restricted likelihoods. A random walk keeps a large share of the belief until the data speak against
it, because its chance rises are the commonest false trend.
"""

from datetime import datetime
from typing import Literal

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.intervals import QUANTILES
from tsanalysis.core.record import as_record, once
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.sampling.calendar import SECONDS, YEAR_DAYS
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike
from tsanalysis.core.sums import means_from
from tsanalysis.core.support import require, time_axis
from tsanalysis.core.transform import Transform, is_abundance, zero_lift
from tsanalysis.signal.periods.lines import strongest_frequency
from tsanalysis.signal.periods.seasons import calendar_season, season_of
from tsanalysis.signal.regression import least_squares

CALENDAR_UNITS = ("year", "quarter", "month", "week", "day")
_FEWEST = 5
# A slope depends on slow changes alone, so a longer series is fitted through the means of this many blocks.
_MOST_BLOCKS, _MOST_CUTS = 40, 8
_MOST_DRAWN = 400
_LONGEST_CENSUS = 1000
_YEAR = YEAR_DAYS * SECONDS["day"]
# Variances over that of the level's step from one block to the next.
_ERRORS = np.array([0.0, 0.3, 1.0, 3.0, 10.0, 40.0])
_SWINGS = np.array([1.0, 6.0, 40.0])
# Each kind of level's prior weight, and the factors that it pays for added error and for a cycle. They were set for the
# shortest intervals that keep their level on walks. Even weights fail at both: a mixture then explains any walk away.
_RETURNING, _STEADY = (0.002, 0.2, 0.008), (0.025, 0.2, 0.008)
_WALKING, _GLIDING = (1.0, 0.005, 0.001), (0.05, 0.005, 0.001)


class Trend(Estimate, kind="trend"):
    """The slope per unit of time: of the natural logarithm if `logarithmic`, else in the series' own units.

    `direction` is None where the interval holds zero. `share` is the part of the variance, on the scale of the fit,
    that the line accounts for. Sentences give the change in one `per`, which lasts `per_length` units of time. `line`
    holds the fit at `times`, and `observed` the series, as means of `averaged` values if it is long.
    """

    direction: Literal["up", "down"] | None = None
    share: float | None = None
    logarithmic: bool = False
    per: str = "sample"
    per_length: float = 1.0
    name: str = "series"
    origin: str | None = None
    averaged: int = 1
    times: Floats = empty()
    observed: Floats = empty()
    line: Floats = empty()


@once
@estimator(Trend)
def trend(series: SeriesLike, *, step: float | None = None, logarithmic: bool | None = None) -> Trend:
    """The long-run rise or fall, with an interval that holds under red noise, random walks, cycles and seasons.

    Counts are fitted on a logarithmic scale, and other signals in their own units, unless `logarithmic` says otherwise.
    """
    series = as_record(series, step).series
    if logarithmic not in (None, True, False):
        raise InputError(f"logarithmic must be True, False or None, not {logarithmic!r}.")
    if logarithmic and not is_abundance(series.values):
        raise InputError(f"{series.name!r} has negative values, which have no logarithm. Pass logarithmic=False.")
    require(series, _FEWEST)
    logarithmic = _is_counted(series) if logarithmic is None else bool(logarithmic)
    transform = log_scale(series.values) if logarithmic else Transform.standardising(series.values)
    at = np.flatnonzero(np.isfinite(series.values))
    states, season = transform.forward(series.values), calendar_season(series)
    slopes = _slope_quantiles(at, without_season(states, season, min(len(at) // 12, 3))[at])
    centred, offsets = states[at] - states[at].mean(), at - at.mean()
    share = 1 - np.sum((centred - slopes[1] * offsets) ** 2) / (centred @ centred)
    if transform.lift:
        slopes = slopes / _response(at, series.values[at] / transform.lift)
    low, value, high = map(float, slopes * transform.spread * (1.0 if logarithmic else transform.size) / series.step)

    starts = np.arange(0, len(at), -(-len(at) // _MOST_DRAWN))
    drawn, (first, origin) = means_from(at, starts), time_axis(series)
    line = transform.inverse(states[at].mean() + slopes[1] * (drawn - at.mean())) + transform.lift
    means = transform.inverse(means_from(states[at], starts))
    per, per_length = _spoken_span(series)
    settings = {"scale": "logarithmic" if logarithmic else "the series' own"}
    return Trend(
        value=value,
        low=low,
        high=high,
        direction="up" if low > 0 else "down" if high < 0 else None,
        share=float(max(share, 0)),
        logarithmic=logarithmic,
        per=per,
        per_length=per_length,
        name=series.name,
        origin=origin,
        averaged=int(starts[1]),
        times=first + series.step * drawn,
        observed=series.values[at] if len(starts) == len(at) else means,
        line=line,
        unit=series.unit,
        settings=settings | ({"season": "the year's, taken out"} if season else {}),
    )


def log_scale(values: Floats) -> Transform:
    """Natural logarithms, unstandardised. Zeros are lifted by half a count, which biases Poisson counts least."""
    return Transform("log", lift=zero_lift(values) / 2, size=float(np.nanmax(values)), bounded=True)


def without_season(states: Floats, period: float | None, harmonics: int) -> Floats:
    """Less a cycle of this many samples. It is fitted beside a line, so that it takes no part of a trend."""
    at = np.flatnonzero(np.isfinite(states))
    if period is None or len(at) < 12:
        return states
    design = season_of(period, harmonics).design(at.astype(float))
    design[:, 1:] -= design[:, 1:].mean(axis=0)
    weights = least_squares(np.column_stack([design, (at - at.mean()) / np.ptp(at)]), states[at])
    adjusted = states.copy()
    adjusted[at] -= design[:, 1:] @ weights[1:-1]
    return adjusted


def _is_counted(series: Series) -> bool:
    """Whether change is better told in per cent: whole numbers, or amounts that vary by factors, but no lab record."""
    seen = series.values[np.isfinite(series.values)]
    if not is_abundance(seen) or np.mean(seen == 0) > 0.5:
        return False
    whole = bool((seen == np.round(seen)).all())
    if len(seen) > _LONGEST_CENSUS:
        return whole and series.unit in CALENDAR_UNITS
    return whole or bool(seen.max() / 1.5 > seen.min())


def _spoken_span(series: Series) -> tuple[str, float]:
    """The year, for a calendar's series that spans one, or else the series' unit; and its length in that unit."""
    dated = isinstance(series.start, datetime) and series.unit in SECONDS
    year = _YEAR / SECONDS[series.unit] if dated else 12.0 if series.unit == "month" else np.inf
    return ("year", year) if year <= len(series) * series.step else (series.unit, 1.0)


def _response(at: Ints, lifts: Floats) -> float:
    """How much of a change in the logarithm of the mean shows in lifted logarithms, given the values in `lifts`.

    For a Poisson count k, the slope of E f(k) on the log mean is E k (f(k) - f(k - 1)). The weights are those that a
    fitted slope gives to the change at each time.
    """
    counts = lifts / 2
    responses = counts * np.log1p(1 / np.maximum(counts - 0.5, 0.5))
    return float(np.average(responses, weights=(at - at[0] + 1.0) * (at[-1] - at + 1.0)))


def _slope_quantiles(at: Ints, seen: Floats) -> Floats:
    """The ends of the interval and the median, per sample."""
    width, gaps = -(-len(at) // _MOST_BLOCKS), np.diff(at)
    longest = np.argpartition(-gaps, min(_MOST_CUTS, len(gaps) - 1))[:_MOST_CUTS]
    starts = np.union1d(np.arange(0, len(at), width), longest[gaps[longest] > 2 * width] + 1)
    times, means, counts = means_from(at, starts), means_from(seen, starts), np.diff(starts, append=len(at))
    span = np.ptp(times)
    design = np.column_stack([np.ones(len(times)), (times - times.mean()) / span])
    plain = least_squares(design, means)
    rest = means - design @ plain
    size = float(np.sqrt(np.mean(rest**2)))
    if size < 1e-8 * np.std(seen):
        return (plain[1] + 1e-8 * np.std(seen) * np.array([-1, 0, 1])) / span
    covariances, priors = _noises((times - times[0]) / width, counts / width, width, rest)
    return (plain[1] + size * _averaged(covariances, priors, np.column_stack([design, rest / size]))) / span


def _noises(times: Floats, counts: Floats, width: int, rest: Floats) -> tuple[Floats, Floats]:
    """Covariances of the block means, with their prior weights: a level, plus error, plus perhaps a cycle.

    `times` and `counts` are in full blocks of `width` values, and `rest` is what a plain line leaves.
    """
    span = times[-1]
    apart = np.abs(times[:, None] - times)
    # A block's mean varies less than one value does, by the mean distance between two of its members.
    blurred = apart + np.diag((counts**2 - width**-2) / (3 * counts))
    returning = [memory / 2 * np.exp(-blurred / memory) for memory in np.geomspace(1, span / 2, 4)]
    # Walks whose steps are independent, resemble the last, or turn as slowly as a cycle too long to repeat here. The
    # constant only keeps their matrices positive, and goes out with the mean.
    walks = [
        10 * span - blurred / 2,
        *(10 * span - (apart + lag * np.exp(-apart / lag)) / 2 for lag in (1.5, span / 5)),
    ]
    levels = np.array([*returning, *walks, np.zeros_like(apart)])
    priors, for_error, for_cycle = np.array([*[_RETURNING] * 4, _WALKING, _WALKING, _GLIDING, _STEADY]).T[
        ..., None, None
    ]

    errors = (_ERRORS[:, None, None] + 1e-4) * np.diag(1 / counts)
    spacing = max(float(np.median(np.diff(times))), span / 1000)
    frequency = strongest_frequency(np.rint(times / spacing, dtype=float), rest) / spacing
    waves = np.cos(2 * np.pi * frequency * apart) * np.exp(-apart * frequency / np.array([1.0, 10.0])[:, None, None])
    cycles = np.concatenate([np.zeros((1, *apart.shape)), *(swing * waves for swing in _SWINGS)])

    covariances = levels[:, None, None] + (errors[:, None] + cycles)
    priors = priors * for_error ** (_ERRORS[:, None] > 0) * for_cycle ** (np.arange(len(cycles)) > 0)
    return covariances.reshape(-1, *apart.shape), priors.ravel()


def _averaged(covariances: Floats, priors: Floats, columns: Floats) -> Floats:
    """Quantiles of the slope's posterior, a mixture of t distributions. `columns`: a constant, time and the data."""
    count, spare = len(columns), len(columns) - 2
    # The factor of a bordered matrix holds the whitened columns, which saves a solve for each covariance.
    bordered = np.zeros((len(covariances), count + 3, count + 3))
    bordered[:, :count, :count], bordered[:, count:, :count] = covariances, columns.T
    bordered[:, count:, count:] = 1e30 * np.eye(3)
    roots = np.linalg.cholesky(bordered)
    fits = np.asarray(np.linalg.qr(roots[:, count:, :count].swapaxes(1, 2), mode="r"))
    sizes = np.abs(fits.diagonal(axis1=1, axis2=2))
    volumes = np.log(roots.diagonal(axis1=1, axis2=2)[:, :count]).sum(axis=1) + np.log(sizes[:, 0] * sizes[:, 1])
    scores = np.log(priors) - volumes - spare * np.log(sizes[:, 2])
    weights = np.exp(scores - scores.max())
    kept = weights > 1e-4
    weights, slopes, scales = weights[kept], (fits[:, 1, 2] / fits[:, 1, 1])[kept], (sizes[:, 2] / sizes[:, 1])[kept]
    best = weights.argmax()
    grid = slopes[best] + scales[best] / np.sqrt(spare) * np.sinh(np.linspace(-7, 7, 401))
    density = (1 + ((grid[:, None] - slopes) / scales) ** 2) ** (-(spare + 1) / 2) @ (weights / scales)
    mass = np.append(0, np.cumsum((density[1:] + density[:-1]) * np.diff(grid)))
    return np.interp(QUANTILES, mass / mass[-1], grid)
