"""Results stored by a released version. Add a file for each new schema, and never edit one."""

import json
from pathlib import Path

import pytest

import tsanalysis as ts
from tsanalysis.report.analysis_page import render_analysis
from tsanalysis.report.terminal import analysis_text


@pytest.mark.parametrize("path", sorted(Path(__file__).with_name("saved").glob("*.json")), ids=lambda path: path.name)
def test_a_stored_result_is_drawn_again_and_its_keys_live_on(path):
    (stored,) = json.loads(path.read_text("utf-8"))["series"]
    assert stored["verdict"]["reason"][:30] in analysis_text(stored)
    assert render_analysis(stored).count("<img") == 4  # The series, the verdict, the forecast and its skill.
    today = ts.analyse(ts.example("lynx")).to_dict()
    assert set(stored) <= set(today)
    for name, result in stored.items():
        if isinstance(result, dict):
            assert set(result) <= set(today[name]), name
