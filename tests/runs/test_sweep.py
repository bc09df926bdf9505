import json
import os

import numpy as np
import pytest

import simulators
import tsanalysis as ts


def logistic(r):
    return simulators.simulate("logistic", r=r, n=600)


def test_a_function_is_swept():
    calls = []
    found = ts.sweep(
        logistic,
        [2.8, 3.2, 3.5, 3.65, 3.9],
        parameter="r",
        reference=lambda r: simulators.lyapunov_spectrum("logistic", r=r, duration=5000),
        progress=lambda *call: calls.append(call),
    )
    assert found.kinds == ["equilibrium", "cycle", "cycle", "bands", "chaos"]
    assert found.periods == [None, 2, 4, None, None]
    assert found.exponents[3:] == pytest.approx([point.reference for point in found.points[3:]], abs=0.06)
    assert found.diagram == "samples" and found.points[0].heights == pytest.approx([1 - 1 / 2.8])
    assert np.unique(found.points[1].heights.round(4)) == pytest.approx([0.5130, 0.7995])
    assert calls[-1] == ("r = 3.9", 5, 5)


@pytest.mark.parametrize(("diagram", "sign"), [("auto", 1), ("minima", -1)])
def test_a_flow_shows_its_extrema(diagram, sign):
    found = ts.sweep(lambda size: size * np.sin(np.arange(1000) / 3), [1, 2], diagram=diagram)
    for point in found.points:
        assert len(point.heights) and point.heights == pytest.approx(sign * point.value, abs=1e-3)


def test_workers_give_the_same_result():
    parent, values = os.getpid(), np.linspace(3.4, 4, 6)

    def elsewhere(r):
        assert os.getpid() != parent
        return simulators.simulate("logistic", r=r, n=600)

    assert ts.sweep(elsewhere, values, jobs=2).to_dict() == ts.sweep(logistic, values, jobs=1).to_dict()


def test_one_failure_stops_no_other_value(tmp_path):
    found = ts.sweep(logistic, [0.5, 3.9, 4.5], parameter="r")
    assert found.kinds == ["extinct", "chaos", None]
    assert found.points[2].failed and "blew up" in found.points[2].reason and "failed" in found.notes[0]
    json.dumps(found.to_dict(), allow_nan=False)
    page = found.report(tmp_path / "sweep.html").read_text()
    assert "Chaos was found where r is 3.9." in page and "<img" in page


def test_numeric_treatments_are_sorted_and_named_ones_are_not():
    series = [logistic(3.9), logistic(3.2)]
    numbered = ts.sweep(dict(zip(("10", "2"), series, strict=True)), verdicts=False)
    named = ts.sweep(dict(zip(("warm $", "<cold>"), series, strict=True)), verdicts=False)
    assert (numbered.values, numbered.kinds) == ([2, 10], ["cycle", "chaos"])
    assert (named.values, named.kinds) == (["warm $", "<cold>"], ["chaos", "cycle"])
    assert "&lt;cold&gt;" in named._repr_html_()


def test_short_censuses_get_a_verdict():
    found = ts.sweep(
        {r: simulators.simulate("ricker", r=r, n=35, noise=0.02, noise_kind="lognormal") for r in (2.3, 3.0)}
    )
    assert [point.verdict for point in found.points] == ["periodic", "chaotic"]
    assert found.exponents[0] < 0 < found.exponents[1]


@pytest.mark.parametrize(
    ("source", "settings", "message"),
    [
        (logistic, {}, "needs its values"),
        (logistic, {"values": [3, np.nan]}, "finite numbers"),
        (logistic, {"values": [5, 6]}, "No value of parameter gave a series.*blew up"),
        (logistic, {"values": [3], "diagram": "peaks"}, "diagram must be"),
        (logistic, {"values": [3], "jobs": 0}, "jobs"),
        ({}, {}, "dict from treatments"),
        ([1, 2, 3], {}, "dict from treatments"),
        ({"a": [1, 2]}, {"values": [1]}, "Leave out values"),
        ({"a": ts.Series(np.ones(40), unit="day"), "b": ts.Series(np.ones(40), unit="year")}, {}, "one unit"),
    ],
)
def test_bad_input_is_refused(source, settings, message):
    with pytest.raises(ts.InputError, match=message):
        ts.sweep(source, **settings)
