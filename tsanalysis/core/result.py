"""What every result shares: a plain-dict form, a plot and a readable display."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from functools import wraps
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any, ClassVar, ParamSpec, TypeVar, dataclass_transform

import numpy as np

from tsanalysis.core.blas import serial_blas
from tsanalysis.core.errors import Refusal
from tsanalysis.core.record import as_record
from tsanalysis.core.series import SeriesLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Arguments = ParamSpec("Arguments")
Answer = TypeVar("Answer", bound="Result")


def presentation() -> ModuleType:
    """The report's package, which words and draws plain dicts. This is the only way up to it from a result."""
    return import_module("tsanalysis.report")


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
    """

    unit: str = "sample"
    reason: str | None = None
    settings: Mapping[str, Any] = field(default_factory=dict)
    notes: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as strict JSON types, with None in place of NaN."""
        return {"result": self.VIEW, **_plain_fields(self)}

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

    def decorate(function: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(function)
        def answer(series: SeriesLike, *arguments: Any, **settings: Any) -> Result:
            try:
                with serial_blas():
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
