"""The analysis of one series, with its report."""

from pathlib import Path
from typing import Any

from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.files import check_writable, write_file
from tsanalysis.core.result import Result
from tsanalysis.core.series import Series
from tsanalysis.report.background import BackgroundDrawing


def analyse_and_report(
    series: Series, settings: dict[str, Any], page: Path | None, command: str, drawing: BackgroundDrawing | None
) -> dict[str, Any]:
    """`analyse` as a plain dict. With a `drawing` process, the figures of its `page` are drawn meanwhile."""
    if page:
        check_writable(page)
    observed = series.observed
    with progress_bar() as progress:
        from tsanalysis.report.analysis_page import has_images, render_analysis
        from tsanalysis.report.page import prepare
        from tsanalysis.study.analysis import run_tools
        from tsanalysis.study.study import Study, Tool

        def finished(tool: Tool, result: Result) -> None:
            if drawing and has_images(tool, found := result.to_dict(), observed):
                drawing.submit(tool.name, found)

        data = run_tools(Study.of(series.titled(), **settings), progress, finished).to_dict() | {"name": series.name}
        if page:
            prepare("analysis.html")  # While the last figures are drawn.
            write_file(page, render_analysis(data, command, drawing.collect() if drawing else None))
    return data
