"""`tsanalysis benchmark`: estimators scored against known truth."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import click

from tsanalysis.cli.options import worker_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.core.envelope import envelope
from tsanalysis.core.errors import InputError

_TABLES = ("scores.csv", "summary.csv")
_HEADERS = (
    *("estimator,quantity,system,observe,", "estimator,series,scored,controls,"),
    *("estimator,web,n,noise,missing,repeat,", "estimator,real,pairs,tables,"),
)
_ONLY_FOR_SERIES = ("preset", "observe", "noise_kind")


@click.command("benchmark")
@click.argument("estimators", nargs=-1)
@click.option(
    "--quantity", type=click.Choice(["lyapunov", "dimension", "links"]), help="What is estimated.  [default: lyapunov]"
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
@click.option("--repeats", type=int, help="The number of series for each combination.  [default: 1; links: 5]")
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

    With --quantity links, the estimators (tsanalysis, pyEDM, tigramite or your own) get tables of species, and
    --system names a kind of web or a group: tuning, held-out or clean.

    \b
    tsanalysis benchmark
    tsanalysis benchmark mine.py:exponent tsanalysis --system lorenz --system cycles --noise 0 --noise 0.05
    tsanalysis benchmark --system shaken/community:process_noise=0.1,flaw=spikes -n 100 --repeats 10
    tsanalysis benchmark --quantity links --system held-out -n 60
    """
    from tsanalysis.core.csv_text import frame_csv
    from tsanalysis.core.files import check_writable, write_file

    given = {name: value for name, value in options.items() if value not in (None, ())}
    score, as_text = _scorer(given)
    folder = Path(output or "benchmark-reports")
    is_page = folder.suffix.lower() in (".html", ".htm")
    folder, index = (folder.with_suffix(""), folder) if is_page else (folder, folder / "index.html")
    page = None if no_report else check_writable(index)
    if page:
        for name in _TABLES:
            check_writable(folder / name, _is_our_table)
    with progress_bar() as progress:
        scores = score(estimators or None, store=page and folder / "results.sqlite", progress=progress)
    if page:
        write_file(folder / "scores.csv", frame_csv(scores.table()), _is_our_table)
        write_file(folder / "summary.csv", frame_csv(scores.summary().reset_index()), _is_our_table)
        scores.report(page, command=command_line("benchmark", estimators, options))
    if as_json:
        click.echo(envelope({**scores.to_dict(), "report": page and str(page)}))
    else:
        click.echo(as_text(scores.to_dict()) + (f"\n\nReport: {page}" if page else ""))


def _scorer(given: dict[str, Any]) -> tuple[Callable[..., Any], Callable[..., str]]:
    """The function that scores this quantity, with the options filled in, and the one that words its result."""
    settings = {name: value for name, value in given.items() if name not in ("system", "quantity")}
    if given.get("quantity") != "links":
        from tsanalysis.benchmark.scoring import score
        from tsanalysis.report.scores_page import scores_text

        quantity = given.get("quantity", "lyapunov")
        return partial(score, quantity=quantity, systems=given.get("system"), **settings), scores_text
    from tsanalysis.benchmark.links.scoring import score_links
    from tsanalysis.report.terminal import result_text

    if unfit := [name for name in _ONLY_FOR_SERIES if name in given]:
        raise InputError(f"--{unfit[0].replace('_', '-')} does not apply to links. Choose webs with --system.")
    return partial(score_links, webs=given.get("system"), **settings), result_text


def _is_our_table(opening: str) -> bool:
    return opening.startswith(_HEADERS)
