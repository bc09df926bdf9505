import numpy as np
import pytest

import simulators
import tsanalysis as ts
from tests.accuracy.exponents import records
from tests.signals import henon, lorenz, simulated, with_noise

ROSSLER, TIMES = 0.0719, np.arange(3000)


def rossler():
    values = with_noise(simulated("rossler", len(TIMES), observe="x", step=0.5), 0.005)
    return values / values.std()


@pytest.mark.parametrize(
    ("word", "flaw"),
    [
        ("spikes", 5.0 * (TIMES % 151 == 75)),
        ("drift", 2 * np.sin(TIMES / 700)),
        ("hum", 0.3 * np.sin(2 * np.pi * TIMES / 3.7)),
    ],
)
def test_a_flaw_is_allowed_for_and_named(word, flaw):
    found = ts.lyapunov(rossler() + flaw, step=0.5)
    assert word in found.notes[0]
    assert found.value == pytest.approx(ROSSLER, rel=0.25)


def test_a_flaw_that_keeps_neighbours_close_does_not_pass_for_a_cycle():
    assert ts.lyapunov(rossler() + TIMES / 500, step=0.5).value == pytest.approx(ROSSLER, rel=0.25)
    assert ts.lyapunov(henon() / henon().std() + 4 * np.sin(0.7 * TIMES)).value == pytest.approx(0.419, rel=0.1)


@pytest.mark.parametrize("noise", [0.02, 0.3])
def test_a_noisy_cycle_is_not_mended_away(noise):
    found = ts.lyapunov(with_noise(np.sin(0.37 * TIMES), noise))
    assert found.value == 0
    assert "removed" not in " ".join(found.notes)


def test_the_verdict_gives_the_same_exponent():
    values = rossler() + 0.3 * np.sin(2 * np.pi * TIMES / 3.7)
    found, verdict = ts.lyapunov(values), ts.classify(values)
    # The verdict may leave out a transient first.
    assert [verdict.low, verdict.value, verdict.high] == pytest.approx([found.low, found.value, found.high], rel=0.03)
    assert "mended" in " ".join(verdict.notes)
    assert "mended" not in " ".join(ts.classify(rossler()).notes)


def test_units_offset_and_dtype_do_not_matter():
    counts = np.rint(3000 * rossler()).astype(np.int16)
    plain, scaled = ts.lyapunov(counts), ts.lyapunov(1e-3 * counts.astype(float) + 40, step=4)
    assert [4 * scaled.low, 4 * scaled.value, 4 * scaled.high] == pytest.approx(
        [plain.low, plain.value, plain.high], rel=0.03
    )


@pytest.mark.parametrize("strength", [3.5, 4, 4.5, 6, 7.5, 8])
def test_a_short_slow_fast_record_is_never_off_threefold(strength):
    truth = simulators.lyapunov_spectrum("rai-joy", A=strength, count=1, duration=1e4)[0]
    found = ts.lyapunov(simulated("rai-joy", 2500, observe="x", step=0.2, A=strength), step=0.2)
    if found.value is None:
        assert "record" in found.reason
    else:
        assert truth / 3 < found.value < 3 * truth


def test_a_flow_seen_once_in_each_period_of_its_forcing():
    (case,) = records.strobed_duffing([5000], [(0.25, -1, 0.4, 1)])
    found = ts.lyapunov(case.values)
    assert found.value == pytest.approx(case.truth, rel=0.15)
    assert found.low < case.truth < found.high
    assert 0 < found.witnesses < len(found.candidates) == len(found.weights) == len(found.windows)


def hyperchaotic_map(x, y, z):
    return 1.76 - y**2 - 0.1 * z, x, y


def test_hyperchaos_is_not_overestimated():
    system = simulators.System("folded", hyperchaotic_map, kind="map", start=(0.1, 0.1, 0.1), step=1)
    found = ts.lyapunov(simulators.simulate(system, n=2500))
    assert found.value == pytest.approx(simulators.lyapunov_spectrum(system, count=1)[0], rel=0.15)


@pytest.mark.parametrize(
    ("values", "step", "spectrum", "dimension"),
    [(henon(), 1, [0.419, -1.623], 1.258), (lorenz(), 0.02, [0.906, 0, -14.57], 2.062)],
)
def test_the_whole_spectrum_has_intervals(values, step, spectrum, dimension):
    found = ts.lyapunov(values, step=step)
    assert (found.spectrum_low < spectrum).all()
    assert (found.spectrum_high > spectrum).all()
    assert found.spectrum_high[-1] < 0.4 * spectrum[-1]
    assert dimension - 0.2 < found.kaplan_yorke_low < dimension < found.kaplan_yorke_high < dimension + 0.2
    assert f"({found.kaplan_yorke_low:.2f} to " in repr(found)
