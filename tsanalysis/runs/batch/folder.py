"""Where a batch keeps its pages, summaries and saved results."""

from __future__ import annotations

import hashlib
import os
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from tsanalysis.core.files import check_writable, user_path, write_file
from tsanalysis.report.batch_table import is_our_summary, render_index, summary_csv, summary_json
from tsanalysis.report.views import Data


@dataclass(frozen=True)
class BatchFolder:
    """`index` is None if no HTML is wanted. `command` is what the pages give as the way to reproduce them."""

    path: Path
    index: Path | None
    title: str
    command: str | None

    @classmethod
    def at(cls, output: str | os.PathLike[str], title: str, command: str | None, *, html: bool = True) -> BatchFolder:
        """A folder with index.html in it, or for "name.html" that page with the folder "name" beside it.

        Files that could not be written are refused now, before the long work.
        """
        given = user_path(output)
        is_page = given.suffix.lower() in (".html", ".htm")
        path, index = (given.with_suffix(""), given) if is_page else (given, given / "index.html")
        for name in ("summary.csv", "summary.json"):
            check_writable(path / name, is_our_summary)
        return cls(path, check_writable(index) if html else None, title, command)

    @property
    def store(self) -> Path:
        """The file of saved results."""
        return self.path / "results.sqlite"

    @property
    def way_back(self) -> str | None:
        """The address of the index from the page of a series."""
        return ("../" if self.index.parent == self.path else "../../") + self.index.name if self.index else None

    def write_summaries(self, rows: Sequence[Data]) -> None:
        """Write the tables, and the index if there are pages."""
        write_file(self.path / "summary.csv", summary_csv(rows), is_our_summary)
        write_file(self.path / "summary.json", summary_json(rows), is_our_summary)
        self.write_index(rows)

    def write_index(self, rows: Sequence[Data], community: Data | None = None) -> None:
        """With the links among the series, if they were sought."""
        if self.index:
            folder = "" if self.index.parent == self.path else f"{self.path.name}/"
            write_file(self.index, render_index(self.title, rows, folder, self.command, community))


def page_name(series: str) -> str:
    """A path in the folder that is safe on any system, and tells apart names that differ only in case or script."""
    plain = unicodedata.normalize("NFKD", series).encode("ascii", "ignore").decode().lower()
    stem = "-".join(re.findall("[a-z0-9]+", plain))[:60] or "series"
    return f"series/{stem}-{hashlib.sha256(ascii(series).encode()).hexdigest()[:10]}.html"
