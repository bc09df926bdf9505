"""What three accounts of a census make of it: a nonlinear map, a linear process, and a cycle that keeps time."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lag_table
from tsanalysis.core.record import Record
from tsanalysis.core.series import Floats
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import Transform, usual_transforms
from tsanalysis.models.forms import Clock
from tsanalysis.models.gp.ensemble import Member, fit_ensemble, weights_of
from tsanalysis.models.gp.exponents import Exponent, averaged_exponent, growth_along
from tsanalysis.models.gp.map import DelayMap
from tsanalysis.signal.autoregression import scores_by_order
from tsanalysis.signal.periods.folding import folded_fit, folding_frequency
from tsanalysis.signal.periods.harmonics import Cycle, best_cycle
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.verdict.measures.scales import Measures, correlation, squashed
from tsanalysis.verdict.screens import obstacle
from tsanalysis.verdict.stretches import WINDOW, block_means, smooth_stride, windows

_MOST_LAGS = 8


@dataclass(frozen=True, eq=False)
class Fit:
    """The best map of one stretch, with the share of the variance that it `explained`, and the best cycle."""

    best: DelayMap
    exponent: Exponent
    explained: float
    periods: tuple[float, ...]
    cycle_explained: float
    measures: Measures


@dataclass(frozen=True, eq=False)
class Maps:
    """Fits to some `stretches` of a series whose values were averaged in blocks of `stride`."""

    stride: int
    delay: int
    stretches: list[slice]
    fits: list[Fit]

    @property
    def typical(self) -> Fit:
        """The fit with the middle exponent."""
        return sorted(self.fits, key=lambda fit: fit.exponent.value)[len(self.fits) // 2]

    def measures(self, stride: int) -> Measures:
        """The mean over the stretches, and their exponent per `stride` samples."""
        means = {name: float(np.mean([fit.measures[name] for fit in self.fits])) for name in self.fits[0].measures}
        exponent = float(np.mean([fit.exponent.value for fit in self.fits])) * stride / (self.stride * self.delay)
        return means | {"rate": squashed(exponent), "log_rate": np.log(max(exponent, 0.02))}


@dataclass(frozen=True, eq=False)
class _Rivals:
    """On one scale, each value's leave-one-out score under the accounts that are not chaos."""

    noise: Floats
    linear: Floats
    clockwork: Floats
    seasonal: Floats
    transform: Transform
    cycle: Cycle
    residuals: Floats


def fit_maps(record: Record, most: int, seed: int, dimension: int | None, delay: int | None) -> Maps | None:
    """On at `most` that many stretches, so that the time is bounded. None if no map can be fitted."""
    series = record.series
    smooth = smooth_stride(record) if series.observed > WINDOW and delay is None else 1
    for stride in dict.fromkeys([smooth, 1]):
        thinned, season = block_means(series.values, stride), calendar_season(series, stride)
        usable = [
            part for part in windows(thinned, most) if not (obstacle(thinned[part]) or is_constant(thinned[part]))
        ]
        fitted = [(part, _fit(thinned[part], seed, dimension, delay or 1, season)) for part in usable]
        if fits := [fit for _, fit in fitted if fit]:
            return Maps(stride, delay or 1, [part for part, fit in fitted if fit], fits)
    return None


def _fit(values: Floats, seed: int, dimension: int | None, delay: int, season: float | None) -> Fit | None:
    members = fit_ensemble(values, dimension=dimension, delay=delay, season=season)
    if not members:
        return None
    rng = np.random.default_rng(seed)
    best, exponent = members[0], averaged_exponent(members, values, rng)
    rivals = [_rivals(values, transform, delay) for transform in usual_transforms(values)]
    timed = max(rivals, key=lambda rival: np.nansum(rival.clockwork))
    unexplained, off_cycle = float(np.nanmean(best.map.errors**2)), float(np.nanmean(timed.residuals**2))
    states = timed.transform.forward(values)
    frequency, roughness = folding_frequency(states)
    off_curve, folded = folded_fit(states, frequency)
    off_fold = float(np.nanmean(off_curve**2))
    folded += timed.transform.log_slope(values)
    measures = {
        "length": np.log(np.isfinite(values).sum()),
        "map_error": np.log(unexplained + 1e-3),
        "typical_map_error": np.log(np.nanmedian(best.map.errors**2) + 1e-3),
        "dimension": weights_of(members) @ np.log([member.map.dimension for member in members]),
        **_exponent_measures(exponent, members, values, rng),
        "fold_roughness": np.log(roughness + 1e-3),
        "fold_error": np.log(off_fold + 1e-3),
        "fold_turns": np.log(frequency * len(values)),
        **_contest_measures(members, rivals, timed, folded),
        **_error_measures(best.map, values),
        **_cycle_measures(timed, off_cycle),
    }
    measures = {name: float(np.nan_to_num(value, posinf=0, neginf=0)) for name, value in measures.items()}
    periods = timed.cycle.periods(len(values))
    if len(periods) == 2 and off_fold < 2 * off_cycle + 1e-4:
        periods, off_cycle = (1 / frequency,), off_fold
    return Fit(best.map, exponent, 1 - unexplained, periods, 1 - off_cycle, measures)


