"""An analysis as a few lines of text."""

import textwrap

from tsanalysis.report import views
from tsanalysis.report.findings import cautions, key_figures
from tsanalysis.report.style import printable
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import headline

_WIDTH = 100
_MARGIN = 24


def analysis_text(data: Data) -> str:
    """The verdict, the main estimates and the cautions."""
    rows = [("Verdict", f"{headline(data['verdict'])}. {data['verdict']['reason']}"), *key_figures(data)]
    rows += [("Note", note) for note in cautions(data)]
    lines = [f"{printable(data['name'])}: {printable(views.summary(data['time_plot']))}"]
    lines += [
        textwrap.fill(
            printable(text), _WIDTH, initial_indent=f"  {name}".ljust(_MARGIN), subsequent_indent=" " * _MARGIN
        )
        for name, text in rows
    ]
    return "\n".join(lines)
