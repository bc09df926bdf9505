"""The settings of a study, which are checked before any numerical library is loaded."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any

from tsanalysis.core.errors import check_choice, check_whole
from tsanalysis.core.settings import FEWEST_NEIGHBOURS, RANGES, VERDICT_METHODS, check_settings


@dataclass(frozen=True)
class Settings:
    """The settings of `analyse`, checked."""

    method: str = "auto"
    delay: int | None = None
    dimension: int | None = None
    theiler: int | None = None
    neighbours: int | None = None
    horizon: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        check_settings(**{name: getattr(self, name) for name in RANGES})
        check_whole("neighbours", self.neighbours, least=FEWEST_NEIGHBOURS)
        check_choice("method", self.method, VERDICT_METHODS)


def checked_settings(given: Mapping[str, Any]) -> dict[str, Any]:
    """The settings of `ts.analyse`, refused once here rather than once for each series."""
    return asdict(Settings(**{name: value for name, value in given.items() if value is not None}))
