"""What may be said of a cycle, and how its numbers stand in a sentence: the same in every section of a report."""

from tsanalysis.core.phrases import duration, number

# A cycle needs a p-value of at most this.
SIGNIFICANT = 0.05
# A cycle that makes less of the variation is called faint.
FAINT = 0.1


def period_digits(period: float, low: float, high: float) -> int:
    """Three significant digits, or four where the ends of the interval need them to differ."""
    return 4 if number(low) == number(high) and number(period, 4) != number(period) else 3


def length_of(period: float, low: float, high: float, unit: str) -> str:
    """A period with its unit."""
    return duration(period, unit, period_digits(period, low, high))


def unequal_swings(period: float, strongest: float, unit: str) -> str:
    """A clause on the swings within a cycle whose every turn has several; otherwise nothing."""
    parts = round(period / strongest)
    return f", made of {parts} unequal swings of {duration(strongest, unit)}" if parts > 1 else ""
