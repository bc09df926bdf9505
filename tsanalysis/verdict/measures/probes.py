"""What quick global models, and nearest neighbours, make of one view."""

import numpy as np

from tsanalysis.core.lags import complete_times, lagged
from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.support import middle_of
from tsanalysis.kernels.distances import nearest_of
from tsanalysis.kernels.radial import fit_radial
from tsanalysis.models.gp.exponents import local_growth
from tsanalysis.signal.regression import least_squares
from tsanalysis.verdict.measures.scales import Measures, correlation, mean_of, prefixed, squashed

_MOST_FITTED, _MOST_SEARCHED, _MOST_ASKED = 800, 2000, 160
_FEWEST_ROWS = 12
_HORIZONS = np.array([1, 2, 4, 8, 16, 32])
_NEIGHBOURS = 5


def probe(states: Floats, fitted: tuple[int, ...], searched: tuple[int, ...]) -> Measures:
    """Models are `fitted`, and neighbours `searched`, on these numbers of lags. Gaps can leave some out."""
    measures: Measures = {}
    for lags in fitted:
        times = middle_of(complete_times(states, range(lags + 1)), _MOST_FITTED)
        if len(times) >= _FEWEST_ROWS + lags // 2:
            measures |= prefixed(f"model {lags}", _model_measures(states, times, lags))
    for lags in searched:
        times = middle_of(complete_times(states, range(lags)), _MOST_SEARCHED)
        if len(times) >= _FEWEST_ROWS + 2 * lags:
            measures |= prefixed(f"neighbours {lags}", _neighbour_measures(states, times, lags))
    return measures


def _model_measures(states: Floats, times: Ints, lags: int) -> Measures:
    """Observation error passes through the slopes into the next error, and process noise does not."""
    inputs = lagged(states, range(1, lags + 1), times)
    errors, slopes = fit_radial(inputs, states[times])
    curved, straight = errors**2 + 1e-6, fit_radial(inputs, states[times], bumps=False).errors ** 2 + 1e-6
    growth, gain = local_growth(slopes[:, :, None])[:, 0], np.sqrt(1 + (slopes**2).sum(axis=1))
    return {
        "error": np.log(curved.mean() + 1e-4),
        "gain": np.arcsinh(3 * np.log(straight.mean() / curved.mean())),
        "typical gain": np.arcsinh(
            3 * np.log((straight + 0.05 * straight.mean()) / (curved + 0.05 * curved.mean())).mean()
        ),
        "tails": np.log(curved.mean()) - np.log(curved).mean(),
        "exponent": squashed(growth.mean()),
        "local spread": np.log(growth.std() + 0.02),
        "echo": correlation(errors / gain, np.nansum(slopes * lagged(errors, range(1, lags + 1)), axis=1) / gain),
        "error with slope": correlation(np.abs(errors), np.log(gain)),
    }


def _neighbour_measures(states: Floats, times: Ints, lags: int) -> Measures:
    """How neighbours part, and how much they know of the future that a linear model does not."""
    points, ahead = lagged(states, range(lags), times), lagged(states, -_HORIZONS, times)
    asked = np.linspace(0, len(times) - 1, min(len(times), _MOST_ASKED)).astype(int)
    squares = (points**2).sum(axis=1)
    apart = np.round(squares[asked, None] + squares - 2 * points[asked] @ points.T, 9)
    apart[np.abs(times[asked, None] - times) <= lags // 2] = np.inf
    nearest = nearest_of(apart, _NEIGHBOURS)
    distances = np.sqrt(np.maximum(apart[np.arange(len(asked))[:, None], nearest], 0) / lags) + 0.002
    closest = distances[:, 0] <= np.quantile(distances[:, 0], 0.25)
    design = np.column_stack([points, np.ones(len(points))])
    surprises = ahead - design @ least_squares(design, np.nan_to_num(ahead))
    guesses = np.nan_to_num(surprises)[nearest].mean(axis=1)
    parted = np.log(np.abs(ahead[nearest[:, :2]] - ahead[asked, None]) + 0.002)
    measures = {
        "distance": np.log(distances[:, 0]).mean(),
        "crowding": np.log(distances[:, -1] / distances[:, 0]).mean(),
    }
    for column, horizon in enumerate(_HORIZONS):
        measures[f"parted {horizon}"] = mean_of(parted[:, :, column])
        measures[f"know {horizon}"] = np.arctanh(0.99 * correlation(surprises[asked, column], guesses[:, column]))
    for column in (1, 3):
        measures[f"closest parted {_HORIZONS[column]}"] = mean_of(
            parted[closest, 0, column] - np.log(distances[closest, 0])
        )
    return measures
