"""Gaussian-process regression on plain arrays, with gradients and posterior draws of them.

The kernel is k(u, v) = 1 + a u·v + s exp(-Σ φ_j (u_j - v_j)² / 2), and the noise has variance σ². Inputs and target
should have variance near 1.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.linalg import lapack

from tsanalysis.core.series import Floats
from tsanalysis.core.thinning import evenly
from tsanalysis.signal.regression import LEAST_VARIANCE, log_density

# Weak normal priors on the logarithms of a, s and σ², and of each φ.
_PRIOR_MEANS = np.log([0.2, 0.5, 0.1])
_PRIOR_SPREADS = np.array([1.5, 2.0, 2.5])
_ROUGHNESS_MEAN, _ROUGHNESS_SPREAD = np.log(0.15), 1.7
_MOST_STEPS, _MOST_ROWS = 14, 130
_FOURIER_FEATURES = 96


@dataclass(frozen=True, eq=False)
class Regression:
    """A fitted process. `logs` holds the logarithms of a, s, σ² and each φ; `weights` is K⁻¹ y."""

    inputs: Floats
    target: Floats
    logs: Floats
    inverse: Floats
    weights: Floats

    @classmethod
    def at(cls, inputs: Floats, target: Floats, logs: Floats) -> Self:
        """The process with these hyperparameters."""
        inverse, _ = _invert(_covariances(inputs, inputs, logs), np.exp(logs[2]))
        return cls(inputs, target, logs, inverse, inverse @ target)

    @property
    def noise(self) -> float:
        """The variance σ² of the target around the function."""
        return float(np.exp(self.logs[2]) + LEAST_VARIANCE)

    def left_out(self) -> tuple[Floats, Floats]:
        """The error and the log density of each target when predicted from the others."""
        variances = 1 / np.diag(self.inverse)
        errors = self.weights * variances
        return errors, log_density(errors, variances)

    def mean(self, points: Floats) -> Floats:
        """The posterior mean at each point."""
        return self._covariances(points) @ self.weights

    def predictive(self, points: Floats) -> tuple[Floats, Floats]:
        """The mean and the variance of a new observation at each point."""
        linear, smooth = np.exp(self.logs[:2])
        cross = self._covariances(points)
        doubt = 1 + linear * np.vecdot(points, points) + smooth - np.vecdot(cross @ self.inverse, cross)
        return cross @ self.weights, np.maximum(doubt, 0) + self.noise

    def gradients(self, points: Floats) -> Floats:
        """The gradient of the posterior mean, shaped (point, input)."""
        return self._gradients(points, self.weights[:, None])[:, :, 0]

    def drawn_gradients(self, points: Floats, draws: int, rng: np.random.Generator) -> Floats:
        """Gradients of functions drawn from the posterior, shaped (point, input, draw).

        Each is a prior draw from random Fourier features, moved onto the data by Matheron's rule.
        """
        linear, smooth = np.exp(self.logs[:2])
        count, width = self.inputs.shape
        waves = rng.standard_normal((width, _FOURIER_FEATURES)) * np.exp(self.logs[3:, None] / 2)
        phases = rng.uniform(0, 2 * np.pi, _FOURIER_FEATURES)
        heights = rng.standard_normal((_FOURIER_FEATURES, draws)) * np.sqrt(2 * smooth / _FOURIER_FEATURES)
        slopes = rng.standard_normal((width, draws)) * np.sqrt(linear)
        prior = np.cos(self.inputs @ waves + phases) @ heights + self.inputs @ slopes + rng.standard_normal(draws)
        prior += rng.standard_normal((count, draws)) * np.sqrt(self.noise)
        prior_gradients = slopes - (np.sin(points @ waves + phases)[:, None, :] * waves) @ heights
        return prior_gradients + self._gradients(points, self.inverse @ (self.target[:, None] - prior))

    def _covariances(self, points: Floats) -> Floats:
        return _covariances(points, self.inputs, self.logs)

    def _gradients(self, points: Floats, weights: Floats) -> Floats:
        smooth = _smooth_part(points, self.inputs, self.logs)
        pulled = np.stack([smooth @ (column[:, None] * weights) for column in self.inputs.T], axis=1)
        bending = (pulled - points[:, :, None] * (smooth @ weights)[:, None, :]) * np.exp(self.logs[3:, None])
        return bending + np.exp(self.logs[0]) * self.inputs.T @ weights


def fit_regression(inputs: Floats, target: Floats) -> Regression:
    """The process with the most probable hyperparameters, which are learnt from a sample of the rows.

    Raises numpy.linalg.LinAlgError if the covariance cannot be factored.
    """
    rows = evenly(np.arange(len(target)), _MOST_ROWS)
    return Regression.at(inputs, target, _most_probable(inputs[rows], target[rows]))


def _covariances(points: Floats, inputs: Floats, logs: Floats) -> Floats:
    found = _smooth_part(points, inputs, logs)
    found += _widened(np.exp(logs[0]) * points, 1) @ _widened(inputs, 1).T
    return found


def _smooth_part(points: Floats, inputs: Floats, logs: Floats) -> Floats:
    stretch = np.exp(logs[3:] / 2)
    left, right = points * stretch, inputs * stretch
    exponent = (
        _widened(left, logs[1] - np.vecdot(left, left) / 2, 1) @ _widened(right, 1, -np.vecdot(right, right) / 2).T
    )
    return np.exp(np.maximum(exponent, -200, out=exponent), out=exponent)


def _widened(rows: Floats, *columns: Floats | float) -> Floats:
    """With further columns, by which a product of matrices adds terms that would each cost a pass over its result."""
    wider = np.empty((len(rows), rows.shape[1] + len(columns)))
    wider[:, : rows.shape[1]] = rows
    for place, column in enumerate(columns, rows.shape[1]):
        wider[:, place] = column
    return wider


def _invert(covariance: Floats, noise: float) -> tuple[Floats, float]:
    """The inverse of the covariance with noise on its diagonal, and half its log determinant. Overwrites it."""
    covariance.flat[:: len(covariance) + 1] += noise + LEAST_VARIANCE
    factor, failed = lapack.dpotrf(covariance.T, lower=True, overwrite_a=True)
    if failed:
        raise np.linalg.LinAlgError("the covariance is not positive definite")
    half_determinant = float(np.log(factor.diagonal()).sum())
    root, _ = lapack.dtrtri(factor, lower=True, overwrite_c=True)
    return root.T @ root, half_determinant


def _most_probable(inputs: Floats, target: Floats) -> Floats:
    """Damped Newton steps with the average information in place of the Hessian."""
    count, width = inputs.shape
    means = np.concatenate([_PRIOR_MEANS, np.full(width, _ROUGHNESS_MEAN)])
    precisions = np.concatenate([_PRIOR_SPREADS, np.full(width, _ROUGHNESS_SPREAD)]) ** -2
    columns = np.ascontiguousarray(inputs.T)
    halved_squares = columns[:, :, None] - columns[:, None, :]
    halved_squares = np.square(halved_squares, out=halved_squares).reshape(width, -1)
    halved_squares *= -0.5
    products, powers = inputs @ inputs.T, np.vstack([np.ones(count), columns, columns**2])
    logs = np.concatenate([np.log([0.2, 1.0, 0.1]), np.full(width, np.log(0.7 / width))])
    best, best_score, step = logs, -np.inf, np.zeros_like(logs)
    for _ in range(_MOST_STEPS):
        sizes = np.exp(logs)
        smooth = np.exp(np.maximum(sizes[3:] @ halved_squares, -200) + logs[1]).reshape(count, count)
        inverse, half_determinant = _invert(smooth + sizes[0] * products + 1, sizes[2])
        weights = inverse @ target
        score = -0.5 * target @ weights - half_determinant - 0.5 * precisions @ (logs - means) ** 2
        if score < best_score:
            step = step / 3
            logs = best + step
            continue
        best, best_score = logs, score
        # For each hyperparameter: the kernel's derivative times the weights, and its trace against the inverse.
        # Expanding (u - v)² spares an array of every pair for each input.
        sums = (powers * weights) @ smooth
        bends = columns * sums[1 : width + 1] - (columns**2 * sums[0] + sums[width + 1 :]) / 2
        moved = np.vstack([sizes[0] * (products @ weights), sums[0], sizes[2] * weights, bends])
        flat = inverse.ravel()
        traces = np.empty(len(logs))
        traces[:3] = sizes[0] * (products.ravel() @ flat), smooth.ravel() @ flat, sizes[2] * inverse.trace()
        traces[3:] = sizes[3:] * (halved_squares @ (smooth.ravel() * flat))
        moved[3:] *= sizes[3:, None]
        slope = 0.5 * (moved @ weights - traces) - precisions * (logs - means)
        step = np.linalg.solve(0.5 * moved @ inverse @ moved.T + np.diag(precisions + 0.1), slope)
        if slope @ step < 0.06:
            break
        step *= min(1, 2 / np.abs(step).max())
        logs = np.clip(best + step, -16, 8)
    return best
