"""Split lines whose columns are set apart by spaces, where a cell may be blank or hold spaces itself."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from tsanalysis.reading.meanings import is_prose, names_a_measure, time_role
from tsanalysis.reading.words import EMPTY, NUMBER, TEXT, classify

Span = tuple[int, int]

_MONTH = "(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec)[a-z]*"
# A quoted text, a date in words, a time with AM or PM, a name with its unit in brackets, or anything up to a space.
_WORD = re.compile(
    rf'"[^"]*"|\d\d? {_MONTH} \d{{4}}\b|{_MONTH} \d\d?, \d{{4}}\b|\d\d?:[\d:.]+ [AaPp][Mm]\b'
    r"|[^ \t(\[]+(?: ?(?:\([^()]{0,40}\)|\[[^\[\]]{0,40}\]))+(?!\S)|\([^()]{0,40}\)(?!\S)|[^ \t]+"
)
_LONG_LINE = 10_000
_WIDE_SPACE = re.compile(r" *\t[ \t]*| {2,}")
# Words with single spaces between them.
_PHRASE = re.compile(r"[^ \t]+(?: [^ \t]+)*")
_DETAIL = re.compile(r"[^\W\d][\w .()]{0,40}(?:=|: ) *\S+(?: \S+)? *")
_STARS = re.compile(r"\*{3,}")
# Words that open a name of two words.
_QUALIFIER = re.compile(r"(?i)total|mean|avg|average|max|min|no\.?|number|adult|young|water|air|sea|wind|std|log")
_NEEDS_CARE = re.compile(r"[^\d \t.+eE,-]")


def split_words(line: str) -> list[str]:
    """The words of a line, up to a comment."""
    if not _NEEDS_CARE.search(line):
        return line.split()
    return [word.strip('"') for word in _WORD.findall(line.partition(" # ")[0])]


def aligned_splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """The way to split this file's lines. A detail such as "Start = 1821" stays whole, like a title."""
    sample = [line for line in sample if not _DETAIL.fullmatch(line)]
    clean = [line for line in sample if not _STARS.search(line)]
    lines = _data_lines(clean)[0]
    spans = _columns(lines, _WORD) if any(map(_data_share, lines)) else []
    split = _splitter(clean if spans else [_STARS.sub(" *** ", line) for line in sample])

    def split_any(line: str) -> list[str]:
        if _DETAIL.fullmatch(line):
            return [line.strip()]
        if "***" not in line or not _data_share(spaced := _STARS.sub("  ***  ", line)):
            return split(line)
        cells = split(spaced)
        # Stars fill a field to its edges, so they can touch a value or run on over several fields.
        blanked = _by_position(_STARS.sub(lambda stars: " " * len(stars[0]), line), spans, _WORD) if spans else cells
        return cells if len(spaced.split()) == len(spans) or not spans else [cell or "***" for cell in blanked]

    return split_any


def _data_lines(sample: list[str]) -> tuple[list[str], float]:
    """The lines that are mostly data, and the share of data that makes a line so."""
    shares = [_data_share(line) for line in sample]
    # Data lines may have wordy labels; a line with far fewer numbers than they have is a title or a header.
    least = 0.4 * float(np.median([share for share in shares if share] or [1]))
    return [line for line, share in zip(sample, shares, strict=True) if share > least] or sample, least


def _splitter(sample: list[str]) -> Callable[[str], list[str]]:
    """Learn the columns from the sampled lines that are mostly data."""
    lines, least = _data_lines(sample)
    counts = Counter(len(split_words(line)) for line in lines)
    phrases = _columns(lines, _PHRASE)
    # Where every line has as many words, only the header can say that "hare 1990" is two cells and "Site 1" is one.
    opening = sample[: sample.index(lines[0]) + 1] if lines else []
    if phrases and len(phrases) not in counts and len(counts) == 1:
        headed = any(
            len(_split_wide(line)) == len(phrases) and len(split_words(line)) not in counts for line in opening
        )
        phrases = phrases if headed else []
    if phrases:
        return lambda line: _by_phrases(line, phrases, lambda: _data_share(line) > least)
    spans = _columns(lines, _WORD)
    positional = len(counts) > 1 and bool(spans)
    width = len(spans) if positional else max(counts, key=counts.__getitem__, default=1)

    def split(line: str) -> list[str]:
        words = split_words(line)
        if not words or (len(words) == width and not (positional and _NEEDS_CARE.search(line))):
            return words
        if _data_share(line) <= least and _NEEDS_CARE.search(line):
            return _heading(line, width, spans)
        return _by_position(line, spans, _WORD) if positional else _with_whole_label(words, width)

    return split


