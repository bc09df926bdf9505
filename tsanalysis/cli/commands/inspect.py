"""`tsanalysis inspect`."""

from typing import Any

import click

from tsanalysis.cli.options import reading_options
from tsanalysis.core.envelope import envelope
from tsanalysis.core.phrases import time_text

_VALUES_SHOWN = 6


@click.command("inspect")
@click.argument("file")
@reading_options
@click.option("--json", "as_json", is_flag=True, help="Print the series, values included, as JSON.")
def command(file: str, as_json: bool, **reading: Any) -> None:
    """Show how a file is read, without analysing it."""
    from tsanalysis.reading.options import Options
    from tsanalysis.reading.read import usable
    from tsanalysis.report.style import printable
    from tsanalysis.runs.batch.inputs import batch_inputs

    found = list(iter(batch_inputs(file, Options.checked(**reading))))
    series = usable(found, file)
    if as_json:
        click.echo(envelope({"series": [_entry(item) for item in found]}))
        return
    everywhere = set.intersection(*(set(each.notes) for each in series))
    lines = [f"{len(series):,} series", *(f"  {note}" for note in series[0].notes if note in everywhere)]
    for item in found:
        lines += ["", *_described(item, everywhere)]
    click.echo("\n".join(map(printable, lines)))


def _entry(item: Any) -> dict[str, Any]:
    from tsanalysis.core.result import plain

    if hasattr(item, "reason"):
        return {"name": item.name, "error": item.reason}
    return {"name": item.name, "n": len(item), "missing": item.missing, **plain(item)}


def _described(item: Any, said: set[str]) -> list[str]:
    import numpy as np

    from tsanalysis.core.sampling.units import amount

    if hasattr(item, "reason"):
        return [f"{item.name}: cannot be used. {item.reason}"]
    first, last = map(time_text, item.times_at([0, len(item) - 1]))
    opening = ", ".join("gap" if np.isnan(value) else f"{value:.8g}" for value in item.values[:_VALUES_SHOWN])
    return [
        f"{item.name}: {amount(item.observed, 'value')} and {amount(item.missing, 'gap')}, "
        f"from {first} to {last} in steps of {amount(item.step, item.unit)}",
        f"  {opening}{', ...' * (len(item) > _VALUES_SHOWN)} "
        f"(least {np.nanmin(item.values):.8g}, greatest {np.nanmax(item.values):.8g})",
        *(f"  {note}" for note in item.notes if note not in said),
    ]
