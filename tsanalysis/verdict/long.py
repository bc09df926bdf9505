"""The verdict on a long series, from two independent witnesses: its largest exponent and its regime."""

from statistics import NormalDist
from typing import Any

import numpy as np

from tsanalysis.core.intervals import Z
from tsanalysis.core.phrases import duration
from tsanalysis.core.series import Series
from tsanalysis.core.support import time_axis
from tsanalysis.invariants.lyapunov.exponents import Largest, Lyapunov
from tsanalysis.topology.regime.decision import Regime
from tsanalysis.verdict.result import Verdict
from tsanalysis.verdict.warnings import verdict_warnings

# From this many observed values on, neighbour methods give the verdict.
LONG_SERIES = 1000
# Fits with less misfit than this are far beyond what filtered noise can imitate.
_GOOD_FIT = 0.45
_SURE, _ONE_WITNESS = 0.99, 0.93


def long_verdict(series: Series, evidence: Largest, regime: Regime) -> Verdict | None:
    """The verdict, or None if neither witness finds low-dimensional dynamics."""
    findings, exponents = _weigh(evidence, regime), evidence.result
    if findings is None:
        return None
    label, p_chaos, reason = findings
    start, origin = time_axis(series)
    at_rest = label == "equilibrium"
    largest: dict[str, Any] = {} if at_rest else {name: getattr(exponents, name) for name in ("value", "low", "high")}
    return Verdict(
        label=label,
        p_chaos=round(p_chaos, 3),
        reason=reason,
        method="long",
        local=np.empty(0) if at_rest else exponents.rates,
        times=np.empty(0) if at_rest else start + exponents.times,
        origin=origin,
        unit=series.unit,
        notes=() if at_rest else verdict_warnings(series),
        **largest,
    )


def _weigh(evidence: Largest, regime: Regime) -> tuple[Any, float, str] | None:
    if regime.kind == "extinct":
        return "equilibrium", 1 - _SURE, "The series dies out."
    if regime.kind == "equilibrium":
        return "equilibrium", 1 - _SURE, "The swings die away to a steady level."
    exponents = evidence.result
    parting = exponents.low is not None and exponents.low > 0
    well_fitted = evidence.consensus is not None and evidence.consensus.best.misfit < _GOOD_FIT
    if regime.kind in ("cycle", "torus"):
        if parting and well_fitted:
            return (
                "undetermined",
                0.5,
                "The series nearly repeats itself, yet nearby orbits part: it may be weak chaos.",
            )
        return _regular(regime, confirmed=evidence.repeats)
    if regime.kind in ("chaos", "bands") and not evidence.noise_like:
        if exponents.high is not None and (evidence.repeats or exponents.high <= 0):
            return "undetermined", 0.5, "The loops follow a rule that stretches, yet nearby orbits do not part."
        if parting:
            return "chaotic", _SURE, f"Each loop follows from the last by a nonlinear rule, and {_doubling(exponents)}."
        return (
            "chaotic",
            _ONE_WITNESS,
            "Each loop follows from the last by a nonlinear rule that stretches differences.",
        )
    if parting and well_fitted:
        assert exponents.value is not None and exponents.low is not None
        chance = NormalDist().cdf(Z * exponents.value / (exponents.value - exponents.low))
        return "chaotic", min(chance, _ONE_WITNESS), f"Nearby states move alike, and {_doubling(exponents)}."
    return None


def _regular(regime: Regime, *, confirmed: bool) -> tuple[Any, float, str]:
    p_chaos = 1 - (_SURE if confirmed else _ONE_WITNESS)
    close = ", and nearby orbits stay close" if confirmed else ""
    if regime.kind == "torus":
        return "quasiperiodic", p_chaos, f"The series comes ever closer to repeating but never does{close}."
    assert regime.duration is not None
    return "periodic", p_chaos, f"The series repeats every {duration(regime.duration, regime.unit)}{close}."


def _doubling(exponents: Lyapunov) -> str:
    assert exponents.value is not None
    return (
        f"small differences double about every {duration(float(f'{np.log(2) / exponents.value:.2g}'), exponents.unit)}"
    )
