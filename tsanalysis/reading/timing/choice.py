"""Choose the columns that hold the time."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.units import UNITS, look_like_years, unit_in
from tsanalysis.core.series import Floats
from tsanalysis.reading.column import Column
from tsanalysis.reading.meanings import names_a_counter, names_a_group
from tsanalysis.reading.options import Options
from tsanalysis.reading.timing.columns import (
    TimeAxis,
    clock_times,
    from_column,
    from_day_and_clock,
    from_day_and_month,
    from_year_and_parts,
    with_clock,
)
from tsanalysis.reading.timing.evidence import Candidate, Ruling
from tsanalysis.reading.timing.naming import Claim, claim_of
from tsanalysis.reading.timing.trends import advances, is_counter, is_lattice, is_steady, rises
from tsanalysis.reading.words import DATE, NUMBER, quoted

_MOST_CANDIDATES = 8


def find_time(columns: list[Column], asked: list[Column], options: Options) -> TimeAxis | None:
    """The time that the evidence favours, or None. The columns that are `asked` for as values are never it."""
    claims = _claims([column for column in columns if column not in asked])
    clerical = [column for column in claims if claims[column] is Claim.CLERICAL]
    candidates = _weighed([column for column in claims if column not in clerical], claims, columns, options)
    best = _best(candidates)
    if not best or (best.claim is Claim.PLAIN and best.years is not None):
        unnamed = _unnamed_time(columns, asked, options)
        if unnamed and not (best and (unnamed.years is None or unnamed.axis.columns == best.axis.columns)):
            candidates.append(unnamed)
    if not _best(candidates):
        candidates += _weighed(clerical, claims, columns, options)
    best = _best(candidates)
    unclear = [each for each in candidates if each.ruling is Ruling.UNCLEAR]
    # Row numbers are no evidence against a column that is called the time.
    if best and not (best.axis.unit == "sample" and any(each.claim >= Claim.PLAIN for each in unclear)):
        return best.axis
    if rival := max(unclear, key=lambda each: each.claim, default=None):
        name = quoted(",".join(column.name for column in rival.axis.columns))
        raise InputError(
            f"{name} could be the time, but that would {rival.harm} the rows, and nothing else in the file says so. "
            f"If it is, give --time {name}. Otherwise name the time with --time, or give --time none."
        )
    return None


def time_from(chosen: list[Column], options: Options) -> TimeAxis:
    """The time in the columns that the user named."""
    axis = next(_axes(chosen, options), None) if len(chosen) > 1 else from_column(chosen[0], options)
    if axis is None or not axis.known.any():
        cited = chosen[0].cite(np.arange(min(len(chosen[0].codes), 2)))
        raise InputError(f"{quoted(chosen[0].name)} holds neither numbers nor dates ({cited}). Give another --time.")
    return axis


def is_time_column(column: Column, columns: list[Column]) -> bool:
    """Whether one of a table's columns tells the time, be it the one in use or not."""
    claim = claim_of(column)
    if claim is None:
        return False
    if column.kind != NUMBER or claim is Claim.CLEAR or column.taken_as:
        return True
    is_part = len(column.heading) > 1 and column.time_role in ("month", "day")
    if claim is Claim.DOUBTFUL and is_part and any(other.time_role == "year" for other in columns):
        return True
    axis = TimeAxis(column.rough, column.time_role or "", (column,))
    return bool(axis.known.any()) and Candidate(axis, claim, columns, Options()).ruling is Ruling.TIME


def _claims(columns: list[Column]) -> dict[Column, Claim]:
    return {column: claim for column in columns if (claim := claim_of(column)) is not None}


def _weighed(
    timed: list[Column], claims: dict[Column, Claim], columns: list[Column], options: Options
) -> list[Candidate]:
    # A year, a month and a day that make dates together bear one another out.
    return [
        Candidate(axis, max(claims[column] for column in axis.columns), columns, options)
        for axis in _axes(timed, options)
        if axis.known.any()
    ]


def _best(candidates: list[Candidate]) -> Candidate | None:
    best = None
    for candidate in candidates:
        if (best is None or _is_better(candidate, best)) and candidate.ruling is Ruling.TIME:
            best = candidate
    return best


def _is_better(other: Candidate, best: Candidate) -> bool:
    if len(other.times) < 0.9 * len(best.times):
        return False
    if len(other.times) > 1.5 * len(best.times):
        return True
    as_fine = other.distinct >= best.distinct
    if other.years is not None and best.years is not None:
        if np.mean(np.abs(other.years - best.years) > 1.5) > 0.5:
            return other.distinct > 2 and other.weight > best.weight
        if as_fine and other.times.dtype == best.times.dtype and other.weight > best.weight:
            return True
    elif other.claim > best.claim and as_fine and not _run_together(other.axis, best.axis):
        return True
    return other.distinct >= 1.5 * best.distinct and (rises(other.times.astype(float)) or other.sorts_out(best))


