"""`tsanalysis benchmark`: estimators scored against known truth."""

from pathlib import Path
from typing import Any

import click

from tsanalysis.cli.options import worker_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.core.envelope import envelope

_HEADERS = {"scores.csv": "estimator,quantity,system,observe,", "summary.csv": "estimator,series,scored,controls,"}


@click.command("benchmark")
@click.argument("estimators", nargs=-1)
@click.option(
    "--quantity", type=click.Choice(["lyapunov", "dimension"]), help="What is estimated.  [default: lyapunov]"
)
@click.option(
    "--preset",
    type=click.Choice(["quick", "reference", "census", "dysts"]),
    help="The systems, lengths, noise and gaps, unless given below.  [default: quick]",
)
@click.option("--system", metavar="NAME", multiple=True, help="A system, NAME:KEY=VALUE,... or a group; repeatable.")
@click.option("--observe", metavar="SUM", multiple=True, help="A variable, a sum or 'all'; repeatable.")
@click.option("--n", "-n", type=int, multiple=True, help="A length of series; repeatable.")
@click.option("--noise", type=float, multiple=True, help="Observation error: 0.02 is 2 %; repeatable.")
@click.option("--noise-kind", type=click.Choice(["gaussian", "lognormal", "poisson"]), help="The kind of error.")
@click.option("--missing", type=float, multiple=True, help="A share of values to lose; repeatable.")
@click.option("--repeats", type=int, help="The number of series for each combination.  [default: 1]")
@click.option("--seed", type=int, help="Fixes the series.  [default: 0]")
@click.option("--timeout", type=float, help="Seconds allowed for one estimate, or inf.  [default: 120]")
@worker_options
@click.option("--output", metavar="FOLDER", help="For the page and the tables.  [default: benchmark-reports]")
@click.option("--no-report", is_flag=True, help="Write nothing, and keep nothing to resume from.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
def command(estimators: tuple[str, ...], output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Score estimators on series whose truth is known.

    ESTIMATORS are names (tsanalysis, nolds, neurokit2, nolitisea and others), FILE.py:FUNCTION or MODULE:FUNCTION. By
    default ours is compared with the peers that are installed. The report shows where the first one loses. Run the
    same command again to go on after an interruption.

    \b
    tsanalysis benchmark
    tsanalysis benchmark mine.py:exponent tsanalysis --system lorenz --system cycles --noise 0 --noise 0.05
    tsanalysis benchmark --system shaken/community:process_noise=0.1,flaw=spikes -n 100 --repeats 10
    """
    from tsanalysis.benchmark.scoring import score
    from tsanalysis.core.csv_text import frame_csv
    from tsanalysis.core.files import check_writable, write_file
    from tsanalysis.report.scores_page import scores_text

    folder = Path(output or "benchmark-reports")
    is_page = folder.suffix.lower() in (".html", ".htm")
    folder, index = (folder.with_suffix(""), folder) if is_page else (folder, folder / "index.html")
    page = None if no_report else check_writable(index)
    if page:
        for name in _HEADERS:
            check_writable(folder / name, _is_our_table)
    given = {"systems" if name == "system" else name: v for name, v in options.items() if v not in (None, ())}
    with progress_bar() as progress:
        scores = score(estimators or None, **given, store=page and folder / "results.sqlite", progress=progress)
    if page:
        write_file(folder / "scores.csv", frame_csv(scores.table()), _is_our_table)
        write_file(folder / "summary.csv", frame_csv(scores.summary().reset_index()), _is_our_table)
        scores.report(page, command=command_line("benchmark", estimators, options))
    if as_json:
        click.echo(envelope({**scores.to_dict(), "report": page and str(page)}))
    else:
        click.echo(scores_text(scores.to_dict()) + (f"\n\nReport: {page}" if page else ""))


def _is_our_table(opening: str) -> bool:
    return opening.startswith(tuple(_HEADERS.values()))
