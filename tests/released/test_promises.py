"""Each folder here was written by a release, with freeze.py. Never write one again."""

import gzip
import html
import json
from functools import cache
from pathlib import Path

import pytest

from tests.released import examples, surface
from tsanalysis.report import views
from tsanalysis.report.analysis_page import render_analysis
from tsanalysis.report.model_page import render_model
from tsanalysis.report.page import render_fragment
from tsanalysis.report.terminal import analysis_text

RELEASES = [path.parent for path in sorted(Path(__file__).parent.glob("*/smap.json"))]


@cache
def stored(release, name):
    return json.loads(gzip.decompress((release / f"{name}.json.gz").read_bytes()))


def cases(name):
    return [pytest.param(each, part, id=f"{each.name}-{part}") for each in RELEASES for part in stored(each, name)]


def test_the_first_release_is_frozen():
    assert "21523be" in [release.name for release in RELEASES]


@pytest.mark.parametrize(("release", "part"), cases("surface"))
def test_nothing_public_is_lost(release, part):
    kind, _, name = part.partition(": ")
    if kind == "object":
        today = surface.of_object(examples.OBJECTS[name]())
    elif kind == "json":
        today = surface.keys(examples.output_of(examples.COMMANDS[name]))
    else:
        today = getattr(surface, kind)()
    # That mixin is scikit-learn's own business, and some of its versions lack it.
    promised = {line for line in stored(release, "surface")[part] if not line.endswith(" is a ReprHTMLMixin")}
    assert sorted(promised - set(today)) == []


@pytest.mark.parametrize(("release", "name"), cases("results"))
def test_a_stored_result_is_worded_and_drawn_again(release, name):
    data = stored(release, "results")[name]
    if "verdict" in data:
        page = render_analysis(data)
        assert data["verdict"]["label"] in analysis_text(data)
        found = [part for part in data.values() if isinstance(part, dict) and part.get("reason", 1) is None]
        assert [part["result"] for part in found if views.summary(part)[1:] not in html.unescape(page)] == []
    else:
        page = render_model(data) if "model" in data else render_fragment(data)
    assert "<img" in page or name == "census exponent"


@pytest.mark.parametrize("name", examples.SMAP_SERIES)
@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_the_published_smap_test_gives_the_same_numbers(release, name):
    expected = json.loads((release / "smap.json").read_text())[name]
    close = {
        key: value if isinstance(value, str) else pytest.approx(value, rel=1e-6) for key, value in expected.items()
    }
    assert examples.smap_numbers(examples.SMAP_SERIES[name]()) == close
