"""What every command does alike: options, settings, paths, CSV and the repeat command."""

import csv
import io
import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from tsanalysis.cli.main import main
from tsanalysis.cli.repeat import command_line
from tsanalysis.core.csv_text import Numeral, csv_text
from tsanalysis.core.sampling.combining import COMBINED

N = [(7 * i * i + 3) % 41 for i in range(30)]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / ".cache"))
    write("counts.csv", "hare,lynx,vole")


def write(path, names, rows=12):
    width = names.count(",") + 1
    body = "".join(f"{1990 + i},{','.join(str(N[i] + at) for at in range(width))}\n" for i in range(rows))
    Path(path).write_text(f"year,{names}\n{body}", encoding="utf-8")


def run(line):
    return CliRunner().invoke(main, shlex.split(line), catch_exceptions=False)


def process(line, before=(), **environment):
    command = [*before, sys.executable, "-m", "tsanalysis", *shlex.split(line)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", env=os.environ | environment, check=False)


def inspected(options):
    return {each["name"]: each["values"] for each in json.loads(run(f"inspect {options} --json").stdout)["series"]}


def test_a_repeated_column_selects_each():
    assert list(inspected("counts.csv --column vole --column hare")) == ["vole", "hare"]
    assert "'stoat'" in run("inspect counts.csv --column stoat --column hare").stderr
    assert "holds 2 series" in run("model counts.csv --column vole --column hare").stderr


def test_spans_are_combined_as_asked():
    found = inspected("counts.csv --column hare --step '4 years' --combine sum")
    assert found == {"hare": [sum(N[at : at + 4]) for at in (0, 4, 8)]}
    assert "|".join(COMBINED) in run("inspect --help").stdout
    assert "own unit of time" in run("sweep logistic --parameter r --from 3 --to 4 --step '1 day'").stderr


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("forecast absent.csv --dimension 5000", "dimension must be a whole number from 1 to 1000"),
        ("analyse absent.csv --dimension 5000", "dimension must be a whole number from 1 to 20"),
        ("analyse absent.csv --horizon 20000", "horizon must"),
        ("analyse absent.csv --neighbours 1", "neighbours must"),
        ("model absent.csv --seed -1", "seed must"),
        ("species absent.csv --delay 0", "delay must"),
        ("sweep absent.csv --seed -1", "seed must"),
        ("inspect absent.csv --step soon", "step must"),
    ],
)
def test_settings_are_refused_before_anything_is_read(line, cause):
    result = run(line)
    assert result.exit_code == 2 and cause in result.stderr


def test_a_forecast_says_when_its_lags_had_no_effect():
    with pytest.raises(ts.InputError, match="at most 28 for a series of 114 values"):
        ts.forecast(ts.example("lynx"), dimension=50)
    assert "had no effect" in " ".join(ts.forecast(N, dimension=3, delay=50).notes)


def test_a_forecast_takes_more_lags_than_a_neighbour_method():
    np.savetxt("laser.txt", ts.example("laser").values)
    result = run("forecast laser.txt --dimension 24 --horizon 2")
    assert result.exit_code == 0 and "no effect" not in result.stderr
    assert "Gaussian process" in ts.forecast(ts.example("lynx"), 2, dimension=24).settings["models"]


def test_a_forecast_keeps_names_as_text():
    write("odd.csv", "=1+1")
    assert {row[0] for row in csv.reader(io.StringIO(run("forecast odd.csv").stdout))} == {"series", "'=1+1"}


def test_csv_guards_text_and_leaves_numbers():
    rows = [["@SUM(A1)", -1.5], ["a;=1", Numeral("-2.5e-07")], ["-1+1", np.nan], [" +x", None]]
    assert csv_text(["=x", "y"], rows) == "'=x,y\n'@SUM(A1),-1.5\na;'=1,-2.5e-07\n'-1+1,\n' +x,\n"


@pytest.mark.parametrize("line", ["inspect", "forecast"])
def test_redirected_output_keeps_names_that_the_code_page_lacks(line):
    write("odd.csv", "заяц")
    result = process(f"{line} odd.csv", PYTHONIOENCODING="cp1252")
    assert result.returncode == 0 and "заяц" in result.stdout


