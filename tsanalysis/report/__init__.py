"""Text, figures and HTML, from the plain-dict form of results."""

import lazy_loader

# What results may ask for through `core.result.presentation`. Each part loads on first use, as matplotlib is slow.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "analysis_page": ["render_analysis", "render_overview"],
        "figures": ["plot"],
        "model_page": ["render_model"],
        "page": ["render_fragment"],
        "terminal": ["analysis_text"],
        "views": ["summary", "titled_summary"],
        "views.verdict": ["headline"],
    },
)
