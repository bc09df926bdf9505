"""Text, figures and HTML, from the plain-dict form of results."""

import lazy_loader

# What results may ask for through `core.upward.presentation`. Each part loads on first use, as matplotlib is slow.
__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "analysis_page": ["render_analysis", "render_overview"],
        "batch_table": ["summary_frame", "summary_row"],
        "figures": ["plot", "plot_series"],
        "model_page": ["render_model"],
        "page": ["render_fragment"],
        "result_page": ["render_result"],
        "terminal": ["analysis_text"],
        "views": ["summary", "titled_summary"],
        "views.verdict": ["headline"],
    },
)
