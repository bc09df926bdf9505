"""Permutation entropy, and its place in the plane of entropy and complexity."""

import math

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number, percent
from tsanalysis.core.series import Floats
from tsanalysis.report.style import GREY, RED, Axes, estimate
from tsanalysis.report.views import Data

KIND = "permutation_entropy"
TITLE = "Permutation entropy"
ABOUT = (
    "Every series lies in the grey region. White noise is at the lower right and a steady rise at the lower left. From "
    "dimension 5 on, chaotic maps lie nearer the upper edge than correlated noise does, but this is no test of chaos."
)


def summary(data: Data) -> str:
    entropy = estimate(data["value"], data["low"], data["high"])
    complexity = estimate(data["complexity"], data["complexity_low"], data["complexity_high"])
    return f"The permutation entropy is {entropy}, and its statistical complexity {complexity}."


def table(data: Data) -> tuple[list[str], list[list[str]]]:
    patterns = math.factorial(data["settings"]["dimension"])
    return ["measure", "value"], [
        ["permutation entropy", number(data["value"])],
        ["statistical complexity", number(data["complexity"])],
        ["patterns that never occur", f"{data['missing_patterns']:,} of {patterns:,}"],
        ["windows with equal values", percent(data["ties"]) if data["ties"] else "none"],
    ]


def draw(data: Data, ax: Axes) -> None:
    lower, upper = edges_of_plane(math.factorial(data["settings"]["dimension"]))
    ax.fill(*np.hstack([lower, upper[:, ::-1]]), color=GREY, alpha=0.2, linewidth=0, label="possible")
    entropy, complexity = data["value"], data["complexity"]
    across = [[entropy - data["low"]], [data["high"] - entropy]]
    upwards = [[complexity - data["complexity_low"]], [data["complexity_high"] - complexity]]
    ax.errorbar(entropy, complexity, upwards, across, "o", color=RED, label=f"series, {PERCENT} intervals")
    ax.set_xlabel("permutation entropy")
    ax.set_ylabel("statistical complexity")
    ax.legend(loc="lower center")


def edges_of_plane(patterns: int) -> tuple[Floats, Floats]:
    """The least and the greatest complexity, each as a row of rising entropies and a row of complexities.

    On both, one pattern has a share of its own, and all others that occur have equal ones.
    """
    others = np.unique(np.geomspace(1, patterns - 1, 60).round())[:, None]
    lower = _place(np.linspace(1, 1 / patterns, 200), np.array(patterns - 1), patterns)
    return lower, _place(np.linspace(0, 1, 20) / (others + 1), others, patterns)


def _place(own: Floats, others: Floats, patterns: int) -> Floats:
    from scipy.special import entr

    def entropy_and_divergence(own: Floats, others: Floats) -> tuple[Floats, Floats]:
        each, even = (1 - own) / others, 0.5 / patterns
        entropy = entr(own) + others * entr(each)
        mixed = entr(own / 2 + even) + others * entr(each / 2 + even) + (patterns - 1 - others) * entr(even)
        return entropy, mixed - entropy / 2 - math.log(patterns) / 2

    (entropy, divergence), (_, furthest) = entropy_and_divergence(own, others), entropy_and_divergence(*np.ones(2))
    entropy = entropy.ravel() / math.log(patterns)
    return np.array([entropy, entropy * divergence.ravel() / furthest])
