"""`tsanalysis forecast`: the next values of every series in a file, as CSV."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click

from tsanalysis.cli.options import company_options, reading_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.errors import InputError

if TYPE_CHECKING:
    from tsanalysis.core.series import Series
    from tsanalysis.reading.roles import Roles

_COLUMNS = ("series", "time", "mean", "low", "high")


@click.command("forecast")
@click.argument("file")
@reading_options
@company_options
@click.option("--horizon", type=int, help="How many steps ahead (default 5, and more for a long series).")
@click.option("--dimension", type=int, help="The number of lags of the nonlinear models.")
@click.option("--delay", type=int, help="The spacing of those lags, in samples.")
@click.option("--seed", type=int, default=0, help="The seed of the random numbers (default 0).")
@click.option("--output", metavar="FILE", default="-", help="The CSV to write (default -, standard output).")
def command(
    file: str,
    horizon: int | None,
    dimension: int | None,
    delay: int | None,
    seed: int,
    output: str,
    driver: tuple[str, ...],
    pool: bool,
    **reading: Any,
) -> None:
    """Forecast each series in FILE, with 90 % intervals.

    Prints CSV with the columns series, time, mean, low and high, or writes it to --output. The next value, the skill on
    past values, and the reason for any series that has no forecast go to standard error. Later rows that hold only a
    driver give its future values.
    """
    from tsanalysis.core.csv_text import Numeral, csv_text
    from tsanalysis.core.files import write_file
    from tsanalysis.forecasting.forecast import forecast
    from tsanalysis.report.views.forecast import summary

    if output != "-":
        _check_output(output, file)
    (found, roles), results = _read(file, reading, driver, pool), {}
    with progress_bar() as progress:
        for done, (name, series) in enumerate(found.items()):
            if len(found) > 1:
                progress("forecasting", done, len(found))
            company = roles.company(series) if roles else {}
            results[name] = forecast(series, horizon, dimension=dimension, delay=delay, seed=seed, **company)
    if all(result.reason for result in results.values()):
        name, result = next(iter(results.items()))
        raise InputError(f"No forecast of {name!r}{' or any other series' * (len(found) > 1)}: {result.reason}.")

    rows = []
    for name, result in results.items():
        for time, *numbers in zip(result.times, result.mean, result.low, result.high, strict=True):
            when = time if isinstance(time, str) else Numeral(f"{time:.12g}")
            rows.append([name, when, *(Numeral(f"{x:.10g}") for x in numbers)])
        finding = f"No forecast: {result.reason}." if result.reason else summary(result.to_dict())
        click.echo(f"{name}: " + " ".join(filter(None, (finding, *found[name].notes, *result.notes))), err=True)
    if output == "-":
        click.echo(csv_text(_COLUMNS, rows), nl=False)
    else:
        write_file(output, csv_text(_COLUMNS, rows), _is_ours)
        click.echo(f"Wrote {len(rows):,} forecast{'s' * (len(rows) > 1)} to {output}.")


def _check_output(output: str, file: str) -> None:
    from tsanalysis.core.files import check_writable, real_path

    # An earlier forecast is ours to replace, but not while it is the input.
    try:
        is_input = file != "-" and real_path(output).samefile(real_path(file))
    except (OSError, ValueError):
        is_input = False
    if is_input:
        raise InputError(f"{output} is the input, so it was left alone. Give another name (--output).")
    check_writable(output, _is_ours)


def _is_ours(opening: str) -> bool:
    return opening.startswith(",".join(_COLUMNS) + "\n")


def _read(
    file: str, reading: dict[str, Any], drivers: tuple[str, ...], pool: bool
) -> tuple[dict[str, Series], Roles | None]:
    from tsanalysis.reading.options import Options
    from tsanalysis.reading.read import by_name, read_all

    if not (drivers or pool):
        return read_all(file, **reading), None
    from tsanalysis.cli.company import read_roles

    roles = read_roles([file], Options.checked(**reading), drivers, pool)
    return by_name(roles.studied, file), roles
