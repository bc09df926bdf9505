"""Colours, estimates and marks shared by all views."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from tsanalysis.core.intervals import PERCENT
from tsanalysis.core.phrases import digits_apart, number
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
    digits = digits_apart(low, high, most=8)
    interval = f"{number(low, digits)} to {number(high, digits)}"
    return f"{number(value, digits)}{' ' + unit if unit else ''} ({PERCENT} interval {interval})"


def sentence(text: str) -> str:
    """Text with a capital to open it, unless its first word is a symbol or a name such as x."""
    opening = text.split(" ", 1)[0].rstrip(".,:")
    return text[0].upper() + text[1:] if opening.isalpha() and (len(opening) > 1 or text.startswith("a ")) else text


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


def suits_log(values: Floats) -> bool:
    """Whether these are counts whose usual highs and lows are so far apart that a linear axis hides the lows."""
    seen = values[np.isfinite(values)]
    if not (seen > 0).any() or seen.min() < 0 or np.mean(seen == 0) > 0.3:
        return False
    low, middle, high = np.quantile(seen[seen > 0], [0.05, 0.5, 0.98])
    return bool(high / 20 > low and high - middle > 2.5 * (middle - low))


def log_scale(ax: Axes, values: Floats, along: Literal["x", "y"] = "y") -> None:
    """A logarithmic axis with plain numbers, which has a place for zero if the values need one."""
    from matplotlib.ticker import AutoLocator, FuncFormatter, LogLocator, NullFormatter

    axis, set_scale = getattr(ax, f"{along}axis"), getattr(ax, f"set_{along}scale")
    least, most = values[values > 0].min(), values[values > 0].max()
    if (values == 0).any():
        set_scale("symlog", linthresh=10 ** np.floor(np.log10(least)), linscale=0.5)
        getattr(ax, f"set_{along}lim")(0, None)
    else:
        set_scale("log")
        if most / 300 < least:
            axis.set_major_locator(LogLocator(subs=(1, 2, 5)) if most / 6 > least else AutoLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.7g}" if value < 1e6 else f"{value:g}"))
    axis.set_minor_formatter(NullFormatter())


def mark_estimate(ax: Axes, data: Mapping[str, Any], name: str) -> None:
    """Mark a result's value across the figure, with its interval."""
    ax.axhspan(data["low"], data["high"], color=RED, alpha=0.15, linewidth=0)
    ax.axhline(data["value"], color=RED, linestyle="--", linewidth=1.2, label=f"{name}, {PERCENT} interval")


def mark_choice(ax: Axes, position: float | None, label: str) -> None:
    """Mark the choice made from a curve."""
    if position is not None:
        ax.axvline(position, color=RED, linestyle="--", linewidth=1.2, label=label)
