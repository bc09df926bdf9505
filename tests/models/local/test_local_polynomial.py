import numpy as np
import pytest
from sklearn.base import clone

import tsanalysis as ts
from tests.signals import NOISES, henon, lorenz


def error(model, horizon):
    later = henon()[2000:]
    return np.nanstd(model.fit(henon()[:2000]).predict(later, horizon=horizon) - later) / later.std()


def test_each_order_beats_the_last_on_a_quadratic_map():
    constant, linear, quadratic = (error(ts.LocalPolynomial(order=order), 1) for order in range(3))
    assert 0.05 > constant > 3 * linear > 9 * quadratic


def test_iterating_beats_direct_prediction_on_clean_chaos():
    direct, iterated = (error(ts.LocalPolynomial(order=2, strategy=way), 5) for way in ("direct", "iterated"))
    assert iterated < direct < 0.5


@pytest.mark.parametrize("strategy", ["direct", "iterated"])
@pytest.mark.parametrize("missing", [0, 2])
def test_a_free_run_continues_the_series(strategy, missing):
    known = lorenz()[:8000].copy()
    known[len(known) - missing :] = np.nan
    run = clone(ts.LocalPolynomial(strategy=strategy)).fit(known).simulate(10)
    np.testing.assert_allclose(run, lorenz()[8000:8010], atol=0.5)


def test_a_prediction_uses_only_the_past():
    model, values = ts.LocalPolynomial().fit(henon()[:2000]), henon()[2000:2100]
    changed = np.r_[values[:50], values[50:] + 1]
    np.testing.assert_array_equal(model.predict(values, horizon=3)[:53], model.predict(changed, horizon=3)[:53])


def test_no_lag_crosses_the_join_of_replicates():
    ramps = [np.arange(40.0), np.arange(40.0) + 0.5]
    model = ts.LocalPolynomial(order=0, delay=1, dimension=1, neighbours=1).fit(ramps)
    assert model.predict([39.0, np.nan])[1] == pytest.approx(39.5)


def test_too_little_data_is_refused_with_the_amount():
    model = ts.LocalPolynomial().fit([1, 5, 2, 7, 3])
    assert not model.valid_
    assert "at least 20" in model.reason_


def test_unknown_order_is_named():
    with pytest.raises(ts.InputError, match="0, 1 or 2, not 3"):
        ts.LocalPolynomial(order=3).fit(henon())


def test_limit_of_prediction_follows_from_the_noise_and_the_exponent():
    noisy = henon(10_000) + 1e-3 * henon().std() * np.random.default_rng(0).normal(size=10_000)
    found = ts.prediction(noisy)
    assert found.value == pytest.approx(np.log(0.5 / 1e-3) / 0.419, rel=0.3)
    assert found.low <= found.value <= found.high
    assert found.direct[1, 0] < found.linear[0] / 50


def test_noise_cannot_be_predicted_and_a_cycle_always_can():
    assert ts.prediction(NOISES["white"]).value == 0
    cycle = ts.prediction(np.sin(np.arange(2000) / 3))
    assert cycle.value is None
    assert cycle.direct.max() < 0.1
