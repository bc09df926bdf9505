"""The one writer of CSV, which keeps a spreadsheet from running a name as a formula."""

import csv
import io
import re
from collections.abc import Iterable
from itertools import chain
from typing import Any

# A spreadsheet may split at a semicolon or tab too, whatever the quotes say.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[=+\-@＝＋－＠])")


class Numeral(str):
    """A number that is already written out, and may start with a minus sign."""


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """The table as text. None and NaN are empty cells, and what would be a formula gets an apostrophe before it."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in chain([header], rows))
    return text.getvalue()


def frame_csv(frame: Any) -> str:
    """The columns of a DataFrame as CSV."""
    return csv_text(frame.columns, frame.astype(object).where(frame.notna(), None).itertuples(index=False))


def _cell(value: object) -> object:
    if isinstance(value, str) and not isinstance(value, Numeral):
        return _FORMULA.sub(r"\1'", value)
    return None if value != value else value
