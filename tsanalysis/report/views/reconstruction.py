"""The states of one series or of several columns."""

import numpy as np

from tsanalysis.core.phrases import duration
from tsanalysis.reading.words import listed
from tsanalysis.report.style import BLUE, Axes, floats, literal, printable
from tsanalysis.report.views import Data
from tsanalysis.space.state_space import coordinate_name

KIND = "reconstruction"
TITLE = "Reconstruction"
ABOUT = (
    "Each point is one state, seen along two of its coordinates. A cycle draws a closed loop, chaos a folded band, and "
    "noise a shapeless cloud."
)
_MOST_POINTS, _FEW_POINTS = 6000, 200
# Successive points are joined if a step moves each coordinate by less than this many standard deviations.
_SMOOTH = 0.5


def summary(data: Data) -> str:
    names = listed([printable(coordinate_name(*pair)) for pair in data["lags"]], 8)
    return f"{len(data['points']):,} states in {duration(data['dimension'], 'coordinate')}: {names}."


def draw(data: Data, ax: Axes) -> None:
    """The first two coordinates, or the only one against the sample number."""
    _plane(data, ax, 1)


def _draw_third(data: Data, ax: Axes) -> None:
    if data["dimension"] > 2:
        _plane(data, ax, 2)


def _plane(data: Data, ax: Axes, upwards: int) -> None:
    # The end of the record is furthest from any transient.
    points, positions = floats(data["points"][-_MOST_POINTS:]), floats(data["positions"][-_MOST_POINTS:])
    labels = [literal(coordinate_name(name[:30], lag)) for name, lag in data["lags"]]
    if data["dimension"] == 1:
        shown, labels = np.column_stack([positions, points]), ["sample", *labels]
    else:
        shown, labels = points[:, [0, upwards]], [labels[0], labels[upwards]]
    scaled, few = shown / (np.abs(shown).max(axis=0) + 1e-300), len(shown) < _FEW_POINTS
    if (np.abs(np.diff(scaled, axis=0)).mean(axis=0) < _SMOOTH * scaled.std(axis=0)).all():
        broken = np.insert(shown, np.flatnonzero(np.diff(positions) > 1) + 1, np.nan, axis=0)
        ax.plot(*broken.T, color=BLUE, linewidth=0.8 if few else 0.3, marker="." if few else "")
    else:
        ax.plot(*shown.T, ".", color=BLUE, markersize=6 if few else 1.5)
    ax.set(xlabel=labels[0], ylabel=labels[1])


MORE_FIGURES = (_draw_third,)
