"""A cause and an effect on one time axis."""

from dataclasses import replace

import numpy as np

from tsanalysis.core.alignment import clock_of, on_axis, relative_step
from tsanalysis.core.errors import Refusal
from tsanalysis.core.series import Floats, Series
from tsanalysis.core.thinning import stratified
from tsanalysis.core.transform import standardise
from tsanalysis.coupling.cross_mapping.simplex import FEWEST_STATES
from tsanalysis.reading.words import listed
from tsanalysis.signal.influence.arithmetic import Ties

_COPY = 1 - 1e-10
# The search for ties compares every pair, and on a wider table would take longer than the cross maps.
_MOST_COMPARED, _ROWS_COMPARED = 30, 500
COPIED = "the two are one series in different units, or copies of it, so neither can be told to drive the other"
STEADY = "the cause does not vary over the times that it shares with the effect"


def axis_of(cause: Series, effect: Series) -> Series:
    """The effect, unless the cause is measured less often."""
    if clock_of(cause) == clock_of(effect):
        return effect
    # A refusal names roles, not series, because one reason serves all causes that share their times.
    return cause if relative_step(replace(effect, name="the effect"), replace(cause, name="the cause")) > 1 else effect


def placed(axis: Series, series: Series, role: str) -> Floats:
    """The values at the times of the axis. Both series keep their own gaps, so a lag may reach past the overlap."""
    moved = clock_of(series) != clock_of(axis)
    values = on_axis(axis, series).values if moved else series.values
    if (count := int(np.isfinite(values).sum())) < FEWEST_STATES:
        during = " at the times of the other series" if moved else ""
        raise Refusal(f"this needs at least {FEWEST_STATES} values, and the {role} has {count}{during}")
    return values


def as_targets(axis: Series, causes: list[Series]) -> Floats:
    """A standardised column for each cause."""
    return np.column_stack([standardise(placed(axis, cause, "cause")) for cause in causes])


def arithmetic_notes(table: dict[str, Series], causes: tuple[str, ...], effects: tuple[str, ...]) -> list[str]:
    """Which of the series mapped are totals, copies or shares, and so recover each other without any link."""
    mapped = [name for name in table if name in causes or name in effects]
    alike = {name: series for name, series in table.items() if clock_of(series) == clock_of(table[mapped[0]])}
    if len(alike) > _MOST_COMPARED:
        return []
    rows = stratified(np.arange(len(table[mapped[0]])), _ROWS_COMPARED)
    ties = Ties.among({name: series.values[rows] for name, series in alike.items()})
    notes = [
        f"{name} can seem linked by arithmetic alone: {why}." for name, why in ties.derived.items() if name in mapped
    ]
    if len(set(ties.shares) & set(mapped)) > 1:
        notes.append(
            f"{listed(list(ties.shares))} are shares of one whole, so they can seem linked by arithmetic alone."
        )
    return notes


def are_copies(targets: Floats, effect: Floats) -> np.ndarray:
    """Whether each column is the effect itself but for scale, sign and offset. The columns have the same gaps."""
    shared = np.isfinite(effect) & np.isfinite(targets[:, 0])
    if shared.sum() < FEWEST_STATES:
        return np.zeros(targets.shape[1], dtype=bool)
    columns, states = targets if shared.all() else targets[shared], standardise(effect[shared])
    variances = np.einsum("tc,tc->c", columns, columns) / len(states) - columns.mean(axis=0) ** 2
    return np.asarray(((states @ columns / len(states)) ** 2 > _COPY * variances) & (variances > 1 - _COPY))
