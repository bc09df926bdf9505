"""`tsanalysis model`: fit a global model, validate it, report it and save it."""

from __future__ import annotations

import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tsanalysis.cli.options import READING, reading_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.core.envelope import envelope
from tsanalysis.core.errors import InputError

if TYPE_CHECKING:
    from tsanalysis.core.series import Floats, Series
    from tsanalysis.models.polynomial.model import GlobalModel

_OWN_SETTINGS = {"narma": ("lags", "noise_lags", "input_lags", "dead_time"), "ode": ("dimension", "window")}
_LONGEST_TABLE = 20
_FEWEST_CYCLES_FOR_ORBITS, _RUN_CYCLES, _LONGEST_RUN = 100, 3500, 2_000_000


@click.command("model")
@click.argument("file")
@reading_options
@click.option("--kind", type=click.Choice(["narma", "ode"]), help="A map (the default) or a differential equation.")
@click.option("--replicates", is_flag=True, help="Fit one model to all the series that the file holds.")
@click.option("--input", metavar="NAME", multiple=True, help="A column that drives the series (narma); repeatable.")
@click.option("--lags", type=int, help="The longest lag (narma).")
@click.option("--noise-lags", type=int, help="The longest lag of the moving average (narma).")
@click.option("--input-lags", type=int, help="The longest lag of the inputs (narma).")
@click.option("--dead-time", type=int, help="The samples that pass before the inputs act (narma).")
@click.option("--dimension", type=int, help="The order of the equation (ode).")
@click.option("--window", type=int, help="The odd number of samples behind each derivative (ode).")
@click.option("--degree", type=int, help="The highest degree of a term.")
@click.option("--terms", type=int, help="The number of terms.")
@click.option("--transform", type=click.Choice(["none", "log", "sqrt"]), help="The change of variable.")
@click.option("--seed", type=int, help="The seed of the random numbers (default 0).")
@click.option("--output", metavar="PATH", help="The report (.html) or the model (.json); the other goes beside it.")
@click.option("--no-report", is_flag=True, help="Write the model only.")
@click.option("--json", "as_json", is_flag=True, help="Print the findings as JSON.")
def command(file: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Fit one equation to FILE and test it by its free run.

    Settings that are left out are searched. Writes <file stem>-model.html, which sets the model beside the data, and,
    if the model is valid, <file stem>-model.json for ts.load_model.
    """
    from tsanalysis.core.files import check_writable, write_file
    from tsanalysis.models.storage import is_saved_model
    from tsanalysis.report.model_page import render_model

    model = _model(options)
    report_path, model_path = _paths(file, output)
    check_writable(model_path, is_saved_model)
    if not no_report:
        check_writable(report_path)
    replicates, inputs = _read(file, options)
    with progress_bar() as progress:
        progress("searching for an equation", 0, 1)
        model.fit(replicates, **({"inputs": inputs} if options["input"] else {}))
        orbits = _shared_orbits(model, max(replicates, key=len))

    saved = str(model.save(model_path)) if model.valid_ else None
    notes = list(dict.fromkeys(note for part in replicates for note in part.notes))
    data = {**model.to_dict(), "shared_orbits": orbits, "notes": notes}
    report = None
    if not no_report:
        report = str(write_file(report_path, render_model(data, saved, command_line("model", [file], options))))
    if as_json:
        click.echo(envelope({**data, "saved": saved, "report": report}))
        return
    click.echo(_text(model, data))
    if saved:
        click.echo(f"Model: {saved}")
    elif model_path.exists():
        click.echo(f"No model was saved. {model_path} is from an earlier run.")
    if report:
        click.echo(f"Report: {report}")


def _model(options: dict[str, Any]) -> Any:
    from tsanalysis.models.polynomial.narma.model import Narma
    from tsanalysis.models.polynomial.ode.model import GlobalOde

    kind, other = ("ode", "narma") if options["kind"] == "ode" else ("narma", "ode")
    for name in (*_OWN_SETTINGS[other], *(["input"] if kind == "ode" else [])):
        if options[name] not in (None, ()):
            raise InputError(f"--{name.replace('_', '-')} is a setting of --kind {other}, but the kind is {kind}.")
    names = (*_OWN_SETTINGS[kind], "degree", "terms", "transform", "seed")
    return (GlobalOde if kind == "ode" else Narma)(**{n: options[n] for n in names if options[n] is not None})


def _paths(file: str, output: str | None) -> tuple[Path, Path]:
    """Where the report and the model go."""
    from tsanalysis.core.files import is_folder, user_path

    path = user_path(f"{Path(file).stem}-model.html" if output is None else output)
    if is_folder(path):
        path /= f"{Path(file).stem}-model.html"
    return (path.with_suffix(".html"), path) if path.suffix.lower() == ".json" else (path, path.with_suffix(".json"))


def _read(file: str, options: dict[str, Any]) -> tuple[list[Series], list[dict[str, Floats]]]:
    """The replicates, and the inputs of each."""
    from tsanalysis.core.record import at_times_of
    from tsanalysis.reading.read import read_all

    reading = {name: options[name] for name in READING}
    if both := [name for name in options["column"] if name in options["input"]]:
        raise InputError(f"{both[0]!r} cannot be both the series and an input.")
    found = {name: series for name, series in read_all(file, **reading).items() if name not in options["input"]}
    if not found:
        raise InputError("Every series of the file is an input, so none is left to model.")
    if len(found) > 1 and not options["replicates"]:
        raise InputError(
            f"{file} holds {len(found)} series: {textwrap.shorten(', '.join(found), 200)}. "
            "Choose one with --column, or give --replicates if they are all runs of one system."
        )
    inputs: list[dict[str, Floats]] = [{} for _ in found]
    for column in options["input"]:
        drivers = read_all(file, **{**reading, "column": column})
        for own, (name, series) in zip(inputs, found.items(), strict=True):
            if len(drivers) > 1 and name not in drivers:
                raise InputError(f"The input {column!r} has no values for {name!r}. Name the counts with --column.")
            own[column] = at_times_of(series, drivers.get(name) or next(iter(drivers.values())))
    return list(found.values()), inputs


def _shared_orbits(model: GlobalModel, series: Series) -> dict[str, Any] | None:
    """The data's orbits beside those of a long run, if the model is chaotic and the data show any."""
    from dataclasses import replace

    from tsanalysis.signal.periods.swings import cycle_length

    if model.validation_.behaviour != "chaotic":
        return None
    cycle = cycle_length(series.values)
    if series.observed < _FEWEST_CYCLES_FOR_ORBITS * cycle:
        return None
    from tsanalysis.topology.orbits.periodic import shared_orbits

    # A short run would lack orbits of the data by chance alone.
    length = min(round(_RUN_CYCLES * cycle), model.validation_.survived, _LONGEST_RUN)
    run = replace(series, values=model.simulate(length), name="the model")
    shared = shared_orbits(replace(series, name="the data"), run)
    return None if shared.reason else shared.to_dict()


def _text(model: GlobalModel, data: dict[str, Any]) -> str:
    from tsanalysis.report import views
    from tsanalysis.report.style import printable

    def wrapped(text: str) -> str:
        return textwrap.fill(printable(text), 100, break_on_hyphens=False)

    blocks = [wrapped(f"{data['model']} of {data['name']}. {views.summary(data['validation'])}")]
    if model.valid_ and model.equation_:
        blocks.append(wrapped(views.summary(data["equation"])))
        if len(model.equation_.terms) <= _LONGEST_TABLE:
            blocks.append(model.equation_.table())
        if orbits := data["shared_orbits"]:
            in_data = orbits["count"] + len(orbits["only_first"])
            blocks.append(f"The model has {orbits['count']} of the {in_data} periodic orbits found in the data.")
        if data["residual_tests"]:
            blocks.append(wrapped(views.summary(data["residual_tests"])))
    blocks += [wrapped(f"Note: {note}") for note in (*data["notes"], *data["validation"]["notes"])]
    return "\n\n".join(blocks) + "\n"
