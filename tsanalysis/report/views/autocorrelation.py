"""The autocorrelation."""

from tsanalysis.report.style import BLUE, GREY, Axes, floats, mark_choice
from tsanalysis.report.views import Data

KIND = "autocorrelation"
TITLE = "Autocorrelation"
_THINNEST_BAND = 0.005


def about(data: Data) -> str:
    visible = data["band"] > _THINNEST_BAND
    band = "the grey band" if visible else f"{data['band']:.2g} of zero"
    return f"How alike values are at each distance in time. White noise stays within {band} nine times in ten."


def summary(data: Data) -> str:
    if data["decay"] is None:
        return "The correlation stays high at long lags, as it does under a trend."
    zero = f", and below zero at lag {data['first_zero']}" if data["first_zero"] else ""
    return f"The correlation falls below 1/e at lag {data['decay']}{zero}."


def draw(data: Data, ax: Axes) -> None:
    ax.axhspan(-data["band"], data["band"], color=GREY, alpha=0.2, linewidth=0)
    ax.plot(data["lags"], floats(data["correlation"]), color=BLUE, marker="." if len(data["lags"]) <= 60 else "")
    if data["decay"] is not None and data["decay"] <= data["lags"][-1]:
        mark_choice(ax, data["decay"], f"below 1/e at lag {data['decay']}")
        ax.legend(loc="upper right")
    ax.set_xlabel("lag (samples)")
    ax.set_ylabel("correlation")
