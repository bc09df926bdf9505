import json
import math

import numpy as np
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from simulators.shaken import FAMILIES
from tsanalysis.benchmark.systems import cases_of
from tsanalysis.cli.main import main


def sample(system, n=100, **settings):
    (case,) = cases_of([system])
    return case.sample(n, **{"noise": 0, "noise_kind": None, "missing": 0, "seed": 0, "repeat": 0} | settings)


def test_the_groups_split_the_families_that_have_a_truth():
    for group, held_out in (("shaken", False), ("shaken-held-out", True)):
        expected = {f"shaken/{family.name}" for family in FAMILIES if family.held_out == held_out}
        assert {case.system for case in cases_of([group])} == expected - {"shaken/smooth-curve"}


def test_a_group_gives_its_settings_to_the_families_that_can_take_them():
    names = {case.system for case in cases_of(["shaken:flaw=none,process_noise=0.1"])}
    assert {"shaken/community:process_noise=0.1,flaw=none", "shaken/tides:flaw=none"} <= names
    chaotic = {case.family.name for case in cases_of(["shaken:chaotic=true"])}
    assert chaotic == {family.name for family in FAMILIES if family.can_be_chaotic and not family.held_out}


def test_the_same_settings_give_one_case_however_they_are_written():
    as_dict = {"system": "shaken/community", "chaotic": True, "flaw": "spikes", "process_noise": 0.1}
    cases = cases_of(["shaken/community:flaw=spikes,chaotic=true,process_noise=0.10", as_dict])
    assert [case.system for case in cases] == ["shaken/community:process_noise=0.1,chaotic=true,flaw=spikes"]


@pytest.mark.parametrize(
    ("system", "expected"),
    [
        ("shaken/community", [True, False, True, False]),
        ("shaken/community:chaotic=true", [True] * 4),
        ("shaken/community:chaotic=false,process_noise=0", [False] * 4),
        ("shaken/tides", [False] * 4),
    ],
)
def test_repeats_are_chaotic_in_turn_or_as_asked(system, expected):
    assert [sample(system, repeat=repeat).truth.dynamics == "chaotic" for repeat in range(4)] == expected


def test_settling_counts_as_regular():
    assert sample("shaken/coming-to-rest").truth.dynamics == "regular"


def test_error_flaws_and_gaps_fall_on_the_same_run():
    clean = sample("shaken/community:flaw=none", 1000)
    noisy = sample("shaken/community:flaw=none", 1000, noise=0.1)
    spiked = sample("shaken/community:flaw=spikes", 1000)
    rounded = sample("shaken/community:flaw=digits", 1000, noise=0.1, missing=0.3)
    assert clean.truth == noisy.truth == spiked.truth == rounded.truth
    assert np.log(noisy.values / clean.values).std() == pytest.approx(0.1, rel=0.1)
    assert 0 < (spiked.values != clean.values).mean() <= 0.015
    assert np.isnan(rounded.values).mean() == pytest.approx(0.3, abs=0.05)
    assert len(np.unique(rounded.values)) <= 123


def test_flaws_are_drawn_unless_they_are_named():
    pairs = [[sample(f"shaken/tides{flaw}", repeat=k).values for flaw in ("", ":flaw=none")] for k in range(20)]
    assert 0 < sum(np.array_equal(*pair) for pair in pairs) < 20


def test_each_repeat_is_scored_against_its_own_truth(tmp_path):
    samples = [sample("shaken/community:flaw=none", repeat=repeat) for repeat in range(4)]
    exponents = {each.values[0]: each.truth.exponent for each in samples}

    def oracle(values):
        return {"value": exponents[values[0]], "label": exponents[values[0]] > 0.01}

    scores = ts.score(oracle, systems="shaken/community:flaw=none", n=100, noise=0, repeats=4, jobs=1, timeout=math.inf)
    assert scores.table()["truth"].nunique() == 4
    summary = scores.summary().iloc[0]
    assert list(summary[["scored", "controls", "error", "detection", "false_alarms"]]) == [2, 2, 0, 1, 0]
    assert "of 2 that have one to score" in scores.report(tmp_path / "scores.html").read_text("utf-8")


def test_the_command_takes_a_family_with_settings():
    system = "shaken/community:process_noise=0.1,chaotic=true,flaw=spikes"
    words = f"benchmark numpy:nanstd --system {system} -n 60 --noise 0.05 --jobs 1 --timeout inf --no-report --json"
    rows = json.loads(CliRunner().invoke(main, words.split(), catch_exceptions=False).stdout)["rows"]
    assert [(row["system"], row["dynamics"], row["status"]) for row in rows] == [(system, "chaotic", "answered")]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        ("shaken/comunity", "nearest names are community"),
        ("shaken-heldout", "shaken-held-out"),
        ("shaken/community:proces_noise=0.1", "Did you mean 'process_noise'"),
        ("shaken:flaws=none", "Did you mean 'flaw'"),
        ("shaken/community:flaw=spike", "Did you mean 'spikes'"),
        ("shaken/community:chaotic=maybe", "true or false"),
        ("shaken/community:process_noise=-1", "at least 0"),
        ("shaken/tides:chaotic=true", "never chaotic"),
        ("shaken/tides:process_noise=0.1", "no equations"),
        ("shaken/smooth-curve", "too little"),
    ],
)
def test_bad_names_and_settings_are_refused(system, message):
    with pytest.raises(ts.InputError, match=message):
        ts.score(np.nanstd, systems=system, jobs=1)
