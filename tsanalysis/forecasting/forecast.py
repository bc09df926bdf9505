"""Forecasts with intervals, and their skill on the series' own past."""

from collections.abc import Mapping
from dataclasses import field
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError
from tsanalysis.core.frames import time_index
from tsanalysis.core.record import as_record, takes_reconstruction
from tsanalysis.core.result import Result, empty
from tsanalysis.core.series import Floats, Series, SeriesLike
from tsanalysis.core.settings import FORECAST_RANGES, MOST_DIMENSIONS, check_settings
from tsanalysis.core.support import is_constant
from tsanalysis.core.transform import is_abundance
from tsanalysis.forecasting.backtest import FEWEST_TO_FIT, LONGEST_CENSUS, MOST_FOR_CENSUS, Outcome, judge
from tsanalysis.forecasting.long import long_forecast, natural_horizon
from tsanalysis.models.company.sites import Company
from tsanalysis.signal.periods.seasons import calendar_season

if TYPE_CHECKING:
    import pandas as pd

_CENSUS_HORIZON, _LONGEST_LAST_GAP = 5, 10_000
_SHOWN = 150
_VALUES_PER_LAG = 4
_UNFITTED = "no joint model could be fitted"
_NONLINEAR = ("Gaussian process", "joint Gaussian process", "analogues")


class Forecast(Result, kind="forecast"):
    """The values that follow a series, in its units, at `times`: numbers, or ISO dates.

    `mean` is the centre of the forecast: outcomes are as likely above it as below. `low` and `high` bound the 90 %
    interval. All are empty where there is a `reason`.

    The rest comes from forecasts made at `origins` past times with nothing but the values before them. `errors` holds
    the mean scaled error by horizon of "forecast", "persistence", "mean" and "ar", and `as_good` names those that the
    forecast does not clearly beat. It beats the mean for `predictable_steps` steps, and its intervals held the share
    `coverage` of the outcomes. `history` is the end of the series, at `history_times`.

    `drivers` and `pooled` name the drivers and the replicates that were used, and `dropped` says why others were not.
    """

    name: str = "series"
    step: float = 1.0
    mean: Floats = empty()
    low: Floats = empty()
    high: Floats = empty()
    times: list[float] | list[str] = field(default_factory=list)
    errors: Mapping[str, Floats] = field(default_factory=dict)
    as_good: tuple[str, ...] = ()
    predictable_steps: int | None = None
    coverage: float | None = None
    origins: int = 0
    history: Floats = empty()
    history_times: list[float] | list[str] = field(default_factory=list)
    drivers: tuple[str, ...] = ()
    pooled: tuple[str, ...] = ()
    dropped: Mapping[str, str] = field(default_factory=dict)

    def to_frame(self) -> "pd.DataFrame":
        """The columns mean, low and high, indexed by the dates, years or other times that are forecast."""
        import pandas as pd

        return pd.DataFrame({"mean": self.mean, "low": self.low, "high": self.high}, time_index(self.times, self.unit))


