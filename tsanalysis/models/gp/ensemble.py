"""Gaussian-process maps of every plausible form and dimension, weighted by how well each predicts left-out values."""

from dataclasses import dataclass, replace

import numpy as np

from tsanalysis.core.series import Floats, Ints
from tsanalysis.core.transform import usual_transforms
from tsanalysis.models.forms import Clock, Form
from tsanalysis.models.gp.map import DelayMap, fit_map
from tsanalysis.signal.autoregression import scores_by_order
from tsanalysis.signal.periods.lines import strongest_period
from tsanalysis.signal.regression import backed_off

_USUAL_DIMENSION, _HIGHEST_DIMENSION = 4, 6
# Leave-one-out scores are noisy, so they count for less than a likelihood would.
_TEMPERING = 0.5
# Log-score charged for a trend or a season, whose period was itself picked from the data.
_CLOCK_COST = 4.0
# A form this far behind the best is not tried with more lags.
_HOPELESS = 25.0


@dataclass(frozen=True, eq=False)
class Member:
    """A map with a score for every observed value: a simpler map's where its own lags are missing."""

    map: DelayMap
    scores: Floats

    @property
    def score(self) -> float:
        """The total log score, less the charge for a trend or a season."""
        return float(np.nansum(self.scores)) - (0 if self.map.form.clock == Clock() else _CLOCK_COST)


def fit_ensemble(
    values: Floats,
    times: Ints | None = None,
    *,
    dimension: int | None = None,
    delay: int = 1,
    season: float | None = None,
    outside: Floats | None = None,
) -> list[Member]:
    """Every map that could be fitted, best first.

    `season` is a period in samples that the calendar suggests. `outside` has a row of further inputs for each value.
    """
    times = np.arange(len(values)) if times is None else times
    members: list[Member] = []
    climbing = dict.fromkeys(_forms(values))
    for lags in [dimension] if dimension else range(1, _HIGHEST_DIMENSION + 1):
        for form, simpler in list(climbing.items()):
            member = _member(values, times, form, lags, delay, simpler, outside)
            members += [member] if member else []
            climbing[form] = member
        best = max(members, key=lambda member: member.score, default=None)
        if best is None or (lags >= _USUAL_DIMENSION and best.map.dimension < lags):
            break
        margin = np.inf if lags == 1 else _HOPELESS if lags < _USUAL_DIMENSION else 0.0
        climbing = {form: last for form, last in climbing.items() if last and last.score >= best.score - margin}
    if members:
        members += _with_clocks(values, times, members, season, outside)
    return sorted(members, key=lambda member: -member.score)


def weights_of(members: list[Member]) -> Floats:
    """Each member's share of belief."""
    scores = np.array([member.score for member in members])
    weights = np.exp(_TEMPERING * (scores - scores.max()))
    return weights / weights.sum()


def _forms(values: Floats) -> list[Form]:
    transforms = usual_transforms(values)
    return [Form(transform) for transform in transforms] + [
        Form(transform, "growth") for transform in transforms if transform.kind == "log"
    ]


def _member(
    values: Floats, times: Ints, form: Form, lags: int, delay: int, simpler: Member | None, outside: Floats | None
) -> Member | None:
    fitted = fit_map(values, times, form, lags, delay, outside)
    if fitted is None:
        return None
    if simpler:
        return Member(fitted, backed_off(fitted.scores, simpler.scores))
    (noise,) = scores_by_order(form.transform.forward(values), 0)
    return Member(fitted, backed_off(fitted.scores, noise + form.transform.log_slope(values)))


def _with_clocks(
    values: Floats, times: Ints, members: list[Member], season: float | None, outside: Floats | None
) -> list[Member]:
    """The best form again, with a trend and with each likely season, on as many lags and on the fewest."""
    best = max(members, key=lambda member: member.score)
    kin = [member for member in members if member.map.form == best.map.form]
    periods = [season] if season else []
    for signal in (best.map.form.transform.forward(values), kin[0].map.errors):
        period = strongest_period(signal, times)
        if period and not any(abs(period / other - 1) < 0.03 for other in periods):
            periods.append(period)
    tried = [(Clock(period), plain) for period in periods for plain in dict.fromkeys([kin[0], best])]
    tried.append((Clock(span=int(times.max()) + 1), best))
    fitted = [
        _member(values, times, replace(each.map.form, clock=clock), each.map.dimension, each.map.delay, each, outside)
        for clock, each in tried
    ]
    return [member for member in fitted if member]
