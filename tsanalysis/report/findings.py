"""An analysis in a few plain sentences, for the top of a report and for the terminal."""

from tsanalysis.core.phrases import duration, number
from tsanalysis.report import views
from tsanalysis.report.style import estimate, sentence
from tsanalysis.report.views import Data
from tsanalysis.report.views.verdict import METHODS

_MEANINGS = {
    "chaotic": "A fixed rule drives the series, but it magnifies small differences, so forecasts fail after a while.",
    "periodic": "A repeating cycle makes most of the variation, so forecasts hold as far as it keeps time.",
    "quasiperiodic": "The series follows rhythms that never quite line up, and small differences do not grow.",
    "equilibrium": "The series settles at a steady level.",
    "stochastic": "Chance disturbances keep the series moving. It may still have memory, and be partly predictable.",
    "undetermined": "These data cannot tell what kind of dynamics made the series.",
}


def meaning(data: Data) -> str:
    """What the label means, for a reader who has not met it."""
    return _MEANINGS[data["verdict"]["label"]]


def key_figures(data: Data) -> list[tuple[str, str]]:
    """The main estimates that the data support, each with its name."""
    verdict, exponents, fractal, unit = data["verdict"], data["lyapunov"], data["correlation_dimension"], data["unit"]
    largest = verdict if verdict["value"] is not None else exponents
    rows = [("Method", METHODS[verdict["method"]])]
    if largest["value"] is not None:
        rows.append(("Largest exponent", estimate(largest["value"], largest["low"], largest["high"], f"per {unit}")))
    if data["power_spectrum"]["period"] is not None:
        rows.append(("Strongest period", duration(data["power_spectrum"]["period"], unit)))
    if embedding := _embedding(data):
        rows.append(("Embedding", embedding))
    if fractal["value"] is not None:
        rows.append(("Correlation dimension", estimate(fractal["value"], fractal["low"], fractal["high"])))
    if not data["prediction"]["reason"]:
        rows.append(("Predictability", views.summary(data["prediction"])))
    if not data["forecast"]["reason"]:
        rows.append(("Forecast", sentence(views.summary(data["forecast"]))))
    return rows


def cautions(data: Data) -> list[str]:
    """What was guessed in reading the series, and what may upset the verdict."""
    return list(dict.fromkeys([*data["notes"], *data["verdict"]["notes"]]))


def _embedding(data: Data) -> str:
    given = data["settings"]
    parts = {
        "delay": given["delay"] or data["mutual_information"]["delay"],
        "global dimension": given["dimension"] or data["false_neighbours"]["dimension"],
        "local dimension": data["local_dimension"]["dimension"],
    }
    return ", ".join(f"{name} {number(value)}" for name, value in parts.items() if value is not None)
