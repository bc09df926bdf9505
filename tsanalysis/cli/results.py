"""The end of a command that has one result: its report, and its text or JSON."""

from pathlib import Path
from typing import Any

import click

from tsanalysis.core.envelope import envelope


def show_result(data: dict[str, Any], report: Path | None, title: str, repeat: str, as_json: bool) -> None:
    """The report opens with the `headline` of the result's view, and ends with the command to `repeat` it."""
    from tsanalysis.core.files import write_file
    from tsanalysis.report.terminal import result_text

    if report:
        from tsanalysis.report.result_page import render_result

        write_file(report, render_result(data, repeat, title))
    if as_json:
        click.echo(envelope({**data, "report": report and str(report)}))
    else:
        click.echo(result_text(data) + (f"\nReport: {report}" if report else ""))
