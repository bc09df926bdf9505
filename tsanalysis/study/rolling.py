"""Any estimator in a sliding window."""

from __future__ import annotations

from collections.abc import Callable
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.frames import time_index
from tsanalysis.core.record import as_record
from tsanalysis.core.result import Result, cells_of, empty, unsaved
from tsanalysis.core.series import Floats, Ints, Series, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.transform import Transform
from tsanalysis.signal.correlation import autocorrelation
from tsanalysis.signal.early_warning import FEWEST_IN_WINDOW, INDICATORS, Indicator, indicator_curve, rise_of

if TYPE_CHECKING:
    import pandas as pd

# The most windows that the default stride gives, for what is known to be cheap and for anything else.
_MOST_CHEAP, _MOST_COSTLY = 200, 30
# A result's main number is the first of these that it has. `low` and `high` belong to the first two.
_MAIN_FIELDS = ("value", "period", "dimension", "delay")
# What an estimator's `value` is, by the kind of its result.
_EXPONENT = "largest exponent (per {})"
_QUANTITIES = {"verdict": _EXPONENT, "lyapunov": _EXPONENT, "divergence": _EXPONENT, "trend": "slope (per {})"}


class Rolling(Result, kind="rolling"):
    """An entry for each window. `positions` and `times` are those of its middle sample, and `starts` of its first.

    `values` holds the `quantity`, and `low` and `high` its 90 % interval. They are NaN where a window was refused or
    the estimator gives none. `results` holds whatever the estimator returned, and is not stored.

    For "variance" and "autocorrelation", `tau` is Kendall's rank correlation of the values with time, and `p_value`
    the chance of one so high in steady red noise.
    """

    quantity: str = "value"
    width: int = 0
    starts: Ints = empty(dtype=np.int64)
    positions: Ints = empty(dtype=np.int64)
    times: tuple[float | str, ...] = ()
    values: Floats = empty()
    low: Floats = empty()
    high: Floats = empty()
    tau: float | None = None
    p_value: float | None = None
    results: tuple[Any, ...] = unsaved()

    def to_frame(self) -> pd.DataFrame:
        """A row for each window, indexed by its time, with the other findings of its result."""
        import pandas as pd

        columns = {"position": self.positions, "value": self.values, "low": self.low, "high": self.high}
        findings = pd.DataFrame([_findings(result) for result in self.results])
        frame = pd.DataFrame(columns).join(findings.drop(columns=[*columns, "unit"], errors="ignore"))
        return frame.set_axis(time_index(self.times, self.unit))


