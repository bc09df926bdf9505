import numpy as np
import pytest
from scipy.special import erf

import tsanalysis as ts
from tests.signals import autoregression, henon
from tsanalysis.report.views.permutation_entropy import edges_of_plane

WHITE = autoregression()
TOOLS = [ts.sample_entropy, ts.permutation_entropy, ts.multiscale_entropy]


def numbers(result):
    return np.hstack([result.values if hasattr(result, "values") else result.value, result.low, result.high])


def held(truth, found, name=""):
    return np.mean([getattr(each, f"{name}low") <= truth <= getattr(each, f"{name}high") for each in found])


@pytest.mark.parametrize("length", [100, 350, 2000])
def test_sample_entropy_agrees_with_nolds(length):
    import nolds

    values = henon()[:length]
    expected = nolds.sampen(values, emb_dim=2, tolerance=0.3 * values.std())
    assert ts.sample_entropy(values, tolerance=0.3).value == pytest.approx(expected, rel=1e-12)


def test_the_example_of_bandt_and_pompe():
    # Their five windows of 4, 7, 9, 10, 6, 11, 3 hold 1.522 bits. Gaps keep the copies apart.
    found = ts.permutation_entropy(np.tile([4, 7, 9, 10, 6, 11, 3, np.nan], 10))
    assert found.value * np.log2(6) == pytest.approx(1.522, abs=5e-4)
    assert found.missing_patterns == 3


def test_order_and_noise_have_no_complexity_and_chaos_has():
    ramp, noise, chaos = (ts.permutation_entropy(each, dimension=5) for each in (np.arange(700), WHITE, henon()))
    assert (ramp.value, ramp.complexity) == pytest.approx((0, 0))
    assert (noise.value, noise.complexity) == pytest.approx((1, 0), abs=0.01)
    lower, upper = (np.interp(chaos.value, *edge) for edge in edges_of_plane(120))
    assert lower < (lower + upper) / 2 < chaos.complexity < upper


def test_multiscale_entropy_of_white_noise_falls_as_theory_says():
    found = ts.multiscale_entropy(WHITE)
    assert found.scales.tolist() == list(range(1, 21))
    truth = -np.log(erf(0.1 * np.sqrt(found.scales)))
    np.testing.assert_allclose(found.values, truth, atol=0.2)
    assert np.mean((found.low <= truth) & (truth <= found.high)) >= 0.7
    assert found.values[0] == ts.sample_entropy(WHITE).value


def test_the_interval_holds_either_start_of_means_that_keep_step_with_a_cycle():
    # Means of whole swings cancel. Those that straddle two swings follow their random heights.
    swings = np.outer(WHITE[:300], [1, 1, -1, -1]).ravel()
    in_step, across = (ts.multiscale_entropy(each, scales=[4]) for each in (swings, swings[2:]))
    assert in_step.values[0] == 0 < 1 < across.values[0] < in_step.high[0]


def test_a_scale_with_too_few_means_has_no_value():
    found = ts.multiscale_entropy(WHITE[:500], scales=[8, 2])
    assert np.isnan(found.values).tolist() == [False, True]
    assert "At scale 8" in found.notes[0]
    assert "at scale 2" in repr(found)
    assert "100 means" in ts.multiscale_entropy(WHITE[:500], scales=[8]).reason


@pytest.mark.parametrize("length", [300, 1000])
def test_intervals_hold_the_truth_of_noise(length):
    records = autoregression(n=200 * length).reshape(200, -1)
    assert 0.85 <= held(-np.log(erf(0.1)), [ts.sample_entropy(each) for each in records]) <= 0.99
    # Three steps of a random walk go one way half of the time (Bandt and Shiha 2007).
    shares = np.array([2, 1, 1, 1, 1, 2]) / 8
    found = [ts.permutation_entropy(each.cumsum()) for each in records]
    assert 0.83 <= held(-shares @ np.log(shares) / np.log(6), found) <= 0.97


def test_the_interval_allows_for_a_rare_pattern_that_was_not_seen():
    rng = np.random.default_rng(0)
    values = henon(30_000) + 0.07 * rng.normal(size=30_000)
    found = [ts.permutation_entropy(each) for each in values.reshape(100, -1)]
    assert held(ts.permutation_entropy(values).complexity, found, "complexity_") >= 0.83


def test_ties_widen_the_interval_to_what_finer_digits_would_give():
    found = ts.permutation_entropy(WHITE.round())
    assert found.value < 0.97 < 0.999 < found.high
    assert "Equal values" in found.notes[0]


def test_a_tolerance_on_a_step_of_the_digits_holds_both_sides():
    values = (5 * WHITE).round()
    under, on, over = (ts.sample_entropy(values, tolerance=share / values.std()) for share in (0.8, 1.001, 1.2))
    assert on.low < over.value < under.value - 0.5 < under.value < on.high
    assert "jumps" in on.notes[0]
    assert under.notes == over.notes == ()


@pytest.mark.parametrize("tool", TOOLS)
def test_units_offsets_and_types_do_not_matter(tool):
    counts = (1000 * WHITE[:600]).round()
    expected = numbers(tool(counts))
    for same in (counts * 1e300, counts * 1e-300, counts + 1e9, counts.astype(np.int16), counts.astype("f4").tolist()):
        np.testing.assert_allclose(numbers(tool(same)), expected, rtol=1e-6)


@pytest.mark.parametrize("tool", TOOLS)
def test_data_that_cannot_tell_give_a_reason(tool):
    assert "constant" in tool(np.full(300, 0.1)).reason
    assert "constant" in tool(np.zeros(300)).reason
    assert "at least" in tool(WHITE[:40]).reason
    assert "no gap" in tool(np.where(np.arange(900) % 3, WHITE[:900], np.nan)).reason


def test_no_match_is_no_infinite_entropy():
    assert "wider tolerance" in ts.sample_entropy(WHITE[:100], tolerance=0.001).reason


@pytest.mark.parametrize(
    ("tool", "name", "value"),
    [
        *[(ts.sample_entropy, "tolerance", bad) for bad in (0, np.nan, "0.2", True, None)],
        (ts.sample_entropy, "dimension", 0),
        *[(ts.permutation_entropy, "dimension", bad) for bad in (1, 9, 3.5)],
        (ts.permutation_entropy, "delay", 0),
        *[(ts.multiscale_entropy, "scales", bad) for bad in (0, [], [1, 2.5], "5", [None])],
    ],
)
def test_bad_settings_are_named(tool, name, value):
    with pytest.raises(ts.InputError, match=name):
        tool(WHITE, **{name: value})
