"""`tsanalysis analyse`."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tsanalysis.cli.options import READING, company_options, reading_options, worker_options
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.start_up import defer_unused_numpy
from tsanalysis.core.blas import start_no_blas_threads

if TYPE_CHECKING:
    from tsanalysis.report.background import BackgroundDrawing


@click.command("analyse")
@click.argument("files", nargs=-1, required=True)
@reading_options
@company_options
@click.option("--delay", type=int, help="The delay between coordinates, in samples.")
@click.option("--dimension", type=int, help="The number of delay coordinates.")
@click.option("--theiler", type=int, help="Samples closer in time than this are never neighbours.")
@click.option("--neighbours", type=int, help="The number of neighbours in a local fit.")
@click.option("--horizon", type=int, help="How many steps to forecast.")
@click.option("--seed", type=int, help="The seed of all random draws.  [default: 0]")
@click.option("--method", type=click.Choice(["auto", "gp", "smap", "long"]), help="How to reach the verdict.")
@click.option(
    "--output",
    metavar="PATH",
    help="The report; for many series a page or a folder.  [default: <file stem>-report.html]",
)
@click.option("--no-report", is_flag=True, help="Write no HTML.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
@worker_options
def command(
    files: tuple[str, ...],
    output: str | None,
    no_report: bool,
    as_json: bool,
    jobs: int | None,
    scheduler: str | None,
    **options: Any,
) -> None:
    """Say what dynamics made each series, and write a report.

    FILES are tables, workbooks, npy, mat, wav, R or Parquet files, or folders of them; - is standard input. Several
    series give a summary table and an index page, and the same command goes on with an interrupted run. The index of
    one file also shows the links among its series.
    """
    start_no_blas_threads()
    # Started before anything is loaded here, so that the two processes load their libraries side by side.
    drawing = _start_drawing(not no_report and len(files) == 1)
    defer_unused_numpy()
    from tsanalysis.cli.company import read_roles
    from tsanalysis.core.files import page_path
    from tsanalysis.reading.found import without_empty
    from tsanalysis.reading.options import Options
    from tsanalysis.reading.read import usable
    from tsanalysis.runs.batch.inputs import Files, batch_inputs, is_one_table
    from tsanalysis.runs.runner import worker_count
    from tsanalysis.study.settings import checked_settings

    worker_count(jobs, scheduler)
    reading = Options.checked(**{name: options[name] for name in READING})
    settings = checked_settings({name: options[name] for name in options.keys() - {*READING, "driver", "pool"}})
    roles = (
        read_roles(files, reading, options["driver"], options["pool"]) if options["driver"] or options["pool"] else None
    )
    inputs = roles.studied if roles else batch_inputs(files[0] if len(files) == 1 else files, reading)
    again = command_line("analyse", files, options)
    stem = _stem(files)
    if not isinstance(inputs, Files) and len(without_empty(inputs)) == 1:
        (series,) = usable(without_empty(inputs), files[0])
        page = page_path(output, stem)
        settings |= roles.company(series) if roles else {}
        _run_one(series, settings, None if no_report else page, again, as_json, drawing)
    else:
        if drawing:
            drawing.stop()
        from tsanalysis.cli.batch import run_batch
        from tsanalysis.runs.batch.folder import BatchFolder

        target = output or f"{stem}-report.html"
        folder = None if no_report and output is None else BatchFolder.at(target, stem, again, html=not no_report)
        together = len(files) == 1 and is_one_table(files[0])
        run_batch(inputs, settings, folder, again, as_json, roles, together, jobs=jobs, scheduler=scheduler)


def _start_drawing(wanted: bool) -> "BackgroundDrawing | None":
    """A process for the figures, if there is a core for it. It ends with the command."""
    from tsanalysis.core.threads import thread_count
    from tsanalysis.report.background import BackgroundDrawing

    return click.get_current_context().with_resource(BackgroundDrawing()) if wanted and thread_count() > 1 else None


def _stem(files: tuple[str, ...]) -> str:
    from tsanalysis.core.files import is_folder, real_path
    from tsanalysis.reading.source import source_stem

    if len(files) > 1:
        return "batch"
    return real_path(files[0]).name if is_folder(files[0]) else source_stem(files[0])


def _run_one(
    series: Any,
    settings: dict[str, Any],
    page: Path | None,
    again: str,
    as_json: bool,
    drawing: "BackgroundDrawing | None",
) -> None:
    from tsanalysis.cli.single import analyse_and_report
    from tsanalysis.report.terminal import analysis_text

    data = analyse_and_report(series, settings, page, again, drawing)
    if as_json:
        from tsanalysis.cli.batch import print_json

        print_json([data])
    else:
        click.echo(analysis_text(data) + (f"\nReport: {page}" if page else ""))