def _rivals(values: Floats, transform: Transform, delay: int) -> _Rivals:
    states, slope = transform.forward(values), transform.log_slope(values)
    cycle = best_cycle(states)
    waves = cycle.design(np.arange(len(values), dtype=float))
    residuals = states - cycle.fitted(states)
    linear = [each + slope for each in scores_by_order(states, min(_MOST_LAGS, len(values) // 6), delay=delay)]
    timed = [each + slope for each in scores_by_order(states, 2, waves, delay, residuals)]
    return _Rivals(
        linear[0], max(linear, key=np.nansum), timed[0], max(timed, key=np.nansum), transform, cycle, residuals
    )


def _exponent_measures(exponent: Exponent, members: list[Member], values: Floats, rng: np.random.Generator) -> Measures:
    low, middle, high = exponent.quantiles([0.1, 0.5, 0.9])
    autonomous = next(member for member in members if member.map.form.clock == Clock())
    return {
        "exponent": squashed(exponent.value),
        "roughness": autonomous.map.regression.logs[3:].max(),
        "curvature": autonomous.map.regression.logs[1],
        "exponent_low": squashed(low),
        "exponent_middle": squashed(middle),
        "exponent_high": squashed(high),
        "exponent_positive": exponent.positive,
        "autonomous_exponent": _exponent_of(autonomous, values, rng),
        "local_spread": np.log(np.nanstd(exponent.local) + 0.05),
    }


def _exponent_of(member: Member, values: Floats, rng: np.random.Generator) -> float:
    return squashed(float(np.nanmean(growth_along(member.map, values, 0, rng))))


def _contest_measures(members: list[Member], rivals: list[_Rivals], timed: _Rivals, folded: Floats) -> Measures:
    """How far one account's log score leads another's: per value, and as a t statistic."""
    noise, linear, seasonal = (
        max((getattr(rival, name) for rival in rivals), key=np.nansum) for name in ("noise", "linear", "seasonal")
    )
    best = members[0].scores
    autonomous = next(member.scores for member in members if member.map.form.clock == Clock())
    contests = {
        "map_over_linear": best - linear,
        "map_over_cycle": best - timed.clockwork,
        "map_over_seasonal": best - seasonal,
        "map_over_autonomous": best - autonomous,
        "map_over_fold": best - folded,
        "map_over_any_cycle": best - max(folded, timed.clockwork, seasonal, key=np.nansum),
        "linear_over_noise": linear - noise,
        "seasonal_over_cycle": seasonal - timed.clockwork,
    }
    measures = {}
    for name, leads in contests.items():
        leads = leads[np.isfinite(leads)]
        measures[name] = np.arcsinh(4 * leads.mean())
        measures[f"{name}_t"] = np.arcsinh(leads.mean() * np.sqrt(len(leads)) / (leads.std() + 0.05) / 2)
    return measures


def _error_measures(fitted: DelayMap, values: Floats) -> Measures:
    """Observation noise is passed through the slopes into the next error, and process noise is not."""
    lags = lag_table(fitted.form.transform.forward(values), fitted.dimension, fitted.delay)
    rows = np.flatnonzero(np.isfinite(fitted.errors))
    slopes, errors = fitted.slopes(lags[rows], rows)[:, :, 0], fitted.errors[rows]
    earlier = lag_table(fitted.errors, fitted.dimension, fitted.delay)[rows]
    gain = np.sqrt(1 + (slopes**2).sum(axis=1))
    return {
        "error_echo": correlation(errors / gain, np.nansum(slopes * earlier, axis=1) / gain),
        "error_with_slope": correlation(np.abs(errors), np.log(gain)),
        "error_memory": correlation(errors, earlier[:, 0]),
        "slope_size": np.log(gain).mean(),
        "slope_spread": np.log(np.sqrt(slopes.var(axis=0).sum()) + 0.05),
    }


def _cycle_measures(timed: _Rivals, off_cycle: float) -> Measures:
    residuals, cycle = timed.residuals, timed.cycle
    return {
        "cycle_error": np.log(off_cycle + 1e-3),
        "cycle_terms": np.log(len(cycle.orders)),
        "cycle_frequencies": cycle.searched,
        "cycle_error_clustering": correlation(np.abs(residuals[1:]), np.abs(residuals[:-1])),
        "cycle_error_memory": max(abs(correlation(residuals[lag:], residuals[:-lag])) for lag in range(1, 5)),
    }
