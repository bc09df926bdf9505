"""Multifractal detrended fluctuation analysis."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from tsanalysis.core.errors import InputError, Refusal, check_whole
from tsanalysis.core.intervals import TAILS
from tsanalysis.core.record import as_record
from tsanalysis.core.result import Estimate, empty, estimator
from tsanalysis.core.series import Floats, Ints, SeriesLike
from tsanalysis.core.settings import check_settings
from tsanalysis.core.support import bridged, middle_of, require
from tsanalysis.core.transform import standardise
from tsanalysis.invariants.memory.fluctuations import MOST_ORDER, Fluctuations
from tsanalysis.invariants.memory.windows import Tiling, checked_scales
from tsanalysis.signal.surrogates import phase_surrogates

_LEAST_VALUES, _MOST_VALUES = 1000, 2**18
_USUAL_Q, _LARGEST_Q = np.arange(-4.0, 5.0), 20
# A long record gets the fewest copies that can show a width at the 5 % level.
_COPIES, _FEWEST_COPIES, _LONG = 39, 19, 2**15
_NUDGE = 0.01


class Multifractal(Estimate, kind="multifractal"):
    """`value` is the width of the singularity spectrum over the moments `q`, with its 90 % interval.

    `h` is the slope of each row of `log_sizes` on the log of `windows`. `alpha` and `f` are the spectrum. Shuffled
    copies, and copies with random phases, have widths up to `monofractal_width`, 19 times in 20. The series is
    `multifractal` if its own is larger, and `p_value` is its rank among the wider kind.
    """

    COLUMNS = ("q", "h", "h_low", "h_high", "alpha", "alpha_low", "alpha_high", "f", "f_low", "f_high")

    multifractal: bool | None = None
    monofractal_width: float | None = None
    p_value: float | None = None
    q: Floats = empty()
    h: Floats = empty()
    h_low: Floats = empty()
    h_high: Floats = empty()
    alpha: Floats = empty()
    alpha_low: Floats = empty()
    alpha_high: Floats = empty()
    f: Floats = empty()
    f_low: Floats = empty()
    f_high: Floats = empty()
    windows: Ints = empty(dtype=np.int64)
    log_sizes: Floats = empty((0, 0))


@estimator(Multifractal)
def multifractal_dfa(
    series: SeriesLike,
    *,
    step: float | None = None,
    q: Iterable[float] | None = None,
    scales: Iterable[int] | None = None,
    order: int = 1,
    seed: int = 0,
) -> Multifractal:
    """The exponent h(q) of each moment q of the fluctuations, and the singularity spectrum (Kantelhardt et al. 2002).

    `q` runs from -4 to 4 by default. `scales` and `order` are those of `dfa`, whose exponent is h(2).
    """
    check_whole("order", order, most=MOST_ORDER, required=True)
    check_settings(seed=seed)
    moments, given = _checked_moments(q), checked_scales(scales, least=order + 2)
    series = as_record(series, step).series
    require(series, _LEAST_VALUES)
    notes = [f"The middle {_MOST_VALUES:,} values were used."] if len(series) > _MOST_VALUES else []
    values = middle_of(standardise(series.values), _MOST_VALUES)
    tiling = Tiling.of(values, given, least=2 * order + 2)
    fluctuations = Fluctuations.of(values, tiling, order)
    # The spectrum needs the derivative of h at each moment.
    around = np.concatenate([moments, moments - _NUDGE, moments + _NUDGE, [2.0]])
    log_sizes = fluctuations.log_sizes(around)
    if moments[0] <= 0 and fluctuations.has_flat_window:
        raise Refusal(
            "some windows do not vary, as with repeated values, and would decide every q up to 0. Give longer scales, "
            "or only positive q"
        )

    def spectrum(logs: Floats) -> Floats:
        return _spectrum(tiling.slope(logs), moments)

    def of_copies(draw: Callable[..., Floats]) -> Floats:
        copies = _copies(values, draw, walks=tiling.slope(log_sizes[-1]) > 1, rng=np.random.default_rng(seed))
        return np.array([Fluctuations.of(copy, tiling, order).log_sizes(around) for copy in copies])

    # Memory alone widens a finite record's spectrum, and so do heavy tails alone. Copies that kept both would be no
    # test: a cascade is nearly the exponential of linear noise.
    found, kinds = spectrum(log_sizes), np.array([of_copies(phase_surrogates), of_copies(_shuffles)])
    width, widths = float(_width(found)), np.sort(_width(spectrum(kinds))).max(axis=0)
    p_value = (1 + int((widths >= width).sum())) / (1 + len(widths))
    multifractal = p_value <= TAILS[0]
    # A monofractal's h is level, so whatever slope its copies show is the bias of a record of this length.
    plain = kinds[0 if multifractal else _width(spectrum(kinds)).mean(axis=1).argmax()]
    unbiased = found - (spectrum(plain - plain[:, -1:]) - spectrum(0 * log_sizes)).mean(axis=0)
    doubts = spectrum(fluctuations.doubts(around)) - spectrum(0 * log_sizes)
    lows, highs = _ends(found, unbiased, doubts)
    low, high = _ends(_width(found), _width(unbiased), _width(doubts))
    curves: dict[str, Any] = {}
    for row, name in enumerate(("h", "alpha", "f")):
        curves |= {name: found[row], f"{name}_low": lows[row], f"{name}_high": highs[row]}
    if not multifractal and width > _width(spectrum(kinds[0])).max():
        notes.append("Gaussian noise gives no such width, but the shuffled values do, so heavy tails may be its cause.")
    if width < 0:
        notes.append("h rises with q, which no multifractal does: chance, or a bend in the curves, has that effect.")
    return Multifractal(
        value=max(width, 0.0),
        low=max(float(low), 0.0) if multifractal else 0.0,
        high=max(float(high), 0.0),
        multifractal=multifractal,
        monofractal_width=float(widths[-round(TAILS[0] * (1 + len(widths)))]),
        p_value=p_value,
        q=moments,
        **curves,
        windows=tiling.scales,
        log_sizes=log_sizes[: len(moments)],
        unit=series.unit,
        settings={"order": order, "copies": len(widths), "seed": seed},
        notes=tuple(notes),
    )


def _checked_moments(q: Any) -> Floats:
    try:
        moments = _USUAL_Q.copy() if q is None else np.unique(np.array(list(q), dtype=float).round(6)) + 0.0
    except (TypeError, ValueError):
        moments = np.empty(0)
    if len(moments) < 2 or not (np.abs(moments) <= _LARGEST_Q).all():
        raise InputError(
            f"q must list two or more numbers from -{_LARGEST_Q} to {_LARGEST_Q}, as in range(-4, 5), not {q!r}."
        )
    return moments


def _spectrum(slopes: Floats, q: Floats) -> Floats:
    """h, alpha = h + q h' and f = 1 + q (alpha - h), along the last axis but one."""
    h, below, above = np.split(slopes[..., :-1], 3, axis=-1)
    change = q * (above - below) / (2 * _NUDGE)
    return np.stack([h, h + change, 1 + q * change], axis=-2)


def _width(spectra: Floats) -> Floats:
    return np.asarray(spectra[..., 1, 0] - spectra[..., 1, -1])


def _shuffles(values: Floats, count: int, rng: np.random.Generator) -> Floats:
    return rng.permuted(np.tile(values, (count, 1)), axis=1)


def _ends(found: Floats, unbiased: Floats, doubts: Floats) -> tuple[Floats, Floats]:
    """An interval about the estimate that also reaches round its value without the bias."""
    half_width = np.linalg.norm(doubts, axis=0)
    return np.minimum(found, unbiased) - half_width, np.maximum(found, unbiased) + half_width


def _copies(values: Floats, draw: Callable[..., Floats], walks: bool, rng: np.random.Generator) -> Iterable[Floats]:
    """Surrogates, one at a time. Those of a walk are made from its steps, as its two ends do not meet."""
    source = np.diff(bridged(values), prepend=bridged(values)[0]) if walks else bridged(values)
    for _ in range(_COPIES if len(values) <= _LONG else _FEWEST_COPIES):
        copy = draw(source, 1, rng)[0]
        yield copy.cumsum() if walks else copy
