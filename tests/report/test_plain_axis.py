import io

import numpy as np
import pytest
from matplotlib.figure import Figure

from tsanalysis.report.plain_axis import PlainAxis

STYLES = {
    "linear": lambda ax: ax.grid(),
    "logarithmic": lambda ax: ax.set(xscale="log", yscale="symlog"),
    "inverted": lambda ax: ax.set(ylim=(50, -3)),
    "offset": lambda ax: ax.set(xlim=(1e7, 1e7 + 1)),
    "named": lambda ax: ax.set_xticks([1, 5], ["one", "five"], rotation=30),
    "bare": lambda ax: ax.set_yticks([]),
    "both sides": lambda ax: ax.tick_params(top=True, right=True, labeltop=True),
}


def pixels(style, plain):
    ax = Figure(figsize=(3, 2)).add_subplot(xlabel="time", ylabel="count")
    ax.plot([0.1, 30], [2, 400])
    style(ax)
    for axis, place in ((ax.xaxis, (0.5, -0.1)), (ax.yaxis, (-0.1, 0.5))):
        axis.set_label_coords(*place)
        if plain:
            PlainAxis.stand_in_for(axis)
    ax.figure.savefig(buffer := io.BytesIO(), format="raw")
    return np.frombuffer(buffer.getvalue(), np.uint8)


@pytest.mark.parametrize("style", STYLES.values(), ids=STYLES)
def test_a_plain_axis_looks_like_the_one_it_stands_in_for(style):
    np.testing.assert_array_equal(pixels(style, plain=True), pixels(style, plain=False))
