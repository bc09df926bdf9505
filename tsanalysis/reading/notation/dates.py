"""Dates in their usual spellings. A column is read as a whole, since one cell cannot say which part is the day."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.sampling.calendar import Dates
from tsanalysis.core.sampling.units import words_of

_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro jan janv ene gen",
    "february februar fevrier febrero febbraio februari fevereiro feb fev fevr",
    "march marz mars marzo maart marco mar mrz mrt",
    "april avril abril aprile apr avr abr",
    "may mai mayo maggio mei maio mag",
    "june juni juin junio giugno junho jun giu",
    "july juli juillet julio luglio julho jul juil lug",
    "august aout agosto augustus aug ago",
    "september septembre septiembre settembre setembro sep sept set",
    "october oktober octobre octubre ottobre outubro oct okt ott out",
    "november novembre noviembre novembro nov",
    "december dezember decembre diciembre dicembre dezembro dec dez dic",
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_CLOCK = re.compile(
    r"(?:^|,? |T|_)(\d{1,2}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]\.?m\.?)?"
    r" ?(?:Z|UTC|GMT|[A-Z]{1,3}T)?(?:([+-])(\d\d):?(\d\d)?)?$",
    re.I | re.A,
)
# Darwin Core dates a survey of several days as 2001-03-15/2001-03-17 or 2001-03-15/17. It counts at its start.
_INTERVAL = re.compile(r"(\d{4}-\d\d-\d\d(?:T[^/]+)?)/\d\d[-\d:TZ+.]*", re.A)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_NUMERIC = re.compile(r"(\d{1,5})([-/._]) ?(\d{1,2})\2 ?(\d{1,5})\.?|(\d{4})[年년] ?(\d\d?)[月월] ?(\d\d?)[日일]", re.A)
_YEAR_MONTH = re.compile(r"(\d{4})(?:[-/_]|[ -]?M)(\d\d?)|(\d\d?)[-/](\d{4})", re.I | re.A)
_SEASON = re.compile(r"(\d{4}) ?[-/–] ?(\d\d|\d{4})", re.A)
_PERIOD = re.compile(r"(\d{4})[-/ ]?([QW])(\d\d?)|Q([1-4])[-/ ]?(\d{4})", re.I | re.A)
_DAY_AND_MONTH = re.compile(r"[0-9]{1,2}[-/. ]?[^\W\d]{3,9}|[^\W\d]{3,9}[-/. ]?[0-9]{1,2}|[0-9]{1,2}[-/.][0-9]{1,2}\.?")
_LONGEST = 48
_NO_DATE = np.datetime64("NaT", "us")
_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_ORDER_WORDS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}


@dataclass(frozen=True, slots=True)
class _Parts:
    """Three numbers as written, and the orders in which they could be meant."""

    numbers: tuple[int, int, int]
    orders: tuple[str, ...] = ("ymd",)


def month_number(name: str) -> int | None:
    """1 to 12 for the name of a month."""
    words = words_of(name)
    return _MONTHS.get(words[0]) if len(words) == 1 else None


def looks_like_date(text: str) -> bool:
    """Whether a cell is written as a date or a time of day, be it a possible one or not."""
    if len(text) > _LONGEST:
        return False
    day, seconds = _split_clock(text)
    return bool(_parts(day) or _SEASON.fullmatch(day)) if day else seconds is not None


def clock_seconds(texts: Sequence[str]) -> np.ndarray | None:
    """The seconds since midnight of cells that hold only a time of day, or None if they hold more."""
    split = [_split_clock(text) for text in texts]
    seconds = np.array([np.nan if day else clock for day, clock in split], dtype=float)
    return seconds if np.isfinite(seconds).mean() > 0.5 else None


def season_years(texts: Sequence[str]) -> np.ndarray | None:
    """The first year of winters written as 1990/91, or None if the cells are something else."""
    seasons = [_SEASON.fullmatch(text) for text in texts]
    follows = [(int(season[1]) + 1 - int(season[2])) % 100 == 0 for season in seasons if season]
    if len(follows) <= len(texts) / 2 or np.mean(follows) < 0.9:
        return None
    return np.array([season[1] if season else np.nan for season in seasons], dtype=float)


def lack_years(texts: Sequence[str], has_year_column: bool) -> bool:
    """Whether cells such as "11-Apr" give a day and month. They could also give a month of 2011."""
    short = [text for text in texts if _DAY_AND_MONTH.fullmatch(text)]
    if len(short) <= len(texts) / 2:
        return False
    numbers = np.array([int(re.findall("[0-9]+", text)[0]) for text in short])
    # Years stand still or move on by one, where days leap about.
    leaps = np.sum(np.abs(np.diff(numbers)) > 1) > 0.2 * len(numbers)
    months = [re.sub("[0-9]+", "", text, count=1) for text in short]
    same_month = np.mean([one == other for one, other in zip(months, months[1:], strict=False)] or [False])
    varied = len(set(months)) > 1
    are_days = leaps or (same_month > 0.5 and varied) or (has_year_column and short[0][0].isdigit())
    return bool(are_days and numbers.min() >= 1 and numbers.max() <= 31)


def with_year(text: str, year: float) -> str:
    """A day and month as a whole date."""
    return f"{text.rstrip('.')}{next((mark for mark in '/-.' if mark in text), ' ')}{year:.0f}"


def without_zone(text: str) -> str:
    """A date and time without its offset from UTC."""
    clock = _CLOCK.search(text) if ":" in text else None
    return text[: clock.start(5)] if clock and clock[5] else text


def parse_dates(
    texts: Sequence[str],
    order: str | None,
    notes: list[str],
    which: np.ndarray | None = None,
    clock: np.ndarray | None = None,
) -> Dates:
    """The date in each row, or NaT. `which` of the texts a row holds, and its `clock` in seconds, may be given."""
    split = [_split_clock(text) if len(text) <= _LONGEST else ("", None) for text in texts]
    days: dict[str, int] = {}
    rows = slice(None) if which is None else which
    day_of_row = np.array([days.setdefault(day, len(days)) for day, _ in split], dtype=np.intp)[rows]
    times = np.rint([1e6 * (seconds or 0) for _, seconds in split]).astype("m8[us]")[rows]
    parts = [_parts(day) for day in days]
    doubtful = {day: part for day, part in zip(days, parts, strict=True) if part and len(part.orders) > 1}
    if doubtful and order is None:
        beside = np.rint(1e6 * np.nan_to_num(0 if clock is None else clock)).astype("m8[us]")
        order = _settle_order(doubtful, lambda order: _in_order(parts, order, [])[day_of_row] + times + beside, notes)
    return _in_order(parts, order, notes)[day_of_row] + times


def from_parts(years: np.ndarray, months: np.ndarray, days: np.ndarray) -> Dates:
    """Dates from three arrays of numbers, with NaT where they make none."""
    valid = (years >= 1) & (years <= 9999) & (months >= 1) & (months <= 12) & (days >= 1) & (days < 32)
    month = np.where(valid, (years - 1970) * 12 + months - 1, 0).astype(int).astype("M8[M]")
    dates = month.astype("M8[us]") + np.where(valid, (days - 1) * 86400e6, 0).astype("m8[us]")
    return np.where(valid & (dates.astype("M8[M]") == month), dates, _NO_DATE)


def from_numbers(values: np.ndarray, notes: list[str]) -> Dates | None:
    """A date column that holds 20010315, 200103, 200103151800, serial numbers or Unix time; otherwise None."""
    middle = np.nanmedian(values)
    for clock_digits in (6, 4, 2):
        if 1800_00_00 < middle / 10**clock_digits < 2100_00_00:
            days, clock = np.divmod(values * 10 ** (6 - clock_digits), 1e6)
            seconds = 3600 * (clock // 10_000) + 60 * (clock // 100 % 100) + clock % 100
            moments = from_parts(days // 10_000, days // 100 % 100, days % 100)
            moments += np.rint(np.nan_to_num(seconds) * 1e6).astype("m8[us]")
            if np.mean(np.isfinite(moments) & (seconds <= 86400)) > 0.95 * np.isfinite(values).mean():
                return moments
    if 1500_00_00 < middle < 2200_00_00:
        return from_parts(values // 10_000, values // 100 % 100, values % 100)
    if 10_00_00 < middle < 100_00_00:
        months = from_parts(values // 100, values % 100, np.ones(len(values)))
        days = from_parts(with_century(values // 10_000), values // 100 % 100, values % 100)
        if 1500_00 < middle < 2200_00 and np.isfinite(months).sum() >= np.isfinite(days).sum():
            return months
        if np.array_equal(np.isfinite(days), np.isfinite(values)) and not np.nanmax(values % 1):
            notes.append("The dates were read as two digits each for the year, the month and the day.")
            return days
    if 3000 < middle < 80_000:
        notes.append("The dates were read as spreadsheet serial numbers, in which 36526 is 1 January 2000.")
        seconds = np.rint((values - 25569) * 86400)
    elif 1e8 < middle < 5e9 or 1e11 < middle < 5e12:
        notes.append("The dates were read as Unix time.")
        seconds = values if middle < 5e9 else values / 1000
    else:
        return None
    return from_unix_time(seconds)


def from_unix_time(seconds: np.ndarray) -> Dates:
    """Dates from the seconds since 1970, with NaT for any beyond about 1,900 years from then."""
    valid = np.abs(seconds) < 6e10
    return np.where(valid, np.rint(np.where(valid, seconds, 0) * 1e6).astype("M8[us]"), _NO_DATE)


def with_century(years: np.ndarray) -> np.ndarray:
    """Two-digit years as the shortest run of full years that ends by 2040."""
    seen = np.unique(years[np.isfinite(years)])
    first = seen[np.diff(seen, prepend=seen[-1] - 100).argmax()]
    full = 2000 + years + 100 * (years < first)
    return full - 100 * np.ceil(max(np.nanmax(full) - 2040, 0) / 100)


def _split_clock(text: str) -> tuple[str, float | None]:
    if interval := _INTERVAL.fullmatch(text):
        text = interval[1]
    clock = _CLOCK.search(text) if ":" in text else None
    if clock is None:
        return text, None
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = clock.groups()
    hour = int(hours) % 12 + 12 * (half[0] in "pP") if half else int(hours)
    offset = int(f"{sign}1") * (60 * int(zone_hours) + int(zone_minutes or 0)) if sign else 0
    return text[: clock.start()], 60 * (60 * hour + int(minutes) - offset) + float((seconds or "0").replace(",", "."))


def _parts(text: str) -> _Parts | None:
    if found := _NUMERIC.fullmatch(text):
        first, middle, last = found.group(1, 3, 4) if found[1] else found.group(5, 6, 7)
        orders = ("ymd",) if len(first) > 2 else ("dmy", "mdy") if len(last) > 2 else ("dmy", "mdy", "ymd")
        return _Parts((int(first), int(middle), int(last)), orders)
    if found := _YEAR_MONTH.fullmatch(text):
        return _Parts((int(found[1] or found[4]), int(found[2] or found[3]), 1))
    if found := _PERIOD.fullmatch(text):
        year, number = int(found[1] or found[5]), int(found[3] or found[4])
        if found[2] not in ("W", "w"):
            return _Parts((year, 3 * number - 2, 1))
        monday = date.fromisocalendar(min(max(year, 2), 9990), 1, 1) + timedelta(weeks=number - 1)
        return _Parts((monday.year, monday.month, monday.day))
    return _named_month_parts(text)


def _named_month_parts(text: str) -> _Parts | None:
    numbers = re.findall("[0-9]+", text)
    if not 1 <= len(numbers) <= 2 or max(map(len, numbers)) > 5:
        return None
    letters = re.sub("[0-9]+(?:st|nd|rd|th)?", " ", _WEEKDAY.sub("", text))
    words = [word for word in words_of(letters) if word not in ("of", "de")]
    if len(words) != 1 or words[0] not in _MONTHS:
        return None
    month = _MONTHS[words[0]]
    if len(numbers) == 1:
        return (
            _Parts((int(numbers[0]), month, 1))
            if len(numbers[0]) in (2, 4) or (len(numbers[0]) == 1 and "-" in text)
            else None
        )
    year, day = numbers if len(numbers[0]) > 2 else reversed(numbers)
    return _Parts((int(year), month, int(day)))


def _in_order(parts: Sequence[_Parts | None], order: str | None, notes: list[str]) -> Dates:
    def arranged(part: _Parts | None) -> list[float]:
        if part is None:
            return [np.nan] * 3
        return [part.numbers[at] for at in _ORDERS[order if order in part.orders else part.orders[0]]]

    years, months, days = np.array([arranged(part) for part in parts], dtype=float).reshape(-1, 3).T
    short = years < 100
    if short.any():
        years[short] = with_century(years[short])
        notes.append(f"Two-digit years were read as {years[short].min():.0f} to {years[short].max():.0f}.")
    return from_parts(years, months, days)


def _settle_order(doubtful: dict[str, _Parts], moments: Callable[[str], Dates], notes: list[str]) -> str:
    """The order that makes the most cells possible dates. Among equals, one may give far more even, orderly visits."""
    parts = list(doubtful.values())
    readings = {order: _in_order(parts, order, []) for order in parts[0].orders}
    possible = {order: int((~np.isnat(dates)).sum()) for order, dates in readings.items()}
    orders = [order for order in readings if possible[order] == max(possible.values())]
    if len(orders) > 1:
        rows = {order: moments(order) for order in orders}
        # The time of day is evidence only where it runs on from day to day, as a logger's does.
        scatter = {order: _scatter(rows[order]) for order in orders}
        if min(scatter.values()) > 1.5:
            scatter = {order: _scatter(readings[order]) for order in orders}
        orders = [order for order in orders if scatter[order] <= 3 * min(scatter.values())]
        turns = {order: _turns(rows[order]) for order in orders}
        orders = [order for order in orders if turns[order] <= 3 * min(turns.values())]
    if "dmy" in orders and all("." in text for text in doubtful):
        orders = ["dmy"]
    if len(orders) == 2 and "ymd" in orders and not _could_be_one_year(parts):
        orders.remove("ymd")
    if any(not np.array_equal(readings[order], readings[orders[0]], equal_nan=True) for order in orders):
        example = next((text for text, part in doubtful.items() if part.numbers[0] != part.numbers[1]), [*doubtful][0])
        choices = " or ".join(f"--date-order {order} ({_ORDER_WORDS[order]})" for order in orders)
        raise InputError(
            f"The dates, such as {example}, are ambiguous: they can be read in several orders. Give {choices}."
        )
    notes.append(f"Dates such as {next(iter(doubtful))} were read {_ORDER_WORDS[orders[0]]} (--date-order sets this).")
    return orders[0]


def _could_be_one_year(parts: list[_Parts]) -> bool:
    """Whether 19/06/03, 19/06/04 may be days of 2019. Nominal yearly dates fall at a month's ends or middle."""
    firsts, lasts = ({part.numbers[at] for part in parts} for at in (0, 2))
    return len(firsts) == 1 < len(lasts) and firsts.isdisjoint((1, 15, 30, 31))


def _turns(dates: Dates) -> int:
    """How often the rows go against their usual direction in time."""
    steps = np.diff(dates[~np.isnat(dates)].astype("M8[D]")).astype(float)
    return int(min(np.sum(steps < 0), np.sum(steps > 0)))


def _scatter(dates: Dates) -> float:
    """The mean spacing over the median one: 1 for even visits, and large for bursts of days once a year."""
    spacings = np.diff(np.unique(dates[~np.isnat(dates)])).astype(float)
    return float(spacings.mean() / np.median(spacings)) if len(spacings) else 1.0
