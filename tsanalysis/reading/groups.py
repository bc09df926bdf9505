"""Tell apart the series that are stacked in one table."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from tsanalysis.core.lags import last_known
from tsanalysis.reading.column import Column
from tsanalysis.reading.meanings import (
    could_name_values,
    names_a_coordinate,
    names_a_group,
    names_a_place,
    names_a_quantity,
    names_a_species,
    names_a_visit,
    names_an_identifier,
)
from tsanalysis.reading.words import EMPTY, NUMBER, TEXT, listed, quoted

Keys = NDArray[np.intp]

BLANK = "(blank)"
_FEWEST_ROWS = 3
_MOST_CANDIDATES = 30


@dataclass(frozen=True, eq=False)
class Labels:
    """The label of each row, as an index into `names`."""

    keys: Keys
    names: list[str]
    column: Column | None = None
    notes: tuple[str, ...] = ()

    def name_at(self, row: int | np.integer) -> str:
        """The label of one row."""
        return self.names[self.keys[row]]


def labels_in(column: Column, times: Keys | None) -> Labels:
    """A column as labels. Spellings that differ only in case or a final stop are one label."""
    texts, which = column.distinct()
    notes = []
    blank = column.kinds == EMPTY
    if blank.mean() >= 0.5 and not blank[0] and (times is None or _opens_runs(~blank, times)):
        notes.append(f"A blank {quoted(column.name)} was taken to repeat the one above.")
        which = which[last_known(blank)]
    exact = Labels(which, [text or BLANK for text in texts], column, tuple(notes))
    key_of: dict[str, int] = {}
    loose = np.array([key_of.setdefault(text.casefold().rstrip("."), len(key_of)) for text in texts])[which]
    same = np.unique(texts, return_inverse=True)[1][which] if len(key_of) < len(texts) else which
    if len(key_of) == len(texts) or (times is not None and _differ_on_purpose(same, loose, times)):
        return exact if same is which else Labels(same, sorted(set(texts)), column, exact.notes)
    uses = np.bincount(which, minlength=len(texts))
    names = {key_of[texts[at].casefold().rstrip(".")]: exact.names[at] for at in np.argsort(uses, kind="stable")}
    if merged := sorted(set(exact.names) - set(names.values())):
        notes.append(f"{listed(list(map(quoted, merged)))} in {quoted(column.name)} joined a label spelt almost alike.")
    return Labels(loose, [names[key] for key in range(len(names))], column, tuple(notes))


def _differ_on_purpose(exact: Keys, loose: Keys, times: Keys) -> bool:
    """Genotypes AA and Aa are counted at the same times. A mistyped "north" is not, or is rare among many records."""
    if _count(loose, times) == _count(exact, times):
        return False
    is_rare = np.bincount(exact)[exact] < 0.05 * np.bincount(loose)[loose]
    are_records = _count(exact, times) < 0.9 * len(times)
    return not (are_records and _count(exact[~is_rare]) == _count(loose))


def find_labels(columns: list[Column], times: Keys | None, *, spare_values: bool) -> list[Labels]:
    """The columns that split the rows into series: those named as labels, then any that explain repeated times.

    With `spare_values`, a lone numeric column is kept for the values.
    """
    numeric = [column for column in columns if column.kind == NUMBER]
    possible = [
        c for c in columns if c.kind == TEXT or (c.kind == NUMBER and len(numeric) > spare_values and _few_levels(c))
    ]
    if not possible or (len(columns[0].codes) < 2 * _FEWEST_ROWS and times is None):
        return []
    if len(possible) > _MOST_CANDIDATES:
        possible = sorted(possible, key=lambda column: not names_a_group(column.words))[:_MOST_CANDIDATES]
    candidates = [labels_in(column, times) for column in possible]
    rows = len(candidates[0].keys)
    keys = np.zeros(rows, np.intp)
    chosen: list[Labels] = []
    repeats = times is not None and _count(times) < rows
    for labels in sorted(candidates, key=lambda labels: (labels.column.kind != TEXT, -len(labels.names))):  # type: ignore[union-attr]
        joint = combine(keys, labels.keys)
        if _is_named_label(labels) and keys.max() < joint.max() and _splits(keys, joint, times, repeats):
            keys, chosen = joint, [*chosen, labels]
    while times is not None and (labels := _best_explanation(candidates, keys, times)):  # type: ignore[assignment]
        keys, chosen = combine(keys, labels.keys), [*chosen, labels]
    if times is None and not chosen:
        chosen = [labels for labels in candidates if labels.column.kind == TEXT and _in_blocks(labels.keys)][:1]  # type: ignore[union-attr]
    return [_by_species_name(labels, candidates) for labels in sorted(chosen, key=lambda labels: labels.column.place)]  # type: ignore[union-attr]


def unlike_things(columns: list[Column], times: Keys | None) -> list[Labels]:
    """The species and the quantity that a row is about. Rows that differ in these are never combined unasked."""
    repeats = times is None or len(times) >= 1.5 * _count(times)
    species = [c for c in columns if names_a_species(c.words) and (c.kind == TEXT or (c.kind == NUMBER and repeats))]
    best = sorted(species, key=lambda column: (not holds_species_names(column), np.sum(column.kinds == EMPTY)))[:1]
    quantities = [column for column in columns if column.kind == TEXT and names_a_quantity(column.words)][:1]
    return [labels_in(column, times) for column in columns if column in best + quantities]


def holds_species_names(column: Column) -> bool:
    """Whether a column gives species by name, and not by a code such as DM or bcnh."""
    if column.kind != TEXT or not names_a_species(column.words) or names_an_identifier(column.words):
        return False
    return any(len(text) > 6 or text.istitle() for text in column.distinct()[0]) or "name" in column.words


def joint_keys(labels: list[Labels], rows: int) -> Keys:
    """One key for each combination of the labels."""
    return reduce(combine, (each.keys for each in labels), np.zeros(rows, np.intp))


def rows_of_groups(keys: Keys) -> list[Keys]:
    """The rows of each group, with the groups in the order of the file."""
    order = np.argsort(keys, kind="stable")
    return sorted(np.split(order, np.flatnonzero(np.diff(keys[order])) + 1), key=lambda rows: rows[0])


def restarts(keys: Keys, times: Keys, lines: NDArray[np.int32], titles: tuple[tuple[int, str], ...]) -> Labels | None:
    """Replicates stacked without a label, which show as the time starting again."""
    order = np.argsort(keys, kind="stable")
    steps, same_group = np.diff(times[order]), np.diff(keys[order]) == 0
    backwards = steps * (1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1) < 0
    opens = np.r_[False, backwards & same_group]
    runs = np.cumsum(opens)
    runs -= np.maximum.accumulate(np.where(np.r_[True, ~same_group], runs, 0))
    block = np.empty_like(runs)
    block[order] = runs
    repeated = len(keys) - _count(keys, times)
    if not opens.any() or repeated < max(_FEWEST_ROWS, 0.15 * len(keys)) or len(keys) < 4 * _count(keys, block):
        return None
    names = [f"block {number + 1}" for number in range(block.max() + 1)]
    if titles and keys.max() == 0:
        above = np.searchsorted([line for line, _ in titles], lines[np.unique(block, return_index=True)[1]]) - 1
        if above.min() >= 0 and max(Counter(titles[at][1] for at in above).values()) == 1:
            names = [titles[at][1] for at in above]
    note = f"The time starts again in row {lines[order[opens.argmax()]]}, so each such block of rows is its own series."
    return Labels(block, names, None, (note,))


def combine(first: Keys, second: Keys) -> Keys:
    """One key for each pair of keys."""
    return np.unique(first * (second.max() + 1) + second, return_inverse=True)[1]


def _count(keys: Keys, more: Keys | None = None) -> int:
    return len(np.unique(keys if more is None else keys * (more.max() + 1) + more))


def _by_species_name(labels: Labels, candidates: list[Labels]) -> Labels:
    """The species' names in place of codes that split the rows in the same way."""
    assert labels.column is not None
    if holds_species_names(labels.column) or names_a_place(labels.column.words):
        return labels
    is_code = names_a_species(labels.column.words)
    is_bare_number = is_code and labels.column.kind == NUMBER and not names_an_identifier(labels.column.words)
    texts = [(other, other.column) for other in candidates if other.column and other.column.kind == TEXT]
    named = [other for other, column in texts if holds_species_names(column)]
    named += [other for other, column in texts if is_bare_number or (is_code and "name" in column.words)]
    return next((n for n in named if _count(n.keys) == _count(labels.keys) == _count(n.keys, labels.keys)), labels)


