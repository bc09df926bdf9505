"""What a stored file holds where that is more than one result: analyses, a model's findings, rows of a summary."""

import os
import re
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, Self

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.files import page_path, write_file
from tsanalysis.core.result import Result
from tsanalysis.core.series import Series
from tsanalysis.core.upward import presentation
from tsanalysis.stored.restoring import restored
from tsanalysis.study.analysis import Analysis


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class StoredAnalysis(Analysis):
    """An analysis as it was stored. `series` is None for a long one, of which only an outline is kept."""

    stored: Mapping[str, Any]

    @classmethod
    def of(cls, data: Mapping[str, Any]) -> Self:
        results = {name: part for name, value in data.items() if isinstance(part := restored(value), Result)}
        about = {"settings": data["settings"], "notes": tuple(data["notes"])}
        return cls(series=_series(data), results=results, stored=data, **about)  # type: ignore[arg-type]

    def __getattr__(self, name: str) -> Any:
        if name in vars(self).get("results", ()):
            return self.results[name]
        if name in vars(self).get("stored", ()):
            return self.stored[name]
        raise AttributeError(f"This stored analysis has no {name!r}. For a tool of a later release, analyse it again.")

    def to_dict(self) -> dict[str, Any]:
        """Everything that was stored."""
        return deepcopy(dict(self.stored))

    def report(self, path: str | os.PathLike[str] | None = None, *, command: str | None = None) -> Path:
        """Write the report again, by default to `<name>-report.html`."""
        stem = re.sub(r"\W+", "-", self.stored["name"]).strip("-")[:60] or "series"
        return super().report(page_path(path, stem), command=command)


class Entry:
    """Any other entry, with its keys as attributes: a series that failed, a model's findings, a row of a summary."""

    def __init__(self, data: Mapping[str, Any]) -> None:
        self._data = data
        vars(self).update({key: restored(value) for key, value in data.items() if not hasattr(Entry, key)})

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(f"This entry has no {name!r}. {vars(self).get('error', '')}".strip())

    def to_dict(self) -> dict[str, Any]:
        """Everything that was stored."""
        return deepcopy(dict(self._data))

    def report(self, path: str | os.PathLike[str], *, command: str | None = None) -> Path:
        """Write the page of a model's findings. The other entries have none."""
        if "validation" not in self._data:
            cause = self._data.get("error", "It holds no results. Those are what `tsanalysis analyse --json` prints.")
            raise InputError(f"{self._data['name']!r} has no report. {cause}")
        return write_file(path, presentation().render_model(self._data, self._data.get("saved"), command))

    def __repr__(self) -> str:
        return f"Entry({self._data['name']!r}, with {', '.join(self._data)})"


def _series(data: Mapping[str, Any]) -> Series | None:
    plot = data["time_plot"]
    if len(plot["values"]) != data["n"] or plot["detail"]:
        return None
    start = datetime.fromisoformat(plot["origin"]) if plot["origin"] else plot["times"][0]
    return Series(
        np.array(plot["values"], float), data["step"], data["unit"], start, plot["name"], tuple(data["notes"])
    )
