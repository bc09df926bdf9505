"""Open the JSON that a command printed, or that a program made of `to_dict()`."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from tsanalysis.core.envelope import SCHEMA
from tsanalysis.core.errors import InputError
from tsanalysis.reading import source
from tsanalysis.stored.entries import Entry, StoredAnalysis
from tsanalysis.stored.restoring import restore

_WAY_OUT = "Store one with `tsanalysis analyse FILE --json > result.json`; data files are for ts.read and `analyse`."


def load(path: str | os.PathLike[str]) -> list[Any]:
    """The results in a JSON file of this or any earlier release: for `analyse`, an analysis for each series.

    Nothing is computed again. A series that failed has only its `name` and its `error`.
    """
    with faults_of(path):
        return [_opened(entry) for entry in stored_entries(path)]


def stored_entries(path: str | os.PathLike[str]) -> list[dict[str, Any]]:
    """The plain dicts in the file, without their envelope."""
    try:
        # Bytes, because a shell's redirection may have written UTF-16.
        content = json.loads(source.contents(path))
    except (json.JSONDecodeError, UnicodeDecodeError, RecursionError):
        raise InputError(f"This is not JSON, or it was cut short. {_WAY_OUT}") from None
    if isinstance(content, dict):
        if content.get("schema", SCHEMA) > SCHEMA:
            raise InputError(f"It has schema {content['schema']}, and this release reads {SCHEMA}. Upgrade tsanalysis.")
        if "version" in content and "format" in content:
            raise InputError("This is a saved model, which ts.load_model opens.")
        content = {key: value for key, value in content.items() if key not in ("schema", "report")}
        listed = not _is_entry(content) and content.get("series", content.get("summary"))
        content = listed or [content]
    if not (isinstance(content, list) and content and all(map(_is_entry, content))):
        raise InputError(f"It holds no result of tsanalysis. {_WAY_OUT}")
    return content


@contextmanager
def faults_of(path: str | os.PathLike[str]) -> Iterator[None]:
    """Name the file in any refusal. A file that was edited can lack anything, or hold anything."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source.source_name(path)}: {error}") from None
    except (LookupError, TypeError, ValueError, AttributeError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        raise InputError(f"{source.source_name(path)} is damaged: {cause}. Run the analysis again.") from None


def _is_entry(data: Any) -> bool:
    marks = ("verdict", "validation", "error", "p_chaos")
    return isinstance(data, dict) and ("result" in data or ("name" in data and any(mark in data for mark in marks)))


def _opened(data: dict[str, Any]) -> Any:
    if "result" in data:
        return restore(data)
    return StoredAnalysis.of(data) if "verdict" in data else Entry(data)
