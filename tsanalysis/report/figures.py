"""Draw a result's plain-dict form on given axes, or as SVG for a page."""

import base64
import textwrap
import threading
import warnings
from collections.abc import Callable

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogFormatterSciNotation, NullFormatter

from tsanalysis.core.series import Series
from tsanalysis.report import views
from tsanalysis.report.plain_axis import PlainAxis
from tsanalysis.report.style import literal
from tsanalysis.report.svg import svg_of
from tsanalysis.report.views import Data

_SIZE = (6.4, 3.6)
# Text stays text, and element names do not change from run to run.
_PAGE_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "tsanalysis",
    "font.size": 9.5,
    "legend.framealpha": 0.85,
    "axes.titley": 1.0,
    "axes.spines.top": False,
    "axes.spines.right": False,
}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
# matplotlib's settings are global.
_drawing = threading.Lock()


def plot(data: Data, ax: Axes | None = None) -> Axes:
    """The main figure of a result, or its reason where it has no curve."""
    view = views.view_of(data)
    if ax is None:
        from matplotlib import pyplot

        projection = getattr(view, "PROJECTION", None) if views.drawable(data) else None
        ax = pyplot.figure(figsize=_SIZE, layout="constrained").add_subplot(projection=projection)
    if views.drawable(data):
        view.draw(data, ax)
    else:
        ax.set_axis_off()
        write = getattr(ax, "text2D", ax.text)
        write(0.5, 0.5, literal_lines(views.summary(data)), ha="center", va="center", transform=ax.transAxes)
    if not ax.get_title():
        ax.set_title(view.TITLE)
    return ax


def plot_series(series: Series, ax: Axes | None = None) -> Axes:
    """The values against time, under their name."""
    from tsanalysis.space.portrait import time_plot

    titled = ax is not None and ax.get_title()
    ax = plot(time_plot(series).to_dict(), ax)
    ax.set_title(titled or literal(series.name))
    return ax


def literal_lines(text: str) -> str:
    """A sentence wrapped to the width of a figure."""
    return textwrap.fill(literal(text), 60)


def images(data: Data) -> list[str]:
    """Every figure of a result, each as a data address for an <img>."""
    if not views.drawable(data):
        return []
    view = views.view_of(data)
    drawn = [_image(view.draw, data, getattr(view, "PROJECTION", None))]
    drawn += [_image(draw, data, None) for draw in getattr(view, "MORE_FIGURES", ())]
    drawn += [image for part in (view.parts(data) if hasattr(view, "parts") else ()) for image in images(part)]
    return [image for image in drawn if image]


def _image(draw: Callable[[Data, Axes], None], data: Data, projection: str | None) -> str | None:
    with _drawing, matplotlib.rc_context(_PAGE_STYLE), warnings.catch_warnings():  # type: ignore[arg-type]
        # The browser sets the text, so a glyph that matplotlib's font lacks does no harm.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=_SIZE)
        # Fixed margins: a layout engine would draw every figure twice.
        figure.subplots_adjust(left=0.145, right=0.97, bottom=0.14, top=0.92)
        ax = figure.add_subplot(projection=projection)
        draw(data, ax)
        if not (ax.has_data() or ax.texts):
            return None
        if projection is None:
            _spare_layout_work(ax)
        return "data:image/svg+xml;base64," + base64.b64encode(svg_of(figure, dpi=150)).decode()


def _spare_layout_work(ax: Axes) -> None:
    """Placing labels by measurement, and setting powers of ten as mathematics, take half the time of a figure."""
    ax.xaxis.set_label_coords(0.5, -0.115)
    if at_the_left := ax.get_position().x0 < 0.2:
        ax.yaxis.set_label_coords(-0.115, 0.5)
    for axis in (ax.xaxis, ax.yaxis):
        low, high = sorted(axis.get_view_interval())
        if isinstance(axis.get_major_formatter(), LogFormatterSciNotation) and high > 20 * low:
            axis.set_major_formatter(FuncFormatter(_power_of_ten))
            axis.set_minor_formatter(NullFormatter())
        if axis is ax.xaxis or at_the_left:
            PlainAxis.stand_in_for(axis)


def _power_of_ten(value: float, _position: int) -> str:
    mantissa, exponent = f"{value:.0e}".split("e")
    if 1e-3 <= value < 1e5 or mantissa != "1":
        return f"{value:g}"
    return "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
