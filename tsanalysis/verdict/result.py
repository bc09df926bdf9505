"""The verdict on a series, whichever method reached it."""

from collections.abc import Mapping
from dataclasses import field
from typing import Literal, TypeAlias

from tsanalysis.core.result import Estimate, empty
from tsanalysis.core.series import Floats

Label: TypeAlias = Literal["chaotic", "periodic", "quasiperiodic", "equilibrium", "stochastic", "undetermined"]

# Below this many observed values every verdict is "undetermined".
FEWEST_VALUES = 25
# The `p_chaos` of an "undetermined" verdict for which no evidence was weighed. Reports do not show it.
NOT_WEIGHED = 0.5
# A call of chaos below this probability is repeated with its doubt.
STRONG = 0.9


class Verdict(Estimate, kind="verdict"):
    """What kind of dynamics made a series.

    `p_chaos` is the probability that they are chaotic. It is exactly 0.5 where the data were refused before anything
    was weighed. `reason` says what was found and which evidence decided. `method` names the models whose findings the
    calibration was given, "gp" (Gaussian processes) or "long" (neighbour methods), or is "smap" (the test of Rogers,
    Johnson and Munch).

    `value` is the largest Lyapunov exponent per `unit` of time, with its 90 % interval from `low` to `high`; all three
    are None where no model supports one. `local` holds local exponents in the same unit, NaN at gaps, and `times` the
    time of each, counted in `unit` from `origin` (a date, or None where `times` are the series' own).

    The verdict is about the stretch from the time `start` to the time `end`, which is the whole record less any
    transient that was left out. They are ISO dates if the series is dated.

    `warnings` repeats those notes that cast doubt on the verdict, other than the one on changes.

    `drivers` and `pooled` name the drivers and the replicates that were used, and `dropped` says why others were not.
    """

    label: Label
    p_chaos: float
    reason: str
    method: Literal["gp", "smap", "long"]
    local: Floats = empty()
    times: Floats = empty()
    origin: str | None = None
    start: float | str | None = None
    end: float | str | None = None
    warnings: tuple[str, ...] = ()
    drivers: tuple[str, ...] = ()
    pooled: tuple[str, ...] = ()
    dropped: Mapping[str, str] = field(default_factory=dict)
