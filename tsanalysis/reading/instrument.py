"""The settings that an instrument saves above or beside its samples, of which only the step matters."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.sampling.periods import Span
from tsanalysis.core.sampling.units import UNITS, UNKNOWN_UNIT, amount, words_of
from tsanalysis.core.series import Series
from tsanalysis.reading.cells import Cells
from tsanalysis.reading.words import EMPTY, NUMBER, TEXT, classify, name_key, quoted, tidy, without_unit

_INTERVAL = re.compile(
    r"(?:sampl(?:e|ing)|scan|log(?:ging)?|time|x|horizontal)(?:interval|period|incr?|increment|step|delta)"
    r"|increment|interval|deltat|deltax|dt|tinc|hresolution"
)
_RATE = re.compile(r"(?:sampl(?:e|ing)|scan|frame|acquisition)(?:rate|freq|frequency)|fs|srate|samplespersec(?:ond)?")
_ORIGIN = re.compile("start|xzero|xorg|xorigin|x0|t0")
_TIME_UNIT = re.compile("(?:horizontal|h|x|time)units?")
_SETTING = re.compile(r"([^\W\d][^:=,;]{0,40}?) ?(?::=|[:=,;]) ?(.+)|([^\W\d][^\d]{0,40}) ([\d.].*)")
_VALUE = re.compile(r"([-+]?[\d.,]*\d(?:[eE][-+]?\d+)?) ?(.*)")
_PER_SECOND = re.compile(r"([kKMG]?)(?:[hH][zZ]|Sa?/s|sps|SPS|fps|samples/s(?:ec)?)")
_PREFIXES = {"": 1, "k": 1e3, "K": 1e3, "M": 1e6, "G": 1e9}
_MOST_ROWS = 200
_MOST_COLUMNS = 60
_MOST_CHANNELS = 4


@dataclass(frozen=True)
class StatedStep:
    """The time between samples as a file states it, and the name of the setting."""

    step: float
    unit: str
    setting: str
    start: float = 0.0

    def applied(self, series: Series) -> Series:
        """The series with this step if its rows were only numbered, or with this unit if its own step agrees."""
        note = f"The file gives a step of {amount(self.step, self.unit)} in {quoted(self.setting)} (--step sets this)."
        if series.unit == UNKNOWN_UNIT and math.isclose(series.step, self.step, rel_tol=0.01):
            return replace(series, unit=self.unit, notes=(*series.notes, note))
        if series.unit != "sample" or not isinstance(series.start, float):
            return series
        step, start = series.step * self.step, self.start + series.start * self.step
        return replace(series, step=step, unit=self.unit, start=start, notes=(*series.notes, note))


@dataclass(frozen=True)
class _Setting:
    name: str
    value: str
    # The cell that holds the name, unless it is in a comment.
    place: tuple[int, int] | None = None


def stated_step(name: str, value: str, time_unit: str | None = None) -> StatedStep | None:
    """The step in a setting such as "Sample Interval", "4e-4 s" or "Sampling rate (Hz)", "1000"."""
    words = words_of(without_unit(name))
    suffix = words.pop() if len(words) > 1 and (words[-1] in UNITS or words[-1] == "hz") else ""
    key, found = "".join(words), _VALUE.fullmatch(value)
    if not found or not (_INTERVAL.fullmatch(key) or _RATE.fullmatch(key)):
        return None
    point, comma = classify(found[1])[1:]
    number = comma if math.isnan(point) else point
    unit = (found[2] or name.removeprefix(without_unit(name)) or suffix).strip("()[] .")
    if not 1e-30 < number < 1e30:
        return None
    if _RATE.fullmatch(key):
        rate = _PER_SECOND.fullmatch(unit or "Hz")
        return StatedStep(float(f"{1 / (number * _PREFIXES[rate[1]]):.15g}"), "second", name) if rate else None
    if not unit:
        # Without a unit, "interval" could be one of depth, and only instruments sample many times a second.
        is_instrument = number < 1 and key not in ("dt", "deltat", "timestep")
        if key in ("interval", "increment", "deltax") and not is_instrument and not time_unit:
            return None
        unit = time_unit or ("second" if is_instrument else UNKNOWN_UNIT)
    span = Span.parse(f"{number!r} {unit}")
    if span is None:
        return None
    is_short = span.unit.endswith("second")
    return StatedStep(span.length_in("second"), "second", name) if is_short else StatedStep(number, span.unit, name)


def without_settings(cells: Cells) -> tuple[Cells, StatedStep | None]:
    """The cells without the settings that stand among them, and the step that these state."""
    settings = list(_settings(cells))
    unit = next((each.value for each in settings if _TIME_UNIT.fullmatch(name_key(each.name))), None)
    if {"Start", "Increment"} <= {each.name for each in settings}:
        unit = unit or "second"
    steps = {each: step for each in settings if (step := stated_step(each.name, each.value, unit))}
    # A name that recurs down a column, or with other values, labels data.
    uses = Counter((each.name, each.place[1]) for each in steps if each.place)
    varies = len({step.step for step in steps.values()}) > len({each.name for each in steps})
    if not steps or varies or max(uses.values(), default=0) > _MOST_CHANNELS:
        return cells, None
    codes = cells.codes.copy()
    for row, place in (each.place for each in steps if each.place):
        _erase(cells, codes, row, place)
    origins = (classify(each.value) for each in settings if _ORIGIN.fullmatch(name_key(each.name)))
    start = next((value for kind, value, _ in origins if kind == NUMBER and math.isfinite(value)), 0.0)
    return replace(cells, codes=codes), replace(next(iter(steps.values())), start=start)


def _settings(cells: Cells) -> Iterator[_Setting]:
    """Each text near the top with what could be its value: in the same cell, to its right, or alone below it."""
    for _, texts in cells.comments:
        for part in re.split(r"[;,] ", tidy(" ".join(texts))):
            if found := _SETTING.fullmatch(part):
                yield _Setting(found[1] or found[3], found[2] or found[4])
    kinds = cells.kinds[:_MOST_ROWS, :_MOST_COLUMNS]
    for row, place in np.argwhere(kinds == TEXT).tolist():
        name, *right = (tidy(cells.vocabulary.texts[code]) for code in cells.codes[row, place : place + 3])
        under = kinds[row + 1 :, place]
        if found := _SETTING.fullmatch(name.replace('"', "")):
            yield _Setting(found[1] or found[3], found[2] or found[4], (row, place))
        if len(under) > 5 and under[0] >= NUMBER and np.all(under[1:] == EMPTY):
            yield _Setting(name, tidy(cells.vocabulary.texts[cells.codes[row + 1, place]]), (row, place))
        elif right and right[0]:
            unit = right[1] if len(right) > 1 and classify(right[1])[0] == TEXT else ""
            yield _Setting(name.rstrip(":= "), f"{right[0]} {unit}".strip(), (row, place))


def _erase(cells: Cells, codes: np.ndarray, row: int, place: int) -> None:
    """Empty the block that a setting belongs to: lone values in the header, columns at the side, or rows above."""
    filled = cells.kinds != EMPTY
    if not filled[row + 2 :, place].any() and cells.kinds[row + 1 : row + 2, place].tolist() == [NUMBER]:
        codes[:, ~filled[row + 2 :].any(axis=0) & (cells.kinds[row + 1] == NUMBER)] = 0
        return
    sampled = (cells.kinds == NUMBER).sum(axis=0)
    is_names = (cells.kinds[:, place] == NUMBER).sum() <= 1
    beside = [at for at in np.flatnonzero(cells.kinds[row] == NUMBER) if at != place + 1]
    if is_names and any(2 * sampled[at] > sampled.max() for at in beside):
        block = [at for at in range(place, min(place + 3, len(sampled))) if at not in beside]
        codes[:, [at for at in block if 2 * sampled[at] <= sampled.max() or filled[:, at].mean() < 1]] = 0
        return
    # The samples start at the first row of nothing but numbers.
    plain = np.flatnonzero((cells.kinds[row:] >= NUMBER).any(axis=1) & ~(cells.kinds[row:] == TEXT).any(axis=1))
    if len(plain) and (not is_names or 2 * len(plain) > len(codes) - row):
        above = np.arange(row + plain[0])
        codes[np.setdiff1d(above, _header_rows(cells, above[row + 1 :]))] = 0


def _header_rows(cells: Cells, between: np.ndarray) -> np.ndarray:
    """Of the rows between a setting and the samples, the last of words, and the one before if it matches in shape."""
    filled = cells.kinds[between] != EMPTY
    last = np.flatnonzero(filled.any(axis=1))[-2:]
    last = last[~(cells.kinds[between[last]] >= NUMBER).any(axis=1)]
    return between[last if len(last) == 2 and np.array_equal(*filled[last]) else last[-1:]]
