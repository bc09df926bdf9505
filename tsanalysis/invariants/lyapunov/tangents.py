"""Jacobians along the orbit, from how its neighbours move."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.invariants.lyapunov.courses import Course
from tsanalysis.kernels.local_fits import closeness, fit_locally, principal_axes, sums_of_squares
from tsanalysis.kernels.products import carry_tangents

LEAST_STEPS = 40
# Along the flow, a tangent vector needs many more steps to find the unstable direction.
_STRETCHES_ACROSS_FLOW, _STRETCHES_WITH_FLOW = 16, 2
_TIED = 1e-24
_TINY = 1e-100


@dataclass(frozen=True)
class Neighbourhoods:
    """At each step along the orbit, its neighbours' offsets before and after the step, which lasts `stride` samples.

    `linked` says whether the next step starts where this one ends. `next_axes` are those of the neighbourhood
    there, and a step is `tied` if all its neighbours start from one point.
    """

    times: Ints
    stride: int
    across_flow: bool
    linked: np.ndarray
    before: Floats
    after: Floats
    weights: Floats
    axes: Floats
    next_axes: Floats
    tied: np.ndarray


@dataclass(frozen=True)
class Chain:
    """Jacobians between successive neighbourhoods' own axes, and what they do to the most unstable direction.

    Each array has an entry for each step. `growth` is the logarithm of the stretch. `leak` is the part of it that falls
    outside the next neighbourhood's axes, `doubt` its variance from the fit, and `unexplained` the share of the
    neighbours' spread that the fit fails to predict when each is left out.
    """

    times: Ints
    stride: int
    across_flow: bool
    linked: np.ndarray
    jacobians: Floats
    growth: Floats
    leak: Floats
    doubt: Floats
    unexplained: Floats


def gather(course: Course, neighbours: int, most_steps: int) -> Neighbourhoods | None:
    """A neighbourhood at every step of the course, or None if the data hold too few.

    Across the flow, each neighbour is another pass of the orbit, slid to its closest approach before the step and
    again after it. That removes the direction of the flow, whose shear would swamp a weak divergence.
    """
    space, stride, across_flow = course.space, course.stride, bool(course.apart)
    times = walk(course.starts, stride, most_steps, _STRETCHES_ACROSS_FLOW if across_flow else _STRETCHES_WITH_FLOW)
    if len(times) < LEAST_STEPS:
        return None
    found, _ = space.neighbours(times, neighbours, None if across_flow else course.starts, course.apart)
    if (found < 0).any():
        return None
    found = np.column_stack([times, found])
    if across_flow:
        from tsanalysis.kernels.passes import closest_approach

        points = space.states
        positions, before = closest_approach(points, points[times], found)
        _, after = closest_approach(points, points[times + stride], positions.clip(found - 1, found + 1) + stride)
    else:
        before, after = (space.offsets(found + lag, times + lag) for lag in (0, stride))
    weights = closeness(before)
    linked = np.append(np.diff(times) == stride, False)
    axes = principal_axes(before, weights)
    next_axes, ends = np.roll(axes, -1, axis=0), ~linked
    next_axes[ends] = principal_axes(after[ends], weights[ends])
    tied = sums_of_squares(before) < _TIED
    times, stride = times * course.spacing, stride * course.spacing
    return Neighbourhoods(times, stride, across_flow, linked, before, after, weights, axes, next_axes, tied)


def fit_chain(around: Neighbourhoods, dimension: int) -> Chain:
    """Quadratic maps on each neighbourhood's leading axes, whose linear parts are the Jacobians."""
    fits = fit_locally(around.before, around.after, around.weights, order=2, axes=around.axes[..., :dimension])
    jacobians = around.next_axes[..., :dimension].mT @ fits.slopes

    directions = carry_tangents(jacobians, np.eye(1, jacobians.shape[2]), around.linked).directions[..., None]
    images = fits.slopes @ directions
    whole, kept = (sums_of_squares(vectors) + _TINY for vectors in (images, jacobians @ directions))
    scatter = sums_of_squares(fits.residuals @ images) / whole / fits.freedom
    variance = scatter * (directions.mT @ fits.slope_covariance @ directions)[:, 0, 0]
    spread = fits.spread + _TINY
    # Where all neighbours tie, as counts do, a step shows nothing.
    blind = (spread < _TIED) | around.tied
    growth = np.log(whole) / 2
    growth[blind] = 0 if blind.all() else growth[~blind].mean()
    return Chain(
        times=around.times,
        stride=around.stride,
        across_flow=around.across_flow,
        linked=around.linked,
        jacobians=jacobians,
        growth=growth,
        leak=np.where(blind, 0, np.log(whole / kept) / 2),
        doubt=np.minimum(variance / whole, 1),
        unexplained=np.where(blind, 1, np.minimum(fits.left_out / spread, 1)),
    )


def walk(starts: Ints, stride: int, most_steps: int, stretches: int) -> Ints:
    """Starts a stride apart. A long series is covered by several unbroken stretches."""
    if len(starts) == 0:
        return starts
    times = starts[(starts - starts[0]) % stride == 0]
    if len(times) <= most_steps:
        return times
    length = most_steps // stretches
    firsts = np.linspace(0, len(times) - length, stretches).astype(np.int64)
    return times[(firsts[:, None] + np.arange(length)).ravel()]
