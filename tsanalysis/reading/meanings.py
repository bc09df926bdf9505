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
_SPECIES = _set("species spp sp taxon taxa art espece especie binomial aou aphiaid euring tsn spcode sppcode artname")
_NAME_KINDS = _set("common scientific latin vernacular sci com")
_NAMING = _set("name names no nr number accepted english")
_TRAITS = _set("sex stage age variable")
_QUANTITIES = _set("variable parameter measure metric analyte determinand indicator")
_PLACES = _set(
    "site sites station plot transect location locality region area lake pond river island colony country state county "
    "block route grid quadrat trap patch standort beach"
)
_GROUPS = (
    _set(
        "species spp sp taxon taxa replicate rep replication set series population pop treatment group run trial "
        "experiment tank jar flask cage chemostat microcosm mesocosm culture stock variable sex stage unit "
        "subject individual strain line art espece especie"
    )
    | _PLACES
) - {"beach"}
_VISITS = _set(
    "event sampling sample visit survey occurrence record observation checklist submission observer recorder catalog"
)
_STAMPS = _set(
    "modified updated edited changed revised entered entry uploaded imported exported downloaded interpreted crawled "
    "parsed identified determined verified reviewed georeferenced published accessed retrieved saved"
)
_EFFORT = _set(
    "uncertainty precision accuracy elevation effort duration observers taxonomic reported approved reviewed media "
    "catalog size distance"
)
_IDENTIFIERS = _set("id ids identifier code key uid uuid objectid fid")
_COUNTERS = _set(
    "index idx row rows rownames obs observation no nr num number n x i sample record unnamed v1 visit census"
)
_COORDINATES = _set("lat latitude lon long lng longitude easting northing")
_TOTALS = _set(
    "total totals subtotal sum mean means average averages avg summe gesamt mittelwert moyenne somme suma totaal"
)
_MEASURES = _set(
    "count number no density abundance index estimate size total catch biomas weight level rate temp temperature pair "
    "seen counted trapped caught flow depth height speed run"
)
_PROSE = _set("the of and in from for by with is to")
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
    if not core and "elapsed" in words:
        return "time"
    if not core or any(word not in UNITS and word not in _DATE | _TIME for word in core):
        return None
    if _DATE.intersection(core):
        return "date"
    return "time" if _TIME.intersection(core) else UNITS[core[0]]


def names_a_group(words: list[str]) -> bool:
    """Whether a heading such as "site" or "plot id" promises labels. "Site 3" does not: it heads that site's values."""
    core = [word for word in words if word not in ("name", "no", "nr", "number", "common", "scientific")]
    return names_a_species(words) or (bool(core) and (names_an_identifier(core) or _GROUPS.issuperset(core)))


def names_a_species(words: list[str]) -> bool:
    """Whether a heading such as "scientificName" or "species code" says what was counted."""
    words = [word.removesuffix("name") if word.removesuffix("name") in _NAME_KINDS else word for word in words]
    core = set(words) - _NAMING - _IDENTIFIERS
    return (
        bool(core)
        and core <= _SPECIES | _NAME_KINDS
        and (bool(core & _SPECIES) or not core <= {"common", "com", "sci"} or len(words) > 1)
    )


def names_a_quantity(words: list[str]) -> bool:
    """Whether a heading such as "parameter" labels values of different kinds, which must never be added up."""
    return bool(words) and words[0] in _QUANTITIES


def names_what_is_counted(words: list[str]) -> bool:
    """Whether a heading sorts the animals of a survey, rather than saying where it was made."""
    return names_a_species(words) or not (_TRAITS | {"genus", "family", "order", "class"}).isdisjoint(words)


def names_a_place(words: list[str]) -> bool:
    """Whether a heading says where a survey was made."""
    return any(word.removesuffix("id") in _PLACES or word in _PLACES for word in words)


def names_a_visit(words: list[str]) -> bool:
    """Whether a heading such as "eventID" tells apart visits or people, rather than series."""
    return names_an_identifier(words) and not _VISITS.isdisjoint(words) and _GROUPS.isdisjoint(words)


def names_an_abundance(words: list[str]) -> bool:
    """Whether a heading is the one that Darwin Core or eBird gives to the number seen."""
    return "".join(words) in ("individualcount", "organismquantity", "observationcount", "howmany")


def names_survey_details(words: list[str]) -> bool:
    """Whether a heading in such a file describes the survey, rather than what it found."""
    return not _EFFORT.isdisjoint(words)


def mentions_a_date(words: list[str]) -> bool:
    """Whether a heading such as "cruise date" or "observed on" dates an observation."""
    return any(word in _DATE or word.endswith("date") or word in ("observed", "sampled", "dt") for word in words)


def names_a_record_stamp(words: list[str]) -> bool:
    """Whether a heading such as "modified" dates the record, rather than what was observed."""
    return any(word.removeprefix("last").removeprefix("date") in _STAMPS for word in words)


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


def names_a_measure(words: list[str]) -> bool:
    """Whether a heading such as "aerial count" ends by saying how something was measured."""
    return bool(words) and words[-1].removesuffix("s") in _MEASURES


def names_a_source(words: list[str]) -> bool:
    """Whether a heading is "reference" or the like."""
    return any(word.startswith(("reference", "citation", "source", "author")) or word == "doi" for word in words)


def is_prose(words: list[str]) -> bool:
    """Whether the words of a line make a sentence rather than a header."""
    return not _PROSE.isdisjoint(word.casefold() for word in words)


def is_summary(text: str, *, plainly: bool = False) -> bool:
    """Whether a row that opens with this text sums up the others. `plainly` leaves out words that could be labels."""
    words = [word for word in words_of(text[:60]) if word not in ("grand", "column", "long", "term")]
    return bool(words) and (words[0] in _TOTALS or (not plainly and (words[0] in _STATISTICS or words[-1] in _TOTALS)))
