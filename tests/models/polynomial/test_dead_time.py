import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import drive, heater, with_gaps

# These settings leave the dead time to be found, and little else.
QUICK = {"lags": 1, "degree": 1}


def test_a_heater_with_a_dead_time_is_recovered_run_and_saved(tmp_path):
    warmth, power = heater("first order", "steps", 15, n=700)
    model = ts.Narma().fit(warmth[:600], inputs={"power": power[:600]})
    assert model.terms_ == pytest.approx({"y(k-1)": 0.9, "u1(k-15)": 0.5, "1": 2})
    assert model.dead_times_ == {"power": 15} and "dead time of 15 samples" in model.validation_.notes[-1]
    assert model.predict(warmth, horizon=5, inputs=power)[19:] == pytest.approx(warmth[19:])
    for each in (model, ts.load_model(model.save(tmp_path / "heater.json"))):
        assert each.simulate(100, inputs=power[600:]) == pytest.approx(warmth[600:])


@pytest.mark.parametrize(
    ("plant", "kind", "samples", "settings"),
    [
        ("first order", "square", 30, QUICK),
        ("second order", "steps", 4, {"lags": 2, "degree": 1}),
        ("nonlinear", "random", 60, {"lags": 1, "degree": 2}),
    ],
)
def test_dead_times_are_found_through_noise(plant, kind, samples, settings):
    warmth, power = heater(plant, kind, samples, n=600, noise=0.03)
    model = ts.Narma(**settings).fit(warmth, inputs=power)
    assert model.valid_ and model.dead_times_ == {"input": samples}


def test_each_input_has_its_own_dead_time():
    (first, power), (second, feed) = heater("first order", "steps", 25), heater("first order", "random", 0, seed=1)
    model = ts.Narma(**QUICK).fit(
        first + second, inputs={"power": power, "feed": feed, "idle": drive("steps", 1000, 2)}
    )
    assert model.dead_times_ == {"power": 25, "feed": 0}


@pytest.mark.parametrize(
    "change",
    [
        lambda y, u: (1e6 * y - 3e7, 1e-5 * u + 4e-5),
        lambda y, u: (y.astype(np.float32), (1000 * u).astype(int)),
        lambda y, u: (with_gaps(y, 0.05), with_gaps(u, 0.05, seed=1)),
        lambda y, u: ([y[400:], y[:350]], [u[400:], u[:350]]),
    ],
    ids=["units", "dtype", "gaps", "replicates"],
)
def test_the_dead_time_does_not_depend_on_the_form_of_the_data(change):
    warmth, power = change(*heater("first order", "random", 40, n=800, shocks=0.02))
    model = ts.Narma(**QUICK).fit(warmth, inputs=power)
    assert model.valid_ and model.dead_times_ == {"input": 40}


@pytest.mark.parametrize("kind", ["smooth", "sine"])
def test_a_plant_without_dead_time_keeps_its_equation(kind):
    warmth, power = heater("first order", kind, 0, n=500, noise=0.05)
    searched, plain = (ts.Narma(**QUICK, dead_time=samples).fit(warmth, inputs=power) for samples in (None, 0))
    assert searched.terms_ == plain.terms_


def test_a_given_dead_time_is_kept_and_given_lags_mean_what_they_say():
    warmth, power = heater("first order", "random", 150, n=400)
    assert ts.Narma(**QUICK, dead_time={"input": 150}).fit(warmth, inputs=power).dead_times_ == {"input": 150}
    warmth, power = heater("first order", "steps", 6, n=400)
    assert ts.Narma(**QUICK, input_lags=3).fit(warmth, inputs=power).dead_times_["input"] <= 3


@pytest.mark.parametrize(
    ("given", "inputs", "message"),
    [(3, None, "there is none"), (-1, 1, "from 0 to 99"), (2.5, 1, "whole"), ({"heat": 3}, 1, "the inputs are input")],
)
def test_bad_dead_times_are_named(given, inputs, message):
    warmth, power = heater("first order", "steps", 3, n=100)
    with pytest.raises(ts.InputError, match=message):
        ts.Narma(dead_time=given).fit(warmth, inputs=inputs and power)
