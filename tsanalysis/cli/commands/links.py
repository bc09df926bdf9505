"""`tsanalysis links`: which series of a table help to predict which."""

from typing import Any

import click

from tsanalysis.cli.options import READING, reading_options
from tsanalysis.cli.progress import progress_bar
from tsanalysis.cli.repeat import command_line
from tsanalysis.cli.results import show_result


@click.command("links")
@click.argument("file")
@reading_options
@click.option("--driver", metavar="NAME", multiple=True, help="A series that nothing here affects; repeatable.")
@click.option("--max-lag", type=int, help="The longest lag to try.  [default: 3, or 6 from 300 rows on]")
@click.option("--level", type=float, help="The false discovery rate.  [default: 0.05]")
@click.option("--output", metavar="FILE", help="The report.  [default: <file>-links.html]")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--json", "as_json", is_flag=True, help="Print every pair as JSON, and nothing else.")
def command(file: str, output: str | None, no_report: bool, as_json: bool, **options: Any) -> None:
    """Find which series of a table help to predict which.

    A cause must add to the effect's own past, the season, the trend and the other series.

    \b
    tsanalysis links pond.csv
    tsanalysis links pond.csv --driver temperature
    """
    from tsanalysis.core.files import check_writable
    from tsanalysis.coupling.links.search import links
    from tsanalysis.reading.several import Several
    from tsanalysis.reading.source import source_stem

    report = None if no_report else check_writable(output or f"{source_stem(file)}-links.html")
    table = Several.read(file, **{name: options[name] for name in READING})
    given = {name: options[name] for name in ("max_lag", "level") if options[name] is not None}
    with progress_bar() as progress:
        data = links(table, drivers=options["driver"], progress=progress, **given).to_dict()
    show_result(data, report, f"Links in {source_stem(file)}", command_line("links", [file], options), as_json)
