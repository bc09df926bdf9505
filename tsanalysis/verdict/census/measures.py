"""What three accounts of a census make of it: a nonlinear map, a linear process, and a cycle that keeps time."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import lag_table
from tsanalysis.core.series import Floats
from tsanalysis.core.transform import Transform, usual_transforms
from tsanalysis.models.forms import Clock
from tsanalysis.models.gp.ensemble import Member, fit_ensemble, weights_of
from tsanalysis.models.gp.exponents import Exponent, averaged_exponent, growth_along, skeleton
from tsanalysis.models.gp.map import DelayMap
from tsanalysis.signal.autoregression import scores_by_order
from tsanalysis.signal.periods.folding import folded_fit, folding_frequency
from tsanalysis.signal.periods.harmonics import Cycle, best_cycle

_MOST_LAGS = 8


@dataclass(frozen=True, eq=False)
class Evidence:
    """`measures` are the named numbers that the calibration weighs; the rest serves the report.

    `explained` and `cycle_explained` are the shares of the variance that the best map and the cycle account for.
    `periods` are the cycle's, in samples. `lead` is the t statistic by which the map beats the linear and the seasonal
    account.
    """

    best: DelayMap
    exponent: Exponent
    periods: tuple[float, ...]
    lead: float
    explained: float
    cycle_explained: float
    measures: dict[str, float]

    @property
    def two_frequencies(self) -> bool:
        """Whether the cycle needs two periods."""
        return len(self.periods) == 2

    @property
    def out_of_step(self) -> bool:
        """Whether the cycle's period falls between whole numbers of samples."""
        return abs(self.periods[0] - round(self.periods[0])) > 0.05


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


def gather_evidence(
    values: Floats, *, seed: int = 0, dimension: int | None = None, delay: int = 1, season: float | None = None
) -> Evidence | None:
    """The evidence in up to a few hundred values, or None if no map can be fitted."""
    members = fit_ensemble(values, dimension=dimension, delay=delay, season=season)
    if not members:
        return None
    rng = np.random.default_rng(seed)
    best, exponent = members[0], averaged_exponent(members, values, rng)
    rivals = [_rivals(values, transform, delay) for transform in usual_transforms(values)]
    timed = max(rivals, key=lambda rival: np.nansum(rival.clockwork))
    unexplained, off_cycle = float(np.nanmean(best.map.errors**2)), float(np.nanmean(timed.residuals**2))
    frequency, roughness = folding_frequency(timed.transform.forward(values))
    off_curve, folded = folded_fit(timed.transform.forward(values), frequency)
    folded += timed.transform.log_slope(values)
    measures = {
        "length": np.log(np.isfinite(values).sum()),
        "map_error": np.log(unexplained + 1e-3),
        "typical_map_error": np.log(np.nanmedian(best.map.errors**2) + 1e-3),
        "dimension": weights_of(members) @ np.log([member.map.dimension for member in members]),
        **_exponent_measures(exponent, members, values, rng),
        "fold_roughness": np.log(roughness + 1e-3),
        "fold_error": np.log(np.nanmean(off_curve**2) + 1e-3),
        "fold_turns": np.log(frequency * len(values)),
        **_contest_measures(members, rivals, timed, folded),
        **_ladder_measures(members, values, rng),
        **_error_measures(best.map, values),
        **_cycle_measures(timed, off_cycle),
        **_shape_measures(best.map.form.transform.forward(values), delay),
    }
    measures = {name: float(np.nan_to_num(value, posinf=0, neginf=0)) for name, value in measures.items()}
    periods = timed.cycle.periods(len(values))
    if len(periods) == 2 and np.nanmean(off_curve**2) < 2 * off_cycle + 1e-4:
        periods, off_cycle = (1 / frequency,), float(np.nanmean(off_curve**2))
    lead = 2 * np.sinh(min(measures["map_over_linear_t"], measures["map_over_seasonal_t"]))
    return Evidence(best.map, exponent, periods, float(lead), 1 - unexplained, 1 - off_cycle, measures)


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


def _exponent_measures(
    exponent: Exponent, members: list[Member], values: Floats, rng: np.random.Generator
) -> dict[str, float]:
    low, middle, high = exponent.quantiles([0.1, 0.5, 0.9])
    free_exponent, free_spread = skeleton(members[0].map, values)
    autonomous = next(member for member in members if member.map.form.clock == Clock())
    return {
        "exponent": _squashed(exponent.value),
        "exponent_low": _squashed(low),
        "exponent_middle": _squashed(middle),
        "exponent_high": _squashed(high),
        "exponent_positive": exponent.positive,
        "autonomous_exponent": _exponent_of(autonomous, values, rng),
        "local_spread": np.log(np.nanstd(exponent.local) + 0.05),
        "free_exponent": _squashed(free_exponent),
        "free_spread": min(free_spread, 1.5),
    }


