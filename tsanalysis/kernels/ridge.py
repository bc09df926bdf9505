"""A global fit that is fine enough to be differentiated: kernel ridge regression with a penalty on the slopes.

Data on an attractor say nothing of the slopes across it, and a plain ridge leaves those large enough to make false
exponents. The penalty is what noise in the inputs would cost (Bishop 1995), and so flattens the fit across the data.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from tsanalysis.core.series import Floats

# Rows whose squared error is this many times the median count half.
_OUTLYING = 8.0
_JITTER = 1e-13
_ROWS_PER_CENTRE = 3


class SlopeRidge:
    """Bumps 1 / (1 + d²) on rows of the data, plus a linear part. Rows that it cannot fit lose their weight.

    `terms` and `weights` have a row for each row of the data. `variance` is that of the weighted errors.
    """

    def __init__(self, inputs: Floats, target: Floats, centres: int) -> None:
        self._centres, self._target = _spread_over(inputs, centres), target
        self.terms = self._terms(inputs)
        self._gram, self._moments = self.terms.T @ self.terms, self.terms.T @ target
        sample = slice(None, None, max(len(inputs) // (_ROWS_PER_CENTRE * centres), 1))
        self._penalty = self._mean_square_slope(inputs[sample], self.terms[sample, :centres]) * len(inputs)
        self.variance = 1e-9
        squares = self.errors(self.coefficients(1)) ** 2
        self.weights = 1 / (1 + squares / (_OUTLYING * np.median(squares) + 1e-300))
        self.weights[self.weights > 0.7] = 1
        poor = self.weights < 1
        lost = np.sqrt(1 - self.weights[poor])
        removed = self.terms[poor] * lost[:, None]
        self._gram -= removed.T @ removed
        self._moments -= removed.T @ (target[poor] * lost)
        self.variance = float(self.weights @ self.errors(self.coefficients(1)) ** 2 / (len(inputs) - centres))

    def coefficients(self, noise: float) -> Floats:
        """As if the inputs had `noise` times the `variance` in all."""
        return self._solve(self._moments, noise)

    def errors(self, coefficients: Floats) -> Floats:
        return self._target - self.terms @ coefficients

    def predict(self, points: Floats, coefficients: Floats) -> Floats:
        return self._terms(points) @ coefficients

    def unexplained(self, columns: Floats, noise: float) -> Floats:
        """The errors of the same weighted fit to other targets."""
        return columns - self.terms @ self._solve(self.terms.T @ (columns * self.weights[:, None]), noise)

    def slopes(self, points: Floats, coefficients: Floats) -> Floats:
        """Shaped (fit, point, input), for a row of coefficients for each fit."""
        count, size = self._centres.shape
        heights = coefficients[:, :count].T
        anchors = np.column_stack([self._centres, np.ones(count)])
        pulls = self._bumps(points)
        pulls *= pulls
        sums = (pulls @ (heights[:, :, None] * anchors[:, None]).reshape(count, -1)).reshape(len(points), -1, size + 1)
        return (2 * (sums[..., :-1] - sums[..., -1:] * points[:, None]) + coefficients[:, count:-1]).swapaxes(0, 1)

    def _solve(self, moments: Floats, noise: float) -> Floats:
        matrix, jitter = self._gram + noise * self.variance * self._penalty, _JITTER
        scale = np.diag(np.diag(matrix) + 1)
        while True:
            try:
                return np.asarray(cho_solve(cho_factor(matrix + jitter * scale, check_finite=False), moments))
            except np.linalg.LinAlgError:  # Centres that coincide leave the matrix singular.
                jitter *= 100

    def _bumps(self, points: Floats, out: Floats | None = None) -> Floats:
        left = np.column_stack([points, (points**2).sum(axis=1), np.ones(len(points))])
        right = np.column_stack([-2 * self._centres, np.ones(len(self._centres)), 1 + (self._centres**2).sum(axis=1)])
        sums = np.matmul(left, right.T, out=out)
        return np.asarray(np.reciprocal(sums, out=sums))

    def _terms(self, points: Floats) -> Floats:
        count, size = self._centres.shape
        terms = np.empty((len(points), count + size + 1))
        self._bumps(points, terms[:, :count])
        terms[:, count:-1], terms[:, -1] = points, 1
        return terms

    def _mean_square_slope(self, points: Floats, bumps: Floats) -> Floats:
        """As a quadratic form in the coefficients. (p - a)·(p - b) follows from the three distances between them."""
        count, size = self._centres.shape
        pulls = bumps * bumps
        form = np.zeros((count + size + 1,) * 2)
        mixed = (bumps - pulls).T @ pulls
        form[:count, :count] = 2 * (mixed + mixed.T - pulls.T @ pulls * (1 / self._bumps(self._centres) - 1))
        form[:count, count:-1] = 2 * (pulls.sum(axis=0)[:, None] * self._centres - pulls.T @ points)
        form[count:-1, :count] = form[:count, count:-1].T
        form[count:-1, count:-1] = len(points) * np.eye(size)
        return form / (size * len(points))


def _spread_over(points: Floats, count: int) -> Floats:
    """Half of them evenly among the rows, and the rest one by one where the points lie furthest from any so far."""
    taken = points[np.linspace(0, len(points) - 1, count // 2).astype(int)]
    points = points[:: max(len(points) // (5 * count), 1)]
    squares = (points**2).sum(axis=1)
    nearest = squares + ((taken**2).sum(axis=1) - 2 * points @ taken.T).min(axis=1)
    furthest = []
    for _ in range(count - len(taken)):
        furthest.append(row := int(nearest.argmax()))
        np.minimum(nearest, squares + (squares[row] - points @ (2 * points[row])), out=nearest)
    return np.vstack([taken, points[furthest]])
