"""`tsanalysis systems`: the simulated systems, their parameters, and the facts that follow from their equations."""

import shutil
import textwrap
from collections.abc import Iterable
from itertools import chain
from typing import Any

import click

from tsanalysis.cli.system_options import system_options, system_settings
from tsanalysis.core.envelope import envelope
from tsanalysis.core.errors import InputError

_MARGIN = 17


@click.command("systems")
@click.argument("name", required=False)
@system_options
@click.option(
    "--no-facts", is_flag=True, help="Give the equations and parameters alone; without NAME, of every system."
)
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of text.")
def command(name: str | None, no_facts: bool, as_json: bool, **chosen: Any) -> None:
    """List the simulated systems, or give one's parameters and what its equations imply.

    NAME is a system, or a Python file that defines SYSTEM. Each ± is a 90 % interval.
    """
    from simulators.catalogue import system_names
    from simulators.facts.summary import definition, derived
    from simulators.scenario import scenario_of

    if name is None and any(chosen.values()):
        raise InputError(f"Name the system that these options are for: {', '.join(system_names())}.")
    if name is None and not (as_json or no_facts):
        _list()
        return
    entries = []
    for each in system_names() if name is None else [name]:
        settings = system_settings(each, **chosen)
        scenario = scenario_of(each, settings.pop("preset"), settings.pop("start"), settings)
        system, facts = scenario.system, chain(definition(scenario), () if no_facts else derived(scenario))
        if as_json:
            heading = {"name": system.name, "about": system.about, "kind": system.kind, "unit": system.unit}
            entries.append(heading | {fact.key: fact.data for fact in facts})
        else:
            click.secho(system.name, bold=True, nl=False)
            click.echo(f": {system.about}" if system.about else "")
            _show(fact for fact in facts if fact.applies or name is not None)
    if as_json:
        click.echo(envelope({"systems": entries}, indent=1))


def _list() -> None:
    from simulators.catalogue import get_system, system_names

    names = system_names()
    for name in names:
        system = get_system(name)
        click.echo(f"{name.ljust(max(map(len, names)))}  {system.kind:<5}  {system.about}")
    click.echo("\nFor one system's parameters and facts: tsanalysis systems NAME", err=True)


def _show(facts: Iterable[Any]) -> None:
    width = max(60, shutil.get_terminal_size((120, 24)).columns)
    for fact in facts:
        for i, line in enumerate(fact.lines):
            lead = f"  {'' if i else fact.title}".ljust(_MARGIN)
            click.echo(textwrap.fill(line, width, initial_indent=lead, subsequent_indent=" " * (_MARGIN + 2)))
    click.echo()
