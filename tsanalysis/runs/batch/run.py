"""Analyse many series, in parallel and resumably."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import closing, nullcontext
from dataclasses import dataclass, field, fields
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any

from tsanalysis.core.errors import InputError, suggestion
from tsanalysis.core.files import write_file
from tsanalysis.core.progress import Progress
from tsanalysis.core.series import Series
from tsanalysis.core.threads import thread_count
from tsanalysis.reading.found import Found, Unreadable
from tsanalysis.reading.options import Options
from tsanalysis.reading.roles import Roles
from tsanalysis.report.batch_table import summary_frame, summary_row
from tsanalysis.runs.batch.community import community
from tsanalysis.runs.batch.folder import BatchFolder, page_name
from tsanalysis.runs.batch.inputs import Files, batch_inputs, contents, is_one_table
from tsanalysis.runs.runner import Failure, run_tasks, worker_count
from tsanalysis.runs.store import ResultStore, fingerprint
from tsanalysis.study.analysis import analyse
from tsanalysis.study.settings import Settings, checked_settings

if TYPE_CHECKING:
    import pandas as pd

Entry = dict[str, Any]

_SETTINGS = [setting.name for setting in fields(Settings)]
# A worker takes a few seconds to start and a few hundred megabytes to run.
_SERIES_PER_WORKER = 8
_MOST_WORKERS_UNASKED = 8


def analyse_many(
    data: Any,
    *,
    jobs: int | None = 1,
    scheduler: Any = None,
    output: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Analyse every series, and return a table with a row for each. One that fails has the label "failed".

    `data` is a DataFrame (wide or long), a file, a folder, a list of files, or a dict or list of series. `options` are
    those of `ts.read` and the settings of `ts.analyse`. `jobs` is the number of worker processes (-1 for all cores),
    and `scheduler` the address or Client of a Dask cluster. `output` is a folder for the reports and summaries, where
    results are saved as they finish: the same call then does only what is missing.
    """
    reading = [option.name for option in fields(Options)]
    if unknown := sorted(set(options) - {*reading, *_SETTINGS}):
        names = [*reading, *_SETTINGS]
        raise InputError(
            f"There is no option {unknown[0]!r}.{suggestion(unknown[0], names)} Choose from {', '.join(names)}."
        )
    settings = checked_settings({name: options.pop(name, None) for name in _SETTINGS})
    inputs = batch_inputs(data, Options.checked(**options))
    folder = None if output is None else BatchFolder.at(output, "Many series", None)
    with ResultStore(folder.store) if folder else nullcontext() as store:
        batch = Batch(settings, store, folder, together=is_one_table(data))
        batch.run(
            inputs, jobs=None if scheduler is not None and jobs == 1 else jobs, scheduler=scheduler, progress=progress
        )
    table = summary_frame(batch.rows)
    return table if folder else table.drop(columns="page")


@dataclass(frozen=True)
class _Task:
    place: int
    series: Series
    mark: str
    company: dict[str, Any]


@dataclass
class Batch:
    """One run. Only the summary `rows` stay in memory; whole results go to the store, and pages to the folder.

    `roles` give each series its drivers and replicates. Series that were measured `together` are searched for links.
    """

    settings: dict[str, Any]
    store: ResultStore | None = None
    folder: BatchFolder | None = None
    roles: Roles | None = None
    together: bool = False
    rows: list[Entry] = field(default_factory=list)
    done: int = 0
    reused: int = 0
    _marks: list[str] = field(default_factory=list)

    def run(
        self, inputs: list[Found] | Files, *, jobs: int | None, scheduler: Any, progress: Progress | None = None
    ) -> None:
        """Analyse what the store lacks, then write the summaries. Without `jobs`, use the cores that are worth it."""
        worker_count(jobs, scheduler)
        total = len(inputs)
        if jobs is None and scheduler is None:
            jobs = max(min(thread_count(), total // _SERIES_PER_WORKER, _MOST_WORKERS_UNASKED), 1)
        pages = self.folder is not None and self.folder.index is not None
        work = partial(_analyse, self.settings, self.folder if pages else None)
        with closing(run_tasks(work, self._missing(inputs, pages), jobs=jobs, scheduler=scheduler)) as results:
            for task, result in results:
                self._finish(task, result)
                if progress:
                    progress("analysing", self.done, total)
        if self.folder:
            self.folder.write_summaries(self.rows)
        if self.folder and pages and self.together and self.store and isinstance(inputs, list):
            # The index is written first without it, so that a long search can be stopped at no cost.
            outside = self.roles.outside if self.roles else []
            self.folder.write_index(self.rows, community(inputs, outside, self.store, progress))

    def entries(self) -> Iterator[Entry]:
        """The whole result of each series, or its name and error, read back one at a time."""
        for row, mark in zip(self.rows, self._marks, strict=True):
            saved = self.store.get(row["name"], mark) if self.store else None
            yield saved["entry"] if saved else {"name": row["name"], "error": row["reason"]}

    def _missing(self, inputs: list[Found] | Files, pages: bool) -> Iterator[_Task]:
        for place, item in enumerate(inputs):
            self.rows.append({})
            self._marks.append("" if isinstance(item, Unreadable) else self._fingerprint(item))
            if isinstance(item, Unreadable):
                self._record(place, {"name": item.name, "error": item.reason}, None)
                continue
            saved = self.store.get(item.name, self._marks[place]) if self.store else None
            if saved and (not pages or "error" in saved["entry"] or self._has_page(saved)):
                self.reused += 1
                self._record(place, saved["entry"], saved["page"] if pages else None)
            else:
                yield _Task(place, item, self._marks[place], self.roles.company(item) if self.roles else {})

    def _finish(self, task: _Task, result: tuple[Entry, str | None] | Failure) -> None:
        name, page = task.series.name, None
        entry, html = ({"name": name, "error": result.reason}, None) if isinstance(result, Failure) else result
        if html and self.folder and self.store:
            # If the run stops between these steps, an old result must not be paired with the new page.
            self.store.discard(name)
            write_file(self.folder.path / (page := page_name(name)), html)
        if self.store and (not isinstance(result, Failure) or result.lasting):
            self.store.put(
                name, task.mark, {"entry": entry, "page": page, "index": self.folder and self.folder.way_back}
            )
        self._record(task.place, entry, page)

    def _record(self, place: int, entry: Entry, page: str | None) -> None:
        self.rows[place] = summary_row(entry) | {"page": page}
        self.done += 1

    def _has_page(self, saved: Entry) -> bool:
        """One that still leads back to the index."""
        folder, page = self.folder, saved["page"]
        return bool(page and folder and saved.get("index") == folder.way_back and (folder.path / page).is_file())

    def _fingerprint(self, series: Series) -> str:
        return fingerprint(self.settings, *contents([series]), *self._company_mark)

    @cached_property
    def _company_mark(self) -> list[str]:
        if not self.roles:
            return []
        return [fingerprint(len(self.roles.sites), *contents([*self.roles.sites, *self.roles.outside]))]


def _analyse(settings: dict[str, Any], folder: BatchFolder | None, task: _Task) -> tuple[Entry, str | None]:
    entry = analyse(task.series.titled(), **settings, **task.company).to_dict() | {"name": task.series.name}
    if not folder:
        return entry, None
    from tsanalysis.report.analysis_page import render_analysis

    return entry, render_analysis(entry, folder.command, index=folder.way_back)