def _run_together(one: TimeAxis, other: TimeAxis) -> bool:
    known = one.known & other.known
    first, second = one.times[known].astype(float), other.times[known].astype(float)
    steps = np.diff(second[np.lexsort((second, first))])
    return bool(np.all(steps >= 0))


def _axes(timed: list[Column], options: Options) -> Iterator[TimeAxis]:
    """Ways to tell the time, the most trusted first."""
    parts: dict[str | None, Column] = {}
    for column in timed:
        if column.kind != DATE or column.time_role == "year":
            parts.setdefault(column.time_role, column)
    times_of_day = {c: seconds for c in timed if c.kind == DATE and (seconds := clock_times(c)) is not None}
    clocks, clock = list(times_of_day), next(iter(times_of_day.values()), None)
    dated = [c for c in timed if (c.kind == DATE or c.time_role == "date") and c not in clocks]
    combined = from_year_and_parts(parts, options)
    if combined and len(combined.columns) > 2:
        yield with_clock(combined, clocks, parts)
        dated = []
    dated.sort(key=lambda column: column.time_role is None)
    for at, column in enumerate(dated[:_MOST_CANDIDATES]):
        try:
            axis = from_day_and_month(column, parts.get("year"), options) or from_column(column, options, clock)
        except InputError:
            # Further dates that could be day or month first are no rivals to those that were read.
            if at == 0:
                raise
            continue
        if axis:
            yield with_clock(axis, clocks, parts)
    if combined:
        yield with_clock(combined, clocks, parts)
    elif not dated and (axis := from_day_and_clock(clocks, parts)):
        yield axis
    others = [column for column in timed if column not in dated and not (combined and column in combined.columns)]
    for column in sorted(others, key=lambda column: column.time_role not in ("time", "year"))[:_MOST_CANDIDATES]:
        if axis := from_column(column, options):
            yield axis


def _unnamed_time(columns: list[Column], asked: list[Column], options: Options) -> Candidate | None:
    """Years, or numbers that rise steadily, under a name that says little or nothing."""
    numeric = [column for column in columns if column.kind == NUMBER]
    free = [column for column in numeric if column not in asked and claim_of(column) is None]
    if len(numeric) < 2 and not options.combine:
        return None
    known = {column: column.rough[np.isfinite(column.rough)] for column in numeric[:3] + numeric[3:][-1:]}
    in_years = [c for c in known if c in free and _are_years(known[c], is_first=c is numeric[0])]
    with_unit = [c for c in known if c in free and _has_unit(c) and (is_steady(known[c]) or _leads(c, known))]
    column = next(iter(in_years + with_unit), None) or _rising_column(known)
    axis = from_column(column, Options()) if column and column in free else None
    if axis is None:
        return None
    if column not in in_years + with_unit and (is_counter(axis.times[axis.known]) or _counts_rows(axis)):
        axis = replace(axis, unit="sample")
    is_sure = column not in in_years or is_lattice(known[column]) or rises(known[column], 1)
    return Candidate(axis, Claim.PLAIN if is_sure else Claim.DOUBTFUL, columns, options)


def _are_years(values: Floats, *, is_first: bool) -> bool:
    if len(values) < 3 or not look_like_years(values) or values.min() <= 1700:
        return False
    steps = np.diff(np.unique(values))
    # A population can fall from 2,050 to 1,750, but not by one at a time.
    dense = len(steps) > 1 and np.mean(steps <= 1) >= 0.7
    return bool(is_lattice(values) or (rises(values) and dense) or (is_first and np.all(np.diff(values) > 0)))


def _has_unit(column: Column) -> bool:
    """Whether a heading such as "X (s)" or "elapsed_ms" ends in a unit of time, and not in a rate."""
    own = column.heading.partition("(")[2] or column.heading.partition("[")[2] or " ".join(column.words[1:][-1:])
    return (own.strip(")] ").casefold() in UNITS and "per" not in column.words) or unit_in(column.unit) is not None


def _leads(column: Column, known: dict[Column, Floats]) -> bool:
    """Whether a column advances steadily and only row numbers stand before it."""
    before = [values for other, values in known.items() if other.place < column.place]
    return advances(known[column]) and all(np.all(np.diff(values) == 1) for values in before)


def _counts_rows(axis: TimeAxis) -> bool:
    words = axis.columns[0].words
    return bool(words) and names_a_counter(words[-1:]) and len(words) > 1 and bool(np.all(np.diff(axis.times) == 1))


def _rising_column(known: dict[Column, Floats]) -> Column | None:
    """The first column if it rises evenly, or without a header the first or second if it rises steadily."""
    numeric = list(known)
    for column in numeric[:2]:
        values, is_first = known[column], column is numeric[0]
        if len(values) < 3 or names_a_group(column.words) or "°" in column.heading:
            continue
        even = is_steady(values)
        numbers_times = is_first and len(numeric) > 2 and is_counter(values) and advances(numeric[1].rough)
        if even and not column.heading and numbers_times:
            continue
        if (even and (is_first or not column.heading)) or (not column.heading and advances(values)):
            return column
        if not (is_first and len(np.unique(values)) <= len(values) / 3):
            break
    return None