@takes_reconstruction()
def forecast(
    series: SeriesLike,
    horizon: int | None = None,
    *,
    step: float | None = None,
    seed: int = 0,
    dimension: int | None = None,
    delay: int | None = None,
    drivers: Any = None,
    replicates: Any = None,
) -> Forecast:
    """The next `horizon` values with 90 % intervals: by default 5 of a census, and more of a long series.

    Up to 500 values, linear, seasonal and Gaussian-process models are blended with a small pretrained network. Longer
    series blend local linear fits among similar past states with an autoregression and the recent level. `dimension`
    and `delay` fix the lags of the nonlinear models. No step depends on the horizon.

    `drivers` is a table of series that may act on this one. Their values beyond its end are used if given, and else are
    forecast. `replicates` are the same thing measured at other sites. Each is used only if it helps. Where
    the series ends in blanks and a driver goes on, the forecast starts at the first blank.
    """
    check_settings(FORECAST_RANGES, horizon=horizon, seed=seed, dimension=dimension, delay=delay)
    record = as_record(series, step)
    series = record.series
    if dimension and dimension > (most := max(MOST_DIMENSIONS, series.observed // _VALUES_PER_LAG)):
        raise InputError(
            f"dimension must be at most {most} for a series of {series.observed:,} values, not {dimension}."
        )
    company = Company.of(series, drivers, replicates, step)
    if company and (blank := _rows_to_come(company)):
        record, company = record.stretch(0, -blank), company.ending(len(series) - blank)
        series = record.series
    values, about = series.values, {"name": series.name, "step": series.step, "unit": series.unit}
    long = series.observed > MOST_FOR_CENSUS
    horizon = int(horizon or (max(natural_horizon(record), _CENSUS_HORIZON) if long else _CENSUS_HORIZON))
    recent = series if long else record.stretch(-LONGEST_CENSUS).series
    if reason := _obstacle(recent.values):
        return Forecast(reason=reason, settings={"horizon": horizon}, **about)  # type: ignore[arg-type]
    with serial_blas():
        company = company and company.since(len(series) - len(recent))
        (quantiles, trial, settings), account = _predict(recent, company, horizon, seed, dimension, delay)
    skill = judge(trial, recent.values) if trial else {}
    notes = _notes(values, skill, horizon) + (_unused_lags_note(settings["models"]) if dimension or delay else ())
    low, mean, high = np.maximum(quantiles, 0) if is_abundance(values) else quantiles
    shown = range(max(len(values) - max(_SHOWN, min(3 * horizon, 1000)), 0), len(values))
    return Forecast(
        mean=mean,
        low=low,
        high=high,
        times=series.times_at(range(len(values), len(values) + horizon)),
        history=values[shown.start :],
        history_times=series.times_at(shown),
        settings={"horizon": horizon, **settings},
        notes=account.pop("notes", ()) + notes,
        **about,  # type: ignore[arg-type]
        **skill,
        **account,
    )


def _rows_to_come(company: Company) -> int:
    """Blank rows at the end of a table in which a driver goes on are the future, and not a gap."""
    seen, own = np.flatnonzero(np.isfinite(company.own.values)), company.own
    return len(own.values) - seen[-1] - 1 if any(len(d) > seen[-1] + 1 for d in own.drivers.values()) else 0


def _obstacle(values: Floats) -> str | None:
    seen = np.flatnonzero(np.isfinite(values))
    if len(seen) < FEWEST_TO_FIT:
        return f"a forecast needs at least {FEWEST_TO_FIT} recent values, and the series has {len(seen)}"
    if len(values) - 1 - seen[-1] > min(seen[-1] - seen[0] + 1, _LONGEST_LAST_GAP):
        return "the series ends in a gap longer than its record"
    return None


def _predict(
    series: Series, company: Company | None, horizon: int, seed: int, dimension: int | None, delay: int | None
) -> tuple[Outcome, dict[str, Any]]:
    """The outcome, and the fields that say what became of the company."""
    values, long, season = series.values, series.observed > MOST_FOR_CENSUS, calendar_season(series)
    if is_constant(values):
        account = company.unused("the series has never changed") if company else {}
        return (np.full((3, horizon), np.nanmax(values)), None, {"models": {"constant": 1.0}}), account
    outcome, account = None, {}
    if company:
        from tsanalysis.forecasting.accompanied import accompanied_census, accompanied_long, future_notes, prepared

        joint = prepared(company, season, dimension, delay)
        if not joint.is_alone and long:
            outcome, joint = accompanied_long(joint, horizon, seed)
        elif not joint.is_alone and joint.members:
            outcome = accompanied_census(series, joint, horizon, seed)
        elif not joint.is_alone:
            joint = joint.without_sites(_UNFITTED).without_drivers(_UNFITTED)
        account = joint.account()
        account["notes"] += future_notes(joint, horizon)
    if long:
        return outcome or long_forecast(values, horizon, dimension, delay), account
    from tsanalysis.forecasting.census import census_forecast, combine

    fit = partial(combine, season=season, dimension=dimension, delay=delay)
    quantiles, trial, settings = outcome or census_forecast(series, horizon, seed, fit)
    return (quantiles, trial, {**settings, "seed": seed}), account


def _unused_lags_note(shares: Mapping[str, float]) -> tuple[str, ...]:
    if any(map(shares.get, _NONLINEAR)):
        return ()
    return ("The given dimension or delay had no effect: no nonlinear model with those lags fits this series.",)


def _notes(values: Floats, skill: Mapping[str, Any], horizon: int) -> tuple[str, ...]:
    if is_constant(values):
        return ("The series has never changed, so it cannot show how far it might.",)
    if not skill:
        return ("Too few past forecasts could be checked to measure skill.",)
    tried = len(skill["errors"]["forecast"])
    return (f"Skill could be measured only for the first {tried} steps.",) if tried < horizon else ()
