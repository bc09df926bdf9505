"""An analysis in a few plain sentences, for the top of a report and for the terminal."""

from tsanalysis.core.phrases import duration, moment, number
from tsanalysis.report import views
from tsanalysis.report.agreement import remarks
from tsanalysis.report.style import estimate
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import METHODS, headline

_MEANINGS = {
    "chaotic": "A fixed rule drives the series, but it magnifies small differences, so forecasts fail after a while.",
    "periodic": "A cycle rules the series, and forecasts hold as far as it keeps time.",
    "quasiperiodic": "The series follows rhythms that never quite line up, and small differences do not grow.",
    "equilibrium": "The series settles at a steady level.",
    "stochastic": "Chance disturbances keep the series moving. It may still have memory, and be partly predictable.",
    "undetermined": "These data cannot tell what kind of dynamics made the series.",
}
# The heading of each sentence of the opening, and the tool that speaks.
_TOPICS = {
    "Trend": "trend",
    "Cycle": "cycle",
    "Changes": "changes",
    "Regulation": "regulation",
    "Verdict": "verdict",
    "How far ahead": "forecast",
}


def opening(data: Data) -> list[tuple[str, str]]:
    """Each topic with its sentences. A stored analysis lacks the tools that came after it."""
    return [(topic, text) for topic, name in _TOPICS.items() if name in data and (text := _lead(data, name))]


def _lead(data: Data, name: str) -> str | None:
    result = data[name]
    if name == "verdict":
        return f"{headline(result)}. {_MEANINGS[result['label']]}{_beside_cycle(data)}{_stretch(data)}"
    if name == "trend" and not (result["reason"] or result["direction"]) and "level" in data["changes"]["kinds"]:
        return "There is no clear steady trend, but the level shifts."
    # Regulation is a question about counts, and most other signals would only be told so.
    if name == "regulation" and result["reason"]:
        return None
    return views.view_of(result).lead(result)


def _beside_cycle(data: Data) -> str:
    """Where the label and the line on the cycle seem to disagree."""
    if "cycle" not in data:
        return ""
    label, has_cycle = data["verdict"]["label"], data["cycle"]["period"] is not None
    if label in ("periodic", "quasiperiodic") and not has_cycle:
        return " This rests on fitted models; the test of a cycle goes by the spectrum alone, and does not confirm it."
    if label == "stochastic" and has_cycle:
        return " Such a series can have a cycle too: a season, or swings that chance keeps going."
    if label == "chaotic" and has_cycle:
        return " Chaos can have a cycle too, whose turns never repeat exactly."
    return ""


def _stretch(data: Data) -> str:
    """Which times the verdict is about, where that may be in doubt."""
    verdict = data["verdict"]
    if verdict.get("start") is None or not (changes := sum(t > verdict["start"] for t in data["changes"]["times"])):
        return ""
    first, last = (moment(verdict[end], data["unit"]) for end in ("start", "end"))
    return f" This is about all of {first} to {last}, across the change{'s' * (changes > 1)}."


def key_figures(data: Data) -> list[tuple[str, str]]:
    """The verdict's grounds and the main estimates that the data support, each with its name."""
    verdict, exponents, fractal, unit = data["verdict"], data["lyapunov"], data["correlation_dimension"], data["unit"]
    largest = verdict if verdict["value"] is not None else exponents
    rows = [("Why this verdict", verdict["reason"])]
    if largest["value"] is not None:
        rows.append(("Method", METHODS[verdict["method"]]))
        rows.append(("Largest exponent", estimate(largest["value"], largest["low"], largest["high"], f"per {unit}")))
    if "cycle" not in data and data["power_spectrum"]["period"] is not None:
        rows.append(("Strongest period", duration(data["power_spectrum"]["period"], unit)))
    if embedding := _embedding(data):
        rows.append(("Embedding", embedding))
    if fractal["value"] is not None:
        rows.append(("Correlation dimension", estimate(fractal["value"], fractal["low"], fractal["high"])))
    if not data["prediction"]["reason"]:
        remark = remarks(data).get("prediction", "")
        rows.append(("Predictability", f"{views.summary(data['prediction'])} {remark}".strip()))
    return rows


def cautions(data: Data) -> list[str]:
    """What may upset the verdict, and what was guessed in reading the series."""
    return list(dict.fromkeys([*data["verdict"]["notes"], *data["notes"]]))


def _embedding(data: Data) -> str:
    """That of the verdict's own model if it has one, and else that of the neighbour methods."""
    given, own = data["settings"], data["verdict"]["settings"]
    if own.get("dimension") and own.get("delay"):
        return f"delay {number(own['delay'])}, dimension {number(own['dimension'])}, in the verdict's best model"
    if data["false_neighbours"]["dimension"] is None and data["verdict"]["method"] != "long":
        return ""
    parts = {
        "delay": given["delay"] or data["mutual_information"]["delay"],
        "global dimension": given["dimension"] or data["false_neighbours"]["dimension"],
        "local dimension": data["local_dimension"]["dimension"],
    }
    return ", ".join(f"{name} {number(value)}" for name, value in parts.items() if value is not None)
