"""pyEDM's cross mapping and tigramite's PCMCI, called as a careful user would call them.

Each gets a table without gaps, tries the lags that `ts.links` tries, and returns a p-value for each ordered pair.
"""

from __future__ import annotations

from itertools import permutations
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.series import Floats, as_series
from tsanalysis.core.support import bridged
from tsanalysis.core.transform import least_skewed, standardise
from tsanalysis.signal.influence.terms import MANY_ROWS, season_terms, usual_lags
from tsanalysis.signal.periods.seasons import calendar_season
from tsanalysis.signal.regression import least_squares
from tsanalysis.signal.surrogates import phase_surrogates

if TYPE_CHECKING:
    import pandas as pd

_SURROGATES = 99
_DIMENSIONS = range(2, 7)
_PC_ALPHA = 0.2


def gapless(table: pd.DataFrame) -> pd.DataFrame:
    """Standardised, with straight lines across the gaps."""
    return table.apply(lambda column: standardise(bridged(column.to_numpy())))


def anomalies(table: pd.DataFrame) -> pd.DataFrame:
    """On the less skewed scale, less a parabolic trend and the calendar's season. Both peers assume stationarity."""
    design = np.vander(np.linspace(-1, 1, len(table)), 3)
    if season := calendar_season(as_series(table.iloc[:, 0])):
        design = np.column_stack([design, [*season_terms(len(table), season, "calendar").values()][-1]])
    scaled = table.apply(lambda column: bridged(least_skewed(column.to_numpy())))
    return gapless(scaled - design @ least_squares(design, scaled.to_numpy()))


def pcmci(table: pd.DataFrame) -> dict[tuple[str, str], float]:
    """`PCMCI.run_pcmci`. It tests each lag apart, so the least p-value is corrected for their number (Šidák)."""
    from tigramite.data_processing import DataFrame
    from tigramite.independence_tests.parcorr import ParCorr
    from tigramite.pcmci import PCMCI

    values = table.to_numpy(copy=True)
    lags = usual_lags(values[:, 0])
    found = PCMCI(DataFrame(values), ParCorr()).run_pcmci(tau_min=1, tau_max=lags[-1], pc_alpha=_PC_ALPHA)
    least = found["p_matrix"][:, :, 1:].min(axis=2)
    places = permutations(enumerate(table.columns), 2)
    return {(cause, effect): float(1 - (1 - least[i, j]) ** len(lags)) for (i, cause), (j, effect) in places}


def cross_mapping(table: pd.DataFrame) -> dict[tuple[str, str], float]:
    """The skill of `Simplex` from the effect's states to the cause's past, at the full library and the best lag.

    It is ranked among the same for phase-randomised causes, which also choose their best lag. Where the cause's present
    or future is mapped better than its past, the direction is the other one (Ye and others 2015).
    """
    frame, rng, p_values = table.reset_index(drop=True), np.random.default_rng(0), {}
    causes = {
        name: np.vstack([each, phase_surrogates(each.to_numpy(), _SURROGATES, rng)]) for name, each in frame.items()
    }
    for effect in frame:
        dimension, lags = _dimension(frame, effect), usual_lags(frame[effect].to_numpy())
        past = [_simplex(frame, effect, dimension, -lag) for lag in lags]
        later = [_simplex(frame, effect, dimension, ahead) for ahead in (0, *lags)]
        for cause in frame.columns.drop(effect):
            skills = np.max([_skills(each, causes[cause]) for each in past], axis=0)
            backwards = any(_skills(each, causes[cause][:1])[0] > skills[0] for each in later)
            p_values[cause, effect] = 1.0 if backwards else float(np.mean(skills >= skills[0]))
    return p_values


def _dimension(frame: pd.DataFrame, column: str) -> int:
    """That of the column's best forecast. On the short tuning webs, always taking 2 served cross mapping better."""
    if len(frame) < MANY_ROWS:
        return 2
    own = frame[column].to_numpy()[None]
    return max(_DIMENSIONS, key=lambda size: _skills(_simplex(frame, column, size, 1), own)[0])


def _simplex(frame: pd.DataFrame, column: str, dimension: int, ahead: int) -> Any:
    import pyEDM

    whole = [1, len(frame)]
    return pyEDM.Simplex(
        frame, column, column, whole, whole, dimension, ahead, noTime=True, kdWorkers=1, returnObject=True
    )


def _skills(simplex: Any, targets: Floats) -> Floats:
    """For each row. Neighbours do not depend on the target, so pyEDM has only to project again."""
    times = simplex.pred_i + simplex.Tp
    inside, projections = (times >= 0) & (times < targets.shape[1]), []
    for target in targets:
        simplex.targetVec = target[:, None]
        simplex.Project()
        projections.append(simplex.projection[inside])
    found, true = (
        each - each.mean(axis=1, keepdims=True) for each in (np.array(projections), targets[:, times[inside]])
    )
    return np.asarray((found * true).sum(axis=1) / np.sqrt((found**2).sum(axis=1) * (true**2).sum(axis=1)))
