"""The wrapping of all JSON that a command prints or stores."""

import json
from collections.abc import Mapping
from typing import Any

SCHEMA = 1


def envelope(content: Mapping[str, Any], indent: int | None = None) -> str:
    """The strict JSON that a command prints or stores, marked with the version of its schema."""
    return json.dumps({"schema": SCHEMA, **content}, indent=indent, allow_nan=False)


def envelope_opening(key: str) -> str:
    """The same up to the first entry of a list, for entries that are written one at a time. "]}" closes it."""
    return envelope({key: []}).removesuffix("]}")
