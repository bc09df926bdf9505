"""The plain autoregression that a forecast has to beat."""

import warnings
from dataclasses import dataclass

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.signal.regression import lag_table, least_squares

# Above this length statsmodels' import and its search would cost more than the whole forecast.
_MOST_FOR_STATSMODELS = 500
_MOST_ROWS = 20_000
_LONGEST_RUN_UP = 300


@dataclass(frozen=True, eq=False)
class Autoregression:
    """x[t] = intercept + Σ slopes[j] x[t-1-j] + noise of standard deviation `noise`."""

    intercept: float
    slopes: Floats
    noise: float

    def ahead(self, states: Floats, origins: Ints, horizon: int) -> Floats:
        """From the states before each origin, the next `horizon`. Missing lags are themselves predicted."""
        order = len(self.slopes)
        run_up = order if np.isfinite(states).all() else order + _LONGEST_RUN_UP
        padded = np.concatenate([np.full(run_up, np.nan), states])
        paths = np.full((len(origins), run_up + horizon), np.nan)
        paths[:, :run_up] = padded[origins[:, None] + np.arange(run_up)]
        opening = paths[:, :order]
        opening[np.isnan(opening)] = np.nanmean(states[: origins.min()])
        for now in order + np.flatnonzero(np.isnan(paths[:, order:]).any(axis=0)):
            expected = np.clip(self.intercept + paths[:, now - order : now] @ self.slopes[::-1], -1e6, 1e6)
            paths[:, now] = np.where(np.isnan(paths[:, now]), expected, paths[:, now])
        return paths[:, run_up:]

    def spreads(self, horizon: int) -> Floats:
        """The standard deviation of the error at each horizon."""
        order = len(self.slopes)
        response = np.zeros(order + horizon)
        response[order] = 1
        for now in range(order + 1, order + horizon):
            response[now] = np.clip(response[now - order : now] @ self.slopes[::-1], -1e6, 1e6)
        return self.noise * np.sqrt(np.cumsum(response[order:] ** 2))


def fit_autoregression(states: Floats) -> Autoregression:
    """statsmodels' AutoReg with its order chosen by AIC; for gappy or long series, the same fit by hand."""
    most = min(int(np.isfinite(states).sum()) // 5, 12 if len(states) <= _MOST_FOR_STATSMODELS else 30)
    if len(states) > _MOST_FOR_STATSMODELS or np.isnan(states).any() or not most:
        return on_complete_rows(states[-_MOST_ROWS:], most)
    from statsmodels.tsa.ar_model import ar_select_order

    with warnings.catch_warnings(action="ignore"):  # A series that repeats exactly has no error to take the log of.
        fit = ar_select_order(states, most, ic="aic").model.fit()
    return Autoregression(float(fit.params[0]), fit.params[1:], float(np.sqrt(fit.sigma2)))


def on_complete_rows(states: Floats, most: int) -> Autoregression:
    """Least squares on the rows that cross no gap, with the order of least AIC up to `most`."""
    table = np.column_stack([states, np.ones(len(states)), lag_table(states, most)])
    complete = np.logical_and.accumulate(np.isfinite(table), axis=1)
    while most and complete[:, most + 1].sum() < 3 * (most + 1):
        most -= 1
    rows = table[complete[:, most + 1], : most + 2]
    gram = rows.T @ rows
    root = np.linalg.cholesky(gram[1:, 1:] + 1e-10 * len(rows) * np.eye(most + 1))
    squares = np.maximum(gram[0, 0] - np.cumsum(np.linalg.solve(root, gram[1:, 0]) ** 2), 1e-10 * len(rows))
    order = int((len(rows) * np.log(squares) + 2 * np.arange(most + 1)).argmin())
    rows = table[complete[:, order + 1], : order + 2]
    weights = least_squares(rows[:, 1:], rows[:, 0])
    return Autoregression(float(weights[0]), weights[1:], float((rows[:, 0] - rows[:, 1:] @ weights).std()))
