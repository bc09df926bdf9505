"""The page of one result."""

from tsanalysis.report import views
from tsanalysis.report.page import render_results
from tsanalysis.report.scores_page import render_scores
from tsanalysis.report.style import sentence
from tsanalysis.report.views import Data


def render_result(data: Data, command: str | None = None, title: str | None = None) -> str:
    """It opens with the `headline` of the result's view, or else with its summary."""
    if data["result"] == "scores":
        return render_scores(data, command)
    view = views.view_of(data)
    title = title or (view.page_title(data) if hasattr(view, "page_title") else view.TITLE)
    finding = view.headline(data) if hasattr(view, "headline") else sentence(views.summary(data))
    return render_results(title, finding, [data], command=command)
