from dataclasses import replace

import numpy as np

import tsanalysis as ts
from simulators.shaken import FAMILIES, draw
from tests.accuracy.calibration import examples
from tests.accuracy.calibration.probes import fingerprint, probes
from tests.signals import food_chain, with_noise
from tsanalysis.core.record import as_record
from tsanalysis.verdict import judge, wording
from tsanalysis.verdict.calibration import networks
from tsanalysis.verdict.calibration.belief import Belief, believe
from tsanalysis.verdict.calibration.reader import KINDS
from tsanalysis.verdict.evidence import Settings, gather


def test_the_weights_were_trained_on_the_measures_as_they_are():
    trained = networks.trained()
    names, spreads = (np.r_[trained[f"quick.{part}"], trained[f"findings.{part}"]] for part in ("names", "spreads"))
    now, then = fingerprint(list(map(str, names))), trained["fingerprint"]
    # The margin is for rounding, which differs between processors.
    same = np.isclose(now, then, rtol=0, atol=0.002 + 0.02 * spreads, equal_nan=True)
    moved = [f"{names[column]} of {list(probes())[row]}" for row, column in np.argwhere(~same)]
    assert not moved, "The measures have changed. Retrain with tests/accuracy/calibration/train.py."
    assert np.isfinite(then).any(axis=0).sum() > 300


def test_every_measure_has_weights():
    trained, evidence = networks.trained(), gather(as_record(probes()["long wobbly cycle"]), Settings())
    assert set(evidence.quick) <= set(trained["quick.names"])
    assert set(evidence.findings) <= set(trained["findings.names"])


def test_the_weights_are_small_and_hold_no_pickle():
    assert networks.FILE.stat().st_size < 3e6
    with np.load(networks.FILE, allow_pickle=False) as stored:
        assert {part.dtype.kind for part in stored.values()} == {"f", "i", "U"}


def test_training_draws_the_same_series_again_and_none_that_is_set_aside():
    def drawn():
        source = examples.observations(np.random.default_rng(0), examples.census_length, long=False, reuse=(1, 1))
        return [next(source) for _ in range(40)]

    first, second = drawn(), drawn()
    assert all(np.array_equal(a.values, b.values, equal_nan=True) for a, b in zip(first, second, strict=True))
    assert not {seen.family for seen in first} & {family.name for family in FAMILIES if family.held_out}


def test_probabilities_hold_on_shaken_families_that_were_set_aside():
    """A small sample of tests/accuracy/verdicts.py, with margins for its size."""
    families = ("scramble-community", "fish-stock", "interfering-parasitoids", "insect-outbreaks", "seed-bank")
    cases = [(name, chaotic, seed) for name in families for chaotic in (True, False) for seed in range(10)]
    verdicts = [
        ts.classify(draw(name, 80, seed=seed, chaotic=chaotic, process_noise=0.1, noise=0.1, flaws=[]).values)
        for name, chaotic, seed in cases
    ]
    truth = np.array([chaotic for _, chaotic, _ in cases])
    called, chances = np.array([v.label == "chaotic" for v in verdicts]), np.array([v.p_chaos for v in verdicts])
    assert called[truth].mean() >= 0.7 and called[~truth].mean() <= 0.14
    assert ((chances - truth) ** 2).mean() <= 0.12
    assert all(verdict.value != 0 for verdict in verdicts)
    assert all(v.value > 0 and v.high > -1.6 * v.low for v in verdicts if v.label == "chaotic")


def test_the_findings_move_the_probability():
    """Chaos in narrow bands looks like a noisy cycle until neighbours are followed."""
    banded, cycle = (gather(as_record(with_noise(food_chain(b1), 0.02)), Settings()) for b1 in (2.735, 2.39))
    swapped = replace(banded, findings=cycle.findings)
    assert believe(swapped).chances["chaotic"] < 0.5 < believe(banded).chances["chaotic"]


def concluded(p_chaos, exponent, strangeness=0.5):
    record = as_record(probes()["chaos"])
    chances = dict.fromkeys(KINDS, 0.0) | {"chaotic": p_chaos, "stochastic": 1 - p_chaos}
    belief = Belief(chances, np.array(exponent), {"models": 2.0, "pattern": -1.0}, strangeness)
    return judge.conclude(gather(record, Settings()), belief, record.series, Settings())


def test_chaos_is_withheld_while_the_interval_is_centred_on_zero():
    assert concluded(0.8, [-0.05, 0.2, 0.4])["label"] == "chaotic"
    withheld = concluded(0.8, [-0.35, 0.2, 0.4])
    assert (withheld["label"], withheld["reason"]) == ("undetermined", wording.NEUTRAL_EXPONENT)


def test_the_reason_names_the_witness_that_decided_and_any_doubt():
    sure, weak, against = (concluded(p, [0.1, 0.2, 0.4])["reason"] for p in (0.99, 0.7, 0.1))
    assert "fitted models stretch" in sure and "not strong" not in sure and "not strong" in weak
    assert "against chaos: successive values" in against and "not ruled out" not in against
    assert "Chaos is not ruled out" in concluded(0.3, [-0.4, -0.1, 0.2])["reason"]


def test_a_record_unlike_any_in_training_is_undetermined_and_says_so():
    times = np.arange(3000)
    verdict = ts.classify((-1.0) ** times * np.exp(times / 500))
    assert (verdict.label, verdict.reason, verdict.value) == ("undetermined", wording.UNFAMILIAR, None)
