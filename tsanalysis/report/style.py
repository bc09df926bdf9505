"""Colours, estimates and marks shared by all views."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import number
from tsanalysis.core.series import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
else:
    Axes = Any  # Wording a result must not wait for matplotlib to load.

# The Okabe-Ito palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
    "#666666",
)
PALETTE = (BLUE, ORANGE, GREEN, PURPLE, SKY, RED, GREY, "#000000")


def floats(values: Any) -> Floats:
    """A list from a plain dict as an array, with NaN for None."""
    return np.array(values, dtype=float)


def estimate(value: float | None, low: float | None, high: float | None, unit: str = "") -> str:
    """A value, its unit and its 90 % interval, with enough digits to tell the ends apart."""
    digits = next((count for count in range(3, 9) if number(low, count) != number(high, count)), 3)
    interval = f"{number(low, digits)} to {number(high, digits)}"
    return f"{number(value, digits)}{' ' + unit if unit else ''} ({PERCENT} interval {interval})"


def sentence(text: str) -> str:
    """Text with a capital to open it, unless its first word is a symbol or a name such as x."""
    opening = text.split(" ", 1)[0].rstrip(".,:")
    return text[0].upper() + text[1:] if opening.isalpha() and len(opening) > 1 else text


def aligned(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    """A table in columns of plain text."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in (header, *rows))


def printable(text: str) -> str:
    """Names come from the user's file, and must not steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def literal(text: str) -> str:
    """A user's name for a figure label, which matplotlib would otherwise read as mathematics between dollar signs."""
    return printable(text).replace("$", r"\$")


def label(name: str, most: int = 28) -> str:
    """The same, with the middle of a long name left out. Long names often differ only at their ends."""
    return literal(name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}")


def time_label(data: Mapping[str, Any]) -> str:
    """For an axis of time, which a dated result counts from its origin."""
    return literal(f"time ({data['unit']}{' since ' + data['origin'] if data['origin'] else ''})")


def mark_estimate(ax: Axes, data: Mapping[str, Any], name: str) -> None:
    """Mark a result's value across the figure, with its interval."""
    ax.axhspan(data["low"], data["high"], color=RED, alpha=0.15, linewidth=0)
    ax.axhline(data["value"], color=RED, linestyle="--", linewidth=1.2, label=f"{name}, {PERCENT} interval")


def mark_choice(ax: Axes, position: float | None, label: str) -> None:
    """Mark the choice made from a curve."""
    if position is not None:
        ax.axvline(position, color=RED, linestyle="--", linewidth=1.2, label=label)
