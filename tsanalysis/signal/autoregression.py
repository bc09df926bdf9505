"""Linear fits of a series on its own past. `fixed` holds regressors that depend on time alone, a constant first."""

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.lags import complete_times, lag_table, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform, standardise, usual_transforms
from tsanalysis.signal.regression import backed_off, least_squares, left_out_scores

_MOST_JUDGED = 5000
_MOST_FOR_FEW_LAGS = 500


@dataclass(frozen=True, eq=False)
class LagFit:
    """Least squares on the rows that cross no gap. `weights` are those of the fixed regressors, then of lag 1, 2..."""

    design: Floats
    target: Floats
    weights: Floats

    @property
    def residuals(self) -> Floats:
        return self.target - self.design @ self.weights


def fit_lags(states: Floats, order: int, fixed: Floats | None = None) -> LagFit:
    """The autoregression of one order."""
    design = _design(states, order, fixed)
    rows = np.isfinite(design).all(axis=1) & np.isfinite(states)
    return LagFit(design[rows], states[rows], least_squares(design[rows], states[rows]))


def scores_by_order(
    states: Floats, most: int, fixed: Floats | None = None, delay: int = 1, source: Floats | None = None
) -> list[Floats]:
    """For each order from 0, every value's leave-one-out log score, on lags of `source` (by default of the states).

    Where a gap silences an order, the one below it speaks, so that all are judged on the same values.
    """
    design = _design(states if source is None else source, most, fixed, delay)
    scores = [left_out_scores(design[:, :1], states)]
    for width in range(design.shape[1] - most, design.shape[1] + 1):
        scores.append(backed_off(left_out_scores(design[:, :width], states), scores[-1]) if width > 1 else scores[0])
    return scores[1:]


def order_by_aic(states: Floats) -> int:
    """The order that statsmodels' `ar_select_order` picks, without its slow import, and also where there are gaps."""
    most = min(int(np.isfinite(states).sum()) // 5, 12 if len(states) <= _MOST_FOR_FEW_LAGS else 30)
    if len(states) > _MOST_FOR_FEW_LAGS or np.isnan(states).any():
        return order_on_complete_rows(states, most)
    return _least_aic(standardise(states), most)


def order_on_complete_rows(states: Floats, most: int) -> int:
    """The order of least AIC, up to `most` or to what the gaps leave rows for."""
    while most and len(complete_times(states, range(most + 1))) < 3 * (most + 1):
        most -= 1
    return _least_aic(states, most)


def _least_aic(states: Floats, most: int) -> int:
    rows = np.column_stack([states, _design(states, most)])[complete_times(states, range(most + 1))]
    gram = rows.T @ rows
    root = np.linalg.cholesky(gram[1:, 1:] + 1e-10 * len(rows) * np.eye(most + 1))
    squares = np.maximum(gram[0, 0] - np.cumsum(np.linalg.solve(root, gram[1:, 0]) ** 2), 1e-10 * len(rows))
    return int((len(rows) * np.log(squares) + 2 * np.arange(most + 1)).argmin())


def direct_forecasts(states: Floats, lags: Ints, learnt: Ints, asked: Ints, horizons: Ints) -> Floats:
    """From the times `asked`, by a fit for each horizon on the times `learnt`. Gaps count as zero."""
    filled = np.nan_to_num(states)
    known, wanted = (np.column_stack([np.ones(len(at)), lagged(filled, lags, at)]) for at in (learnt, asked))
    return wanted @ np.linalg.lstsq(known, lagged(filled, -horizons, learnt), rcond=1e-6)[0]


def best_transform(values: Floats, like: Floats | None = None) -> Transform:
    """That under which two lags best predict the latest values. It reaches all of `like`, by default the values."""
    recent = values[: np.flatnonzero(np.isfinite(values))[-1] + 1][-_MOST_JUDGED:]

    def score(transform: Transform) -> float:
        scores = scores_by_order(transform.forward(recent), 2)[-1] + transform.log_slope(recent)
        # Populations grow by factors, so the logarithm is given a head start.
        return float(np.nansum(scores)) + 3 * (transform.kind == "log")

    return max(usual_transforms(values if like is None else like), key=score)


def _design(states: Floats, order: int, fixed: Floats | None = None, delay: int = 1) -> Floats:
    return np.column_stack([np.ones(len(states)) if fixed is None else fixed, lag_table(states, order, delay)])
