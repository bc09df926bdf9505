"""The summary of a batch, one row for each series: as CSV, JSON, terminal text and an index page."""

import json
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from tsanalysis.core.csv_text import csv_text
from tsanalysis.core.envelope import envelope_opening
from tsanalysis.core.phrases import duration, number, time_text
from tsanalysis.report import views
from tsanalysis.report.sketch import FRAME, sketch
from tsanalysis.report.style import printable
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import chance, doubtful_calls

if TYPE_CHECKING:
    import pandas as pd

FAILED = "failed"
COLUMNS = (
    *("name", "label", "p_chaos", "lyapunov", "lyapunov_low", "lyapunov_high", "unit", "step", "n", "missing"),
    *("method", "reason", "notes", "page"),
    *("title", "period", "period_low", "period_high", "trend", "changes", "change_kinds"),
)
_FLOATS = ("p_chaos", "lyapunov", "lyapunov_low", "lyapunov_high", "step", "period", "period_low", "period_high")
_CSV_OPENING = ",".join(COLUMNS[:4])
_JSON_OPENING = envelope_opening("summary")
_NAME_WIDTH = 40


def summary_row(data: Data) -> dict[str, Any]:
    """The row of one entry of the JSON output: `Analysis.to_dict()`, or a name with its `error`.

    Beside the `COLUMNS`, it holds what only the index and the terminal show.
    """
    row = dict.fromkeys(COLUMNS) | {"name": data["name"], "title": data.get("title", data["name"])}
    if "error" in data:
        shown = {"sketch": None, "cycle_text": "", "trend_text": "", "warnings": data["error"]}
        return row | {"label": FAILED, "reason": data["error"]} | shown
    verdict = data["verdict"]
    return (
        row
        | {key: data[key] for key in ("unit", "step", "n", "missing")}
        | {key: verdict[key] for key in ("label", "p_chaos", "method", "reason")}
        | {"lyapunov": verdict["value"], "lyapunov_low": verdict["low"], "lyapunov_high": verdict["high"]}
        | {"notes": " ".join(dict.fromkeys([*data["notes"], *verdict["notes"]]))}
        | (_course(data) if "changes" in data else _course_as_first_released(data))
    )


def _course(data: Data) -> dict[str, Any]:
    cycle, trend, changes = data["cycle"], data["trend"], data["changes"]
    found = [views.view_of(changes).lead(changes)] if changes["positions"] else []
    return {
        "period": cycle["period"],
        "period_low": cycle["low"],
        "period_high": cycle["high"],
        "trend": trend["direction"],
        "changes": "; ".join(map(time_text, changes["times"])),
        "change_kinds": "; ".join(changes["kinds"]),
        "cycle_text": _period_text(cycle["period"], data["unit"]),
        "trend_text": views.view_of(trend).brief(trend),
        "warnings": " ".join([*found, *_warnings(data["verdict"])]),
        "sketch": sketch(data["time_plot"], changes["positions"]),
    }


def _course_as_first_released(data: Data) -> dict[str, Any]:
    period = data["power_spectrum"]["period"]
    shown = {
        "cycle_text": _period_text(period, data["unit"]),
        "trend_text": "",
        "sketch": sketch(data["time_plot"], []),
    }
    return shown | {"period": period, "warnings": " ".join(_warnings(data["verdict"]))}


def _period_text(period: float | None, unit: str) -> str:
    return "none found" if period is None else duration(period, unit)


def _warnings(verdict: Data) -> list[str]:
    """Why there is no verdict, and what may upset one. The first release had those among its notes alone."""
    refusal = [verdict["reason"]] if not chance(verdict["label"], verdict["p_chaos"]) else []
    return refusal + verdict.get("warnings", verdict["notes"])


def summary_frame(rows: Sequence[Data]) -> "pd.DataFrame":
    """The rows as a table."""
    import pandas as pd

    kinds = dict.fromkeys(_FLOATS, float) | {"n": "Int64", "missing": "Int64"}
    return pd.DataFrame(rows, columns=COLUMNS).astype(kinds)


