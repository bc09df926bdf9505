"""Flows of the `dysts` package (Gilpin 2021), each as its first variable and its largest exponent over that very run.

The exponents that dysts lists are not used: several disagree with its own equations.
"""

import warnings
from functools import cache
from importlib import import_module
from typing import Any

import numba
import numpy as np
from numba.np.unsafe.ndarray import to_fixed_tuple

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats

SUBSTEPS_PER_PERIOD = 1000
_NUDGE = 1e-8


def flow_names(held_out: bool) -> list[str]:
    """Every second flow in alphabetical order was used to develop the estimator. The others are held out."""
    return sorted(_dysts("systems").get_attractor_list("continuous_no_delay"))[int(held_out) :: 2]


def observe(name: str, n: int, samples_per_period: int, shift: float = 0.0) -> tuple[Floats, float, float] | None:
    """(values, step, exponent) for the first variable, or None where `trace` gives none."""
    run = trace(name, n, samples_per_period, shift)
    return (run[0], run[1], float(run[2][0])) if run else None


def trace(
    name: str, n: int, samples_per_period: float, shift: float = 0.0, variable: int = 0, count: int = 1
) -> tuple[Floats, float, Floats] | None:
    """(values, step, up to `count` exponents), or None if the flow is not chaotic, not bounded or cannot be compiled.

    The start is moved by the share `shift`, which gives another orbit on the attractor. `variable` wraps round.
    """
    flow, field = _compiled(name)
    if field is None:
        return None
    start = np.array(flow.ic, dtype=float).ravel() * (1 + shift)
    step, discard, size = flow.period / samples_per_period, n // 4, len(start)
    # The first shadow lies along no axis, as an axis may be a forcing's phase.
    nudges = np.linalg.qr(np.column_stack([np.ones(size), np.eye(size)]))[0].T[:count] * -_NUDGE
    substeps = int(SUBSTEPS_PER_PERIOD // samples_per_period)
    orbits = np.array([start, *(start + nudges)])
    states, growth = _integrate(field, orbits, step, substeps, n + discard)
    values, growth = states[discard:, variable % size].copy(), growth[discard:]
    if not np.isfinite(values).all():
        return None
    early, late = np.array_split(values, 4)[::3]
    chaotic = min(half.sum() for half in np.array_split(growth[:, 0], 2)) > 5
    settled = 0.5 * early.std() < late.std() < 2 * early.std() and abs(late.mean() - early.mean()) < 1.5 * values.std()
    return (values, step, growth.mean(axis=0) / step) if chaotic and settled else None


def _dysts(module: str) -> Any:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return import_module(f"dysts.{module}")
    except ImportError as error:
        raise InputError(f'dysts cannot be loaded ({error}). Install the extra: pip install ".[benchmark]".') from None


@cache
def _compiled(name: str) -> tuple[Any, Any]:
    flow = getattr(_dysts("flows"), name)()
    rhs = flow._rhs  # noqa: SLF001 (dysts has no public form of the equations that Numba can compile)
    parameters = tuple(np.float64(p) if np.ndim(p) == 0 else np.array(p) for p in flow.param_list)
    size = np.size(flow.ic)

    def field(state: Floats, time: float, out: Floats) -> None:
        rates = rhs(*to_fixed_tuple(state, size), time, *parameters)  # type: ignore[call-arg]
        for axis in range(size):
            out[axis] = rates[axis]

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return flow, numba.cfunc("void(f8[::1], f8, f8[::1])", error_model="numpy")(field)
        except numba.core.errors.NumbaError:
            return flow, None


@numba.njit(error_model="numpy")
def _integrate(field: Any, orbits: Floats, step: float, substeps: int, n: int) -> tuple[Floats, Floats]:
    """Runge-Kutta steps of the first orbit and of its shadows, which are set square beside it after every sample."""
    (count, size), h = orbits.shape, step / substeps
    states, growth, rates, trial = np.empty((n, size)), np.empty((n, count - 1)), np.empty((4, size)), np.empty(size)
    for sample in range(n):
        for orbit in range(count):
            for substep in range(substeps):
                time = sample * step + substep * h
                field(orbits[orbit], time, rates[0])
                for stage in range(1, 4):
                    reach = h if stage == 3 else h / 2
                    for axis in range(size):
                        trial[axis] = orbits[orbit, axis] + reach * rates[stage - 1, axis]
                    field(trial, time + reach, rates[stage])
                for axis in range(size):
                    orbits[orbit, axis] += (
                        h / 6 * (rates[0, axis] + 2 * (rates[1, axis] + rates[2, axis]) + rates[3, axis])
                    )
        apart = orbits[1:] - orbits[0]
        for shadow in range(count - 1):
            for earlier in range(shadow):
                apart[shadow] -= (apart[shadow] * apart[earlier]).sum() * apart[earlier]
            length = np.sqrt((apart[shadow] ** 2).sum())
            apart[shadow] /= length
            orbits[shadow + 1] = orbits[0] + _NUDGE * apart[shadow]
            growth[sample, shadow] = np.log(length / _NUDGE)
        states[sample] = orbits[0]
    return states, growth
