"""A first-return map with its fitted curve, critical points and fixed points."""

from tsanalysis.core.phrases import number
from tsanalysis.report.style import BLUE, GREY, ORANGE, RED, Axes, floats, literal
from tsanalysis.report.views import Data

KIND = "return_map"
CURVE = "current"
TITLE = "Return map"
_LISTED = 5
_QUANTITY = {"maxima": "maximum", "minima": "minimum", "samples": "value"}


def about(data: Data) -> str:
    text = (
        "Each crossing of the section against the one before. A few spots mean a cycle, a thin folded curve means "
        "chaos in few dimensions, and a cloud means noise or more dimensions."
    )
    closing = (
        " Where the curve meets the diagonal an orbit closes after one loop; it is stable if the slope there lies "
        "between -1 and 1."
    )
    return text + closing * bool(data["branches"])


def summary(data: Data) -> str:
    branches, critical, fixed = data["branches"], data["critical_points"], data["fixed_points"]
    text = f"{branches} branch{'' if branches == 1 else 'es'}"
    if 0 < len(critical) <= _LISTED:
        text += f", parted at {', '.join(number(point, 4) for point in critical)}"
    text += f"; thickness {number(data['thickness'], 2)}."
    if len(fixed) > _LISTED:
        return f"{text} {len(fixed)} fixed points, {sum(point['stable'] for point in fixed)} of them stable."
    points = [
        f"{number(point['value'], 4)} ({'stable' if point['stable'] else 'unstable'}, slope {number(point['slope'])})"
        for point in fixed
    ]
    return f"{text} Fixed point{'' if len(fixed) == 1 else 's'}: {', '.join(points) or 'none among the crossings'}."


def draw(data: Data, ax: Axes) -> None:
    current, following = floats(data["current"]), floats(data["following"])
    many = len(current) > 500
    ax.plot(current, following, ".", color=BLUE, markersize=2 if many else 5, rasterized=many, zorder=3)
    ends = [min(current.min(), following.min()), max(current.max(), following.max())]
    ax.plot(ends, ends, color=GREY, linewidth=0.8)
    if data["branches"]:
        ax.plot(floats(data["knots"]), floats(data["fitted"]), color=ORANGE, linewidth=1.2, label="fitted map")
        for index, point in enumerate(data["critical_points"]):
            ax.axvline(point, color=GREY, linestyle=":", linewidth=1, label=None if index else "critical point")
        for stable, face in ((True, RED), (False, "white")):
            if values := [point["value"] for point in data["fixed_points"] if point["stable"] == stable]:
                label = f"{'stable' if stable else 'unstable'} fixed point"
                ax.plot(values, values, "o", color=RED, markerfacecolor=face, label=label, zorder=4)
        ax.legend(fontsize=8)
    quantity = _QUANTITY.get(data["kind"], "crossing")
    ax.set_xlabel(f"{quantity} of {literal(data['name'])}")
    ax.set_ylabel(f"next {quantity}")