def summary_csv(rows: Sequence[Data]) -> str:
    """The rows as CSV."""
    return csv_text(COLUMNS, (map(row.get, COLUMNS) for row in rows))


def summary_json(rows: Sequence[Data]) -> str:
    """The rows as strict JSON, one to a line."""
    lines = (json.dumps({name: row[name] for name in COLUMNS}, allow_nan=False) for row in rows)
    return _JSON_OPENING + "\n" + ",\n".join(lines) + "\n]}\n"


def is_our_summary(opening: str) -> bool:
    """Whether a file that opens with this text is one of these summaries."""
    return opening.startswith((_CSV_OPENING, _JSON_OPENING))


def tally(rows: Sequence[Data]) -> str:
    """How many series got each label, how many calls of chaos are in doubt, and what else the series show."""
    counts = Counter(row["label"] for row in rows).most_common()
    text = f"{len(rows):,} series: {', '.join(f'{count:,} {label}' for label, count in counts)}."
    text += doubtful_calls([row["p_chaos"] for row in rows if row["label"] == "chaotic"])
    shifts = sum("level" in (row["change_kinds"] or "") for row in rows)
    found = {
        ("has a cycle", "have a cycle"): sum(row["period"] is not None for row in rows),
        ("rises", "rise"): sum(row["trend"] == "up" for row in rows),
        ("falls", "fall"): sum(row["trend"] == "down" for row in rows),
        ("shifts level", "shift level"): shifts,
        ("changes in swings or rule", "change in swings or rule"): sum(bool(row["changes"]) for row in rows) - shifts,
    }
    said = ", ".join(f"{count:,} {words[count > 1]}" for words, count in found.items() if count)
    return f"{text} In all, {said}." if said else text


def summary_text(rows: Sequence[Data], most: int | None = None) -> str:
    """An aligned table of the first `most` rows, and the tally of all."""
    from rich.cells import cell_len, set_cell_size

    table = [("series", "values", "verdict", "P(chaos)", "exponent", "period", "trend", "changes")]
    table += [tuple(map(printable, _line(row))) for row in rows[:most]]  # type: ignore[misc]
    widths = [max(cell_len(cells[at]) for cells in table) for at in range(len(table[0]) - 1)]
    # Long names often differ only at their ends, so they overflow their column rather than lose them.
    widths[0] = min(widths[0], _NAME_WIDTH)
    lines = [
        "  ".join([*(set_cell_size(c, max(w, cell_len(c))) for c, w in zip(cells, widths, strict=False)), cells[-1]])
        for cells in table
    ]
    more = [f"... and {len(rows) - len(table) + 1:,} more"] if len(rows) >= len(table) else []
    return "\n".join([*map(str.rstrip, lines), *more, "", tally(rows)])


def render_index(
    title: str, rows: Sequence[Data], folder: str, command: str | None, community: Data | None = None
) -> str:
    """The page that lists a batch, with any links among its series as the `community`.

    `folder` leads from it to the summaries, and is empty or ends in a slash.
    """
    from tsanalysis.report.page import render, section

    shown = ((row, _cells(row)) for row in rows)
    return render(
        "index.html",
        title=title,
        finding=tally(rows),
        rows=shown,
        frame=FRAME,
        folder=folder,
        command=command,
        community=community and section(community) | {"title": "The community"},
    )


def _cells(row: Data) -> dict[str, str]:
    count = "" if row["label"] == FAILED else f"{row['n'] - row['missing']:,}"
    return {"name": row["title"], "count": count, "chance": chance(row["label"], row["p_chaos"])}


def _line(row: Data) -> tuple[str, ...]:
    name, count, chaos = _cells(row).values()
    value, low, high = (number(row[key], 2) for key in ("lyapunov", "lyapunov_low", "lyapunov_high"))
    exponent = "" if row["lyapunov"] is None else f"{value} ({low} to {high}) per {row['unit']}"
    last = row["reason"] if row["label"] == FAILED else row["change_kinds"] or ""
    return name, count, row["label"], chaos, exponent, row["cycle_text"], row["trend_text"], last
