"""Numbers and durations as they stand in a sentence."""


def number(value: float | None, digits: int = 3) -> str:
    """A number to a few significant digits, without an exponent for everyday sizes."""
    if value is None:
        return "–"
    return f"{value:,.0f}" if 10**digits <= abs(value) < 1e9 else f"{value:.{digits}g}"


def digits_apart(*values: float | None, most: int) -> int:
    """The fewest digits, from 3 to `most`, at which unequal values read differently; 3 if none will do."""
    apart = (count for count in range(3, most + 1) if len({number(each, count) for each in values}) == len(set(values)))
    return next(apart, 3)


def duration(amount: float, unit: str, digits: int = 3) -> str:
    """A length of time in words: 1 year, 9.5 years."""
    return f"{number(amount, digits)} {unit}{'' if amount == 1 else 's'}"


def moment(time: float | str, unit: str) -> str:
    """A time from `Series.times_at` in words: 1880, 1975-03-01, day 40."""
    if isinstance(time, str):
        return time.replace("T", " ")
    return f"{time:.8g}" if unit == "year" and time >= 1000 else f"{unit.removesuffix(' unit')} {time:.8g}"


def time_text(time: object) -> str:
    """A time without its unit, as it stands in a cell."""
    return f"{time:.10g}" if isinstance(time, float) else str(time)


def in_a_list(items: list[str]) -> str:
    """a, b and c."""
    return f"{', '.join(items[:-1])} and {items[-1]}" if len(items) > 1 else "".join(items)


def percent(share: float) -> str:
    """A share, which rounding never makes all or nothing."""
    return "over 99 %" if share > 0.99 else "under 1 %" if share < 0.01 else f"{100 * share:.0f} %"
