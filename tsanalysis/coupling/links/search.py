"""`links`: test every ordered pair of a table, and control the share of false findings."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import permutations
from numbers import Real
from typing import Any

import numpy as np

from tsanalysis.core.alignment import clock_of, relative_step
from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.phrases import number
from tsanalysis.core.progress import Progress
from tsanalysis.core.series import Series
from tsanalysis.coupling.links.result import Link, Links
from tsanalysis.coupling.links.sheet import Sheet
from tsanalysis.coupling.panel import panel_of
from tsanalysis.reading.several import DOES_NOT_VARY, Several
from tsanalysis.reading.words import listed
from tsanalysis.signal.influence.arithmetic import Ties
from tsanalysis.signal.influence.background import MOST_RIVALS

# As many as can be told apart in a picture.
MOST_DRAWN = 20
_MOST_LAGS = 50
_WORTH_A_NOTE = 0.3
_CAVEAT = (
    "A link means that one series helps to predict another. A common cause that was not measured can imitate one, "
    "and so can one that was measured badly."
)


def links(
    table: Any,
    *,
    step: float | None = None,
    level: float = 0.05,
    max_lag: int | None = None,
    drivers: str | Iterable[str] = (),
    progress: Progress | None = None,
) -> Links:
    """For each ordered pair, whether one helps to predict the other beyond its own past, the clock and the rest.

    table     a file, a DataFrame, a dict of series, or an array with a column for each
    level     the expected share of false links among those that are `linked` (Benjamini and Hochberg 1995)
    max_lag   the longest lag tried: by default 3, or 6 from 300 rows on
    drivers   columns that nothing in the table can affect, such as the weather. They may also act within the step
    progress  called as progress(doing, done, total)
    """
    check_level(level)
    check_whole("max_lag", max_lag, most=_MOST_LAGS)
    several = Several.of(table, step)
    names = [name for name in several.names if several.unusable.get(name, DOES_NOT_VARY) == DOES_NOT_VARY]
    if len(names) < 2:
        found = f"only {names[0]!r}" if names else "none"
        raise InputError(" ".join([f"Links need at least two series, but found {found}.", *several.notes]))
    outside = [several.named(name, "drivers") for name in _driver_names(drivers)]
    pairs = [(cause, effect) for cause, effect in permutations(names, 2) if effect not in outside]
    if not pairs:
        raise InputError("Every series was named as a driver, so none is left to be affected. Name fewer.")
    with serial_blas():
        search = _Search(several, outside, max_lag)
        tested = []
        for done, (cause, effect) in enumerate(pairs):
            if progress:
                progress(f"{cause} → {effect}", done, len(pairs))
            tested.append(search.link(cause, effect))
        notes = search.notes(level)
    drawn = {name: several.series[name] for name in names if name in several.series}
    return Links(
        names=tuple(names),
        pairs=_corrected(tested, level),
        panel=panel_of(drawn) if 0 < len(drawn) <= MOST_DRAWN else None,
        unit=next(iter(drawn.values())).unit if drawn else "sample",
        reason=f"no pair could be tested: {tested[0].reason}" if all(link.reason for link in tested) else None,
        settings={"level": float(level), "max_lag": max_lag, "drivers": outside or None},
        notes=notes,
    )


def check_level(level: Any) -> None:
    """Refuse what cannot be the level of a test."""
    if isinstance(level, bool) or not isinstance(level, Real) or not 0 < float(level) < 1:
        raise InputError(f"level is a share between 0 and 1, such as 0.05, not {level!r}.")


def _driver_names(drivers: Any) -> list[Any]:
    names = [] if drivers is None else list(drivers) if isinstance(drivers, list | tuple | set) else [drivers]
    if any(np.ndim(name) > 0 or isinstance(name, Mapping) for name in names):
        raise InputError("Here drivers are the names of columns. Put their values in the table with the others.")
    return names


class _Search:
    """A pair is tested at the coarser of its two steps, beside every column that is measured at least as often."""

    def __init__(self, several: Several, drivers: list[str], max_lag: int | None) -> None:
        self.drivers, self.max_lag = drivers, max_lag
        self.series, self.left_out = dict(several.series), dict(several.unusable)
        self.shares: list[tuple[str, ...]] = []
        self.sheets: dict[object, Sheet] = {}
        # Of two copies, a named driver stays, or else the longer.
        order = sorted(several.series, key=lambda name: (name not in drivers, -several.series[name].observed))
        for name in order:
            if name in self.series and clock_of(self.series[name]) not in self.sheets:
                self._untie(self._sheet(self.series[name]), order)
        self.sheets.clear()

    def _untie(self, sheet: Sheet, order: list[str]) -> None:
        same = {name: sheet.values[name] for name in order if name in sheet.values and name not in sheet.averaged}
        if len(same) > 1:
            ties = Ties.among(same)
            self.left_out |= ties.derived
            self.series = {name: series for name, series in self.series.items() if name not in ties.derived}
            self.shares += [ties.shares] if ties.shares and ties.shares not in self.shares else []

    def _sheet(self, axis: Series) -> Sheet:
        if clock_of(axis) not in self.sheets:
            self.sheets[clock_of(axis)] = Sheet(axis, self.series)
        return self.sheets[clock_of(axis)]

    def link(self, cause: str, effect: str) -> Link:
        try:
            for name in (cause, effect):
                if name in self.left_out:
                    raise Refusal(f"{name} was left out: {self.left_out[name]}")
            if any(cause in whole and effect in whole for whole in self.shares):
                raise Refusal("they are shares of one whole, so that one falls whenever the others rise")
            coarser = cause if relative_step(self.series[effect], self.series[cause]) > 1 else effect
            return self._sheet(self.series[coarser]).link(cause, effect, self.drivers, self.max_lag)
        except Refusal as refusal:
            return Link(cause=cause, effect=effect, reason=str(refusal))

    def notes(self, level: float) -> tuple[str, ...]:
        notes = [_CAVEAT, *(f"{name} was left out: {why}." for name, why in self.left_out.items())]
        notes += [
            f"{listed(list(whole))} are shares of one whole, so links among them cannot be told, and the effect of one "
            "on another column may go unseen. Pass amounts if you have them."
            for whole in self.shares
        ]
        notes += [note for sheet in self.sheets.values() for note in sheet.notes]
        if len({round(np.log(sheet.axis.step), 3) for sheet in self.sheets.values()}) > 1:
            notes.append("A series with a coarser step is not allowed for in the links among the finer ones.")
        if estimated := [name for name, series in self.series.items() if series.interpolated > 0.2]:
            notes.append(
                f"Many values of {listed(estimated)} were interpolated between uneven visits. They hold something of "
                "the next visit, which can imitate a link or reverse one."
            )
        if len(self.series) > MOST_RIVALS + 1:
            notes.append(f"Each effect was allowed the {MOST_RIVALS} other columns that predict it best.")
        if len(self.series) > (rows := max((series.observed for series in self.series.values()), default=0)) / 2:
            notes.append(
                f"With {len(self.series)} series of at most {rows} values, some fit by chance and hide real links. "
                "Pass fewer series if you can."
            )
        return tuple(dict.fromkeys([*notes, *self._simultaneous(level)]))

    def _simultaneous(self, level: float) -> list[str]:
        found = [pair for sheet in self.sheets.values() for pair in sheet.simultaneous()]
        clear = {
            f"{first} and {second} (r = {number(r, 2)})": abs(r)
            for first, second, r, p_value in found
            if p_value < level / len(found)
            and abs(r) > _WORTH_A_NOTE
            and not any(first in whole and second in whole for whole in self.shares)
        }
        if not clear:
            return []
        return [
            f"These also move together within one step: {listed(sorted(clear, key=lambda pair: -clear[pair]), 5)}. "
            "That is a common cause or a link faster than the step, whose direction the data cannot tell. If one is "
            "the weather, name it as a driver."
        ]


def _corrected(pairs: list[Link], level: float) -> tuple[Link, ...]:
    from statsmodels.stats.multitest import fdrcorrection

    tested = [link for link in pairs if link.p_value is not None]
    q_values = dict(zip(tested, fdrcorrection([link.p_value for link in tested])[1].tolist(), strict=True))

    def judged(link: Link, q_value: float) -> Link:
        linked = q_value <= level
        return replace(link, q_value=q_value, linked=linked, response=link.response if linked else None)

    return tuple(judged(link, q_values[link]) if link in q_values else link for link in pairs)
