"""The options with which a command chooses a simulated system's parameters and start."""

from collections.abc import Iterable, Sequence
from typing import Any

import click

from tsanalysis.benchmark.refusals import simulation_errors
from tsanalysis.cli.options import Command
from tsanalysis.core.errors import InputError

_SWITCHES = {"true": 1.0, "false": 0.0}


def system_options(command: Command) -> Command:
    """--preset, --set, --dimensional and --start. Take them as `**chosen` and pass them to `system_settings`."""
    options = (
        click.option("--preset", metavar="NAME", help="A named set of parameters."),
        click.option("--set", metavar="NAME=VALUE", multiple=True, help="A parameter of the system; repeatable."),
        click.option(
            "--dimensional",
            metavar="NAME=VALUE",
            multiple=True,
            help="A parameter of the dimensional equations, from which all the system's own follow; repeatable.",
        ),
        click.option("--start", metavar="X,Y,Z", help="The starting value of each variable."),
    )
    for option in reversed(options):
        command = option(command)
    return command


def system_settings(
    name: str, *, preset: str | None, set: Sequence[str], dimensional: Sequence[str], start: str | None
) -> dict[str, Any]:
    """The keywords for `simulators.simulate` and the facts. --set overrides --dimensional, which overrides --preset."""
    from simulators.scenario import convert, scenario_of

    with simulation_errors():
        converted = convert(name, **_assignments("--dimensional", dimensional)) if dimensional else {}
        parameters = converted | _assignments("--set", set)
        state = None if start is None else [_number("--start", each) for each in start.split(",")]
        scenario_of(name, preset, state, parameters)  # Refuses a parameter that would be taken for a setting.
    return {"preset": preset, "start": state, **parameters}


def _assignments(option: str, texts: Iterable[str]) -> dict[str, float]:
    values: dict[str, float] = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals:
            raise InputError(f"{option} takes NAME=VALUE, not {text!r}.")
        if name in values:
            raise InputError(f"{option} gives {name} twice. Keep one.")
        values[name] = _SWITCHES[value.lower()] if value.lower() in _SWITCHES else _number(f"{option} {name}", value)
    return values


def _number(what: str, text: str) -> float:
    from fractions import Fraction

    try:
        return float(Fraction(text) if "/" in text else text)
    except (ValueError, ZeroDivisionError, OverflowError):
        raise InputError(f"{what} needs a number such as 2.9 or 8/3, not {text!r}.") from None
