"""Options that several commands share."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import PurePath
from typing import Any

import click

from tsanalysis.core.errors import InputError

Command = Callable[..., Any]

TABLE = ("column", "time", "by", "sheet", "step", "combine", "layout", "date_order", "decimal", "missing", "encoding")
READING = (*TABLE, "between")


def reading_options(command: Command) -> Command:
    """The options of `ts.read`, passed to the command under the same names. Take them as `**reading`."""
    stretch = _with(
        command,
        _end_option("--from", 0, "Keep the values from this time on: a number, or a date such as 1950-03-31."),
        _end_option("--to", 1, "Keep the values up to and including this time."),
    )
    return table_options(stretch)


def _end_option(flag: str, place: int, about: str) -> Callable[[Command], Command]:
    """The two ends reach the command as one option, `between`."""

    def keep(ctx: click.Context, _option: click.Parameter, time: str | None) -> None:
        ends = list(ctx.params.get("between") or (None, None))
        ends[place] = time
        ctx.params["between"] = None if ends == [None, None] else tuple(ends)

    return click.option(flag, metavar="TIME", help=about, expose_value=False, callback=keep)


def table_options(command: Command) -> Command:
    """The same without --from and --to, for a command in which they mean something else."""
    return _with(
        command,
        click.option("--column", metavar="NAME", multiple=True, help="A column, or a series, to read; repeatable."),
        click.option("--time", metavar="NAME", multiple=True, help="The time's column or columns, or 'none'."),
        click.option(
            "--by", metavar="NAME", multiple=True, help="A column that tells stacked series apart; repeatable."
        ),
        click.option(
            "--sheet",
            metavar="NAME",
            multiple=True,
            help="A sheet or table, by name or number; repeatable.",
        ),
        click.option(
            "--step",
            type=_number_or_span,
            metavar="NUMBER|SPAN",
            help='The time between values, or a span such as "1 year" or "7 days" to gather the rows into.',
        ),
        click.option(
            "--combine",
            type=click.Choice(["sum", "mean", "median", "min", "max", "count"]),
            help="What to make of rows that share a time or a period.  [default: mean]",
        ),
        click.option(
            "--layout",
            type=click.Choice(["columns", "rows", "wrapped"]),
            help="Series run down columns, along rows, or as one series over all rows.",
        ),
        click.option("--date-order", type=click.Choice(["dmy", "mdy", "ymd"]), help="How to read 03/04/05."),
        click.option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
        click.option("--missing", metavar="CODE", multiple=True, help="A code for a missing value; repeatable."),
        click.option("--encoding", metavar="NAME", help="The encoding of a text file, such as cp1252."),
    )


def company_options(command: Command) -> Command:
    """`driver` and `pool`, for `read_roles`."""
    return _with(
        command,
        click.option("--driver", metavar="NAME", multiple=True, help="A series that acts on the others; repeatable."),
        click.option(
            "--pool", is_flag=True, help="The series are one thing at several sites: learn one rule from all."
        ),
    )


def worker_options(command: Command) -> Command:
    """`jobs` and `scheduler`, for commands that use `run_tasks`."""
    return _with(
        command,
        click.option("--jobs", type=int, help="Worker processes; -1 for one on each core."),
        click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    )


def is_table(source: str) -> bool:
    """Whether the argument of a command that takes a table or a system is a table."""
    from tsanalysis.core.files import is_absent, is_folder

    suffix = PurePath(source).suffix
    return suffix != ".py" and (bool(suffix) or not (is_absent(source) or is_folder(source)))


def refuse_options(options: Mapping[str, Any], names: Iterable[str], why: str) -> None:
    """Refuse the first of these options that was given. It "is for" `why`."""
    if given := [name for name in sorted(names) if options.get(name) not in (None, ())]:
        flag = "--from or --to" if given[0] == "between" else f"--{given[0].replace('_', '-')}"
        raise InputError(f"{flag} is for {why}. Leave it out.")


def refuse_reading(options: Mapping[str, Any], system: str) -> None:
    """Refuse the options of a table where the source is a system, which takes only a number as its step."""
    refuse_options(options, set(READING) - {"step"}, f"a table, and {system} is a system")
    if isinstance(options["step"], str):
        raise InputError(f"The step of {system} is a number in its own unit of time, not {options['step']!r}.")


def _number_or_span(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


def _with(command: Command, *options: Callable[[Command], Command]) -> Command:
    for option in reversed(options):
        command = option(command)
    return command
