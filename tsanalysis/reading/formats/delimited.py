"""Text to cells: set the comments aside, find the separator and split the lines."""

from __future__ import annotations

import csv
import itertools
import re
from collections import Counter, deque
from collections.abc import Iterator
from dataclasses import replace

from tsanalysis.core.errors import InputError
from tsanalysis.reading.cells import Cells, Row, collect
from tsanalysis.reading.formats.aligned import aligned_splitter, split_words
from tsanalysis.reading.options import MOST_CELLS, Options, check_size
from tsanalysis.reading.words import EMPTY, NUMBER, TEXT, classify

_SEPARATORS = "\t;|, "
_NO_SEPARATOR = "\n"
# A spreadsheet's #N/A is a value.
_COMMENT = re.compile(r" *(?:#(?!N/?[AVD]\b|[A-Z/0]+[!?])[#']*|%+(?=[ \w%]|$)|//+|```\w*$)")
_DIGIT = re.compile(r"\d")
_LISTED = re.compile(r"\d, |, [-+]?\d")
_BLOCK = 1 << 20
_SAMPLE_LINES = 150
_SAMPLE_WIDTH = 2000
_MOST_LINES_IN_A_CELL = 20


def split_text(text: str, options: Options) -> Cells:
    """The cells of a text file."""
    check_size(text.count("\n"), 1)
    declared = re.match(r'"?sep=(.)"?\n', text, re.I)
    if declared:
        text = text[declared.end() - 1 :]
    text = _without_wrapping(text)
    sample = _sample(text)
    # Labels such as #12 may open every row.
    has_comments = any(_DIGIT.search(line) and not _COMMENT.match(line) for line in sample)
    sample = [line for line in sample if not (has_comments and _COMMENT.match(line))]
    separator = declared[1] if declared else _find_separator([line[:_SAMPLE_WIDTH] for line in sample], options)
    if separator != " ":
        check_size(1, min(text.count(separator), MOST_CELLS + 1))
    comments: deque[tuple[int, str]] = deque(maxlen=1000)
    lines = _uncommented(_lines(text), comments) if has_comments else _lines(text)
    if separator == " ":
        split = aligned_splitter(sample)
        cells = collect(((number, split(line)) for number, line in lines), options, separator)
        above = [(number, split(line)) for number, line in comments]
    else:
        cells = collect(_records(lines, separator), options, separator)
        above = [(number, _split(line, separator)) for number, line in comments]
    return replace(cells, comments=above)


def _without_wrapping(text: str) -> str:
    """Drop R's [1] at the start of lines, and the quotes that a spreadsheet put around whole lines."""
    sample = _sample(text)
    if any(re.match(r" *\[1\] ", line) for line in sample[:20]):
        return re.sub(r"(?m)^ *\[\d+\] ", "", text)
    wrapped = [re.fullmatch(r'"((?:[^"]|"")*[,;\t](?:[^"]|"")*)"', line) for line in sample]
    if sample and all(wrapped) and any(classify(line[1])[0] == TEXT for line in wrapped if line):
        return re.sub(r'(?m)^"|"$', "", text).replace('""', '"')
    return text


def _lines(text: str) -> Iterator[tuple[int, str]]:
    """Numbered lines, a block at a time so that they are never all in memory."""
    start, number = 0, 1
    while start < len(text):
        stop = text.find("\n", start + _BLOCK)
        stop = len(text) if stop < 0 else stop
        block = text[start:stop].split("\n")
        yield from enumerate(block, number)
        start, number = stop + 1, number + len(block)


def _uncommented(lines: Iterator[tuple[int, str]], comments: deque[tuple[int, str]]) -> Iterator[tuple[int, str]]:
    for number, line in lines:
        if not (mark := _COMMENT.match(line)):
            yield number, line
        elif number <= 1000:
            # Spaces in place of the mark keep the words above their columns.
            comments.append((number, " " * mark.end() + line[mark.end() :]))


