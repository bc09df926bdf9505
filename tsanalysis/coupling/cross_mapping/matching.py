"""A cause and an effect on one time axis."""

import numpy as np

from tsanalysis.core.alignment import on_axis, relative_step
from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.transform import standardise
from tsanalysis.coupling.cross_mapping.simplex import FEWEST_STATES

_COPY = 1 - 1e-10
COPIED = "the two are one series in different units, or copies of it, so neither can be told to drive the other"
STEADY = "the cause does not vary over the times that it shares with the effect"


def clock_of(series: Series) -> tuple[object, ...]:
    """What is equal for series whose samples fall at the same times."""
    return series.step, series.unit, series.start, len(series)


def axis_of(cause: Series, effect: Series) -> Series:
    """The effect, unless the cause is measured less often."""
    return cause if relative_step(effect, cause) > 1 else effect


def placed(axis: Series, series: Series) -> Floats:
    """The values at the times of the axis. Both series keep their own gaps, so a lag may reach past the overlap."""
    values = series.values if clock_of(series) == clock_of(axis) else on_axis(axis, series).values
    if (count := int(np.isfinite(values).sum())) < FEWEST_STATES:
        during = "" if series is axis else f" at the times of {axis.name}"
        raise Refusal(f"this needs at least {FEWEST_STATES} values, and {series.name} has {count}{during}")
    return values


def as_targets(axis: Series, causes: list[Series]) -> Floats:
    """A standardised column for each cause."""
    return np.column_stack([standardise(placed(axis, cause)) for cause in causes])


def are_copies(targets: Floats, effect: Floats) -> np.ndarray:
    """Whether each column is the effect itself but for scale, sign and offset. The columns have the same gaps."""
    shared = np.isfinite(effect) & np.isfinite(targets[:, 0])
    if shared.sum() < FEWEST_STATES:
        return np.zeros(targets.shape[1], dtype=bool)
    columns, states = targets if shared.all() else targets[shared], standardise(effect[shared])
    variances = np.einsum("tc,tc->c", columns, columns) / len(states) - columns.mean(axis=0) ** 2
    return np.asarray(((states @ columns / len(states)) ** 2 > _COPY * variances) & (variances > 1 - _COPY))
