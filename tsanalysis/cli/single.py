"""The analysis of one series, with its report."""

from contextlib import nullcontext
from pathlib import Path
from typing import Any

from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.files import check_writable, write_file
from tsanalysis.core.result import Result
from tsanalysis.core.series import Series
from tsanalysis.core.threads import thread_count
from tsanalysis.report.background import BackgroundDrawing


def analyse_and_report(series: Series, settings: dict[str, Any], page: Path | None, command: str) -> dict[str, Any]:
    """`analyse` as a plain dict. The figures of its `page` are drawn on a second core, if there is one."""
    if page:
        check_writable(page)
    observed = series.observed
    with BackgroundDrawing() if page and thread_count() > 1 else nullcontext() as drawing, progress_bar() as progress:
        # The two processes load their libraries side by side.
        from tsanalysis.report.analysis_page import has_images, render_analysis
        from tsanalysis.study.analysis import run_tools
        from tsanalysis.study.study import Study, Tool

        def finished(tool: Tool, result: Result) -> None:
            if drawing and has_images(tool, found := result.to_dict(), observed):
                drawing.submit(tool.name, found)

        data = run_tools(Study.of(series.titled(), **settings), progress, finished).to_dict() | {"name": series.name}
        if page:
            write_file(page, render_analysis(data, command, drawing.collect() if drawing else None))
    return data
