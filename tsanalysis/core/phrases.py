"""Numbers and durations as they stand in a sentence."""


def number(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent for everyday sizes."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def duration(amount: float, unit: str, digits: int = 3) -> str:
    """A length of time in words: 1 year, 9.5 years."""
    return f"{number(amount, digits)} {unit}{'' if amount == 1 else 's'}"