def test_the_repeat_command_suits_both_shells():
    options = {"step": "1 year", "column": ("Ross's Goose", "a&b", "cover %"), "json": True, "by": ()}
    assert command_line("analyse", [r"C:\my data\a.csv"], options) == (
        r'tsanalysis analyse "C:\my data\a.csv" --step "1 year" '
        '--column "Ross\'s Goose" --column "a&b" --column "cover %" --json'
    )


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
def test_a_shell_gets_every_word_of_the_repeat_command_back():
    words = ["a b", "it's", '5" net', "$HOME", "`id`", "a;b|c", "*", "~", "x\\", r"\\host\x", "%A%", "#1", "", "й!"]
    line = command_line("analyse", words, {}).replace("tsanalysis analyse", "printf '%s\\n'")
    assert subprocess.check_output(["sh", "-c", line], encoding="utf-8").splitlines() == words


def test_words_that_no_quoting_shares_are_written_for_cmd_on_windows(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        line = command_line("analyse", ["~$a b.xlsx", '5" net', "my data\\", "a%PATH%"], {})
    assert line == r'tsanalysis analyse "~$a b.xlsx" "5"" net" "my data\\" "a"^%"PATH"^%'


LONG = "x" * 300


@pytest.mark.parametrize(
    "line",
    [
        *(
            f"{command} --output {output}"
            for command in ("analyse counts.csv --column hare", "analyse counts.csv", "model counts.csv --column hare")
            for output in (f"{LONG}.html", f"new/{LONG}.html", "loop.csv", "loop.csv/a.html")
        ),
        *(f"{command} {name}" for command in ("analyse", "inspect", "species", "sweep") for name in ("loop.csv", LONG)),
        "simulate logistic --output loop.csv",
        "simulate loop.py",
        "benchmark loop.py:exponent",
    ],
    ids=lambda line: line.replace(LONG, "long"),
)
def test_impossible_paths_are_refused_and_leave_nothing(line):
    for name in ("loop.csv", "loop.py"):
        Path(name).symlink_to(name)
    result = run(line)
    assert result.exit_code == 2 and result.stderr.startswith("Error: ")
    assert sorted(path.name for path in Path().iterdir()) == ["counts.csv", "loop.csv", "loop.py"]


def test_what_is_locked_or_broken_in_a_folder_gets_a_row():
    is_root = os.geteuid() == 0
    if is_root and not shutil.which("setpriv"):
        pytest.skip("root can open any folder")
    as_user = ["setpriv", "--bounding-set=-dac_override,-dac_read_search", "--inh-caps=-all"] * is_root
    locked = Path("data/locked")
    locked.mkdir(parents=True)
    for path in ("data/good.csv", locked / "a.csv"):
        write(path, "hare", rows=4)
    Path("data/loop.csv").symlink_to("loop.csv")
    locked.chmod(0)
    try:
        batch = process("analyse data --json --no-report", as_user)
        alone = process("inspect data/locked/a.csv", as_user)
    finally:
        locked.chmod(0o700)
    errors = {each["name"]: each.get("error") for each in json.loads(batch.stdout)["series"]}
    assert list(errors) == ["good.csv: hare", "loop.csv", "locked"] and "permission denied" in errors["locked"]
    assert alone.returncode == 2 and "permission denied" in alone.stderr


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    values = [0.3]
    for _ in range(199):
        values.append(3.9 * values[-1] * (1 - values[-1]))
    model = ts.Narma(lags=1, degree=2).fit(values)
    assert model.save("~/m.json") == tmp_path / "home" / "m.json"
    np.testing.assert_equal(ts.load_model("~/m.json").simulate(5), model.simulate(5))
    write("home/a.csv", "hare", rows=4)
    assert list(ts.analyse_many("~", output="~/out")["name"]) == ["a.csv: hare"]
    assert Path("home/out/results.sqlite").exists() and not Path("~").exists()
