"""One module per kind of result, which words and draws its plain-dict form.

A view defines:

- `KIND`: the kind of result that it presents. Stored results name it, so it never changes, as a module's name may;
- `TITLE`, and `ABOUT`: one or two sentences on how to read the figure. Where those depend on what the figure holds,
  `about(data)` takes its place;
- `summary(data) -> str`: the finding in a sentence. It is not called while `data["reason"]` is set, unless the view
  sets `WORDS_ITS_REASON = True`;
- `draw(data, ax)`: the main figure;
- optionally `CURVE`, the key whose entries make the figure, or else `drawable(data) -> bool`. Without either, a result
  is drawn whenever it has no reason;
- optionally `MORE_FIGURES` (further functions like `draw`), `PROJECTION` ("3d") and `table(data) -> (header, rows)`;
- optionally `parts(data)`: the results within this one whose figures follow its own;
- optionally `headline(data)`: the finding in a line, and `page_title(data)`, for a page that holds this result alone;
- optionally `lead(data)`: plain sentences for the opening of an analysis, and `has_news(data)`, which is False where
  the tool ran and found nothing.
"""

from collections.abc import Mapping
from functools import cache
from importlib import import_module
from pkgutil import walk_packages
from types import ModuleType
from typing import Any, TypeAlias

from tsanalysis.core.errors import InputError

Data: TypeAlias = Mapping[str, Any]


@cache
def registry() -> dict[str, ModuleType]:
    """Every view in this package, by its kind."""
    modules = (import_module(found.name) for found in walk_packages(__path__, f"{__name__}.") if not found.ispkg)
    return {module.KIND: module for module in modules}


def view_of(data: Data) -> ModuleType:
    """The module that presents this result."""
    if data["result"] not in registry():
        raise InputError(f"This release knows no result of the kind {data['result']!r}. Upgrade tsanalysis.")
    return registry()[data["result"]]


def summary(data: Data) -> str:
    """The result in a sentence: its finding, or why there is none."""
    view = view_of(data)
    if data.get("reason") and not getattr(view, "WORDS_ITS_REASON", False):
        return f"No estimate: {data['reason'].rstrip('.')}."
    return view.summary(data)


def titled_summary(data: Data) -> str:
    """The same, after the result's title."""
    return f"{view_of(data).TITLE}: {summary(data)}"


def drawable(data: Data) -> bool:
    """Whether the result has a curve to show."""
    view = view_of(data)
    if hasattr(view, "CURVE"):
        return bool(data[view.CURVE])
    return view.drawable(data) if hasattr(view, "drawable") else not data.get("reason")


def caption(data: Data) -> str:
    """How to read the result's figures."""
    view = view_of(data)
    return view.about(data) if hasattr(view, "about") else view.ABOUT


def has_news(data: Data) -> bool:
    """Whether the tool found something."""
    view = view_of(data)
    if hasattr(view, "has_news"):
        return view.has_news(data)
    return not data.get("reason")