def _ladder_measures(members: list[Member], values: Floats, rng: np.random.Generator) -> dict[str, float]:
    """The best map without a clock at each number of lags, and of each form: its exponent, and how far it trails."""
    plain = [member for member in members if member.map.form.clock == Clock()]
    fewest = min(member.map.dimension for member in plain)
    groups = {f"lags_{k + 1}": [member for member in plain if member.map.dimension == fewest + k] for k in range(4)}
    groups["growth"] = [member for member in plain if member.map.form.response == "growth"]
    for name, kind in (("log", "log"), ("plain", "none")):
        groups[name] = [m for m in plain if (m.map.form.transform.kind, m.map.form.response) == (kind, "level")]
    measures = {}
    for name, group in groups.items():
        member = (group or plain)[0]
        measures[f"{name}_exponent"] = _exponent_of(member, values, rng)
        measures[f"{name}_trails"] = np.arcsinh(8 * np.nanmean(members[0].scores - member.scores))
    measures["roughness"] = plain[0].map.regression.logs[3:].max()
    measures["curvature"] = plain[0].map.regression.logs[1]
    return measures


def _exponent_of(member: Member, values: Floats, rng: np.random.Generator) -> float:
    return _squashed(float(np.nanmean(growth_along(member.map, values, 0, rng))))


def _contest_measures(members: list[Member], rivals: list[_Rivals], timed: _Rivals, folded: Floats) -> dict[str, float]:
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


def _error_measures(fitted: DelayMap, values: Floats) -> dict[str, float]:
    """Observation noise is passed through the slopes into the next error, and process noise is not."""
    lags = lag_table(fitted.form.transform.forward(values), fitted.dimension, fitted.delay)
    rows = np.flatnonzero(np.isfinite(fitted.errors))
    slopes, errors = fitted.slopes(lags[rows], rows)[:, :, 0], fitted.errors[rows]
    earlier = lag_table(fitted.errors, fitted.dimension, fitted.delay)[rows]
    gain = np.sqrt(1 + (slopes**2).sum(axis=1))
    return {
        "error_echo": _correlation(errors / gain, np.nansum(slopes * earlier, axis=1) / gain),
        "error_with_slope": _correlation(np.abs(errors), np.log(gain)),
        "error_memory": _correlation(errors, earlier[:, 0]),
        "slope_size": np.log(gain).mean(),
        "slope_spread": np.log(np.sqrt(slopes.var(axis=0).sum()) + 0.05),
    }


def _cycle_measures(timed: _Rivals, off_cycle: float) -> dict[str, float]:
    residuals, cycle = timed.residuals, timed.cycle
    return {
        "cycle_error": np.log(off_cycle + 1e-3),
        "cycle_terms": np.log(len(cycle.orders)),
        "cycle_frequencies": cycle.searched,
        "cycle_error_clustering": _correlation(np.abs(residuals[1:]), np.abs(residuals[:-1])),
        "cycle_error_memory": max(abs(_correlation(residuals[lag:], residuals[:-lag])) for lag in range(1, 5)),
    }


def _shape_measures(states: Floats, delay: int) -> dict[str, float]:
    changes = states[delay:] - states[:-delay]
    recent = lag_table(states, 4, delay)
    ranks = recent[np.isfinite(recent).all(axis=1)].argsort(axis=1, kind="stable")
    shares = np.unique(ranks @ 4 ** np.arange(4), return_counts=True)[1] / max(len(ranks), 1)
    rises = np.sign(changes[delay:]) + np.sign(changes[:-delay])
    return {
        "order_entropy": -shares @ np.log(shares),
        "rarer_run": np.sqrt(min((rises == 2).mean(), (rises == -2).mean())),
        "commoner_run": np.sqrt(max((rises == 2).mean(), (rises == -2).mean())),
        "lag_one": _correlation(states[delay:], states[:-delay]),
        "lag_two": _correlation(states[2 * delay :], states[: -2 * delay]),
        "flatness": np.log(np.nanmean(states**4)),
        "irreversibility": np.arcsinh(abs(np.nanmean(changes**3)) / (np.nanmean(changes**2) ** 1.5 + 1e-12)),
    }


def _squashed(exponent: float) -> float:
    """Fine near zero, where the sign is decided, and coarse far from it."""
    return float(np.arcsinh(np.clip(exponent, -1.5, 1.5) / 0.1))


def _correlation(first: Floats, second: Floats) -> float:
    both = np.isfinite(first) & np.isfinite(second)
    if both.sum() < 4:
        return 0.0
    first, second = first[both] - first[both].mean(), second[both] - second[both].mean()
    return float(first @ second / np.sqrt((first @ first) * (second @ second) + 1e-12))
