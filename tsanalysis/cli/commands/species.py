"""`tsanalysis species`: which species to count, from a table or a simulated system."""

import re
from pathlib import Path
from typing import Any

import click

from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.cli.options import READING, is_table, reading_options, refuse_options, refuse_reading
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.system_options import system_options, system_settings
from tsanalysis.core.envelope import envelope

_CHOOSING = ("preset", "set", "dimensional", "start")
_RANKING = ("delay", "dimension", "neighbours", "noise", "seed")


@click.command("species")
@click.argument("source")
@reading_options
@click.option("--system", metavar="NAME", help="Show this system's observability index beside a table's ranking.")
@system_options
@click.option("--n", "-n", type=int, help="The number of samples to simulate.  [default: 17500]")
@click.option("--delay", type=int, help="The delay between coordinates, in samples.")
@click.option("--dimension", type=int, help="The number of delay coordinates.  [default: 3]")
@click.option("--neighbours", type=int, help="The number of neighbours in an estimate.  [default: 6]")
@click.option("--noise", type=float, help="Error added to each species, relative to its spread.  [default: 0.1]")
@click.option("--seed", type=int, help="The seed of all random draws.  [default: 0]")
@click.option("--output", metavar="FILE", help="The report.  [default: <source>-species.html]")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
def command(source: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Rank species by how well each reconstructs the dynamics.

    SOURCE is a table with a series for each species, or a system (a name, or a Python file that defines SYSTEM).

    \b
    tsanalysis species pond.csv
    tsanalysis species leslie-gower
    """
    from tsanalysis.core.files import check_writable, write_file
    from tsanalysis.coupling.species import rank_species
    from tsanalysis.report import views
    from tsanalysis.report.terminal import text_table

    path = Path(source)
    measured = is_table(source)
    system = options["system"] if measured else source
    stem = re.sub(r"[^\w.-]+", "-", path.stem)
    report = None if no_report else check_writable(output or f"{stem}-species.html")
    with simulation_errors():
        species = _measured(source, options) if measured else _simulated(source, options)
        ranking = rank_species(species, **{name: options[name] for name in _RANKING if options[name] is not None})
        if system and not ranking.reason:
            ranking = ranking.beside(_observability(system, options))
    data = ranking.to_dict()
    if report:
        from tsanalysis.report.result_page import render_result

        repeat = command_line("species", [source], options)
        write_file(report, render_result(data, repeat, f"Species of {path.name}"))
    if as_json:
        click.echo(envelope({**data, "report": report and str(report)}))
    else:
        lines = [views.summary(data)] if ranking.reason else [views.view_of(data).headline(data), "", text_table(data)]
        click.echo("\n".join([*lines, *data["notes"], *([f"Report: {report}"] if report else [])]))


def _measured(file: str, options: dict[str, Any]) -> dict[str, Any]:
    from tsanalysis.reading.read import read_all

    refuse_options(options, ("n",), f"a system, and {file} is a table")
    if not options["system"]:
        refuse_options(options, _CHOOSING, "a system, and no --system was given")
    return read_all(file, **{name: options[name] for name in READING})


def _simulated(name: str, options: dict[str, Any]) -> dict[str, Any]:
    """Each variable of one and the same run, observed separately."""
    import simulators

    variables = simulators.get_system(name).variables
    refuse_options(options, ("system",), f"a table, and {name} is a system")
    refuse_reading(options, name)
    settings = _chosen(name, options) | {key: options[key] for key in ("n", "step") if options[key] is not None}
    return {variable: simulators.simulate(name, observe=variable, **settings) for variable in variables}


def _observability(name: str, options: dict[str, Any]) -> dict[str, float]:
    import simulators

    variables, settings = simulators.get_system(name).variables, _chosen(name, options)
    return {variable: simulators.observability(name, observe=variable, **settings) for variable in variables}


def _chosen(name: str, options: dict[str, Any]) -> dict[str, Any]:
    return system_settings(name, **{key: options[key] for key in _CHOOSING})
