"""--driver, --pool and the community on the index page."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner

from tests.signals import weather_driven
from tsanalysis.cli.main import main
from tsanalysis.runs.batch import community


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sites = []
    for seed, site in enumerate(("north", "south")):
        counts, rain, wind = weather_driven(40, seed)
        sites.append(pd.DataFrame({"site": site, "year": range(1970, 2010), "voles": counts, "rain": rain}))
    pd.concat(sites).to_csv("sites.csv", index=False)
    sites[-1].drop(columns="site").assign(wind=wind).to_csv("field.csv", index=False)


def run(*words, **more):
    return CliRunner().invoke(main, words, **more)


def test_a_forecast_names_the_drivers_kept_and_dropped():
    found = run("forecast", "-", "--driver", "Rain", "--driver", "wind", input=Path("field.csv").read_text())
    assert set(pd.read_csv(io.StringIO(found.stdout)).series) == {"voles"}
    assert "Kept as drivers: rain (lag 1)" in found.stderr and "Dropped wind" in found.stderr


@pytest.mark.parametrize("column", [(), ("--column", "voles")])
def test_stacked_sites_are_pooled_each_with_its_own_driver(column):
    found = run("analyse", "sites.csv", *column, "--driver", "rain", "--pool", "--json", "--no-report")
    first, second = json.loads(found.stdout)["series"]
    for entry, other in ((first, second), (second, first)):
        assert entry["verdict"]["drivers"] == entry["forecast"]["drivers"] == ["rain"]
        assert entry["forecast"]["pooled"] == [other["name"]]


def test_one_chosen_site_is_pooled_with_the_others_of_its_kind():
    found = run("forecast", "sites.csv", "--column", "north, voles", "--pool", "--horizon", "1")
    assert "Pooled with south, voles:" in found.stderr and "rain" not in found.stderr


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["--driver", "rian"], "no series 'rian' for --driver"),
        (["--column", "rain", "--driver", "rain"], "none is left"),
        (["--driver", "rain", "--driver", "wind", "--pool"], "--pool needs several"),
    ],
)
@pytest.mark.parametrize("command", ["analyse", "forecast"])
def test_a_mistake_exits_2_with_the_cause(command, words, cause):
    found = run(command, "field.csv", *words)
    assert found.exit_code == 2 and cause in found.stderr


def test_the_index_shows_the_links_and_a_changed_driver_is_not_reused():
    words = ("analyse", "field.csv", "--driver", "rain", "--output", "out")
    run(*words)
    page = Path("out/index.html").read_text()
    assert "The community" in page and "<td>rain</td><td>voles</td><td>yes</td>" in page and page.count("<img") == 3
    assert "2 of 2 results were reused" in run(*words).stderr and Path("out/index.html").read_text() == page
    table = pd.read_csv("field.csv")
    table.assign(rain=np.roll(table.rain, 9)).to_csv("field.csv", index=False)
    assert "reused" not in run(*words).stderr


def test_a_wide_file_is_left_to_the_links_command():
    pd.DataFrame(np.random.default_rng(0).random((5, community.MOST_SERIES + 1))).add_prefix("s").to_csv("wide.csv")
    run("analyse", "wide.csv", "--output", "out", "--jobs", "1", "--layout", "columns")
    assert "Run tsanalysis links" in Path("out/index.html").read_text()