def _sample(text: str) -> list[str]:
    """The first lines, and lines from the middle and the end, in case the preamble is long."""
    stop = text.find("\n", _BLOCK) % (len(text) + 1)
    lines = text[:stop].split("\n") + text[max(stop, len(text) - _BLOCK // 8) :].split("\n")[1:]
    lines = [line for line in lines if line.strip()]
    rest = lines[_SAMPLE_LINES:]
    return lines[:_SAMPLE_LINES] + rest[:: len(rest) // _SAMPLE_LINES + 1]


def _find_separator(sample: list[str], options: Options) -> str:
    """The first separator that frees about as much data from the lines as any other."""
    lines = [line for line in sample if _DIGIT.search(line)]
    scores = {mark: _data_share(lines, mark) for mark in (*_SEPARATORS, _NO_SEPARATOR)}
    if options.decimal == "comma" and scores[_NO_SEPARATOR] >= 0.75 * scores[","]:
        scores[","] = 0
    if headed := next((mark for mark in _SEPARATORS.strip(" ") if scores[mark] and _fits_header(sample, mark)), None):
        return " " if headed == "\t" and _tabs_only_align(lines) else headed
    separator = next(mark for mark, score in scores.items() if score >= 0.75 * max(scores.values()))
    if not any(scores.values()):
        return next((mark for mark in "\t;," if any(mark in line for line in sample)), _NO_SEPARATOR)
    if separator in ", " and scores[_NO_SEPARATOR] >= 0.9 * scores[separator]:
        return _NO_SEPARATOR if _is_one_column(sample, separator, options) else separator
    return " " if separator == "\t" and _tabs_only_align(lines) else separator


def _fits_header(sample: list[str], separator: str) -> bool:
    """Whether a line without digits splits into as many fields as nearly all the lines below it."""
    at = max((at for at, line in enumerate(sample[: len(sample) // 2]) if not _DIGIT.search(line)), default=None)
    if at is None or (", " in sample[at] and ", " not in sample[at + 1]):
        return False
    width = len(_split(sample[at], separator))
    below = sample[at + 1 :]
    return width > 1 and sum(len(_split(line, separator)) == width for line in below) >= 0.9 * len(below)


def _data_share(lines: list[str], separator: str) -> float:
    rows = [split_words(line) if separator == " " else _split(line, separator) for line in lines]
    freed = [
        sum(len(_DIGIT.findall(cell)) for cell in row if classify(cell)[0] >= NUMBER) / len(_DIGIT.findall(line))
        for row, line in zip(rows, lines, strict=True)
    ]
    split = sum(len(row) > 1 and share > 0 for row, share in zip(rows, freed, strict=True))
    if separator != _NO_SEPARATOR and split <= sum(share > 0 for share in freed) / 2:
        return 0.0
    # Spaces after commas do not make a line aligned text.
    return sum(share for share, line in zip(freed, lines, strict=True) if separator != " " or not _LISTED.search(line))


def _is_one_column(sample: list[str], separator: str, options: Options) -> bool:
    """Whether lines such as "12,5" or "1 234" are one number each, not two."""
    is_number = [classify(line)[0] not in (EMPTY, TEXT) for line in sample]
    if not any(is_number):
        return False
    rows = [line.strip().split(None if separator == " " else ",") for line in itertools.compress(sample, is_number)]
    header = sample[is_number.index(True) - 1] if is_number.index(True) else None
    widths = Counter(len(row) for row in rows if _DIGIT.search(row[0]))
    if header and len(split_words(header) if separator == " " else _split(header, ",")) == max(widths, default=0) > 1:
        return False
    if len(widths) > 1 or any(re.fullmatch(r"0\d+|.*[^\d.].*", cell) for row in rows for cell in row[1:]):
        return True
    firsts = [classify(row[0])[1] for row in rows[: _SAMPLE_LINES // 2]]
    if separator == " " or all(later > earlier for earlier, later in itertools.pairwise(firsts)):
        return False
    if header or options.decimal == "point":
        return bool(header)
    raise InputError(
        f"Lines such as {','.join(rows[0])!r} are ambiguous: each could be one number with a decimal comma, or two "
        "columns. Give --decimal comma for the first or --decimal point for the second."
    )


def _tabs_only_align(lines: list[str]) -> bool:
    """Whether rows hold the same number of values but differing numbers of tabs between them."""
    rows = [line.split("\t") for line in lines[1:]]
    return len({len(row) for row in rows}) > 1 and len({sum(bool(cell.strip()) for cell in row) for row in rows}) == 1


def _records(lines: Iterator[tuple[int, str]], separator: str) -> Iterator[Row]:
    waiting: deque[tuple[int, str]] = deque()
    while following := waiting.popleft() if waiting else next(lines, None):
        number, line = following
        if '"' not in line:
            yield number, line.split(separator)
            continue
        if line.count('"') % 2:
            waiting.extend(itertools.islice(lines, _MOST_LINES_IN_A_CELL - len(waiting)))
            line = _with_rest_of_cell(line, waiting, separator)
        yield number, _split(line, separator)


def _with_rest_of_cell(line: str, waiting: deque[tuple[int, str]], separator: str) -> str:
    """Join the lines of a quoted cell. A stray quote, such as a ditto or inch mark, must not swallow rows."""
    closing = next((at for at, (_, later) in enumerate(waiting) if later.count('"') % 2), None)
    if closing is None or not re.search(rf'(?:^|{re.escape(separator)}) *"[^"]+$', line):
        return line
    rest = [later for _, later in itertools.islice(waiting, closing + 1)]
    joined = " ".join([line, *rest])
    if rest[0].count(separator) >= max(len(_split(joined, separator)) - 1, 1) <= line.count(separator):
        return line
    for _ in rest:
        waiting.popleft()
    return joined


def _split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split(separator)
    if separator == _NO_SEPARATOR or line.count('"') % 2:
        return [cell.strip().strip('"') for cell in line.split(separator)]
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError):
        return line.split(separator)
