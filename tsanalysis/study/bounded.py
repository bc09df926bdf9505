"""Tools whose cost `analyse` holds down, because they add a line or a figure and decide nothing."""

from collections.abc import Callable

from tsanalysis.core.result import Result
from tsanalysis.core.settings import LONG_SERIES
from tsanalysis.invariants.entropy.multiscale import MultiscaleEntropy, multiscale_entropy
from tsanalysis.invariants.recurrence.quantification import Recurrence, recurrence
from tsanalysis.kernels.compiled import interpreting
from tsanalysis.space.dimension import false_neighbours
from tsanalysis.study.study import Study

# From here on, other tools load the compiler anyway.
_FEWEST_COMPILED = 500
_SCALES = (5, 10)
# Some fifty turns, at four delays to a turn, are as many as the picture can show apart.
_DELAYS_SHOWN, _FEWEST_SHOWN, _MOST_SHOWN = 200, 800, 4000
_DIMENSION_OF_NOISE = 3


def uncompiled_on_a_census(estimator: Callable[..., Result]) -> Callable[[Study], Result]:
    """A short series is done sooner in plain Python than its kernels would load."""

    def run(study: Study) -> Result:
        with interpreting(study.settled.series.observed < _FEWEST_COMPILED):
            return estimator(study.settled)

    return run


def few_scales(study: Study) -> Result:
    """Multiscale entropy without the small scales, which cost the most. Scale 1 is the sample entropy."""
    return _too_short(study, MultiscaleEntropy) or multiscale_entropy(study.settled, scales=_SCALES)


def recurrence_of_stretch(study: Study) -> Result:
    """The plot of one stretch, in the states that were chosen for the whole record."""
    if refused := _too_short(study, Recurrence):
        return refused
    unfolded = false_neighbours(study.settled, **study.given("delay", "theiler"))
    if not unfolded.settings:
        return Recurrence(unit=unfolded.unit, reason=unfolded.reason)
    delay, theiler = unfolded.settings["delay"], unfolded.settings["theiler"]
    dimension = study.settings.dimension or unfolded.dimension or _DIMENSION_OF_NOISE
    stretch = min(max(_DELAYS_SHOWN * delay, _FEWEST_SHOWN), _MOST_SHOWN) + (dimension - 1) * delay
    return recurrence(study.settled, dimension=dimension, delay=delay, theiler=theiler, stretch=stretch)


def _too_short(study: Study, kind: type[Result]) -> Result | None:
    if (series := study.settled.series).observed >= LONG_SERIES:
        return None
    reason = f"an analysis runs this from {LONG_SERIES:,} values on. For a shorter series, call ts.{kind.VIEW}"
    return kind(unit=series.unit, reason=reason)
