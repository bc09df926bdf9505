"""Cross maps of many ordered pairs, at the full library."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tsanalysis.core.alignment import alignment_note, clock_of
from tsanalysis.core.errors import InputError, Refusal
from tsanalysis.core.progress import Progress
from tsanalysis.core.series import Floats, Series
from tsanalysis.coupling.cross_mapping.library import full_library
from tsanalysis.coupling.cross_mapping.matching import COPIED, STEADY, are_copies, as_targets, axis_of, placed
from tsanalysis.coupling.cross_mapping.nulls import Null, p_value
from tsanalysis.coupling.cross_mapping.results import CAUTION, CrossMapMatrix
from tsanalysis.coupling.cross_mapping.settings import Settings
from tsanalysis.coupling.cross_mapping.states import states_of
from tsanalysis.coupling.cross_mapping.steps import in_steps
from tsanalysis.reading.several import Several
from tsanalysis.space.reconstruction import Reconstruction

_FIELDS = ("skill", "p_value", "sizes", "lag", "dimension", "delay", "theiler")
_MOST_NOTES = 5


@dataclass(frozen=True, eq=False)
class _Group:
    """Causes with the same times and gaps, which therefore share every search for neighbours."""

    causes: list[Series]
    rows: list[int]

    def on(self, axis: Series) -> Floats:
        return self._own if clock_of(axis) == clock_of(self.causes[0]) else as_targets(axis, self.causes)

    @cached_property
    def _own(self) -> Floats:
        return as_targets(self.causes[0], self.causes)


@dataclass(frozen=True, eq=False)
class _Column:
    """For one effect: a row of `_FIELDS` for each cause, why some causes have none, and how the rest were aligned."""

    values: Floats
    reasons: dict[str, str]
    notes: list[str]


def map_pairs(
    table: Several, causes: tuple[str, ...], effects: tuple[str, ...], settings: Settings, progress: Progress | None
) -> CrossMapMatrix:
    """Each entry is what the pair would give alone."""
    groups = _grouped(table, causes)

    def column_of(effect: str) -> _Column:
        column = _Column(np.full((len(causes), len(_FIELDS)), np.nan), {}, [])
        if effect in table.series:
            _fill(column, groups, table.series[effect], settings)
        for cause in causes if effect in table.unusable else table.unusable.keys() & causes:
            column.reasons[cause] = unusable_reason(table, cause, effect)
        column.reasons.pop(effect, None)
        return column

    per_report = 1 if settings.surrogates or len(groups) > 1 else 4
    columns = dict(zip(effects, in_steps(column_of, effects, "effects", progress, per_report), strict=True))
    values = np.stack([column.values for column in columns.values()], axis=1)
    reasons = {
        cause: {effect: column.reasons[cause] for effect, column in columns.items() if cause in column.reasons}
        for cause in causes
    }
    refused = [(cause, effect, reason) for cause, row in reasons.items() for effect, reason in row.items()]
    notes = [*table.notes, *dict.fromkeys(note for column in columns.values() for note in column.notes)]
    notes += _refusal_notes(each for each in refused if each[0] in table.series and each[1] in table.series)
    return CrossMapMatrix(
        causes=causes,
        effects=effects,
        **{name: values[..., place] for place, name in enumerate(_FIELDS)},  # type: ignore[arg-type]
        reasons={cause: row for cause, row in reasons.items() if row},
        reason=None if np.isfinite(values).any() else f"no pair can be mapped, because {refused[0][2]}",
        unit=next((series.unit for series in table.series.values()), "sample"),
        settings={
            **{name: getattr(settings, name) for name in ("dimension", "delay", "theiler")},
            "lag": settings.lags if len(settings.lags) > 1 else settings.lags[0],
            **{name: getattr(settings, name) for name in ("surrogates", "null", "period", "seed")},
        },
        notes=(*notes, CAUTION),
    )


def unusable_reason(table: Several, cause: str, effect: str) -> str:
    """For a pair of which at least one is no measured series."""
    name = cause if cause in table.unusable else effect
    return f"{name} cannot be used: {table.unusable[name]}"


def _grouped(table: Several, causes: tuple[str, ...]) -> list[_Group]:
    groups: dict[object, _Group] = {}
    for row, name in enumerate(causes):
        if (series := table.series.get(name)) is not None:
            group = groups.setdefault((clock_of(series), np.isnan(series.values).tobytes()), _Group([], []))
            group.causes.append(series)
            group.rows.append(row)
    return list(groups.values())


def _fill(column: _Column, groups: list[_Group], effect: Series, settings: Settings) -> None:
    spaces: dict[object, Reconstruction] = {}
    for group in groups:
        try:
            axis = axis_of(group.causes[0], effect)
            targets, values = group.on(axis), placed(axis, effect, "effect")
            if clock_of(axis) not in spaces:
                spaces[clock_of(axis)] = states_of(values, settings)
            found = _entries(spaces[clock_of(axis)], targets, settings.lags, Null.of(axis, settings))
        except (Refusal, InputError) as refusal:  # A period may suit one pair's step and not another's.
            column.reasons.update((cause.name, str(refusal).rstrip(".")) for cause in group.causes)
            continue
        copies, steady = are_copies(targets, values), np.isnan(found[:, 0])
        column.values[group.rows] = np.where((copies | steady)[:, None], np.nan, found)
        for place in np.flatnonzero(copies | steady):
            column.reasons[group.causes[place].name] = COPIED if copies[place] else STEADY
        if clock_of(group.causes[0]) != clock_of(effect):
            moved = group.causes if axis is effect else [effect]
            column.notes.extend(note for series in moved for note in alignment_note(axis, series))


def _entries(space: Reconstruction, targets: Floats, lags: tuple[int, ...], null: Null) -> Floats:
    """A row of `_FIELDS` for each target, at its best lag."""
    fulls = [full_library(space, targets, lag, null) for lag in lags]
    by_lag = np.array([full.skill for full in fulls])
    best, skill = by_lag.argmax(axis=0), by_lag.max(axis=0)
    chance = np.max([full.chance for full in fulls], axis=0)
    p_values = list(map(p_value, skill, chance)) if null.count else np.nan
    sizes = np.array([full.size for full in fulls])[best]
    fields = (skill, p_values, sizes, np.array(lags)[best], space.dimension, space.delay, space.theiler)
    return np.column_stack(np.broadcast_arrays(*fields))  # type: ignore[arg-type]


def _refusal_notes(refused: Iterable[tuple[str, str, str]]) -> list[str]:
    """The commonest reasons, whatever numbers they quote, each with the first pair that has it."""
    first: dict[str, str] = {}
    counts: Counter[str] = Counter()
    for cause, effect, reason in refused:
        alike = re.sub(r"\d+", "", reason)
        first.setdefault(alike, f"No estimate for {cause} → {effect}: {reason}.")
        counts[alike] += 1
    notes = [
        first[alike] + (f" Likewise for {count - 1:,} more." if count > 1 else "")
        for alike, count in counts.most_common(_MOST_NOTES)
    ]
    return notes + ["The result's reasons name further pairs without an estimate."] * (len(counts) > _MOST_NOTES)
