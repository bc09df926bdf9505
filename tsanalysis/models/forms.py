"""What a model of a census regresses on what."""

from dataclasses import dataclass
from typing import Literal, Self

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import Transform
from tsanalysis.models.storage import Stored, expect, restored_transform


@dataclass(frozen=True)
class Clock:
    """Inputs that depend on time alone: the phase of a season of `period` samples, or a trend over `span` samples."""

    period: float | None = None
    span: int | None = None

    def inputs(self, times: Floats | Ints) -> Floats:
        """One row per time, in samples from the start."""
        columns = []
        if self.period:
            columns += [np.sqrt(2) * wave(2 * np.pi * times / self.period) for wave in (np.cos, np.sin)]
        if self.span:
            columns.append(np.minimum(times / self.span, 1.2) * 2 - 1)
        return np.column_stack(columns) if columns else np.empty((len(times), 0))


@dataclass(frozen=True)
class Form:
    """What is regressed on what. The state is the series under `transform`.

    "level" regresses the state on its lags. "growth" regresses log growth on lags of abundance, as in Ricker's model.
    """

    transform: Transform
    response: Literal["level", "growth"] = "level"
    clock: Clock = Clock()

    @property
    def name(self) -> str:
        """The regression in words."""
        state = self.transform.name
        return f"growth of {state} on lags of x" if self.response == "growth" else f"{state} on its lags"

    @classmethod
    def restored(cls, stored: Stored) -> Self:
        """From its plain-dict form."""
        expect(stored["response"] in ("level", "growth"), "the response is unknown")
        return cls(restored_transform(stored["transform"]), stored["response"], Clock(**stored["clock"]))

    def describe(self, step: float) -> dict[str, str | float | bool | None]:
        """The choices as a result's settings, with the season in the series' unit of time."""
        season = self.clock.period and self.clock.period * step
        return {"transform": self.transform.name, "form": self.name, "season": season, "trend": bool(self.clock.span)}
