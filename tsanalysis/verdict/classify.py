"""The choice between the methods for short and for long series."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, check_whole
from tsanalysis.core.series import Series, SeriesLike, as_series
from tsanalysis.invariants.lyapunov.exponents import Lyapunov, neighbour_exponents
from tsanalysis.topology.regime.decision import Regime, regime
from tsanalysis.verdict.long import LONG_SERIES, long_verdict
from tsanalysis.verdict.result import FEWEST_VALUES, Verdict

METHODS = ("auto", "gp", "smap", "long")
_SETTLED_KINDS = ("cycle", "torus", "bands", "chaos")


def classify(
    series: SeriesLike,
    *,
    step: float | None = None,
    method: str = "auto",
    delay: int | None = None,
    dimension: int | None = None,
    theiler: int | None = None,
    neighbours: int | None = None,
    seed: int = 0,
) -> Verdict:
    """Say what kind of dynamics made the series, or that the data cannot tell.

    "auto" takes neighbour methods ("long") from 1,000 values on, and Gaussian-process models ("gp") below that or where
    neighbours find no structure. "smap" is the test of Rogers, Johnson and Munch (2022).
    """
    series = as_series(series, step)

    def witnesses() -> tuple[Lyapunov, Regime]:
        state = regime(series)
        settings: dict[str, Any] = {
            "delay": delay,
            "dimension": dimension,
            "theiler": theiler,
            "neighbours": neighbours,
        }
        return neighbour_exponents(without_transient(series, state), spectrum=False, **settings), state

    return reach_verdict(series, witnesses, method=method, delay=delay, dimension=dimension, seed=seed)


def reach_verdict(
    series: Series,
    witnesses: Callable[[], tuple[Lyapunov, Regime]],
    *,
    method: str,
    delay: int | None,
    dimension: int | None,
    seed: int,
) -> Verdict:
    """`classify`, for a caller that may have the exponents and the regime already."""
    check_method(method, seed)
    notes: tuple[str, ...] = ()
    if method == "long" or (method == "auto" and series.observed >= LONG_SERIES):
        exponents, state = witnesses()
        verdict = long_verdict(without_transient(series, state), exponents, state)
        if verdict and series.observed >= FEWEST_VALUES:
            return verdict
        cause = exponents.reason or "the exponent is too uncertain"
        if method == "long":
            reason = f"Neighbour methods cannot tell: {cause}."
            return Verdict(label="undetermined", p_chaos=0.5, reason=reason, method="long", unit=series.unit)
        notes = (f"Neighbour methods could not tell ({cause}), so models of stretches of the series decided.",)
    from tsanalysis.verdict.census.judge import classify_census

    verdict = classify_census(
        series, method="smap" if method == "smap" else "gp", seed=seed, dimension=dimension, delay=delay
    )
    return replace(verdict, notes=(*verdict.notes, *notes))


def check_method(method: str, seed: int) -> None:
    """Refuse an unknown method or a bad seed."""
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}.")
    check_whole("seed", seed, least=0)


def without_transient(series: Series, state: Regime) -> Series:
    """A long series with its approach to a lasting state marked as missing, which keeps every time in place."""
    if not state.transient or state.kind not in _SETTLED_KINDS or series.observed < LONG_SERIES:
        return series
    return replace(series, values=np.where(np.arange(len(series)) < state.transient, np.nan, series.values))
