"""`tsanalysis forecast`: the next values of every series in a file, as CSV."""

from typing import Any

import click

from tsanalysis.cli.options import reading_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.errors import InputError


@click.command("forecast")
@click.argument("file")
@reading_options
@click.option("--horizon", type=int, help="How many steps ahead (default 5, and more for a long series).")
@click.option("--dimension", type=int, help="The number of lags of the nonlinear models.")
@click.option("--delay", type=int, help="The spacing of those lags, in samples.")
@click.option("--seed", type=int, default=0, help="The seed of the random numbers (default 0).")
def command(
    file: str, horizon: int | None, dimension: int | None, delay: int | None, seed: int, **reading: Any
) -> None:
    """Forecast each series in FILE, with 90 % intervals.

    Prints CSV with the columns series, time, mean, low and high. The skill on past values, and the reason for any
    series that has no forecast, go to standard error.
    """
    from tsanalysis.core.csv_text import Numeral, csv_text
    from tsanalysis.forecasting.forecast import forecast
    from tsanalysis.reading.read import read_all
    from tsanalysis.report.views.forecast import skill

    found, results = read_all(file, **reading), {}
    with progress_bar() as progress:
        for done, (name, series) in enumerate(found.items()):
            if len(found) > 1:
                progress("forecasting", done, len(found))
            results[name] = forecast(series, horizon, dimension=dimension, delay=delay, seed=seed)
    if all(result.reason for result in results.values()):
        name, result = next(iter(results.items()))
        raise InputError(f"No forecast of {name!r}{' or any other series' * (len(found) > 1)}: {result.reason}.")

    rows = []
    for name, result in results.items():
        for time, *numbers in zip(result.times, result.mean, result.low, result.high, strict=True):
            when = time if isinstance(time, str) else Numeral(f"{time:.12g}")
            rows.append([name, when, *(Numeral(f"{x:.10g}") for x in numbers)])
        finding = f"No forecast: {result.reason}." if result.reason else skill(result.to_dict())
        click.echo(f"{name}: " + " ".join(filter(None, (*found[name].notes, finding, *result.notes))), err=True)
    click.echo(csv_text(["series", "time", "mean", "low", "high"], rows), nl=False)
