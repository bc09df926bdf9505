import json
import subprocess
import sys

import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import autoregression, cascade, cascade_spectrum, fractional, with_gaps

PERSISTENT = fractional(0.8, 2000)
TOOLS = (ts.hurst, ts.dfa, ts.multifractal_dfa)


@pytest.mark.parametrize("truth", [0.1, 0.5, 0.9])
def test_hurst_is_unbiased_and_its_interval_holds(truth):
    found = [ts.hurst(fractional(truth, 1000, seed)) for seed in range(20)]
    assert np.mean([each.value for each in found]) == pytest.approx(truth, abs=0.025)
    assert sum(each.low <= truth <= each.high for each in found) >= 15
    assert np.median([each.high - each.low for each in found]) < 0.15


def test_hurst_does_not_take_a_short_memory_or_a_walk_for_a_long_memory():
    red = ts.hurst(autoregression(0.5))
    assert red.low <= 0.5 <= red.high < 0.75
    assert "differences" in ts.hurst(autoregression().cumsum()).reason


def test_the_rescaled_range_is_freed_of_its_bias():
    found = ts.hurst(fractional(0.15, 600), method="rescaled-range")
    assert found.low <= 0.15 <= found.high < found.settings["plain_slope"]


@pytest.mark.parametrize("order", [1, 2])
def test_dfa_at_given_scales_matches_the_definition(order):
    scales, sums = [5, 8, 16, 50], np.cumsum(PERSISTENT - PERSISTENT.mean()) / PERSISTENT.std()
    squares = [np.polyfit(np.arange(n), sums.reshape(-1, n).T, order, full=True)[1].mean() / n for n in scales]
    found = ts.dfa(PERSISTENT, scales=scales, order=order)
    assert found.log_sizes == pytest.approx(np.log(squares) / 2)
    assert found.value == pytest.approx(np.polyfit(np.log(scales), np.log(squares) / 2, 1)[0])


def test_the_interval_of_dfa_holds():
    found = [ts.dfa(fractional(0.7, 1000, seed)) for seed in range(40)]
    assert sum(each.low <= 0.7 <= each.high for each in found) >= 32


def test_a_higher_order_ignores_a_trend_and_a_bend_is_noted():
    tilted = PERSISTENT + np.linspace(0, 30, 2000)
    assert ts.dfa(tilted, order=2).value == pytest.approx(ts.dfa(PERSISTENT, order=2).value)
    assert "bends" in ts.dfa(autoregression(0.9)).notes[0]


def test_the_binomial_cascade_has_its_known_spectrum():
    found = ts.multifractal_dfa(cascade(0.75, 13), scales=2 ** np.arange(5, 11))
    h, alpha = cascade_spectrum(0.75, found.q)
    assert found.multifractal and found.value == pytest.approx(alpha[0] - alpha[-1], abs=0.05)
    assert found.h == pytest.approx(h, abs=0.08)


@pytest.mark.parametrize("values", [PERSISTENT, PERSISTENT.cumsum(), np.random.default_rng(0).standard_t(3, 2000)])
def test_memory_or_heavy_tails_alone_are_not_multifractal(values):
    found = ts.multifractal_dfa(values, q=[-4, 2, 4])
    assert found.multifractal is False and found.low == 0
    assert found.h[1] == pytest.approx(ts.dfa(values).value)


@pytest.mark.parametrize("tool", TOOLS)
def test_units_offset_dtype_and_gaps_hardly_matter(tool):
    plain = tool(PERSISTENT).value
    assert tool(1e9 - 1e5 * PERSISTENT, step=0.1).value == pytest.approx(plain, abs=1e-6)
    assert tool(PERSISTENT.astype(np.float32)).value == pytest.approx(plain, abs=1e-4)
    assert tool(with_gaps(PERSISTENT, 0.1, 40)).value == pytest.approx(plain, abs=0.08)
    assert "constant" in tool(np.ones(2000)).reason and "at least" in tool(PERSISTENT[:40]).reason


@pytest.mark.parametrize(
    ("tool", "settings", "message"),
    [
        (ts.hurst, {"method": "rs"}, "whittle"),
        (ts.dfa, {"scales": 16}, "two or more"),
        (ts.dfa, {"scales": [2, 8]}, "each scale"),
        (ts.dfa, {"order": 9}, "order"),
        (ts.multifractal_dfa, {"q": [2, np.nan]}, "q must list"),
    ],
)
def test_bad_settings_are_named(tool, settings, message):
    with pytest.raises(ts.InputError, match=message):
        tool(PERSISTENT, **settings)


def test_a_spectrum_is_stored_and_reported(tmp_path):
    found = ts.multifractal_dfa(PERSISTENT)
    (tmp_path / "found.json").write_text(json.dumps(found.to_dict()))
    assert ts.load(tmp_path / "found.json")[0].to_dict() == found.to_dict()
    assert "one exponent may be enough" in found.report(tmp_path / "found.html").read_text()
    assert len(found.to_frame()) == 9


def test_the_exponents_do_not_import_nolds():
    code = "import sys, numpy, tsanalysis as ts; x = numpy.random.default_rng(0).random(500); ts.hurst(x); ts.dfa(x)"
    assert subprocess.run([sys.executable, "-c", f"{code}; sys.exit('nolds' in sys.modules)"]).returncode == 0