def rolling(
    series: SeriesLike,
    estimator: str | Callable[..., Any],
    width: int,
    *,
    stride: int | None = None,
    step: float | None = None,
    field: str | None = None,
    **settings: Any,
) -> Rolling:
    """Run an estimator on each window of `width` samples, moved on by `stride`, with these further `settings`.

    A function of this package gets a Series, and `field` names the number to follow in its result: by default its
    value, period, dimension or delay. Any other function gets an array, with NaN at gaps, and returns a number.

    "variance" and "autocorrelation" (at lag one) are the early-warning curves, and are tested for a rise. Their
    settings are `seed` and `detrend`, which takes a straight line out of each window.
    """
    series = as_record(series, step).series
    estimator = "autocorrelation" if estimator is autocorrelation and field is None else estimator
    if not callable(estimator) and not (isinstance(estimator, str) and estimator in INDICATORS):
        raise InputError(
            f'estimator must be a function, such as ts.lyapunov or np.nanstd, or "variance" or "autocorrelation", '
            f"not {estimator!r}."
        )
    check_whole("width", width, least=2 if callable(estimator) else FEWEST_IN_WINDOW, required=True)
    check_whole("stride", stride)
    if width > len(series):
        raise InputError(f"width counts samples, and the series has {len(series):,}. Give a width below {width:,}.")
    most = _MOST_CHEAP if isinstance(estimator, str) or _package_of(estimator) == "numpy" else _MOST_COSTLY
    width, stride = int(width), int(stride or max(-((width - len(series)) // (most - 1)), 1))
    starts = np.arange(0, len(series) - width + 1, stride)
    if callable(estimator):
        found = _estimates(series, estimator, starts, width, field, settings)
    else:
        with serial_blas():
            found = _early_warning(series, estimator, starts, width, settings | ({"field": field} if field else {}))  # type: ignore[arg-type]
    positions = starts + width // 2
    return Rolling(
        width=width,
        starts=starts,
        positions=positions,
        times=tuple(series.times_at(positions)),
        unit=series.unit,
        reason=None if np.isfinite(found["values"]).any() else _why_none(found["results"]),
        settings={"width": width, "stride": stride, **settings},
        **found,
    )


def _early_warning(series: Series, name: Indicator, starts: Ints, width: int, given: dict[str, Any]) -> dict[str, Any]:
    detrend, seed = given.get("detrend", False), given.get("seed") or 0
    if unknown := sorted(set(given) - {"detrend", "seed"}):
        raise InputError(f'"{name}" takes the settings detrend and seed, not {", ".join(unknown)}.')
    if not isinstance(detrend, bool | np.bool_):
        raise InputError(f"detrend must be True or False, not {detrend!r}.")
    check_settings(seed=seed)
    scale = Transform.standardising(series.values)
    states = scale.forward(series.values)
    curve = indicator_curve(name, states, starts, width, bool(detrend))
    tau, p_value = rise_of(name, curve[0], states, starts, width, bool(detrend), seed)
    with np.errstate(over="ignore", under="ignore"):
        values, low, high = curve * (size := scale.spread * scale.size) * size if name == "variance" else curve
    quantity = "variance" if name == "variance" else "lag-one autocorrelation"
    found = {"values": values, "low": low, "high": high, "results": tuple(values.tolist())}
    return found | {"quantity": quantity, "tau": tau, "p_value": p_value}


def _estimates(
    series: Series, estimator: Callable[..., Any], starts: Ints, width: int, field: str | None, settings: dict[str, Any]
) -> dict[str, Any]:
    results: list[Any] = []
    takes_series = _package_of(estimator) == "tsanalysis"
    for start in starts:
        window = series[int(start) : int(start) + width]
        if not window.observed:
            results.append(None)
            continue
        result = estimator(window if takes_series else np.array(window.values), **settings)
        if isinstance(result, Result) and not takes_series:
            # It wraps one of our estimators, whose rates would otherwise be per sample.
            takes_series, result = True, estimator(window, **settings)
        _numbers(result, field)  # A wrong field should not wait for the last window.
        results.append(result)
    values, low, high = np.array([_numbers(result, field) for result in results], dtype=float).T
    first = next((result for result in results if isinstance(result, Result)), None)
    quantity = _name_of(estimator) if first is None else _quantity(first, field, _name_of(estimator))
    return {"values": values, "low": low, "high": high, "results": tuple(results), "quantity": quantity}


def _numbers(result: Any, field: str | None) -> tuple[Any, Any, Any]:
    """The number to follow and its interval, with None for what is missing."""
    if isinstance(result, Result) or (field and result is not None):
        name = field or _main_field(result)
        value = getattr(result, name, "") if isinstance(name, str) else ""
        if value is not None and not isinstance(value, Real):
            numeric = [key for key, held in _findings(result).items() if isinstance(held, Real)]
            choices = f"one of {', '.join(numeric)}" if numeric else "a function that returns one"
            problem = f"no number called {field!r}" if field else "no main number"
            raise InputError(f"The estimator's result has {problem}. Give as field {choices}.")
        bounded = name in _MAIN_FIELDS[:2] and value is not None
        return value, *(getattr(result, end, None) if bounded else None for end in ("low", "high"))  # type: ignore[return-value]
    if result is not None and (np.size(result) != 1 or np.asarray(result).dtype.kind not in "biuf"):
        raise InputError(f"The estimator must return one number or a result, not {type(result).__name__}.")
    return None if result is None else np.asarray(result).item(), None, None


def _findings(result: Any) -> dict[str, Any]:
    return cells_of(result) if isinstance(result, Result) else {}


def _main_field(result: Result) -> str:
    return next((name for name in _MAIN_FIELDS if hasattr(result, name)), "")


def _quantity(result: Result, field: str | None, estimator_name: str) -> str:
    name = field or _main_field(result)
    if name == "value":
        return _QUANTITIES.get(result.VIEW, estimator_name).format(result.unit)
    return {"period": f"period ({result.unit}s)", "p_chaos": "probability of chaos"}.get(name, name.replace("_", " "))


def _why_none(results: tuple[Any, ...]) -> str:
    reasons = [result.reason for result in results if isinstance(result, Result) and result.reason]
    return "no window gave a number" + (f" (in the first, {reasons[0].rstrip('.')})" if reasons else "")


def _package_of(function: Any) -> str:
    return str(getattr(getattr(function, "func", function), "__module__", "")).partition(".")[0]


def _name_of(function: Any) -> str:
    name = str(getattr(getattr(function, "func", function), "__name__", "<unnamed>"))
    return "value" if name.startswith("<") else {"hurst": "Hurst exponent"}.get(name, name.replace("_", " ").strip())
