"""`tsanalysis sweep`: a bifurcation diagram of a simulated system, or of measured treatments."""

import math
import re
from pathlib import Path
from typing import Any

import click

from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.cli.options import TABLE, is_table, refuse_options, refuse_reading, table_options, worker_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.system_options import system_options, system_settings
from tsanalysis.core.envelope import envelope
from tsanalysis.core.errors import InputError, check_whole

_CHOOSING = ("preset", "set", "dimensional", "start")
_OBSERVING = ("observe", "n", "transient", "noise", "noise_kind", "process_noise", "seed")
_RANGE = ("parameter", "from", "to", "count")
_COUNT = 200
_MOST_VALUES = 100_000
_MOST_ROWS = 40


@click.command("sweep")
@click.argument("source")
@click.option("--parameter", metavar="NAME", help="The system's parameter to vary.")
@click.option("--from", type=float, help="Its first value.")
@click.option("--to", type=float, help="Its last value.")
@click.option("--count", type=int, help=f"The number of values.  [default: {_COUNT}]")
@click.option("--observe", metavar="SUM", help="A variable, or a sum such as 'y + 0.5*z'.  [default: the first]")
@click.option("--n", "-n", type=int, help="The number of samples at each value.  [default: 17500]")
@click.option("--transient", type=float, help="The time to discard first.  [default: 5000 of the system's steps]")
@system_options
@click.option("--noise", type=float, help="Observation error, relative to the series: 0.02 is 2 %.")
@click.option("--noise-kind", type=click.Choice(["gaussian", "lognormal", "poisson"]), help="[default: gaussian]")
@click.option("--process-noise", type=float, help="Random kicks to the state, per square root of time.")
@click.option("--seed", type=int, help="Fixes the noise.  [default: 0]")
@table_options
@click.option("--diagram", type=click.Choice(["maxima", "minima", "samples"]), help="What the diagram shows.")
@worker_options
@click.option("--output", metavar="FILE", help="The report.  [default: <source>-sweep.html]")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
def command(source: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Draw a bifurcation diagram with regimes and exponents.

    SOURCE is a system (a name, or a Python file that defines SYSTEM), or a table with a series for each treatment.

    \b
    tsanalysis sweep hastings-powell --parameter b1 --from 2 --to 3.2 --observe z
    tsanalysis sweep beetles.csv --by dose --column adults
    """
    from tsanalysis.core.files import check_writable
    from tsanalysis.runs.sweep.run import sweep

    path = Path(source)
    measured = is_table(source)
    stem = re.sub(r"[^\w.-]+", "-", path.stem)
    report = None if no_report else check_writable(output or f"{stem}-sweep.html")
    with simulation_errors():
        inputs = _measured(source, options) if measured else _simulated(source, options)
    with progress_bar() as progress:
        workers = {"jobs": options["jobs"], "scheduler": options["scheduler"]}
        found = sweep(**inputs, **workers, diagram=options["diagram"] or "auto", progress=progress)
    if report:
        found.report(report, command=command_line("sweep", [source], options))
    if as_json:
        click.echo(envelope({**found.to_dict(), "report": report and str(report)}))
    else:
        click.echo(_text(found.to_dict()) + (f"\nReport: {report}" if report else ""))


def _measured(file: str, options: dict[str, Any]) -> dict[str, Any]:
    from dataclasses import replace

    from tsanalysis.reading.read import read_all

    refuse_options(options, (*_RANGE, *_CHOOSING, *_OBSERVING), f"a system, and {file} is a table")
    series = read_all(file, **{name: options[name] for name in TABLE})
    if len(series) < 2:
        raise InputError(f"{file} holds one series. Name the column of treatments with --by, or use `analyse`.")
    if len(options["column"]) == 1:
        series = {label: replace(each, name=options["column"][0]) for label, each in series.items()}
    return {"source": series, "parameter": ", ".join(options["by"]) or None}


def _simulated(name: str, options: dict[str, Any]) -> dict[str, Any]:
    import numpy as np

    import simulators
    from simulators.scenario import scenario_of

    system = simulators.get_system(name)
    refuse_reading(options, name)
    parameter, first, last, count = (options[key] for key in _RANGE)
    if parameter is None or first is None or last is None:
        raise InputError(f"Give --parameter, --from and --to. {system.name} has {', '.join(system.parameters)}.")
    if not math.isfinite(last - first) or first == last:
        raise InputError("--from and --to must be two different, finite numbers.")
    check_whole("--count", count, least=2, most=_MOST_VALUES)
    chosen = system_settings(name, **{key: options[key] for key in _CHOOSING})
    scenario = scenario_of(system, chosen["preset"], chosen["start"], {parameter: first})
    observing = {key: options[key] for key in (*_OBSERVING, "step") if options[key] is not None}
    # The equations are followed for as long as the series, so that both exponents are averaged alike.
    duration = max(observing.get("n", 17_500) * observing.get("step", scenario.step), 1000 * scenario.step)

    def at(value: float) -> dict[str, Any]:
        return {**chosen, parameter: value}

    def simulate(value: float) -> Any:
        with simulation_errors():
            return simulators.simulate(name, **observing, **at(value))

    def exponent(value: float) -> float:
        settings = {"count": 1, "duration": duration, "transient": options["transient"], **at(value)}
        return simulators.lyapunov_spectrum(name, **settings)[0]

    return {
        "source": simulate,
        "values": np.linspace(first, last, count or _COUNT),
        "parameter": parameter,
        "reference": exponent,
        "discrete": system.kind == "map",
    }


def _text(data: dict[str, Any]) -> str:
    from tsanalysis.report.style import aligned
    from tsanalysis.report.views import sweep as view

    header, rows = view.table(data)
    lines = [view.headline(data), view.tally(data), *data["notes"]]
    if len(rows) <= _MOST_ROWS:
        lines += ["", aligned(header, rows)]
    return "\n".join(lines)
