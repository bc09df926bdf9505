"""The result that holds Lyapunov exponents."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.result import Estimate, empty
from tsanalysis.core.series import Floats, Ints


class Lyapunov(Estimate, kind="lyapunov"):
    """Exponents in natural logarithms per `unit`. `value` is the largest, with its 90 % interval.

    The `spectrum` and the `kaplan_yorke` dimension have theirs in the fields that end in `_low` and `_high`.

    `local[i, a]` is the mean of exponent a over stretches of `lengths[i]` steps, each of `settings["stride"]` samples,
    and `local_spread` its standard deviation over the attractor. `rates` are local values of the largest exponent at
    `times` since the start. `candidates` are the largest exponents of the reconstructions that were tried, which had
    these `windows` in samples and these `weights`. The last `witnesses` of them come from global models.
    """

    spectrum: Floats = empty()
    spectrum_low: Floats = empty()
    spectrum_high: Floats = empty()
    kaplan_yorke: float | None = None
    kaplan_yorke_low: float | None = None
    kaplan_yorke_high: float | None = None
    lengths: Ints = empty(dtype=np.int64)
    local: Floats = empty((0, 0))
    local_spread: Floats = empty((0, 0))
    times: Floats = empty()
    rates: Floats = empty()
    windows: Ints = empty(dtype=np.int64)
    candidates: Floats = empty()
    weights: Floats = empty()
    witnesses: int = 0


def alone(result: Lyapunov, value: float, low: float, high: float) -> Lyapunov:
    """With this largest exponent as its whole spectrum."""
    spectrum, lows, highs = np.array([[value], [low], [high]])
    return replace(result, value=value, low=low, high=high, spectrum=spectrum, spectrum_low=lows, spectrum_high=highs)


def noted(result: Lyapunov, note: str) -> Lyapunov:
    return replace(result, notes=(*result.notes, note))
