"""A series' nonlinearity among that of its surrogates."""

from tsanalysis.report.style import BLUE, Axes, floats, mark_choice
from tsanalysis.report.views import Data

KIND = "surrogate_test"
TITLE = "Surrogate test"
ABOUT = (
    "Surrogates share the series' values and spectrum, and are otherwise random. A series to the right of nearly all "
    "of them is nonlinear, which chaos requires but which cycles and noise-driven populations can be too."
)


def summary(data: Data) -> str:
    rival = "a season with linear noise" if data["settings"]["method"] == "seasonal" else "linear noise"
    finding = f"more nonlinear than {rival}" if data["nonlinear"] else f"not told apart from {rival}"
    return f"{finding} (p = {data['p_value']:.2g}, {len(data['surrogates'])} surrogates)."


def draw(data: Data, ax: Axes) -> None:
    ax.hist(100 * floats(data["surrogates"]), bins=15, histtype="stepfilled", color=BLUE, label="surrogates")
    mark_choice(ax, 100 * data["statistic"], "the series")
    ax.set_xlabel("linear prediction error removed by nonlinear terms (%)")
    ax.set_ylabel("surrogates")
    ax.legend()
