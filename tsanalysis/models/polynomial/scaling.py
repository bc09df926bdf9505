"""The change of variable between the data and a polynomial."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tsanalysis.core.errors import InputError
from tsanalysis.core.series import Floats

TRANSFORMS = ("none", "log", "sqrt")


@dataclass(frozen=True)
class Scaling:
    """y = (transform(x) - centre) / scale."""

    transform: str = "none"
    centre: float = 0.0
    scale: float = 1.0

    @classmethod
    def of(cls, values: Floats, transform: str = "none", *, centred: bool) -> Scaling:
        """Centring conditions large polynomials. Without it a sparse equation in the data's units stays sparse."""
        changed = cls(transform).forward(values[np.isfinite(values)])
        centre = float(changed.mean()) if centred else 0.0
        # A power of two divides without rounding, and no square is taken that might overflow.
        size = float(np.abs(changed - centre).mean()) or 1.0
        return cls(transform, centre, 2.0 ** int(np.ceil(np.log2(size))))

    def forward(self, values: Floats) -> Floats:
        """From the data's units. A value that the transform cannot take becomes a gap."""
        if self.transform == "log":
            values = np.log(np.where(values > 0, values, np.nan))
        elif self.transform == "sqrt":
            values = np.sqrt(np.where(values >= 0, values, np.nan))
        return (values - self.centre) / self.scale

    def back(self, scaled: Floats) -> Floats:
        """To the data's units."""
        values = scaled * self.scale + self.centre
        if self.transform == "log":
            return np.exp(values)
        return np.maximum(values, 0) ** 2 if self.transform == "sqrt" else values

    def log_stretch(self, values: Floats) -> float:
        """The mean of log(dx/dy), which makes errors under different transforms comparable (Box and Cox 1964)."""
        if self.transform == "none":
            return float(np.log(self.scale))
        observed = values[np.isfinite(values)]
        logs = np.log(np.maximum(observed, observed[observed > 0].min() / 2)).mean()
        return float(np.log(self.scale) + (logs if self.transform == "log" else np.log(2) + logs / 2))

    @property
    def shown_scale(self) -> float:
        """The factor from y to the variable of the printed equation, which is in the data's units unless centred."""
        return 1.0 if self.centre else self.scale

    def definition(self, name: str) -> str:
        """The variable of the printed equation, in terms of the series."""
        name = f"measured {name}" if name in ("y", "e") else name
        inner = name if self.transform == "none" else f"{self.transform}({name})"
        if not self.centre:
            return inner
        centred = f"{inner} {'-' if self.centre > 0 else '+'} {abs(self.centre):.10g}"
        return centred if self.scale == 1 else f"({centred}) / {self.scale:.10g}"


def transforms_to_try(values: Floats, asked: str | None) -> list[str]:
    """The transform asked for, or else none and whichever of the logarithm and the square root the values allow."""
    least = np.nanmin(values)
    if asked is None:
        # Over a narrow range of positive values, any transform is all but a straight line.
        return ["none"] if least < 0 or least > 0.7 * np.nanmax(values) else ["none", "log" if least > 0 else "sqrt"]
    if not isinstance(asked, str) or asked not in TRANSFORMS:
        raise InputError(f"transform must be one of {', '.join(map(repr, TRANSFORMS))}, not {asked!r}.")
    if asked != "none" and (least < 0 or (least == 0 and asked == "log")):
        way_out = "sqrt" if least == 0 else "none"
        raise InputError(f"transform={asked!r} cannot take the value {least:g}. Use transform={way_out!r}.")
    return [asked]


def permitted_range(values: Floats, scaling: Scaling) -> tuple[float, float]:
    """The range of y in which a free run must stay: the data's, widened by 30 %, and not below an abundance of 0."""
    scaled = scaling.forward(values)
    low, high = float(np.nanmin(scaled)), float(np.nanmax(scaled))
    span = high - low
    floor = -np.inf
    if scaling.transform == "none" and np.nanmin(values) >= 0:
        floor = -scaling.centre / scaling.scale - 0.01 * span
    return max(low - 0.3 * span, floor), high + 0.3 * span
