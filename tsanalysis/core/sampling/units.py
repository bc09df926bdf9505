"""The unit of time that a name gives away."""

import re
import unicodedata

import numpy as np
from numpy.typing import NDArray

UNKNOWN_UNIT = "time unit"

_SPELLINGS = {
    "year": "year years yr yrs yyyy jahr annee an ano anno jaar ar aar rok vuosi год 年",
    "quarter": "quarter quarters qtr quartal trimestre",
    "month": "month months mon mo mth monat mois mes mese maand manad месяц 月",
    "week": "week weeks wk woche semaine semana",
    "day": "day days d doy yday jday tag tage jour jours dia dias giorno dag день 日",
    "hour": "hour hours h hr hrs stunde heure hora",
    "minute": "minute minutes min mins",
    "second": "second seconds s sec secs",
    "millisecond": "millisecond milliseconds ms msec",
    "microsecond": "microsecond microseconds us μs",
    "nanosecond": "nanosecond nanoseconds ns",
    "generation": "generation generations gen",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def words_of(name: str) -> list[str]:
    """The words of a name, in lower case and without accents: "SurveyYear" and "survey_year" give the same."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).casefold())


def unit_in(name: str) -> str | None:
    """The unit in "time (d)", "Day number" or "t_sec". One in brackets wins."""
    bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", name)
    return next((UNITS[word] for text in (*bracketed, name) for word in words_of(text) if word in UNITS), None)


def look_like_years(times: NDArray[np.float64]) -> bool:
    """Whether these numbers could be calendar years of a record."""
    return len(times) > 0 and bool(times.min() >= 1500 and times.max() <= 2100)


def amount(count: float, unit: str) -> str:
    """A number with its unit: 1 year, 3.35 days."""
    return f"{count:,.{6 if count % 1 else 12}g} {unit}{'' if count == 1 else 's'}"
