"""A figure as SVG. Texts are measured once for all figures, where matplotlib would measure them anew for each."""

import io
from functools import lru_cache
from typing import Any

from matplotlib.backends.backend_mixed import MixedModeRenderer
from matplotlib.backends.backend_svg import FigureCanvasSVG, RendererSVG
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

_POINTS_PER_INCH = 72
NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class _Renderer(RendererSVG):
    def get_text_width_height_descent(self, s: str, prop: FontProperties, ismath: Any) -> tuple[float, float, float]:
        return _measured(s, prop.copy(), ismath)


@lru_cache(4096)
def _measured(text: str, font: FontProperties, is_mathematics: Any) -> tuple[float, float, float]:
    return text_to_path.get_text_width_height_descent(text, font, is_mathematics)


def svg_of(figure: Figure, dpi: int) -> bytes:
    """What `savefig` would write, with any rasterised part at this resolution. The figure is of no use afterwards."""
    FigureCanvasSVG(figure)
    figure.set_dpi(_POINTS_PER_INCH)
    (width, height), text = figure.get_size_inches(), io.StringIO()
    vectors = _Renderer(width * _POINTS_PER_INCH, height * _POINTS_PER_INCH, text, image_dpi=dpi, metadata=NO_METADATA)
    renderer = MixedModeRenderer(figure, width, height, dpi, vectors)
    figure.draw(renderer)  # type: ignore[arg-type]
    renderer.finalize()
    return text.getvalue().encode()
