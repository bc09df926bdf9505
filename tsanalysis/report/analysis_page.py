"""The report on one series."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from tsanalysis.report import views
from tsanalysis.report.findings import cautions, key_figures, meaning
from tsanalysis.report.page import render, section, settings_text
from tsanalysis.report.style import floats, sentence
from tsanalysis.report.views import Data
from tsanalysis.report.views.attractor import axis_labels
from tsanalysis.report.views.verdict import headline
from tsanalysis.study import tools
from tsanalysis.study.study import Tool

_CANVAS_UNITS = 1000


def render_analysis(data: Data, command: str | None = None, drawn: Mapping[str, list[str]] | None = None) -> str:
    """One self-contained page from `Analysis.to_dict()`. Without a `command`, it ends with the Python call.

    `drawn` holds the images of any results that have been drawn already.
    """
    chapters: dict[str, list[dict[str, Any]]] = {}
    skipped, measures = [], []
    # A stored result lacks the tools that were added after it.
    for tool in (tool for tool in tools.TOOLS if tool.name in data):
        if tool.chapter is None:
            measures.append(data[tool.name])
        elif _has_content(data[tool.name]):
            chapters.setdefault(tool.chapter, []).append(_section(data[tool.name], (drawn or {}).get(tool.name)))
        else:
            skipped.append(data[tool.name])
    return render(
        "analysis.html",
        title=data["name"],
        command=command or _python_call(data),
        chapters=chapters,
        measures=[" ".join([views.summary(each), *each["notes"]]) for each in measures if not each["reason"]],
        skipped=[
            (sentence(each.get("measure") or views.view_of(each).TITLE), sentence(each["reason"].rstrip(".")) + ".")
            for each in skipped + [each for each in measures if each["reason"]]
        ],
        given=settings_text(data["settings"]),
        **_finding(data),
    )


def render_overview(data: Data) -> str:
    """The finding and the series, for a notebook."""
    return render("overview.html", title=data["name"], series=section(data["time_plot"]), **_finding(data))


def has_images(tool: Tool) -> bool:
    """Whether the page shows figures of this tool. The attractor has a canvas instead."""
    return tool.chapter is not None and tool.name != "attractor"


def _finding(data: Data) -> dict[str, Any]:
    return {
        "headline": headline(data["verdict"]),
        "finding": f"{meaning(data)} {data['verdict']['reason']}",
        "figures": key_figures(data),
        "cautions": cautions(data),
    }


def _has_content(result: Data) -> bool:
    return result["result"] == "verdict" or not result["reason"] or views.drawable(result)


def _section(result: Data, drawn: list[str] | None) -> dict[str, Any]:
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
    return section(result, []) | {
        "canvas": canvas,
        "about": f"{views.view_of(result).ABOUT} Drag to turn it.",
    }


def _python_call(data: Data) -> str:
    given = "".join(f", {name}={value!r}" for name, value in data["settings"].items() if value is not None)
    return f"ts.analyse(series, step={data['step']!r}{given}).report(path)"
