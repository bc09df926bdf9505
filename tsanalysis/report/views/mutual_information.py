"""Average mutual information."""

from tsanalysis.core.phrases import duration
from tsanalysis.report.style import BLUE, Axes, floats, mark_choice
from tsanalysis.report.views import Data

KIND = "mutual_information"
CURVE = "lags"
TITLE = "Mutual information"
ABOUT = (
    "How much one value tells of a later one. At the first minimum the later value is new but not yet unrelated, "
    "which makes a good delay between coordinates."
)


def summary(data: Data) -> str:
    return f"The delay is {duration(data['delay'], 'sample')}."


def draw(data: Data, ax: Axes) -> None:
    ax.plot(data["lags"], floats(data["bits"]), color=BLUE, marker="." if len(data["lags"]) <= 60 else "")
    if data["delay"] is not None:
        mark_choice(ax, data["delay"], f"delay {data['delay']}")
        ax.legend(loc="upper right")
    ax.locator_params(axis="x", integer=True)
    ax.set_ylim(bottom=0)
    ax.set_xlabel("lag (samples)")
    ax.set_ylabel("information (bits)")
