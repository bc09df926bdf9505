"""The `tsanalysis` command."""

import gc
import io
import pkgutil
import sys
from importlib import import_module
from typing import Any

import click

import tsanalysis
from tsanalysis.cli import commands
from tsanalysis.core.errors import InputError, suggestion
from tsanalysis.core.settings import FORECAST_RANGES, RANGES, check_settings


class BadInput(click.ClickException):
    """An InputError on its way to the terminal."""

    exit_code = 2


class Commands(click.Group):
    """The modules of `commands/`, each loaded when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyse" if cmd_name == "analyze" else cmd_name
        if name not in self.list_commands(ctx):
            return None
        command = import_module(f"{commands.__name__}.{name}").command
        # Shared settings are checked as they are parsed, so no command can start work on a bad one.
        for option in command.params:
            if option.name in RANGES:
                option.callback = _checked_setting
        return command

    def resolve_command(self, ctx: click.Context, args: list[str]) -> Any:
        name = args[0]
        if not (ctx.resilient_parsing or name.startswith("-") or self.get_command(ctx, name)):
            for_file = f" To analyse that file: tsanalysis analyse {name}" if "." in name else ""
            ctx.fail(f"No such command {name!r}.{for_file or suggestion(name, self.list_commands(ctx))}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from None


def _checked_setting(ctx: click.Context, option: click.Parameter, value: int | None) -> int | None:
    check_settings(FORECAST_RANGES if ctx.command.name == "forecast" else RANGES, **{str(option.name): value})
    return value


@click.group("tsanalysis", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(tsanalysis.__version__)
def main() -> None:
    """From one measured series: what dynamics made it, and how far ahead it can be predicted."""


def run() -> None:
    """The command as a process of its own."""
    # Loading the numerical libraries makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    _let_any_name_print()
    try:
        main()
    finally:
        gc.freeze()


def _let_any_name_print() -> None:
    """Redirected output is UTF-8, like every file that is written. A terminal shows what it lacks as escapes."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="backslashreplace")
