from collections import Counter
from types import SimpleNamespace

import numpy as np
import pytest

import tsanalysis as ts
from tests.signals import food_chain, henon
from tsanalysis.core.result import Result
from tsanalysis.kernels.neighbours import NeighbourTree
from tsanalysis.report import views
from tsanalysis.report.analysis_page import render_analysis
from tsanalysis.signal import correlation
from tsanalysis.space import delay
from tsanalysis.study import tools
from tsanalysis.study.study import Tool


def calls_of(monkeypatch, owner, name, key):
    calls, original = Counter(), getattr(owner, name)

    def counted(*arguments):
        calls[key(*arguments)] += 1
        return original(*arguments)

    monkeypatch.setattr(owner, name, counted)
    return calls


@pytest.mark.parametrize("values", [food_chain(2.901, 6000), henon(), ts.example("lynx").values], ids=len)
def test_an_analysis_finds_the_delay_the_autocorrelation_and_each_tree_once(values, monkeypatch):
    information = calls_of(monkeypatch, delay, "_information", lambda numbers, *_: len(numbers))
    curves = calls_of(monkeypatch, correlation, "_lagged_products", lambda first, _, lags: (len(first), lags))
    trees = calls_of(monkeypatch, NeighbourTree, "__init__", lambda _, points, __: np.round(points, 9).tobytes())
    ts.analyse(values)
    assert information == {len(values): 1}
    assert curves[len(values), len(values) - 1] == 1
    assert max(trees.values(), default=1) == 1 and (trees or len(values) < 1000)


class Width(Result, kind="width"):
    value: float


def test_a_tool_takes_a_result_a_view_and_one_row(monkeypatch):
    lynx, stages = ts.example("lynx"), []
    earlier = ts.analyse(lynx).to_dict()
    view = SimpleNamespace(
        TITLE="Width", ABOUT="The range.", summary=lambda data: f"It spans {data['value']:g}.", draw=lambda _, ax: ax
    )
    row = Tool("width", "A new chapter", lambda study: Width(value=np.ptp(study.record.series.values)))
    monkeypatch.setitem(views.registry(), "width", view)
    monkeypatch.setattr(tools, "TOOLS", (*tools.TOOLS, row))

    analysis = ts.analyse(lynx, progress=lambda doing, *_: stages.append(doing))
    assert analysis.width.value == analysis.to_dict()["width"]["value"] == 6952
    assert "width done" in stages
    page = render_analysis(analysis.to_dict())
    assert "A new chapter" in page and "It spans 6952." in page
    assert "A new chapter" not in render_analysis(earlier)
