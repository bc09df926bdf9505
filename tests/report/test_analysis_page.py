from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import tsanalysis as ts
from tests.signals import lorenz

NAME = "</title><script>document.title='run'</script> $x^$ <b id=\"bold\">'é'</b>"


@pytest.fixture(scope="module")
def analysis():
    return ts.analyse(replace(ts.Series(lorenz(6000), step=0.02), name=NAME))


def test_report_works_offline_in_a_browser(analysis, browser, tmp_path):
    address = analysis.report(tmp_path / "report.html").as_uri()
    page, requests, errors = browser.new_context(offline=True).new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.goto(address)

    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert page.title() == page.text_content("h1") == NAME
    assert page.locator("#bold").count() == 0
    assert "Verdict: chaotic" in page.inner_text(".finding")
    assert "ts.analyse(series, step=0.02" in page.inner_text("#command")
    widths = page.evaluate("[...document.images].map(image => image.naturalWidth)")
    assert len(widths) >= 15
    assert min(widths) > 0

    canvas = page.locator("canvas")
    canvas.hover()
    before, box = canvas.evaluate("canvas => canvas.toDataURL()"), canvas.bounding_box()
    page.mouse.move(box["x"] + 100, box["y"] + 100)
    assert canvas.evaluate("canvas => canvas.toDataURL()") == before
    page.mouse.down()
    page.mouse.move(box["x"] + 180, box["y"] + 130)
    assert canvas.evaluate("canvas => canvas.toDataURL()") != before
    assert errors == []


def test_a_report_replaces_only_a_report(tmp_path):
    short = ts.analyse([1, 4, 2, 5, 3])
    ours, theirs = short.report(tmp_path / "ours.html"), tmp_path / "theirs.html"
    theirs.write_text("<!doctype html><p>field notes")
    assert short.report(ours) == ours
    with pytest.raises(ts.InputError, match="did not write it"):
        short.report(theirs)
    assert theirs.read_text() == "<!doctype html><p>field notes"


def test_every_result_plots_on_given_axes_and_displays(analysis):
    for result in [analysis, ts.reduce_noise(lorenz(2000)), *analysis.results.values()]:
        ax = Figure().add_subplot()
        assert result.plot(ax=ax) is ax
        assert (ax.get_xlabel() and ax.get_ylabel()) or not ax.axison
        assert "<script" not in result._repr_html_()
        assert "object at" not in repr(result)


def test_every_result_goes_to_pandas(analysis):
    frames = {name: result.to_frame() for name, result in analysis.results.items()}
    assert frames["lyapunov"].loc[0, "value"] == analysis.lyapunov.value
    assert frames["verdict"].loc[0, "label"] == analysis.to_frame().loc[0, "label"] == "chaotic"
    assert frames["mutual_information"]["bits"].tolist() == analysis.mutual_information.bits.tolist()
    assert frames["false_neighbours"]["dimensions"].iloc[0] == 1
    assert [name for name, frame in frames.items() if frame.empty] == ["changes"]
    for name, result in ts.analyse([1, 4, 2]).results.items():
        assert list(result.to_frame()) == list(frames[name]), name
