import io

import matplotlib
import pytest
from matplotlib.backends.backend_svg import FigureCanvasSVG
from matplotlib.figure import Figure

from tsanalysis.report.svg import NO_METADATA, svg_of


def figure(size):
    ax = Figure(figsize=(3, 2), dpi=150).add_subplot(yscale="log")
    ax.plot([0, 1], [1, 100], label="a line", rasterized=True)
    ax.legend(fontsize=size)
    return ax.figure


@pytest.mark.parametrize("size", [6, 14])
def test_the_same_bytes_as_matplotlib_writes(size):
    with matplotlib.rc_context({"svg.hashsalt": "fixed", "svg.fonttype": "none"}):
        svg_of(figure(10), 150)  # The same texts, measured at another size.
        FigureCanvasSVG(figure(size)).print_svg(theirs := io.BytesIO(), metadata=NO_METADATA)
        assert svg_of(figure(size), 150) == theirs.getvalue()
