"""The return map's response to a parameter near an orbit, and the feedback that cancels a displacement."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.intervals import Z
from tsanalysis.core.lags import complete_times
from tsanalysis.core.series import Floats, Ints
from tsanalysis.kernels.local_fits import WeightedFit
from tsanalysis.topology.orbits.newton import TRIPLE

_FEWEST_NEIGHBOURS = 20
_NEIGHBOURS_SHARE = 0.15
_RICCATI_STEPS = 200
_PRICE = 0.02


@dataclass(frozen=True)
class Response:
    """Near the crossing `point`, with displacements d now and e before, and parameter changes u now and v before,

        next = `image` + `slope` d + `echo` e + `response` u + `memory` v.

    `error` is half the 90 % interval of `response`, `scatter` the standard deviation of what is left, and `radius`
    the largest displacement among the fitted crossings.
    """

    point: float
    image: float
    slope: float
    echo: float
    response: float
    memory: float
    error: float
    scatter: float
    radius: float


def fit_response(values: Floats, changes: Floats, point: float, previous: float, layered: bool) -> Response:
    """Regress on the crossings nearest to `point`. `changes[n]` acted between `values[n]` and `values[n + 1]`.

    The previous crossing counts only if the map is `layered`. On a thin map it adds nothing to the present one.
    """
    usable = complete_times(values, TRIPLE)
    distances = np.hypot(values[usable] - point, 0.5 * layered * (values[usable - 1] - previous))
    nearest = usable[np.argsort(distances, kind="stable")]
    counts = np.geomspace(_FEWEST_NEIGHBOURS, max(_FEWEST_NEIGHBOURS, _NEIGHBOURS_SHARE * len(usable)), 4).astype(int)
    # Noise asks for many crossings, and a nearby fold for few.
    fits = [_regressed(values, changes, nearest[:count], point, previous, layered) for count in counts]
    return min(fits, key=lambda fit: fit.error)


def _regressed(values: Floats, changes: Floats, near: Ints, point: float, previous: float, layered: bool) -> Response:
    radius, size = float(np.abs(values[near] - point).max()), float(np.abs(changes).max())
    d, u, v = (values[near] - point) / radius, changes[near] / size, changes[near - 1] / size
    e = layered * (values[near - 1] - previous) / radius
    design = np.column_stack([np.ones(len(near)), d, e, u, v, d * d, d * u, d * v, d**3])
    fit = WeightedFit(design, values[near + 1, None], np.array([0, *[1e-12] * (design.shape[1] - 1)]))
    coefficients = fit.coefficients[:, 0]
    scatter = float(np.linalg.norm(fit.residuals) / np.sqrt(len(near) - design.shape[1]))
    image, slope, echo, response, memory = (coefficients[:5] / [1, radius, radius, size, size]).tolist()
    echo = echo if layered else 0.0
    error = Z * scatter * float(np.linalg.norm(fit.projection[3])) / size
    return Response(point, image, slope, echo, response, memory, error, scatter, radius)


def closed_orbit(responses: list[Response]) -> Floats:
    """The crossings that the fitted responses map onto each other when the parameter is left alone."""
    points, images, slopes, echoes = np.array([[r.point, r.image, r.slope, r.echo] for r in responses]).T
    ahead = np.roll(np.eye(len(points)), 1, axis=1)
    equations = np.diag(slopes) + echoes[:, None] * ahead.T - ahead
    return points + np.linalg.lstsq(equations, np.roll(points, -1) - images, rcond=None)[0]


def feedback_gains(responses: list[Response]) -> Floats:
    """For each crossing, (a, b, c) such that u = a d + b e + c v keeps the sum of squared displacements least.

    On a thin map without memory this is nearly the rule of Ott, Grebogi and Yorke, u = -slope d / response. With memory
    that rule can make u itself grow without bound, which the Riccati equation with a small price on u avoids.
    """
    price = _PRICE * max(r.response**2 + r.memory**2 for r in responses)
    penalty = np.diag([1.0, 0.0, 0.0])
    cost, gains = penalty, np.zeros((len(responses), 3))
    for step in range(_RICCATI_STEPS * len(responses)):
        phase = -step % len(responses)
        r = responses[phase]
        drift, push = np.array([[r.slope, r.echo, r.memory], [1, 0, 0], [0, 0, 0]]), np.array([r.response, 0, 1])
        gains[phase] = -(push @ cost @ drift) / (price + push @ cost @ push)
        steered = drift + np.outer(push, gains[phase])
        cost = penalty + price * np.outer(gains[phase], gains[phase]) + steered.T @ cost @ steered
    return gains
