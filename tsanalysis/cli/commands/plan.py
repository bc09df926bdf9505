"""`tsanalysis plan`: the smallest census that gives a reliable verdict."""

import re
from pathlib import Path
from typing import Any

import click

from tsanalysis.cli.options import worker_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.system_options import system_options, system_settings
from tsanalysis.core.envelope import envelope

_CHOOSING = ("preset", "set", "dimensional", "start")


@click.command("plan")
@click.argument("system")
@system_options
@click.option("--transient", type=float, help="The time to discard first.  [default: 5000 of the system's steps]")
@click.option("--noise", type=float, help="The counting error: 0.1 is 10 %.  [default: 0.1]")
@click.option(
    "--noise-kind",
    type=click.Choice(["gaussian", "lognormal", "poisson"]),
    help="[default: lognormal for populations, else gaussian]",
)
@click.option("--missing", type=float, help="The share of visits that are missed.  [default: 0]")
@click.option("--observe", metavar="SUM", multiple=True, help="A species or a sum; repeatable.  [default: each]")
@click.option("--step", type=float, multiple=True, help="A time between counts; repeatable.  [default: from the cycle]")
@click.option("--n", "-n", type=int, multiple=True, help="A number of counts; repeatable.  [default: 30 to 1000]")
@click.option("--reliability", type=float, help="The chance of a right verdict that is wanted.  [default: 0.8]")
@click.option("--repeats", type=int, help="Simulated censuses for each design.  [default: 30 at reliability 0.8]")
@click.option("--seed", type=int, help="Fixes the censuses.  [default: 0]")
@worker_options
@click.option("--output", metavar="FILE", help="The report.  [default: <system>-plan.html]")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
def command(system: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Find how many counts, how often and of which species give a reliable verdict.

    SYSTEM is a name, or a Python file that defines SYSTEM.

    \b
    tsanalysis plan leslie-gower --noise 0.05
    tsanalysis plan ricker --set r=3 --noise 0.2 --missing 0.1
    """
    from tsanalysis.benchmark.planning import plan
    from tsanalysis.core.files import check_writable
    from tsanalysis.report.style import aligned
    from tsanalysis.report.views import plan as view

    stem = re.sub(r"[^\w.-]+", "-", Path(system).stem)
    report = None if no_report else check_writable(output or f"{stem}-plan.html")
    chosen = system_settings(system, **{name: options[name] for name in _CHOOSING})
    given = {name: value for name, value in options.items() if name not in _CHOOSING and value not in (None, ())}
    with progress_bar() as progress:
        found = plan(system, **chosen | given, progress=progress)
    if report:
        found.report(report, command=command_line("plan", [system], options))
    data = found.to_dict()
    if as_json:
        click.echo(envelope({**data, "report": report and str(report)}))
    else:
        lines = [view.headline(data), view.summary(data), "", aligned(*view.table(data)), "", *data["notes"]]
        click.echo("\n".join(lines) + (f"\nReport: {report}" if report else ""))
