"""The `tsanalysis` command."""

import gc
import pkgutil
from importlib import import_module
from typing import Any

import click

import tsanalysis
from tsanalysis.cli import commands
from tsanalysis.core.errors import InputError


class BadInput(click.ClickException):
    """An InputError on its way to the terminal."""

    exit_code = 2


class Commands(click.Group):
    """The modules of `commands/`, each loaded when it is asked for."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        name = "analyse" if cmd_name == "analyze" else cmd_name
        return import_module(f"{commands.__name__}.{name}").command if name in self.list_commands(ctx) else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            raise BadInput(str(error)) from None


@click.group("tsanalysis", cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(tsanalysis.__version__)
def main() -> None:
    """From one measured series: what dynamics made it, and how far ahead it can be predicted."""


def run() -> None:
    """The command as a process of its own."""
    # Loading the numerical libraries makes many lasting objects, which the collector would scan again and again.
    gc.set_threshold(100_000)
    try:
        main()
    finally:
        gc.freeze()
