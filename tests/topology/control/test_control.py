import json
from functools import cache

import numpy as np
import pytest

import simulators
import tsanalysis as ts


class Apparatus:
    """Shows a controller nothing but an experiment's samples, and logs every setting."""

    def __init__(self, system, **settings):
        experiment = simulators.Experiment(system, **settings)
        self._run, self.step, self.parameters = experiment.run, experiment.step, experiment.parameters
        self.settings = []

    def run(self, n, **changed):
        self.settings += changed.items()
        return self._run(n, **changed).tolist()


class Logistic:
    step = 1.0
    parameters = {"r": 3.8, "idle": 1.0, "zero": 0.0}
    x = 0.3

    def run(self, n, r=3.8, **ignored):
        values = []
        for _ in range(n):
            self.x = r * self.x * (1 - self.x)
            values.append(self.x)
        return values


@cache
def logistic_rule():
    return ts.design_control(Logistic(), "r")


def test_the_pond_is_held_for_200_cycles_and_is_chaotic_again_once_released():
    pond = Apparatus("hastings-powell", observe="x", b1=2.901)
    run = ts.design_control(pond, "b1").run(pond, cycles=200, release=40)
    assert run.success and run.held == 200
    assert {name for name, _ in pond.settings} == {"b1"}
    assert max(abs(value / 2.901 - 1) for _, value in pond.settings) <= 0.05
    # Read from the samples themselves, not from the controller's account of them.
    peaks = ts.poincare_section(run.series, kind="maxima", threshold=0.92).values
    assert np.ptp(peaks[-230:-41]) < 0.01 * np.ptp(peaks[-30:])


def test_the_rule_is_that_of_the_equations():
    (point,), x = logistic_rule().points, 1 - 1 / 3.8
    assert (point.value, point.slope) == pytest.approx((x, 2 - 3.8), rel=1e-3)
    assert point.response == pytest.approx(x, rel=0.01)
    assert point.gain == pytest.approx(1.8 / x, rel=0.03)


def test_a_named_orbit_of_a_noisy_flow_is_held():
    flow = simulators.Experiment("leslie-gower", observe="y", step=1.0, noise=0.001)
    rule = ts.design_control(flow, "b", word="01")
    run = rule.run(flow, cycles=100)
    assert rule.word == "10" and run.success
    assert abs(np.diff(run.values[-50:])).min() > 0.8 * abs(np.diff(run.points)[0])


def test_a_layered_map_is_steered_by_two_crossings():
    henon = simulators.Experiment("henon")
    run = ts.design_control(henon, "a", limit=0.015).run(henon)
    assert run.success and run.largest_change <= 0.015
    assert run.values[-1] == pytest.approx(0.631354, abs=1e-3)


def test_missed_counts_do_not_end_the_hold():
    counted = simulators.Experiment("logistic", r=3.8, missing=0.03)
    run = ts.design_control(counted, "r").run(counted)
    assert run.success and np.isnan(run.values[run.waited :]).any()


def test_a_rule_that_has_no_effect_is_reported_as_failed():
    class Stuck(Logistic):
        def run(self, n, **ignored):
            return super().run(n)

    run = logistic_rule().run(Stuck(), cycles=50, wait=200)
    assert not run.success and run.held < 20 and len(run.values) == 250
    assert "was not held" in repr(run)


def test_a_run_ends_when_the_oscillation_does():
    flow = Apparatus("rossler", observe="x")
    rule = ts.design_control(flow, "c", cycles=150)
    flow.run = lambda n, **changed: np.zeros(n)
    run = rule.run(flow)
    assert not run.success and "stopped crossing" in run.notes[0]
    assert "was not held" in run._repr_html_()


@pytest.mark.parametrize(
    ("experiment", "parameter", "reason"),
    [
        (Logistic, "idle", "no clear effect"),
        (lambda: simulators.Experiment("logistic", r=3.2), "r", "no unstable orbit"),
    ],
)
def test_no_rule_is_made_up(experiment, parameter, reason):
    rule = ts.design_control(experiment(), parameter)
    assert reason in rule.reason and "No estimate" in rule._repr_html_()
    with pytest.raises(ts.InputError, match="no rule to run"):
        rule.run(experiment())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ts.design_control([1.0, 2.0], "r"), "needs an experiment"),
        (lambda: ts.design_control(Logistic(), "k"), "one of r, idle, zero"),
        (lambda: ts.design_control(Logistic(), "zero"), "other than 0"),
        (lambda: ts.design_control(Logistic(), "r", limit=5), "share of the parameter"),
        (lambda: ts.design_control(Logistic(), "r", cycles=10), "at least 100"),
        (lambda: ts.design_control(Logistic(), "r", word="2"), "No orbit 2"),
        (lambda: logistic_rule().run(Logistic(), cycles=0), "at least 1"),
        (lambda: logistic_rule().run(simulators.Experiment("logistic", r=3.9)), "Design a rule for it"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ts.InputError, match=message):
        call()


def test_results_are_strict_json_and_draw():
    for result in (logistic_rule(), logistic_rule().run(Logistic(), release=10)):
        assert json.loads(json.dumps(result.to_dict(), allow_nan=False)) == result.to_dict()
        assert "<img" in result._repr_html_()
