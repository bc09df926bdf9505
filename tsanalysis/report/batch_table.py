"""The summary of a batch, one row for each series: as CSV, JSON, terminal text and an index page."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import Any

from tsanalysis.core.csv_text import csv_text
from tsanalysis.core.envelope import envelope_opening
from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.report.style import printable
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import chance, doubtful_calls

FAILED = "failed"
COLUMNS = (
    *("name", "label", "p_chaos", "lyapunov", "lyapunov_low", "lyapunov_high", "unit", "step", "n", "missing"),
    *("method", "reason", "notes", "page"),
)
_CSV_OPENING = ",".join(COLUMNS[:4])
_JSON_OPENING = envelope_opening("summary")
_NAME_WIDTH = 40


def summary_row(data: Data) -> dict[str, Any]:
    """The row of one entry of the JSON output: `Analysis.to_dict()`, or a name with its `error`."""
    row = dict.fromkeys(COLUMNS)
    if "error" in data:
        return row | {"name": data["name"], "label": FAILED, "reason": data["error"]}
    verdict = data["verdict"]
    return (
        row
        | {key: data[key] for key in ("name", "unit", "step", "n", "missing")}
        | {key: verdict[key] for key in ("label", "p_chaos", "method", "reason")}
        | {"lyapunov": verdict["value"], "lyapunov_low": verdict["low"], "lyapunov_high": verdict["high"]}
        | {"notes": " ".join(dict.fromkeys([*data["notes"], *verdict["notes"]]))}
    )


def summary_csv(rows: Sequence[Data]) -> str:
    """The rows as CSV."""
    return csv_text(COLUMNS, (map(row.get, COLUMNS) for row in rows))


def summary_json(rows: Sequence[Data]) -> str:
    """The rows as strict JSON, one to a line."""
    return _JSON_OPENING + "\n" + ",\n".join(json.dumps(row, allow_nan=False) for row in rows) + "\n]}\n"


def is_our_summary(opening: str) -> bool:
    """Whether a file that opens with this text is one of these summaries."""
    return opening.startswith((_CSV_OPENING, _JSON_OPENING))


def tally(rows: Sequence[Data]) -> str:
    """How many series got each label, and how many of the calls of chaos are in doubt."""
    counts = Counter(row["label"] for row in rows).most_common()
    text = f"{len(rows):,} series: {', '.join(f'{count:,} {label}' for label, count in counts)}."
    return text + doubtful_calls([row["p_chaos"] for row in rows if row["label"] == "chaotic"])


def summary_text(rows: Sequence[Data], most: int | None = None) -> str:
    """An aligned table of the first `most` rows, and the tally of all."""
    from rich.cells import cell_len, set_cell_size

    table: list[tuple[str, ...]] = [
        ("series", "values", "verdict", "P(chaos)", f"largest exponent ({PERCENT} interval)")
    ]
    table += [tuple(map(printable, _shown(row))) for row in rows[:most]]
    widths = [max(cell_len(cells[at]) for cells in table) for at in range(4)]
    # Long names often differ only at their ends, so they overflow their column rather than lose them.
    widths[0] = min(widths[0], _NAME_WIDTH)
    lines = [
        "  ".join([*(set_cell_size(c, max(w, cell_len(c))) for c, w in zip(cells, widths, strict=False)), cells[-1]])
        for cells in table
    ]
    more = [f"... and {len(rows) - len(table) + 1:,} more"] if len(rows) >= len(table) else []
    return "\n".join([*lines, *more, "", tally(rows)])


def render_index(
    title: str, rows: Sequence[Data], folder: str, command: str | None, community: Data | None = None
) -> str:
    """The page that lists a batch, with any links among its series as the `community`.

    `folder` leads from it to the summaries, and is empty or ends in a slash.
    """
    from tsanalysis.report.page import render, section

    shown = ((row, _shown(row)) for row in rows)
    return render(
        "index.html",
        title=title,
        finding=tally(rows),
        rows=shown,
        folder=folder,
        command=command,
        community=community and section(community) | {"title": "The community"},
    )


def _shown(row: Data) -> tuple[str, ...]:
    if row["label"] == FAILED:
        return row["name"], "", FAILED, "", row["reason"]
    value, low, high = (number(row[key]) for key in ("lyapunov", "lyapunov_low", "lyapunov_high"))
    exponent = "none" if row["lyapunov"] is None else f"{value} per {row['unit']} ({low} to {high})"
    return row["name"], f"{row['n'] - row['missing']:,}", row["label"], chance(row["label"], row["p_chaos"]), exponent
