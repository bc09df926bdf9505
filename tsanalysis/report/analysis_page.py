"""The report on one series."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.report import views
from tsanalysis.report.agreement import remarks
from tsanalysis.report.findings import cautions, key_figures, opening
from tsanalysis.report.page import render, section, settings_text
from tsanalysis.report.style import floats, sentence
from tsanalysis.report.views import Data
from tsanalysis.report.views.attractor import axis_labels
from tsanalysis.report.views.verdict import without_reason
from tsanalysis.study import tools
from tsanalysis.study.settings import Settings
from tsanalysis.study.study import Tool

_CANVAS_UNITS = 1000


def render_analysis(
    data: Data, command: str | None = None, drawn: Mapping[str, list[str]] | None = None, index: str | None = None
) -> str:
    """One self-contained page from `Analysis.to_dict()`. Without a `command`, it ends with the Python call.

    `drawn` holds the images of any results that have been drawn already. `index` is the address of a batch's list.
    """
    chapters: dict[str, list[dict[str, Any]]] = {}
    folded, measures, said, observed = [], [], remarks(data), data["n"] - data["missing"]
    # A stored result lacks the tools that were added after it.
    for tool in (tool for tool in tools.TOOLS if tool.name in data):
        result, remark = data[tool.name], said.get(tool.name, "")
        if not _is_shown(tool, result, observed):
            folded.append((sentence(result.get("measure") or views.view_of(result).TITLE), _line(result, remark)))
        elif tool.chapter is None:
            measures.append(_line(result, remark))
        else:
            shown = _section(result, (drawn or {}).get(tool.name))
            chapters.setdefault(tool.chapter, []).append(shown | {"remark": remark})
    given = {name: value for name, value in data["settings"].items() if value != getattr(Settings, name, None)}
    return render(
        "analysis.html",
        command=command or _python_call(data),
        index=index,
        chapters=chapters,
        measures=measures,
        folded=folded,
        given=settings_text(given),
        **_finding(data),
    )


def render_overview(data: Data) -> str:
    """The finding and the series, for a notebook."""
    return render("overview.html", series=section(data["time_plot"]), **_finding(data))


def has_images(tool: Tool, result: Data, observed: int) -> bool:
    """Whether the page shows figures of this result, on a series of so many values. The attractor has a canvas."""
    return tool.chapter is not None and tool.name != "attractor" and _is_shown(tool, result, observed)


def _is_shown(tool: Tool, result: Data, observed: int) -> bool:
    return views.has_news(result) and not (tool.routine and observed < LONG_SERIES)


def _finding(data: Data) -> dict[str, Any]:
    return {
        "title": data.get("title", data["name"]),
        "opening": opening(data),
        "figures": key_figures(data),
        "cautions": cautions(data),
    }


def _line(result: Data, remark: str) -> str:
    """All that a result says, without its figure."""
    if result["result"] == "verdict":
        return f"{sentence(without_reason(result))} {remark}".strip()
    finding = f"{result['reason'].rstrip('.')}." if result["reason"] else views.summary(result)
    return " ".join(filter(None, [sentence(finding), remark, *result["notes"]]))


def _section(result: Data, drawn: list[str] | None) -> dict[str, Any]:
    if result["result"] == "verdict":
        # Its reason and its notes stand at the top of the page.
        return section(result, drawn) | {"summary": sentence(without_reason(result)), "notes": ()}
    if result["result"] != "attractor":
        return section(result, drawn)
    points = floats(result["points"])
    scaled = points / np.nanmax(np.abs(points))
    whole = np.rint(_CANVAS_UNITS * (scaled - np.nanmin(scaled)) / ((np.nanmax(scaled) - np.nanmin(scaled)) or 1))
    canvas = {
        "points": [None if np.isnan(row[0]) else [int(value) for value in row] for row in whole.tolist()],
        "size": _CANVAS_UNITS,
        "smooth": result["smooth"],
        "labels": axis_labels(result),
    }
    return section(result, []) | {"canvas": canvas, "about": f"{views.caption(result)} Drag to turn it."}


def _python_call(data: Data) -> str:
    given = "".join(f", {name}={value!r}" for name, value in data["settings"].items() if value is not None)
    return f"ts.analyse(series, step={data['step']!r}{given}).report(path)"
