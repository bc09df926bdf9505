"""The page of a census and the index of several, as a reader sees them on a desk and on a phone."""

import base64
import re
from copy import deepcopy
from datetime import datetime

import numpy as np
import pandas as pd
import pytest

import tsanalysis as ts
from tsanalysis.report import views
from tsanalysis.report.agreement import remarks
from tsanalysis.report.analysis_page import render_analysis
from tsanalysis.report.page import settings_text
from tsanalysis.report.sketch import sketch
from tsanalysis.report.style import suits_log
from tsanalysis.space.portrait import time_plot

WIDTHS = (1280, 390)
LONG_NAME = "Anas_platyrhynchos_platyrhynchos_wintering_on_the_northern_reservoir"
# Every element with text or a picture that reaches past the window, or is clipped by one of its parents.
CUT_OFF = """() => [...document.querySelectorAll("main *")].filter(each => each.checkVisibility()
    && !each.closest("svg, .scroll") && (each.getBoundingClientRect().right > innerWidth + 1
    || each.scrollWidth > each.clientWidth + 1 && each.clientWidth > 0)).map(each => each.outerHTML.slice(0, 80))"""


@pytest.fixture(scope="module")
def lynx():
    return ts.analyse(ts.example("lynx"))


@pytest.fixture(scope="module")
def batch(tmp_path_factory):
    rng, years = np.random.default_rng(0), np.arange(90)
    logs = {"vole": np.sin(2 * np.pi * years / 7.5), "newt": 1.5 * (years >= 50), LONG_NAME: -0.03 * years}
    table = pd.DataFrame({name: np.round(300 * np.exp(rng.normal(level, 0.2))) for name, level in logs.items()})
    folder = tmp_path_factory.mktemp("batch")
    return folder, ts.analyse_many(table.assign(year=1930 + years), output=folder).set_index("name")


def figures(page):
    return [base64.b64decode(each).decode() for each in re.findall(r'src="data:image/svg\+xml;base64,([^"]+)', page)]


@pytest.mark.parametrize("width", WIDTHS)
def test_the_page_of_a_census_opens_with_its_findings_and_folds_the_rest(lynx, browser, tmp_path, width):
    page = browser.new_page(viewport={"width": width, "height": 800})
    page.goto(lynx.report(tmp_path / "lynx.html").as_uri())
    topics = page.locator(".finding strong").all_inner_texts()
    assert topics == ["Trend:", "Cycle:", "Changes:", "Regulation:", "Verdict:", "How far ahead:"]
    assert re.search(r"cycle of (about )?9\.\d+ years", page.inner_text(".finding"))
    assert page.locator("details").count() == 1 and page.locator("details img, canvas").count() == 0
    assert page.locator("img").count() <= 8
    assert "Correlation dimension" not in page.inner_text("main")
    page.click("summary")
    assert "Correlation dimension. This needs at least 1,000 values" in page.inner_text("details")
    assert not re.search(r"\b(True|False(?! nearest)|None|nan)\b", page.inner_text("main"))
    assert page.evaluate(CUT_OFF) == []


@pytest.mark.parametrize("width", WIDTHS)
def test_the_index_shows_each_series_whole_and_its_pages_lead_back(batch, browser, width):
    page, address = browser.new_page(viewport={"width": width, "height": 800}), (batch[0] / "index.html").as_uri()
    page.goto(address)
    vole, newt, duck = page.locator("#series tbody tr").all_inner_texts()
    assert re.search(r"7\.[45]\d* years", vole) and "level rose near 1980" in newt and "% a year" in duck
    assert "1 shifts level" in page.inner_text(".finding")
    assert [path.bounding_box()["width"] > 100 for path in page.locator(".sketch path:first-child").all()] == [True] * 3
    assert page.evaluate(CUT_OFF) == []
    page.fill("#filter", "newt")
    assert page.locator("#series tbody tr:visible").count() == 1
    page.click("text=newt")
    assert "no clear steady trend, but the level shifts" in page.inner_text(".finding")
    assert "This is about all of 1930 to 2019, across the change." in page.inner_text(".finding")
    assert page.evaluate(CUT_OFF) == []
    page.click("nav a")
    assert page.url == address


