"""The `simulate` and `systems` commands."""

import json
import shlex
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import simulators
import tsanalysis as ts
from tsanalysis.cli.main import main


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(words, code=0):
    result = CliRunner().invoke(main, shlex.split(words))
    assert result.exit_code == code, result.output or result.exception
    return result


@pytest.mark.parametrize(
    ("words", "name", "settings", "unit"),
    [
        ("--set b1=2.901 --observe 'y + 0.5*z'", "hastings-powell", {"b1": 2.901, "observe": "y+0.5z"}, "time unit"),
        ("--set beta=8/3 --start -1,2,3 --noise 0.1", "lorenz", {"start": (-1, 2, 3), "noise": 0.1}, "time unit"),
        ("--set spline=true --missing 0.2", "prey-predator-food", {"spline": True, "missing": 0.2}, "year"),
        ("--dimensional a1=1.9", "leslie-gower", simulators.convert("leslie-gower", a1=1.9), "time unit"),
        ("--preset natural --step 3", "hastings-powell", {"preset": "natural", "step": 3}, "time unit"),
        ("--noise 0.2 --noise-kind poisson", "ricker", {"noise": 0.2, "noise_kind": "poisson"}, "time unit"),
    ],
)
def test_the_csv_reads_back_as_the_simulated_series(words, name, settings, unit):
    run(f"simulate {name} -n 300 {words}")
    expected, read = simulators.simulate(name, n=300, **settings), ts.read(f"{name}.csv")
    assert (read.step, read.unit) == (pytest.approx(expected.index[1]), unit)
    np.testing.assert_allclose(read.values[~np.isnan(read.values)], expected.dropna(), rtol=1e-14)


def test_the_first_line_repeats_the_run():
    text = run("simulate henon -n 20 --observe 'x - y' --noise 0.1 --seed 3 --set a=1.3 --output -").stdout
    assert run(text.splitlines()[0].removeprefix("# tsanalysis ") + " --output -").stdout == text
    assert not list(Path().iterdir())


def test_only_our_own_file_is_replaced():
    run("simulate henon -n 5")
    run("simulate henon -n 7")
    assert len(Path("henon.csv").read_text().splitlines()) == 9
    Path("henon.csv").write_text("time,x\n0,1\n")
    assert "left alone" in run("simulate henon", 2).stderr
    assert Path("henon.csv").read_text() == "time,x\n0,1\n"


def test_an_extinction_is_told_and_recorded():
    assert "z dies out" in run("simulate hastings-powell --preset shark-fishing -n 100").stderr
    assert "z dies out" in Path("hastings-powell.csv").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("simulate lorentz", "Did you mean 'lorenz'"),
        ("simulate lorenz --set r=1", "sigma, rho, beta"),
        ("simulate lorenz --set n=5", "sigma, rho, beta"),
        ("simulate lorenz --set rho", "NAME=VALUE"),
        ("simulate lorenz --set rho=1,5", "needs a number"),
        ("simulate lorenz --set rho=1 --set rho=2", "twice"),
        ("simulate lorenz --start 1,2", "one value for each"),
        ("simulate henon --set a=2", "blew up"),
        ("simulate absent.py", "Cannot read"),
        ("systems lorentz", "Choose from"),
        ("systems --preset pear", "Name the system"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(words, message):
    assert message in run(words, 2).stderr
    assert not list(Path().iterdir())


def test_systems_lists_one_line_each():
    assert [line.split()[0] for line in run("systems").stdout.splitlines()] == list(simulators.system_names())


def test_systems_lists_every_system_and_parameter():
    text = run("systems --no-facts").stdout
    for name in simulators.system_names():
        assert f"{name}: " in text
        assert all(f"{parameter}=" in text for parameter in simulators.get_system(name).parameters)


def test_systems_gives_the_facts_as_json():
    (pond,) = json.loads(run("systems hastings-powell --set b1=2 --json").stdout)["systems"]
    assert pond["parameters"]["b1"] == 2 and pond["lyapunov"]["kaplan_yorke"] == 0
    assert pond["equilibria"][-1]["state"] == pytest.approx({"x": 0.75, "y": 0.125, "z": 13.75})
    assert pond["trapping_condition"]["holds"] and pond["painleve"]["passes"] is False
    assert list(pond["observability"]) == ["x", "y", "z"] and "reason" in pond["slow_sheets"]


def test_a_blow_up_leaves_the_facts_that_need_no_orbit():
    text = run("systems henon --set a=2").stdout
    assert "blew up" in text and "saddle at x=0.5534" in text


def test_both_commands_take_a_users_file():
    Path("mine.py").write_text(
        "from simulators import System\nSYSTEM = System('my map', lambda x: 0 * x + 1, kind='map', start=(3,))"
    )
    run("simulate mine.py -n 4")
    assert Path("my-map.csv").read_text().endswith("time,x\n0,1\n1,1\n2,1\n3,1\n")
    assert json.loads(run("systems mine.py --json").stdout)["systems"][0]["lyapunov"]["spectrum"] == [None]
