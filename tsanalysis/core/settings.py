"""The ranges of the settings that tools and commands share."""

from tsanalysis.core.errors import check_whole

MOST_DIMENSIONS = 20
MOST_NEIGHBOURS = 1000
# The least and the greatest value of each.
RANGES: dict[str, tuple[int, int | None]] = {
    "delay": (1, 10**9),
    "dimension": (1, MOST_DIMENSIONS),
    "theiler": (0, 10**9),
    "neighbours": (1, MOST_NEIGHBOURS),
    "horizon": (1, 10_000),
    "seed": (0, None),
}


def check_settings(**given: object) -> None:
    """Refuse settings outside their ranges. None leaves a setting to the data."""
    for name, value in given.items():
        least, most = RANGES[name]
        check_whole(name, value, least=least, most=most)