def test_the_table_holds_the_findings_and_the_figure_marks_the_change(batch):
    folder, table = batch
    assert table.loc["vole", ["period_low", "period", "period_high"]].tolist() == pytest.approx([7.5] * 3, abs=0.1)
    assert (table.loc["newt", "changes"], table.loc[LONG_NAME, "trend"]) == ("1980", "down")
    series = {name: figures((folder / table.loc[name, "page"]).read_text("utf-8"))[0] for name in ("newt", "vole")}
    assert "change of level" in series["newt"] and "change of" not in series["vole"]


def test_pages_lead_back_when_the_index_moves(tmp_path):
    for output, way_back in ((tmp_path / "all", "../index.html"), (tmp_path / "all.html", "../../all.html")):
        (page,) = ts.analyse_many({"a": [1, 4, 2]}, output=output)["page"]
        assert f'href="{way_back}"' in (tmp_path / "all" / page).read_text("utf-8")


def test_no_figure_of_a_dated_series_counts_from_its_start():
    wave = np.sin(np.arange(1200) / 7) + np.random.default_rng(0).normal(0, 0.002, 1200)
    drawn = figures(render_analysis(ts.analyse(ts.Series(wave, 7, "day", datetime(1944, 1, 7))).to_dict()))
    assert ">1960<" in drawn[0]
    assert not any(re.search(r"since 1944|first sample|>time \(days\)<", figure) for figure in drawn)


def test_the_summary_gives_the_delay_that_the_verdict_used(lynx):
    assert f"delay {lynx.verdict.settings['delay']}, dimension {lynx.verdict.settings['dimension']}," in repr(lynx)


@pytest.mark.parametrize(
    ("label", "tool", "change", "words"),
    [
        ("chaotic", "surrogate_test", {"nonlinear": False}, "chaotic even so"),
        ("stochastic", "surrogate_test", {"nonlinear": True}, "not chaos"),
        ("periodic", "regime", {"kind": "chaos"}, "The verdict is periodic"),
        ("stochastic", "divergence", {"value": 0.3, "low": 0.2}, "go by its exponent"),
        ("stochastic", "correlation_dimension", {"value": 2.1}, "without any chaos"),
    ],
)
def test_sections_that_seem_to_disagree_say_why(lynx, label, tool, change, words):
    data = deepcopy(lynx.to_dict())
    data["surrogate_test"]["nonlinear"] = False
    assert tool not in remarks(data)
    data["verdict"]["label"] = label
    data[tool] |= change
    assert words in remarks(data)[tool]


def test_a_period_in_a_model_s_settings_is_no_cycle(lynx):
    data = deepcopy(lynx.to_dict())
    data["forecast"]["settings"]["season"] = 9.6
    assert "forecast" not in remarks(data)
    data["cycle"]["period"] = None
    assert "9.6 years, which is too unsure" in remarks(data)["forecast"]


def test_a_caption_names_only_what_is_drawn(lynx):
    refused = {"result": "correlation_dimension", "region": None}
    assert "shaded" not in views.caption(refused) and "shaded" in views.caption(refused | {"region": [1, 2]})
    assert "shading" not in views.caption({"result": "lyapunov", "lengths": [], "candidates": [0.1]})
    assert "dashed" not in views.caption(lynx.time_plot.to_dict())
    assert "logarithmic" in views.caption(lynx.time_plot.to_dict())


def test_settings_read_as_words():
    given = {
        "trend": False,
        "season": None,
        "transform": "none",
        "season term": True,
        "models": {"trend": 0.25},
        "seed": 0,
    }
    assert settings_text(given) == "with season term, models (trend 25 %), seed 0"


def test_a_log_scale_is_for_counts_that_span_orders_of_magnitude():
    normal = np.random.default_rng(0).normal(size=200)
    assert suits_log(np.round(30 * np.exp(2 * normal)))
    assert not any(map(suits_log, (normal, 100 + 10 * normal, np.linspace(0, 1, 200), np.zeros(9), 1.0 * (normal > 1))))


@pytest.mark.parametrize("values", [[3.0], [2.0] * 9, [1e308, -1e308, 0.0], [1, np.nan, 2, np.nan, 3], range(5000)])
def test_any_series_has_a_sketch(values):
    line = sketch(time_plot(list(values)).to_dict(), [])["line"]
    numbers = [int(each) for each in re.findall(r"-?\d+", line)]
    assert line.startswith("M") and "nan" not in line and 0 <= min(numbers) <= max(numbers) <= 320 and len(line) < 2000
