"""`tsanalysis report`: the page of a stored result."""

from collections import Counter
from typing import Any

import click

from tsanalysis.cli.repeat import command_line


@click.command("report")
@click.argument("file")
@click.option(
    "--output", metavar="PATH", help="The page; for many series a page or a folder.  [default: <file stem>-report.html]"
)
def command(file: str, output: str | None) -> None:
    """Draw the report of a stored result again.

    FILE is what a command of this or any earlier release printed with --json; - is standard input. Nothing is computed
    again.
    """
    from tsanalysis.core.files import page_path
    from tsanalysis.reading.source import source_stem
    from tsanalysis.stored.loading import faults_of, load

    entries, stem, again = load(file), source_stem(file), command_line("report", [file], {})
    with faults_of(file):
        if len(entries) == 1 and not hasattr(entries[0], "page"):
            page = entries[0].report(page_path(output, stem), command=again)
        else:
            page = _index([entry.to_dict() for entry in entries], output or f"{stem}-report.html", stem, again)
    click.echo(f"Report: {page}")


def _index(entries: list[dict[str, Any]], output: str, title: str, again: str) -> Any:
    from tsanalysis.cli.progress import progress_bar
    from tsanalysis.core.errors import InputError
    from tsanalysis.core.files import write_file
    from tsanalysis.report.analysis_page import render_analysis
    from tsanalysis.report.batch_table import summary_row
    from tsanalysis.runs.batch.folder import BatchFolder, page_name

    if any("verdict" not in entry and "error" not in entry for entry in entries):
        raise InputError("It is a table, or a list of single results. ts.load opens it, but it has no report.")
    folder, rows = BatchFolder.at(output, title, again), []
    uses: Counter[str] = Counter()
    with progress_bar() as progress:
        for done, entry in enumerate(entries):
            progress("drawing", done, len(entries))
            uses[name := entry["name"]] += 1
            page = page_name(name if uses[name] == 1 else f"{name} ({uses[name]})") if "verdict" in entry else None
            if page:
                write_file(folder.path / page, render_analysis(entry, again, index=folder.way_back))
            rows.append(summary_row(entry) | {"page": page})
    folder.write_summaries(rows)
    return folder.index
