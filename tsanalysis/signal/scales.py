"""The scales on which a census can be modelled: its own and the logarithm."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from tsanalysis.core.series import Floats
from tsanalysis.signal.regression import backed_off, lag_table, left_out_scores

_MOST_JUDGED = 5000


@dataclass(frozen=True)
class Scale:
    """z = (g((x + lift) / size) - centre) / spread, which has mean 0 and variance 1 on the data it was made for."""

    kind: Literal["log", "plain"]
    lift: float = 0.0
    size: float = 1.0
    centre: float = 0.0
    spread: float = 1.0

    @classmethod
    def of(cls, values: Floats, kind: Literal["log", "plain"]) -> "Scale":
        """The scale of this kind, standardised on `values`."""
        lift = 0.0 if kind == "plain" else zero_lift(values)
        size = float(np.nanmax(np.abs(values))) or 1.0
        raw = cls(kind, lift, size).forward(values)
        return cls(kind, lift, size, float(np.nanmean(raw)), float(np.nanstd(raw)) or 1.0)

    def forward(self, values: Floats) -> Floats:
        """Values on this scale; NaN where it does not reach."""
        lifted = (values + self.lift) / self.size
        if self.kind == "log":
            lifted = np.log(np.where(lifted > 0, lifted, np.nan))
        return (lifted - self.centre) / self.spread

    def inverse(self, scaled: Floats) -> Floats:
        """Back to the data's units."""
        raw = scaled * self.spread + self.centre
        return (np.exp(np.clip(raw, -300, 50)) if self.kind == "log" else raw) * self.size - self.lift

    def log_slope(self, values: Floats) -> Floats:
        """log dz/dx, up to a constant that all scales of one series share. It makes their likelihoods comparable."""
        if self.kind == "plain":
            return np.where(np.isnan(values), np.nan, -np.log(self.spread))
        return -np.log(self.spread) - np.log((values + self.lift) / self.size)

    @property
    def name(self) -> str:
        """The transform as a formula."""
        inner = f"x + {self.lift:g}" if self.lift else "x"
        return f"log({inner})" if self.kind == "log" else "x"


def zero_lift(values: Floats) -> float:
    """What to add before taking logarithms: nothing without zeros, else the smallest positive value."""
    positive = values[values > 0]
    return 0.0 if np.nanmin(values) > 0 else float(positive.min()) if len(positive) else 1.0


def is_abundance(values: Floats) -> bool:
    """Whether no value is negative, so that logarithms and growth rates make sense."""
    return bool(np.nanmin(values) >= 0)


def candidate_scales(values: Floats) -> list[Scale]:
    """The logarithm, where it exists, and the data's own scale."""
    return [*([Scale.of(values, "log")] if is_abundance(values) else []), Scale.of(values, "plain")]


def best_scale(values: Floats, like: Floats | None = None) -> Scale:
    """The scale on which two lags best predict the latest values. It reaches all of `like`, by default the values."""
    recent = values[: np.flatnonzero(np.isfinite(values))[-1] + 1][-_MOST_JUDGED:]

    def score(scale: Scale) -> float:
        states = scale.forward(recent)
        design = np.column_stack([np.ones(len(states)), lag_table(states, 2)])
        scores = backed_off(left_out_scores(design, states), left_out_scores(design[:, :1], states))
        # Populations grow by factors, so the logarithm is given a head start.
        return float(np.nansum(scores + scale.log_slope(recent))) + 3 * (scale.kind == "log")

    return max(candidate_scales(values if like is None else like), key=score)
