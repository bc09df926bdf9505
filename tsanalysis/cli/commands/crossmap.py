"""`tsanalysis crossmap`: convergent cross mapping between the series of a file."""

from typing import Any

import click

from tsanalysis.cli.options import READING, reading_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.results import show_result
from tsanalysis.core.errors import InputError

_LISTS = ("sizes", "lag")


@click.command("crossmap")
@click.argument("file")
@click.option("--cause", metavar="NAME", help="The series to recover.  [default: each]")
@click.option("--effect", metavar="NAME", help="The series whose states recover it.  [default: each]")
@click.option("--sizes", metavar="LIST", help="Library sizes, as 20,50,100 or as FIRST:LAST:STEP.")
@click.option("--draws", type=int, help="Libraries drawn at each size.  [default: 30]")
@click.option("--dimension", type=int, help="The number of delay coordinates.  [default: chosen by simplex]")
@click.option("--delay", type=int, help="The delay between coordinates, in samples.  [default: chosen]")
@click.option("--lag", metavar="LIST", help="Lags of the cause, as -1 or -4:2; negative is earlier.  [default: 0]")
@click.option("--theiler", type=int, help="States within this many samples are not neighbours.  [default: chosen]")
@click.option("--surrogates", type=int, help="Surrogates of the cause; 0 for no test.  [default: 99 for one pair]")
@click.option(
    "--null",
    type=click.Choice(["phase", "seasonal"]),
    help="The kind of surrogates.  [default: seasonal where there is a season]",
)
@click.option("--period", type=float, help="The length of the season, in the file's unit of time.  [default: a year]")
@click.option("--seed", type=int, help="The seed of all random draws.  [default: 0]")
@reading_options
@click.option("--output", metavar="FILE", help="The report.  [default: <file>-crossmap.html]")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--json", "as_json", is_flag=True, help="Print the results as JSON, and nothing else.")
def command(file: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Cross map one pair of series, or all pairs.

    If a cause drives an effect, the effect's states recover the cause. A shared driver or rhythm does the same;
    `tsanalysis links` allows for the other series.

    \b
    tsanalysis crossmap pond.csv
    tsanalysis crossmap pond.csv --cause algae --effect daphnia --lag -4:2
    """
    from tsanalysis.core.files import check_writable
    from tsanalysis.coupling.cross_mapping.run import cross_map
    from tsanalysis.reading.several import Several
    from tsanalysis.reading.source import source_stem

    settings = {name: value for name, value in options.items() if name not in READING and value is not None}
    settings |= {name: _whole_numbers(name, settings[name]) for name in _LISTS if name in settings}
    stem = source_stem(file)
    report = None if no_report else check_writable(output or f"{stem}-crossmap.html")
    table = Several.read(file, **{name: options[name] for name in READING})
    with progress_bar() as progress:
        data = cross_map(table, progress=progress, **settings).to_dict()
    show_result(data, report, f"Cross mapping of {stem}", command_line("crossmap", [file], options), as_json)


def _whole_numbers(name: str, text: str) -> list[int] | range:
    """A list with commas, or a range that includes both its ends."""
    try:
        if ":" not in text:
            return [int(part) for part in text.split(",")]
        first, last, *step = map(int, text.split(":"))
        return range(first, last + (-1 if step and step[0] < 0 else 1), *step)
    except (ValueError, TypeError):
        raise InputError(
            f"--{name} takes whole numbers with commas between them, or FIRST:LAST, or FIRST:LAST:STEP, not {text!r}."
        ) from None
