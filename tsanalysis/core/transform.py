"""The change of variable between the data and whatever is fitted to them."""

from dataclasses import dataclass, replace
from typing import Literal, Self, TypeAlias

import numpy as np

from tsanalysis.core.series import Floats

Kind: TypeAlias = Literal["none", "log", "sqrt"]
KINDS: tuple[Kind, ...] = ("none", "log", "sqrt")


@dataclass(frozen=True)
class Transform:
    """y = (g((x + lift) / size) - centre) / spread, where g is the `kind`. The default changes nothing.

    If it is `bounded`, a logarithm that has run away comes back as a finite number.
    """

    kind: Kind = "none"
    centre: float = 0.0
    spread: float = 1.0
    lift: float = 0.0
    size: float = 1.0
    bounded: bool = False

    @classmethod
    def standardising(cls, values: Floats, kind: Kind = "none") -> Self:
        """With mean 0 and variance 1 on these values, whatever their size. A logarithm has its zeros lifted."""
        raw = cls(kind, size=float(np.nanmax(np.abs(values))) or 1.0)
        if kind == "log":
            raw = replace(raw, lift=zero_lift(values), bounded=True)
        changed = raw.forward(values)
        changed = changed[~np.isnan(changed)]
        return cls(kind, float(changed.mean()), float(changed.std()) or 1.0, raw.lift, raw.size, raw.bounded)

    @classmethod
    def exact(cls, values: Floats, kind: Kind = "none", *, centred: bool) -> Self:
        """With no lift, and a spread that is a power of two, so that an equation can be given in the data's units.

        Centring conditions large polynomials. Without it a sparse equation stays sparse.
        """
        changed = cls(kind).forward(values[np.isfinite(values)])
        centre = float(changed.mean()) if centred else 0.0
        # No square is taken that might overflow.
        return cls(kind, centre, 2.0 ** int(np.ceil(np.log2(float(np.abs(changed - centre).mean()) or 1.0))))

    def forward(self, values: Floats) -> Floats:
        """From the data's units. A value that the transform cannot take becomes a gap."""
        changed = (values + self.lift) / self.size
        if self.kind == "log":
            changed = np.log(np.where(changed > 0, changed, np.nan))
        elif self.kind == "sqrt":
            changed = np.sqrt(np.where(changed >= 0, changed, np.nan))
        return (changed - self.centre) / self.spread

    def inverse(self, states: Floats) -> Floats:
        """To the data's units."""
        changed = states * self.spread + self.centre
        if self.kind == "log":
            changed = np.exp(np.clip(changed, -300, 50) if self.bounded else changed)
        elif self.kind == "sqrt":
            changed = np.maximum(changed, 0) ** 2
        return changed * self.size - self.lift

    def log_slope(self, values: Floats) -> Floats:
        """log dy/d(x / size), which makes likelihoods under different transforms comparable (Box and Cox 1964)."""
        if self.kind == "none":
            return np.where(np.isnan(values), np.nan, -np.log(self.spread))
        logs = np.log((values + self.lift) / self.size)
        return -np.log(self.spread) - (logs if self.kind == "log" else np.log(2) + logs / 2)

    @property
    def name(self) -> str:
        """The transform as a formula, without its standardisation."""
        inner = f"x + {self.lift:g}" if self.lift else "x"
        return inner if self.kind == "none" else f"{self.kind}({inner})"


def standardise(values: Floats) -> Floats:
    """Zero mean and unit standard deviation, whatever the units. Gaps stay NaN."""
    return Transform.standardising(values).forward(values)


def zero_lift(values: Floats, *, counts_by_one: bool = False) -> float:
    """What to add before taking logarithms: nothing without zeros, else the smallest positive value.

    With `counts_by_one`, whole numbers are lifted by 1 even if the smallest is larger.
    """
    seen = values[np.isfinite(values)]
    if seen.min() != 0:
        return 0.0
    return 1.0 if not seen.any() or (counts_by_one and (seen == np.round(seen)).all()) else float(seen[seen > 0].min())


def is_abundance(values: Floats) -> bool:
    """Whether no value is negative, so that logarithms and growth rates make sense."""
    return bool(np.nanmin(values) >= 0)


def usual_transforms(values: Floats) -> list[Transform]:
    """The logarithm, where it exists, and the data's own scale."""
    return [
        *([Transform.standardising(values, "log")] if is_abundance(values) else []),
        Transform.standardising(values),
    ]


def least_skewed(values: Floats) -> Floats:
    """Standardised, on the logarithmic scale if that is the less skewed."""
    scales = [transform.forward(values) for transform in reversed(usual_transforms(values))]
    return min(scales, key=lambda states: abs(np.nanmean(states * states * states)))
