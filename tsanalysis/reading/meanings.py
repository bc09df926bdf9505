"""What the usual names of columns and rows say about their purpose."""

import re
from functools import lru_cache

from tsanalysis.core.sampling.units import UNITS, words_of
from tsanalysis.reading.words import without_unit


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


_DATE = _set("date dates datum fecha datetime timestamp yearmonth yyyymm yyyymmdd дата 日期 日付")
_TIME = _set("time times t zeit temps tiempo tempo tijd tid timestep step period timepoint iteration tick время")
# Words that may stand beside "year" or "date" without changing the meaning.
_BESIDE_TIME = _set(
    "of the in since after from elapsed start number no nr num n index id decimal dec frac fractional julian calendar "
    "sample sampling sampled survey census obs observation observed collection collected event visit count study "
    "experiment exp breeding brood harvest water iso epi utc gmt local ad ce bp cal ending end stamp point unix "
    "record measurement trap trapping dd mm yy inoculation series"
)
_GROUPS = _set(
    "species spp sp taxon taxa site sites station plot transect replicate rep replication set series population pop "
    "location locality region area lake pond river island colony country state county treatment group block run trial "
    "experiment tank jar flask cage chemostat microcosm mesocosm culture stock variable sex stage route grid unit "
    "subject individual strain line quadrat trap patch art espece especie standort"
)
_IDENTIFIERS = _set("id ids code key uid uuid objectid fid")
_COUNTERS = _set(
    "index idx row rows rownames obs observation no nr num number n x i sample record unnamed v1 visit census"
)
_COORDINATES = _set("lat latitude lon long lng longitude easting northing")
_TOTALS = _set(
    "total totals subtotal sum mean means average averages avg summe gesamt mittelwert moyenne somme suma totaal"
)
_STATISTICS = _set(
    "sd stdev std st se sem median min max minimum maximum var variance cv n count standard all overall range"
)


@lru_cache(maxsize=4096)
def time_role(name: str) -> str | None:
    """What a heading says of time: "date", "time", a unit such as "year", or None if it names something else."""
    words = [word for word in words_of(without_unit(name)) if not word.isdigit() or len(word) != 4]
    if len(words) == 1:
        words = re.sub(
            "^(sample|survey|obs|census|dec|julian)(?=year|date|day)|(?<=day)(ofyear|num|no)$", "", words[0]
        ).split()
    core = [word for word in words if word not in _BESIDE_TIME]
    if not core or any(word not in UNITS and word not in _DATE | _TIME for word in core):
        return None
    if _DATE.intersection(core):
        return "date"
    return "time" if _TIME.intersection(core) else UNITS[core[0]]


def names_a_group(words: list[str]) -> bool:
    """Whether a heading such as "site" or "plot id" promises labels. "Site 3" does not: it heads that site's values."""
    core = [word for word in words if word not in ("name", "no", "nr", "number", "common", "scientific")]
    return bool(core) and (names_an_identifier(core) or _GROUPS.issuperset(core))


def could_name_values(words: list[str]) -> bool:
    """Whether a heading that can name a group is also usual for counts."""
    return bool(words) and words[0] in (
        "population",
        "pop",
        "stock",
        "area",
        "species",
        "run",
        "series",
        "individual",
        "stage",
        "colony",
    )


def names_an_identifier(words: list[str]) -> bool:
    """Whether a heading ends in "id" or "code"."""
    return bool(words) and (words[-1] in _IDENTIFIERS or words[-1].removesuffix("id") in _GROUPS - {words[-1]})


def names_a_counter(words: list[str]) -> bool:
    """Whether a heading is usual for row numbers."""
    return all(word in _COUNTERS | _IDENTIFIERS or word == "0" for word in words)


def names_a_coordinate(words: list[str]) -> bool:
    """Whether a heading is a latitude or the like."""
    return bool(words) and _COORDINATES.issuperset(set(words) - {"decimal", "dd"})


def names_remarks(words: list[str]) -> bool:
    """Whether a heading is "notes" or the like."""
    return any(word.startswith(("note", "comment", "remark", "flag", "unnamed")) for word in words)


def is_summary(text: str, *, plainly: bool = False) -> bool:
    """Whether a row that opens with this text sums up the others. `plainly` leaves out words that could be labels."""
    words = [word for word in words_of(text[:60]) if word not in ("grand", "column", "long", "term")]
    return bool(words) and (words[0] in _TOTALS or (not plainly and (words[0] in _STATISTICS or words[-1] in _TOTALS)))