def _few_levels(column: Column) -> bool:
    return 1 < len(np.unique(column.codes)) <= len(column.codes) / 2 and not names_a_coordinate(column.words)


def _is_named_label(labels: Labels) -> bool:
    column = labels.column
    assert column is not None
    if names_a_visit(column.words):
        return False
    return names_a_group(column.words) and (column.kind == TEXT or not could_name_values(column.words))


def _splits(keys: Keys, joint: Keys, times: Keys | None, repeats: bool) -> bool:
    """Whether a label makes series of some length, or at least resolves repeated times."""
    # A label that has one time only names a visit.
    if times is not None and _count(joint, times) < 1.2 * (joint.max() + 1) and _count(times) > 2 * _FEWEST_ROWS:
        return False
    if len(joint) >= _FEWEST_ROWS * (joint.max() + 1):
        return True
    return (
        repeats
        and times is not None
        and len(joint) >= 2 * (joint.max() + 1)
        and _count(joint, times) > _count(keys, times)
    )


def _best_explanation(candidates: list[Labels], keys: Keys, times: Keys) -> Labels | None:
    """The label that resolves repeated times into the fullest series. Chance labels give many thin ones."""
    rows, before = len(keys), _count(keys, times)
    best, best_score = None, 0.0
    for labels in candidates if rows - before >= max(2, 0.05 * rows) else ():
        joint = combine(keys, labels.keys)
        after, groups = _count(joint, times), joint.max() + 1
        fullness = (after / groups) / (before / (keys.max() + 1))
        is_text = labels.column is not None and labels.column.kind == TEXT
        resolves = after >= 1.5 * before or rows - after <= 0.1 * (rows - before)
        # Codes never occur twice at one time, as measurements with so few levels would.
        is_species = labels.column is not None and names_a_species(labels.column.words)
        is_code = rows - after <= 0.1 * (rows - before) and is_species and (fullness >= 0.5 or rows >= 4 * before)
        is_code |= after == rows and fullness >= 0.6 and rows >= 10 * groups
        orderly = fullness >= 0.85 or is_code or _in_blocks(labels.keys)
        if resolves and rows >= 2 * groups and (is_text or (orderly and rows >= _FEWEST_ROWS * groups)):
            score = (after - before) * min(fullness, 1) * (1 + is_text + orderly)
            best, best_score = (labels, score) if score > best_score else (best, best_score)
    return best


def _in_blocks(keys: Keys) -> bool:
    """Whether each label holds one unbroken run of several rows."""
    runs = 1 + np.count_nonzero(np.diff(keys))
    return bool(1 < runs == _count(keys) and len(keys) >= 5 * runs)


def _opens_runs(filled: NDArray[np.bool_], times: Keys) -> bool:
    """Whether the filled cells stand where the time starts again."""
    return bool(filled[1:].any() and np.mean(np.diff(times)[filled[1:]] <= 0) >= 0.8)
