import json
import re
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from simulators.webs import draw
from tsanalysis.cli.main import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    web = draw("shared-driver", 80, seed=1, process_noise=0.08, noise=0.03)
    pd.DataFrame(web.series).set_index(pd.RangeIndex(1930, 2010, name="year")).to_csv("pond.csv")


def run(arguments):
    return CliRunner().invoke(main, ["links", *arguments.split()])


def test_the_links_are_printed_and_reported():
    result = run("pond.csv --max-lag 2")
    assert result.stdout.startswith("2 links among the 6 pairs") and "common cause" in result.stdout
    page = Path("pond-links.html").read_text(encoding="utf-8")
    assert re.search(r'class="finding"><p>2 links: warmth → ., warmth → .\.</p>', page)
    assert page.count("false discovery rate") == 1 and "tsanalysis links pond.csv --max-lag 2" in page


def test_json_holds_every_pair_and_the_settings():
    data = json.loads(run("pond.csv --driver warmth --level 0.01 --json --no-report").stdout)
    linked = {(link["cause"], link["effect"]): link["linked"] for link in data["pairs"]}
    assert linked == {("a", "b"): False, ("b", "a"): False, ("warmth", "a"): True, ("warmth", "b"): True}
    assert data["settings"]["level"] == 0.01 and data["report"] is None and not Path("pond-links.html").exists()


def test_a_table_too_short_to_test_says_so():
    pd.read_csv("pond.csv")[:10].to_csv("short.csv", index=False)
    assert "only 10 values" in run("short.csv").stdout
    assert "No pair could be tested." in Path("short-links.html").read_text(encoding="utf-8")


def test_a_file_of_the_user_is_not_overwritten():
    before = Path("pond.csv").read_bytes()
    assert run("pond.csv --output pond.csv").exit_code == 2
    assert Path("pond.csv").read_bytes() == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pond.csv --driver wramth", "no series 'wramth'"),
        ("pond.csv --column a", "at least two series"),
        ("pond.csv --level 5", "between 0 and 1"),
        ("absent.csv", "absent.csv"),
    ],
)
def test_bad_input_gets_a_plain_reason(arguments, message):
    result = run(arguments)
    assert result.exit_code == 2 and message in result.output
