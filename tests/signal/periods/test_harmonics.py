import numpy as np
import pytest

from tsanalysis.core.series import Series
from tsanalysis.core.transform import standardise
from tsanalysis.signal.periods.folding import folded_fit, folding_frequency
from tsanalysis.signal.periods.harmonics import best_cycle
from tsanalysis.signal.periods.seasons import calendar_season

TIMES = np.arange(100)
NOISE = 0.05 * np.random.default_rng(0).standard_normal(100)


def wave(period):
    return np.sin(2 * np.pi * TIMES / period)


@pytest.mark.parametrize(
    ("values", "periods"),
    [(TIMES % 5 * 1.0, [5]), (np.exp(wave(9.3)), [9.3]), (wave(7.31) + 0.6 * wave(2.792), [7.31, 2.792])],
)
def test_planted_periods_are_found(values, periods):
    assert best_cycle(standardise(values + NOISE)).periods(100) == pytest.approx(periods, rel=0.005)


def test_folding_finds_a_doubled_period_whose_fundamental_is_weak():
    values = standardise(wave(5.7) + 0.4 * wave(11.4) + NOISE)
    frequency, _ = folding_frequency(values)
    assert 1 / frequency == pytest.approx(11.4, rel=0.005)
    assert folded_fit(values, frequency)[0].std() < 0.1


@pytest.mark.parametrize(
    ("step", "unit", "season"), [(1, "month", 12), (0.25, "year", 4), (1, "year", None), (1, "day", None)]
)
def test_the_calendar_suggests_a_season_only_if_the_record_can_show_it(step, unit, season):
    assert calendar_season(Series(NOISE, step, unit)) == season
