"""The ranges of the settings that tools and commands share."""

from typing import TypeAlias

from tsanalysis.core.errors import check_whole

VERDICT_METHODS = ("auto", "gp", "smap", "long")
# From this many observed values on, neighbour methods are tried before Gaussian-process maps.
LONG_SERIES = 1000
MOST_DIMENSIONS = 20
MOST_NEIGHBOURS = 1000
# That a Jacobian can be fitted to.
FEWEST_NEIGHBOURS = 8
# The least and the greatest value of each.
Ranges: TypeAlias = dict[str, tuple[int, int | None]]
RANGES: Ranges = {
    "delay": (1, 10**9),
    "dimension": (1, MOST_DIMENSIONS),
    "theiler": (0, 10**9),
    "neighbours": (1, MOST_NEIGHBOURS),
    "horizon": (1, 10_000),
    "seed": (0, None),
}
# The lags of a forecast may reach over whole seasons.
FORECAST_RANGES: Ranges = RANGES | {"dimension": (1, 1000)}


def check_settings(ranges: Ranges = RANGES, /, **given: object) -> None:
    """Refuse settings outside their ranges. None leaves a setting to the data."""
    for name, value in given.items():
        least, most = ranges[name]
        check_whole(name, value, least=least, most=most)