def _by_phrases(line: str, spans: list[Span], is_data: Callable[[], bool]) -> list[str]:
    cells = _split_wide(line)
    if len(cells) == len(spans) or not cells:
        return cells
    words = split_words(line)
    # Past the sampled lines, a number may have grown until one space parts it from its neighbour.
    if len(words) == len(spans) and not _NEEDS_CARE.search(line):
        return words
    if is_data() or (len(cells) > 1 and len(words) != len(spans)):
        return _by_position(line, spans, _PHRASE)
    return _heading(line, len(spans), spans)


def _data_share(line: str) -> float:
    kinds = [classify(word)[0] for word in split_words(line)[:50]]
    return sum(kind != TEXT for kind in kinds) / len(kinds) if max(kinds, default=EMPTY) >= NUMBER else 0.0


def _split_wide(line: str) -> list[str]:
    return [cell.strip('"') for cell in _PHRASE.findall(line.partition(" # ")[0])]


def _with_whole_label(words: list[str], width: int) -> list[str]:
    """Rejoin a label of several words, which would push its row's numbers into the wrong columns."""
    texts = [at for at, word in enumerate(words) if classify(word)[0] == TEXT]
    extra = len(words) - width
    if extra <= 0 or len(texts) <= extra or texts[extra] != texts[0] + extra:
        return words
    return [*words[: texts[0]], " ".join(words[texts[0] : texts[extra] + 1]), *words[texts[extra] + 1 :]]


def _columns(lines: list[str], piece: re.Pattern[str]) -> list[Span]:
    """The stretches that the lines' pieces cover, if each is a column of labels or of single values."""
    if len(lines) < 2 and max(map(len, lines), default=0) > _LONG_LINE:
        return []
    inked = np.zeros(max((len(line.expandtabs()) for line in lines), default=0) + 2, int)
    for line in lines:
        for found in piece.finditer(line.expandtabs().partition(" # ")[0]):
            inked[found.start() + 1 : found.end() + 1] = 1
    spans = [(int(start), int(stop)) for start, stop in np.flatnonzero(np.diff(inked)).reshape(-1, 2)]
    if len(spans) < 2:
        return []
    for cells in zip(*(_by_position(line, spans, piece) for line in lines), strict=True):
        several = [[classify(word)[0] for word in split_words(cell)] for cell in cells if " " in cell]
        # "Site 1" is a label, but "1990 hare" and "hare 1 2" are several cells.
        if any(len(kinds) > 1 and (kinds[0] != TEXT or TEXT not in kinds[-2:]) for kinds in several):
            return []
        if any("  " in cell for cell in cells):
            return []
    return spans


def _by_position(line: str, spans: list[Span], piece: re.Pattern[str]) -> list[str]:
    """Give each piece to the column that it overlaps most, or lies nearest to."""
    line = line.expandtabs().partition(" # ")[0]
    places: dict[int, Span] = {}
    for found in piece.finditer(line):
        start, stop = found.span()
        near = range(max(bisect_left(spans, (start, 0)) - 1, 0), min(bisect_left(spans, (stop, 0)) + 1, len(spans)))
        column = max(near, key=lambda at: min(spans[at][1], stop) - max(spans[at][0], start))
        places[column] = (places.get(column, found.span())[0], found.end())
    return [line[slice(*places.get(column, (0, 0)))].strip('"') for column in range(len(spans))]


def _heading(line: str, width: int, spans: list[Span]) -> list[str]:
    """A line of words as one name for each column if it can be so read, and otherwise as a title."""
    words = split_words(line)
    for names in (words, _split_wide(line), [name.strip() for name in line.split(",")]):
        if len(names) == width:
            return names
    if spans and len(words) <= 3 * width and _WIDE_SPACE.search(line) and len(words) > 1:
        return _by_position(line, spans, _WORD)
    return words if len(words) == width - 1 else _joined_names(words, width) or [line.strip()]


def _joined_names(words: list[str], width: int) -> list[str] | None:
    """A header with names of two words, if it names the time and its words show which belong together."""
    pairs = list(enumerate(pairwise(words)))
    signs = (
        [at for at, (first, _) in pairs if _QUALIFIER.fullmatch(first)],
        [at for at, (first, second) in pairs if first[:1].isupper() and second.islower()],
        [at for at, (first, second) in pairs if names_a_measure([second.casefold()]) and not time_role(first)],
        [at for at, (first, second) in pairs if time_role(f"{first} {second}")],
    )
    extra = len(words) - width
    either = sorted({at for sign in signs for at in sign})
    joins = next((found for found in (either, *signs) if len(found) == extra), None)
    if not joins or extra >= width or not any(map(time_role, words[:2])) or is_prose(words):
        return None
    return "".join(word + (" " if at in joins else "\n") for at, word in enumerate(words)).splitlines()
