"""A least-squares fit that grows by whole groups of terms."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.signal.influence.terms import Terms
from tsanalysis.signal.regression import LEAST_VARIANCE

# A direction with less than this share of its sum of squares left is already in the fit.
_SPENT = 1e-9


@dataclass(frozen=True, eq=False)
class Stepwise:
    """`basis` has orthonormal columns that span the terms so far, of which `chosen` names the optional ones."""

    basis: Floats
    residuals: Floats
    chosen: tuple[tuple[object, ...], ...] = ()

    @classmethod
    def of(cls, design: Floats, target: Floats) -> Self:
        return cls(np.empty((len(target), 0)), target).plus(design)

    @property
    def spare(self) -> int:
        """The degrees of freedom of the residuals."""
        return len(self.residuals) - self.basis.shape[1]

    @property
    def squares(self) -> float:
        return float(self.residuals @ self.residuals) + LEAST_VARIANCE * len(self.residuals)

    def unexplained(self, columns: Floats) -> Floats:
        """What the terms so far leave of these columns."""
        return columns - self.basis @ (self.basis.T @ columns)

    def left_out(self, times: Ints) -> Floats:
        """For each distinct time, the squared error of its rows under a fit to all the others."""
        _, groups, counts = np.unique(times, return_inverse=True, return_counts=True)
        errors = self.residuals / np.maximum(1 - (self.basis**2).sum(axis=1), 1e-3)
        for group in np.flatnonzero(counts > 1):
            block = self.basis[rows := groups == group]
            errors[rows] = np.linalg.solve(1.001 * np.eye(len(block)) - block @ block.T, self.residuals[rows])
        return np.asarray(np.bincount(groups, errors**2 + LEAST_VARIANCE), dtype=float)

    def plus(self, terms: Floats, *names: tuple[object, ...]) -> Self:
        # Projecting twice keeps the basis orthogonal where the terms are nearly in it already.
        (new,) = self.directions(self.unexplained(terms)[:, None])
        added = new[new.any(axis=1)].T
        residuals = self.residuals - added @ (added.T @ self.residuals)
        return type(self)(np.column_stack([self.basis, added]), residuals, self.chosen + names)

    def directions(self, groups: Floats) -> Floats:
        """For groups shaped (row, group, term), orthonormal rows (group, term, row) that span what each would add.

        A term that adds nothing gives a row of zeros.
        """
        left = self.unexplained(groups.reshape(len(groups), -1)).reshape(groups.shape).transpose(1, 2, 0)
        sizes, axes = np.linalg.eigh(left @ left.mT)
        return axes.mT @ left / np.sqrt(np.where(sizes > _SPENT * len(groups), sizes, np.inf))[..., None]

    def gains(self, groups: Floats) -> tuple[Floats, Floats]:
        """The sum of squares that each group would explain, and the number of terms that it would add."""
        directions = self.directions(groups)
        return ((directions @ self.residuals) ** 2).sum(axis=1), directions.any(axis=2).sum(axis=1)

    def grown(self, terms: Terms, charges: dict[object, float], fewest_spare: int) -> Self:
        """Add groups while one lowers the corrected AIC by more than the charge for its kind."""
        widths: dict[int, list[tuple[object, ...]]] = {}
        for name, group in terms.items():
            widths.setdefault(group.shape[1], []).append(name)
        names = [name for same in widths.values() for name in same]
        stacks = [np.stack([terms[name] for name in same], axis=1) for same in widths.values()]
        fit, rows, costs = self, len(self.residuals), np.array([charges[name[0]] for name in names])
        while names:
            gains, ranks = np.concatenate([fit.gains(stack) for stack in stacks], axis=1)
            spare = np.maximum(fit.spare - ranks, 3)
            penalty = 2 * rows * (rows - 1) * (1 / (spare - 2) - 1 / max(fit.spare - 2, 1))
            merit = -rows * np.log1p(-gains / fit.squares) - penalty - costs
            merit[(ranks == 0) | (spare < fewest_spare)] = 0
            if merit[best := int(merit.argmax())] <= 0:
                break
            fit = fit.plus(terms[names[best]], names[best])
        return fit
