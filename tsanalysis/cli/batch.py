"""The `analyse` command on many series."""

import json
import os
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from tsanalysis.cli.progress import progress_bar
from tsanalysis.core.envelope import envelope_opening
from tsanalysis.core.errors import InputError
from tsanalysis.core.files import user_path
from tsanalysis.reading.found import Found
from tsanalysis.reading.roles import Roles
from tsanalysis.report.batch_table import FAILED, summary_text
from tsanalysis.report.style import printable
from tsanalysis.runs.batch.folder import BatchFolder
from tsanalysis.runs.batch.inputs import Files
from tsanalysis.runs.batch.run import Batch
from tsanalysis.runs.store import ResultStore, fingerprint

_MOST_ROWS_SHOWN = 300
_INTERRUPTED = 130


def run_batch(
    inputs: list[Found] | Files,
    settings: dict[str, Any],
    folder: BatchFolder | None,
    command: str,
    as_json: bool,
    roles: Roles | None,
    together: bool,
    **workers: Any,
) -> None:
    """Analyse the inputs and print the results. Exit with 2 only if no series could be analysed."""
    with ResultStore(folder.store) if folder else _passing_store(command) as store:
        batch = Batch(settings, store, folder, roles, together)
        try:
            with progress_bar() as progress:
                batch.run(inputs, progress=progress, **workers)
        except KeyboardInterrupt:
            click.echo(f"\nStopped with {batch.done:,} series saved. Run the same command to go on.", err=True)
            raise click.exceptions.Exit(_INTERRUPTED) from None
        if batch.reused:
            click.echo(f"{batch.reused:,} of {batch.done:,} results were reused from an earlier run.", err=True)
        if as_json:
            print_json(batch.entries())
        else:
            click.echo(summary_text(batch.rows, _MOST_ROWS_SHOWN if folder else None))
            if folder:
                click.echo(
                    (f"Report: {folder.index}\n" if folder.index else "") + f"Table: {folder.path / 'summary.csv'}"
                )
    if all(row["label"] == FAILED for row in batch.rows):
        raise InputError(printable(f"No series could be analysed. {batch.rows[0]['name']}: {batch.rows[0]['reason']}"))


def print_json(entries: Iterable[dict[str, Any]]) -> None:
    """Print the JSON output one series at a time."""
    click.echo(envelope_opening("series"), nl=False)
    for at, entry in enumerate(entries):
        click.echo(", " * (at > 0) + json.dumps(entry, allow_nan=False), nl=False)
    click.echo("]}")


@contextmanager
def _passing_store(command: str) -> Iterator[ResultStore]:
    """Results for a run that writes no files: kept in the user's cache until the run is complete."""
    cache = user_path(os.environ.get("XDG_CACHE_HOME") or "~/.cache")
    name = f"{fingerprint(str(Path.cwd()), command)[:20]}.sqlite"
    with tempfile.TemporaryDirectory() as spare:
        try:
            store = ResultStore(cache / "tsanalysis" / "batches" / name)
        except InputError:
            store = ResultStore(Path(spare, name))
        with store:
            yield store
        store.path.unlink(missing_ok=True)
