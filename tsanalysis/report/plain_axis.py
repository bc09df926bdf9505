"""An axis drawn by moving one tick along it. matplotlib builds five artists for each, which is a third of its time."""

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axis import Axis, XAxis
from matplotlib.backend_bases import RendererBase


class PlainAxis(Artist):
    """Draws what the axis would, if its ticks all look alike and its label has been placed."""

    def __init__(self, axis: Axis) -> None:
        super().__init__()
        self._axis = axis
        self.set_zorder(axis.get_zorder())

    @classmethod
    def stand_in_for(cls, axis: Axis) -> None:
        """Once the figure is complete. An axis with ticks of its own, or an offset such as 1e6, is left as it is."""
        formatter = axis.get_major_formatter()
        formatter.set_locs(axis.get_majorticklocs())  # type: ignore[arg-type]
        styled = len(axis.majorTicks) > 1 or len(axis.get_minorticklocs()) and len(axis.minorTicks) > 1
        if axis.get_visible() and axis.axes.axison and not (styled or formatter.get_offset()):
            axis.set_visible(False)
            axis.axes.add_artist(cls(axis))

    def draw(self, renderer: RendererBase) -> None:
        axis = self._axis
        for places, formatter, ticks in (
            (axis.get_majorticklocs(), axis.get_major_formatter(), axis.get_major_ticks),
            (axis.get_minorticklocs(), axis.get_minor_formatter(), axis.get_minor_ticks),
        ):
            if not len(places):
                continue
            (tick,), labels = ticks(1), formatter.format_ticks(places)  # type: ignore[arg-type]
            shown = np.flatnonzero(self._is_in_view(places))
            for number in shown:
                tick.update_position(places[number])
                tick.label1.set_text(labels[number])
                tick.label2.set_text(labels[number])
                for part in (tick.gridline, tick.label1, tick.label2):
                    part.draw(renderer)
            for side, marks in enumerate((tick.tick1line, tick.tick2line)):
                along, across = np.asarray(places)[shown], np.full(len(shown), side)
                marks.set_data((along, across) if isinstance(axis, XAxis) else (across, along))
                marks.draw(renderer)
        axis.label.draw(renderer)

    def _is_in_view(self, places: np.ndarray) -> np.ndarray:
        scaled = self._axis.get_transform().transform
        (low, high), at = sorted(scaled(self._axis.get_view_interval())), scaled(np.asarray(places, dtype=float))
        slack = 1e-10 * (high - low)
        return (low - slack <= at) & (at <= high + slack)
