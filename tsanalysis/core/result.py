"""What every result shares: a plain-dict form, a plot and a readable display."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from tsanalysis.report import views

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """Base of all results. Declare a subclass with the same four dataclass options.

    `VIEW` names the module in `tsanalysis.report.views` that words and draws the result. `unit` is the series' unit of
    time. `reason` says why an estimate is None. Fields whose names start with "_" stay out of the plain-dict form.
    """

    VIEW: ClassVar[str]

    unit: str = "sample"
    reason: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types, with None in place of NaN."""
        return {"result": self.VIEW, **_plain_fields(self)}

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the curve, with the choice marked on it."""
        from tsanalysis.report.figures import plot

        return plot(self.to_dict(), ax)

    def __repr__(self) -> str:
        data = self.to_dict()
        return f"{views.view_of(data).TITLE}: {views.summary(data)}"

    def _repr_html_(self) -> str:
        from tsanalysis.report.page import render_fragment

        return render_fragment(self.to_dict())


def plain(value: Any) -> Any:
    """Any nesting of results, dataclasses, arrays and numbers as strict JSON types."""
    if isinstance(value, Result):
        return value.to_dict()
    if is_dataclass(value) and not isinstance(value, type):
        return _plain_fields(value)
    if isinstance(value, np.ndarray) and value.dtype.kind == "f":
        return np.where(np.isfinite(value), value, None).tolist()  # type: ignore[call-overload]
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, datetime):
        return value.isoformat()
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _plain_fields(instance: Any) -> dict[str, Any]:
    return {f.name: plain(getattr(instance, f.name)) for f in fields(instance) if not f.name.startswith("_")}
