"""Self-contained HTML from plain dicts. Every name passes through Jinja's escaping."""

import platform
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from tsanalysis.core.phrases import number
from tsanalysis.report import views
from tsanalysis.report.style import sentence
from tsanalysis.report.views import Data

if TYPE_CHECKING:
    import jinja2

_LIBRARIES = ("tsanalysis", "numpy", "scipy", "numba", "pandas", "scikit-learn", "statsmodels", "nolds", "matplotlib")


def render(template: str, **context: Any) -> str:
    """Fill a template of `templates/`. Pages extend base.html, which marks them as this program's."""
    return _environment().get_template(template).render(versions=versions, **context)


def prepare(template: str) -> None:
    """Do the part of `render` that needs no data, which is most of its time."""
    versions()
    for name in (template, "base.html", "macros.html"):
        _environment().get_template(name)


def render_results(title: str, finding: str, results: Sequence[Data], *, command: str | None = None) -> str:
    """A page that opens with a finding and then shows each result."""
    return render("results.html", title=title, finding=finding, sections=list(map(section, results)), command=command)


def render_fragment(data: Data) -> str:
    """One result, for a notebook."""
    return render("fragment.html", section=section(data))


def section(data: Data, drawn: list[str] | None = None) -> dict[str, Any]:
    """What the `result_section` macro shows of a result, whose images may be `drawn` already."""
    if drawn is None:
        from tsanalysis.report.figures import images

        drawn = images(data)
    view = views.view_of(data)
    return {
        "name": data["result"],
        "title": view.TITLE,
        "summary": sentence(views.summary(data)),
        "about": views.caption(data) if drawn else "",
        "images": drawn,
        "table": view.table(data) if hasattr(view, "table") and views.drawable(data) else None,
        "notes": data.get("notes", ()),
        "settings": settings_text(data.get("settings", {})),
    }


def settings_text(settings: Data) -> str:
    """Settings on one line. One that is switched off, or empty, is left out."""
    used = {name.replace("_", " "): value for name, value in settings.items() if not _is_off(value)}
    return ", ".join(_setting(name, value) for name, value in used.items())


def _is_off(value: Any) -> bool:
    return value is None or value is False or value in ("none", "", [], {})


def _setting(name: str, value: Any) -> str:
    if name == "models" and isinstance(value, dict):
        return f"models ({', '.join(f'{model} {100 * share:.0f} %' for model, share in value.items())})"
    return f"with {name}" if value is True else f"{name} {_cell(value)}"


@cache
def versions() -> dict[str, str]:
    """The versions of Python and of the libraries behind the numbers."""
    from importlib import metadata

    found = {"Python": platform.python_version()}
    for library in _LIBRARIES:
        try:
            found[library] = metadata.version(library)
        except metadata.PackageNotFoundError:
            found[library] = "not installed"
    return found


def _cell(value: Any) -> str:
    if isinstance(value, dict):
        return f"({settings_text(value)})"
    if isinstance(value, list | tuple):
        return "(" + ", ".join(map(_cell, value)) + ")"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return number(value) if value is None or isinstance(value, float) else str(value)


@cache
def _environment() -> "jinja2.Environment":
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("tsanalysis.report"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = _cell
    return environment
