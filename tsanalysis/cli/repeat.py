"""The command that repeats a run, written so that both a POSIX shell and cmd.exe take it."""

import re
import shlex
import sys
from collections.abc import Iterable, Mapping
from typing import Any

_PLAIN = re.compile(r"[\w+=:./-]+")
# What one of the two shells acts on even between double quotes.
_ACTIVE = re.compile(r'["$`!\n]|%.*%|\\\\|\\$')


def command_line(name: str, arguments: Iterable[object], options: Mapping[str, Any]) -> str:
    """Options that were not given are left out."""
    words = ["tsanalysis", name, *map(str, arguments)]
    ends = dict(zip(("from", "to"), options.get("between") or (), strict=False))
    for option, given in {**options, **ends, "between": None}.items():
        for value in given if isinstance(given, tuple | list) else [given]:
            if value is not None and value is not False:
                words += [f"--{option.replace('_', '-')}", *([] if value is True else [str(value)])]
    return " ".join(map(_quoted, words))


def _quoted(word: str) -> str:
    if _PLAIN.fullmatch(word):
        return word
    if not _ACTIVE.search(word):
        return f'"{word}"'
    # No spelling of such a word suits both shells, so it is written for the one in use.
    return _for_cmd(word) if sys.platform == "win32" else shlex.quote(word)


def _for_cmd(word: str) -> str:
    """Quotes are doubled, as are the backslashes before one. A percent sign can be escaped only outside quotes."""
    parts = (re.sub(r'(\\+)(?="|$)', r"\1\1", part).replace('"', '""') for part in word.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts)
