"""The finding on one ordered pair, and on a whole table."""

from __future__ import annotations

from typing import TYPE_CHECKING

from tsanalysis.core.errors import InputError
from tsanalysis.core.result import Result
from tsanalysis.coupling.panel import Panel
from tsanalysis.signal.influence.evidence import Response, Shape

if TYPE_CHECKING:
    import pandas as pd

_COLUMNS = ("cause", "effect", "lag", "strength", "p_value", "linked", "shape", "low", "high", "q_value", "n", "reason")


class Link(Result, kind="link"):
    """Whether `cause` helps to predict `effect`, judged on `n` rows. An untested pair has a `reason`.

    `lag` is in samples of `step`. `strength`, from `low` to `high`, is the share of the effect's squared error that the
    cause removes. `q_value` is the `p_value` corrected for the number of pairs. Only a linked pair has a `response`.
    """

    cause: str
    effect: str
    linked: bool = False
    lag: int | None = None
    step: float = 1.0
    shape: Shape | None = None
    strength: float | None = None
    low: float | None = None
    high: float | None = None
    p_value: float | None = None
    q_value: float | None = None
    n: int = 0
    response: Response | None = None


class Links(Result, kind="links"):
    """A `Link` for each ordered pair of `names`, which `links["a", "b"]` finds. `panel` draws a few series together."""

    names: tuple[str, ...] = ()
    pairs: tuple[Link, ...] = ()
    panel: Panel | None = None

    @property
    def found(self) -> tuple[Link, ...]:
        """The pairs that are linked."""
        return tuple(link for link in self.pairs if link.linked)

    def __getitem__(self, pair: tuple[str, str]) -> Link:
        for link in self.pairs:
            if (link.cause, link.effect) == pair:
                return link
        raise InputError(f"There is no pair {pair!r}. Give a cause and an effect from {', '.join(self.names)}.")

    def to_frame(self) -> pd.DataFrame:
        """A row for each ordered pair."""
        import pandas as pd

        frame = pd.DataFrame([[getattr(link, name) for name in _COLUMNS] for link in self.pairs], columns=_COLUMNS)
        numbers = dict.fromkeys(("strength", "p_value", "low", "high", "q_value"), float)
        return frame.astype(numbers | {"linked": bool}).assign(lag=pd.to_numeric(frame["lag"]))
