"""What a global model reports: its equation, its free run and its residuals."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import field
from typing import Any

from tsanalysis.core.result import Result

BEHAVIOURS = ("chaotic", "regular", "noise-driven", "input-driven")


class Equation(Result, kind="model_equation"):
    """A model's equation as `text`, and its terms in the order of their error reduction ratios `err`."""

    text: str
    terms: tuple[str, ...]
    coefficients: tuple[float, ...]
    err: tuple[float, ...]

    def __repr__(self) -> str:
        return f"{self.text}\n\n{self.table()}"

    def table(self) -> str:
        """The ERR table as text."""
        width = max(len("term"), *map(len, self.terms))
        rows = zip(self.terms, self.coefficients, self.err, strict=True)
        table = [f"{term:<{width}}  {value:>13.6g}  {err:>10.4g}" for term, value, err in rows]
        return "\n".join([f"{'term':<{width}}  {'coefficient':>13}  {'ERR':>10}", *table])


class FreeRun(Result, kind="free_run"):
    """A model's free run beside the data.

    `behaviour` is "chaotic", "regular" (periodic or quasiperiodic), "noise-driven" or "input-driven", and None for a
    model that failed. The run stayed in range for `survived` samples. `checks` maps "range", "spectrum",
    "return map" and "peaks" to a distance and its limit, or else holds "keeping step" alone, for a run that follows
    the data under their inputs. A run is `driven` if random errors were fed into it, and
    `transform` is that of the model's variable. `exponents` are the leading Lyapunov exponents per unit of time, and
    `rival_exponents` the largest exponent of each other model that passed.
    """

    behaviour: str | None = None
    survived: int = 0
    driven: bool = False
    transform: str = "none"
    checks: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    exponents: tuple[float, ...] = ()
    rival_exponents: tuple[float, ...] = ()
    curves: Mapping[str, Any] = field(default_factory=dict)


class ResidualTests(Result, kind="residual_tests"):
    """Correlations at lags from 1 that vanish if the one-step errors are unpredictable, and a p-value for each.

    `error` is the errors' root mean square as a share of the series' standard deviation, both under the model's
    `transform`. `band` is the size that 90 % of chance correlations stay under, and `passed` whether no test
    rejects at a joint level of 5 %.
    """

    error: float
    transform: str = "none"
    correlations: Mapping[str, Any] = field(default_factory=dict)
    p_values: Mapping[str, float] = field(default_factory=dict)
    band: float | None = None
    passed: bool | None = None
