"""`tsanalysis simulate`: one scalar series of a system, as a CSV."""

import re
import warnings
from typing import Any

import click

from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.system_options import system_options, system_settings

_MARK = "# tsanalysis simulate "


@click.command("simulate")
@click.argument("name")
@click.option("--observe", metavar="SUM", help="A variable, or a sum such as 'y + 0.5*z'.  [default: the first]")
@click.option("--n", "-n", type=int, help="The number of samples.  [default: 17500]")
@click.option("--step", type=float, help="The time between samples.  [default: the system's own]")
@click.option("--transient", type=float, help="The time to discard first.  [default: 5000 of the system's steps]")
@system_options
@click.option("--noise", type=float, help="Observation error, relative to the series: 0.02 is 2 %.")
@click.option("--noise-kind", type=click.Choice(["gaussian", "lognormal", "poisson"]), help="[default: gaussian]")
@click.option("--process-noise", type=float, help="Random kicks to the state, per square root of time.")
@click.option("--missing", type=float, help="The share of visits that are missed.")
@click.option("--seed", type=int, help="Fixes the noise and the missed visits.  [default: 0]")
@click.option("--tolerance", type=float, help="The integrator's error per step.  [default: 1e-8]")
@click.option("--output", metavar="FILE", help="The CSV to write, or - for standard output.  [default: NAME.csv]")
def command(name: str, output: str | None, **options: Any) -> None:
    """Write one scalar series of a system as a CSV.

    NAME is one of those that `tsanalysis systems` lists, or a Python file that defines SYSTEM.
    """
    import simulators
    from tsanalysis.core.files import check_writable, write_file

    repeat = command_line("simulate", [name], options)
    chosen = {key: options.pop(key) for key in ("preset", "set", "dimensional", "start")}
    settings = system_settings(name, **chosen) | {key: value for key, value in options.items() if value is not None}
    system = simulators.get_system(name)
    output = output or re.sub(r"[^\w-]+", "-", system.name) + ".csv"
    if output != "-":
        check_writable(output, _is_ours)
    with simulation_errors(), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", simulators.ExtinctionWarning)
        series = simulators.simulate(system, **settings)
    notes = [str(warning.message) for warning in caught]
    for note in notes:
        click.echo(f"Warning: {note}", err=True)
    text = _as_csv(series, [repeat, *notes])
    if output == "-":
        click.echo(text, nl=False)
    else:
        write_file(output, text, _is_ours)
        click.echo(f"Wrote {len(series):,} values of {series.name} to {output}.")
        click.echo(f"Next: {command_line('analyse', [output], {})}")


def _is_ours(opening: str) -> bool:
    return opening.startswith(_MARK)


def _as_csv(series: Any, comments: list[str]) -> str:
    """Values keep every digit, counts have no decimal point, and a missed visit is an empty cell."""
    from tsanalysis.core.csv_text import Numeral, csv_text

    unit = series.attrs["unit"]
    header = "time" if unit in ("time unit", "step") else f"time ({unit})", series.name
    values = (Numeral(repr(float(value)).removesuffix(".0")) if value == value else None for value in series)
    body = csv_text(header, zip((Numeral(f"{time:.15g}") for time in series.index), values, strict=True))
    return "".join(f"# {' '.join(comment.split())}\n" for comment in comments) + body
