"""The links among the series of one file, for its index page."""

from typing import Any

from tsanalysis.core.errors import InputError
from tsanalysis.core.progress import Progress
from tsanalysis.reading.found import Found, without_empty
from tsanalysis.runs.batch.inputs import contents
from tsanalysis.runs.store import ResultStore, fingerprint

MOST_SERIES = 20
# No series has an empty name.
_KEY = ""


def community(
    studied: list[Found], drivers: list[Found], store: ResultStore, progress: Progress | None
) -> dict[str, Any] | None:
    """The result of `links` as a plain dict, which may hold only a reason. None for a single series."""
    from tsanalysis.coupling.links.result import Links
    from tsanalysis.coupling.links.search import links

    found = without_empty([*studied, *drivers])
    if len(found) < 2:
        return None
    if len(found) > MOST_SERIES:
        why = f"this page seeks links among at most {MOST_SERIES} series, and there are {len(found):,}"
        return Links(reason=f"{why}. Run tsanalysis links on the file").to_dict()
    mark = fingerprint(len(drivers), *contents(found))
    if saved := store.get(_KEY, mark):
        return dict(saved)
    table = {_title(item): item for item in found}
    outside = [name for name in map(_title, drivers) if name in table]
    try:
        data = links(table, drivers=outside, progress=progress).to_dict()
    except InputError as error:
        return Links(reason=str(error).rstrip(".")).to_dict()
    store.put(_KEY, mark, data)
    return data


def _title(item: Found) -> str:
    return getattr(item, "title", item.name)
