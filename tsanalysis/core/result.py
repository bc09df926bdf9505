"""What every result shares: a plain-dict form, a plot and a readable display."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from functools import wraps
from pathlib import Path
from types import NoneType, UnionType
from typing import (
    TYPE_CHECKING,
    Any,
    ClassVar,
    Literal,
    ParamSpec,
    TypeVar,
    Union,
    dataclass_transform,
    get_args,
    get_origin,
    get_type_hints,
)

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import Refusal
from tsanalysis.core.files import write_file
from tsanalysis.core.record import as_record
from tsanalysis.core.series import SeriesLike
from tsanalysis.core.upward import presentation

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Result")


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False, field_specifiers=(field,))
class _Frozen:
    VIEW: ClassVar[str]

    def __init_subclass__(cls, kind: str | None = None) -> None:
        dataclass(frozen=True, kw_only=True, eq=False, repr=False)(cls)
        if kind:
            cls.VIEW = kind


class Result(_Frozen):
    """Base of all results. `class Cao(Result, kind="cao")` declares a frozen dataclass with keyword fields.

    The kind is stored with the result, and the view that declares the same one words and draws it. `unit` is the
    series' unit of time. `reason` says why an estimate is None.

    `to_frame` gives the arrays that `COLUMNS` names, or the records in the field that `ROWS` names.
    """

    COLUMNS: ClassVar[tuple[str, ...]] = ()
    ROWS: ClassVar[str | None] = None

    unit: str = "sample"
    reason: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types, with None in place of NaN."""
        return {"result": self.VIEW, **_plain_fields(self)}

    def to_frame(self) -> pd.DataFrame:
        """The curve or the list behind the result as a table, or else its findings as one row."""
        import pandas as pd

        if self.COLUMNS:
            return pd.DataFrame({name: getattr(self, name) for name in self.COLUMNS})
        if self.ROWS:
            return pd.DataFrame([cells_of(row) for row in getattr(self, self.ROWS)])
        return pd.DataFrame([cells_of(self)])

    def report(self, path: str | os.PathLike[str], *, command: str | None = None) -> Path:
        """Write one HTML page. `command` is shown as the way to repeat the run."""
        return write_file(path, presentation().render_result(self.to_dict(), command))

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the curve, with the choice marked on it."""
        return presentation().plot(self.to_dict(), ax)

    def __repr__(self) -> str:
        return presentation().titled_summary(self.to_dict())

    def _repr_html_(self) -> str:
        return presentation().render_fragment(self.to_dict())


class Estimate(Result):
    """A result that is one number, with its interval. All three are None where there is a `reason`."""

    value: float | None = None
    low: float | None = None
    high: float | None = None


def empty(shape: int | tuple[int, ...] = 0, dtype: type = float) -> Any:
    """The default of a field that holds an array."""
    return field(default_factory=lambda: np.empty(shape, dtype))


def unsaved() -> Any:
    """A field that stays out of the plain-dict form."""
    return field(default=None, metadata={"saved": False})


def estimator(kind: type[Result], **fixed: Any) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """For a function of `series` and `step`: a Refusal becomes a result of this kind with a reason.

    Linear algebra runs on one thread meanwhile, so that the result does not depend on the number of cores.
    """
    return lambda function: refusing(kind, **fixed)(serial_blas()(function))


def refusing(kind: type[Result], **fixed: Any) -> Callable[[Callable[Arguments, Answer]], Callable[Arguments, Answer]]:
    """`estimator` for a tool without linear algebra, which may take less time than setting the limit on threads."""

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def answer(series: SeriesLike, *arguments: Any, **settings: Any) -> Result:
            try:
                return function(series, *arguments, **settings)
            except Refusal as refusal:
                return kind(unit=as_record(series, settings.get("step")).series.unit, reason=str(refusal), **fixed)

        return answer

    return decorate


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
    return {f.name: plain(getattr(instance, f.name)) for f in fields(instance) if f.metadata.get("saved", True)}


def cells_of(record: Any) -> dict[str, Any]:
    """The single numbers and words of a dataclass, with NaN for a number that is lacking, and any reason last."""
    hints, cells = get_type_hints(type(record)), {}
    for name in sorted((each.name for each in fields(record)), key=lambda name: name in ("unit", "reason")):
        kinds = set(get_args(hints[name])) if get_origin(hints[name]) in (Union, UnionType) else {hints[name]}
        if all(kind in (float, int, bool, str, NoneType) or get_origin(kind) is Literal for kind in kinds):
            value = getattr(record, name)
            cells[name] = math.nan if value is None and kinds == {float, NoneType} else value
    return cells
