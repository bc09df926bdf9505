import io

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

import tsanalysis as ts
from tsanalysis.cli.main import main


@pytest.fixture
def file(tmp_path):
    counts = np.random.default_rng(0).poisson(30, 18)
    table = {
        "date": pd.date_range("2020-01-01", periods=18, freq="MS"),
        "hares, east": counts,
        "lynx": [1, 4, 2] + [None] * 15,
    }
    pd.DataFrame(table).to_csv(tmp_path / "counts.csv", index=False)
    return str(tmp_path / "counts.csv")


def test_standard_output_is_only_dated_csv(file):
    run = CliRunner().invoke(main, ["forecast", file, "--horizon", "2"])
    table = pd.read_csv(io.StringIO(run.stdout))
    assert list(table) == ["series", "time", "mean", "low", "high"]
    assert table.series.tolist() == ["hares, east"] * 2 and table.time.tolist() == ["2021-07-01", "2021-08-01"]
    np.testing.assert_allclose(table["mean"], ts.forecast(ts.read(file, column="hares, east"), 2).mean)
    assert run.exit_code == 0 and "No forecast" in run.stderr and "On past values" in run.stderr


@pytest.mark.parametrize(("words", "cause"), [(["--horizon", "0"], "horizon"), (["--column", "lynx"], "at least 8")])
def test_bad_input_exits_2_with_the_cause(file, words, cause):
    run = CliRunner().invoke(main, ["forecast", file, *words])
    assert run.exit_code == 2 and cause in run.stderr and not run.stdout


def test_output_writes_the_same_csv_and_may_replace_its_own(file, tmp_path):
    output = tmp_path / "new" / "ahead.csv"
    for horizon in "21":
        run = CliRunner().invoke(main, ["forecast", file, "--horizon", horizon, "--output", str(output)])
        assert run.exit_code == 0 and run.stdout.startswith("Wrote") and "90 % interval" in run.stderr
    assert output.read_text() == CliRunner().invoke(main, ["forecast", file, "--horizon", "1"]).stdout


@pytest.mark.parametrize(
    ("text", "is_input", "cause"),
    [("my,own\n1,2\n", False, "did not write it"), ("series,time,mean,low,high\n", True, "is the input")],
)
def test_output_spares_other_files_and_says_so_before_reading(tmp_path, text, is_input, cause):
    output = tmp_path / "kept.csv"
    output.write_text(text)
    run = CliRunner().invoke(main, ["forecast", str(output) if is_input else "absent.csv", "--output", str(output)])
    assert run.exit_code == 2 and cause in run.stderr and output.read_text() == text
