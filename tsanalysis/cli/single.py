"""The analysis of one series, with its report."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tsanalysis.cli.aside import Aside, can_work_aside
from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.blas import serial_blas
from tsanalysis.core.files import check_writable, write_file
from tsanalysis.core.result import Result
from tsanalysis.core.series import Series
from tsanalysis.core.threads import thread_count
from tsanalysis.report.analysis_page import has_images, render_analysis
from tsanalysis.report.background import BackgroundDrawing
from tsanalysis.report.page import prepare
from tsanalysis.study.analysis import run_tools
from tsanalysis.study.study import Study, Tool
from tsanalysis.study.tools import TOOLS

# On a longer series the forecast is a small part of the work, and a second process would add much memory.
_LONGEST_ASIDE = 100_000


def analyse_and_report(
    series: Series, settings: dict[str, Any], page: Path | None, command: str, drawing: BackgroundDrawing | None
) -> dict[str, Any]:
    """`analyse` as a plain dict. With a `drawing` process, the figures of its `page` are drawn meanwhile."""
    if page:
        check_writable(page)
    study, observed = Study.of(series.titled(), **settings), series.observed

    def finished(tool: Tool, result: Result) -> None:
        if drawing and has_images(tool, data := result.to_dict(), observed):
            drawing.submit(tool.name, data)

    # The progress bar starts a thread, so it comes second.
    with _forecast_aside(study, drawing) as sources, progress_bar() as progress:
        data = run_tools(study, progress, finished, sources).to_dict() | {"name": series.name}
        if page:
            prepare("analysis.html")  # While the last figures are drawn.
            write_file(page, render_analysis(data, command, drawing.collect() if drawing else None))
    return data


@contextmanager
def _forecast_aside(study: Study, drawing: BackgroundDrawing | None) -> Iterator[dict[Tool, Callable[[], Result]]]:
    """The forecast is most of a census's work, and shares next to none with the other tools."""
    tool = next((tool for tool in TOOLS if tool.name == "forecast"), None)
    if not (tool and len(study.record.series) <= _LONGEST_ASIDE and can_work_aside()):
        yield {}
        return
    with serial_blas(), Aside(lambda: tool.run(study)) as aside:
        if drawing and thread_count() == 2:
            drawing.hold_until(aside.core_is_free)  # Or the figures would slow the forecast, for which all must wait.
        yield {tool: aside.result}
