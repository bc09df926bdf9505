"""Results as a few lines of text."""

import textwrap

from tsanalysis.core.phrases import number
from tsanalysis.report import views
from tsanalysis.report.findings import cautions, key_figures, opening
from tsanalysis.report.style import aligned, printable
from tsanalysis.report.views import Data

_WIDTH = 100
_MARGIN = 24


def analysis_text(data: Data) -> str:
    """The opening of the report, the main estimates and the cautions."""
    rows = [*opening(data), *key_figures(data)]
    rows += [("Note", note) for note in cautions(data)]
    lines = [f"{printable(data.get('title', data['name']))}: {printable(views.summary(data['time_plot']))}"]
    lines += [
        textwrap.fill(
            printable(text), _WIDTH, initial_indent=f"  {name}".ljust(_MARGIN), subsequent_indent=" " * _MARGIN
        )
        for name, text in rows
    ]
    return "\n".join(lines)


def text_table(data: Data) -> str:
    """The table of a result's view."""
    header, rows = views.view_of(data).table(data)
    cells = [[number(cell) if isinstance(cell, float) else printable(str(cell)) for cell in row] for row in rows]
    return aligned(header, cells)


def result_text(data: Data) -> str:
    """One result's finding, its table and its notes."""
    finding, *notes = (textwrap.fill(printable(text), _WIDTH) for text in (views.summary(data), *data["notes"]))
    return "\n\n".join([finding, *([text_table(data)] if views.drawable(data) else []), *notes])
