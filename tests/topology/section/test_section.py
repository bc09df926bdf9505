import json

import numpy as np
import pytest

import simulators
import tsanalysis as ts

TIMES = np.arange(3000) * 0.5
WAVE = 2 * np.sin(TIMES)


@pytest.fixture(scope="module")
def prey():
    return simulators.simulate("hastings-powell", observe="x", b1=3.0)


@pytest.mark.parametrize(
    ("settings", "phase", "value"),
    [
        ({"kind": "maxima"}, np.pi / 2, 2),
        ({"kind": "minima", "threshold": -1}, 3 * np.pi / 2, -2),
        ({"kind": "rising", "threshold": 1, "delay": 2}, np.pi / 6, 2 * np.sin(np.pi / 6 - 1)),
        ({"kind": "falling", "threshold": 1, "delay": 2}, 5 * np.pi / 6, 2 * np.sin(5 * np.pi / 6 - 1)),
        ({"normal": [1, 1], "threshold": 0, "delay": 2}, 0.5, 2 * np.sin(0.5)),
    ],
)
def test_crossings_are_interpolated(settings, phase, value):
    section = ts.poincare_section(WAVE, step=0.5, **settings)
    assert section.count in (238, 239)
    np.testing.assert_allclose(section.times % (2 * np.pi), phase, atol=2e-3)
    np.testing.assert_allclose(section.values, value, atol=1e-3)
    assert section.return_time == pytest.approx(2 * np.pi, rel=1e-5)


@pytest.mark.parametrize("noise", [0, 0.01])
@pytest.mark.parametrize("observe", "xyz")
def test_every_species_shows_the_handle_once_per_loop(observe, noise):
    top_predator = simulators.simulate("hastings-powell", observe="z", b1=3.0).to_numpy()
    descents = np.sum((top_predator[:-1] > 9.3) & (top_predator[1:] <= 9.3) & (np.diff(top_predator) < -0.02))
    section = ts.poincare_section(simulators.simulate("hastings-powell", observe=observe, b1=3.0, noise=noise))
    assert abs(section.count - descents) <= 1
    assert section.candidates[0].irregularity < 0.1


def test_the_choice_is_explained(prey):
    section = ts.poincare_section(prey)
    scores = [round(candidate.score, 3) for candidate in section.candidates]
    assert len(scores) > 10 and scores == sorted(scores)
    assert "Maxima above 0.9" in repr(section) and "best score" in repr(section)
    assert section._repr_html_().count("<img") == 2


@pytest.mark.parametrize(("scale", "offset"), [(1e-200, 0), (1e200, 0), (3, -1e4)])
def test_units_do_not_matter(prey, scale, offset):
    plain, moved = ts.poincare_section(prey), ts.poincare_section(prey * scale + offset)
    np.testing.assert_allclose(moved.positions, plain.positions, atol=1e-3)
    np.testing.assert_allclose((moved.values - offset) / scale, plain.values, rtol=1e-6)


def test_no_return_is_counted_across_a_gap():
    values = WAVE.copy()
    values[1000:1100] = values[::97] = np.nan
    section = ts.poincare_section(values, kind="maxima", step=0.5)
    assert (~section.joined).sum() == 1
    assert section.return_time == pytest.approx(2 * np.pi, rel=1e-4)
    assert len(section.pairs[0]) == section.count - 2


def test_every_peak_of_the_lynx_is_found():
    lynx = ts.example("lynx")
    section = ts.poincare_section(lynx, kind="maxima")
    assert section.count in (11, 12)
    assert section.values == pytest.approx(lynx.values[np.rint(section.positions).astype(int)], rel=0.2)


def test_minima_of_counts_are_not_negative():
    assert ts.poincare_section(ts.example("lynx"), kind="minima").values.min() > 0


def test_a_map_is_its_own_section_and_stays_small():
    section = ts.poincare_section(simulators.simulate("henon", n=50_000))
    assert (section.kind, section.count) == ("samples", 50_000)
    assert len(json.dumps(section.to_dict(), allow_nan=False)) < 60_000


@pytest.mark.parametrize(
    ("values", "settings", "reason"),
    [
        (WAVE[:10], {}, "at least 16"),
        (np.ones(100), {}, "constant"),
        (WAVE[:40], {}, "fewer than 5"),
        (WAVE, {"kind": "maxima", "threshold": 5}, "section at 5"),
    ],
)
def test_no_section_has_a_reason(values, settings, reason):
    section = ts.poincare_section(values, **settings)
    assert section.kind is None and reason in section.reason


@pytest.mark.parametrize(
    "settings",
    [{"kind": "peaks"}, {"threshold": 1}, {"kind": "maxima", "normal": [1]}, {"normal": [0, 0]}, {"delay": 0}],
)
def test_bad_settings_are_refused(settings):
    with pytest.raises(ts.InputError):
        ts.poincare_section(WAVE, **settings)
