"""Write files whole or not at all, and never over a file that someone else wrote."""

import os
import uuid
from collections.abc import Callable
from pathlib import Path

from tsanalysis.core.errors import InputError

_HTML_MARK = '<meta name="generator" content="tsanalysis">'
_OPENING_BYTES = 4096


def is_our_html(opening: str) -> bool:
    """Whether a file that opens with this text is one of our pages."""
    return opening.startswith("<!doctype html>") and _HTML_MARK in opening[:200]


def check_writable(path: str | os.PathLike[str], is_ours: Callable[[str], bool] = is_our_html) -> Path:
    """Refuse a path that `write_file` would refuse, so that a command can fail before its long work."""
    target = Path(path)
    try:
        if target.exists():
            if not target.is_file():
                raise InputError(f"{target} is not a regular file. Give a file name for the output.")
            with target.open("rb") as existing:
                opening = existing.read(_OPENING_BYTES).decode("utf-8", "replace")
            if not is_ours(opening):
                raise InputError(
                    f"{target} exists and tsanalysis did not write it, so it was left alone. "
                    "Move it, or give another name (--output)."
                )
        folder = next(parent for parent in target.resolve().parents if parent.exists())
    except OSError as error:
        raise _cannot_write(target, error.strerror) from None
    if not folder.is_dir() or not os.access(folder, os.W_OK):
        raise _cannot_write(target, f"{folder} is not a folder that you may write to")
    return target


def write_file(path: str | os.PathLike[str], text: str, is_ours: Callable[[str], bool] = is_our_html) -> Path:
    """Write UTF-8 text atomically. An existing file is replaced only if `is_ours` accepts its opening text."""
    target = check_writable(path, is_ours)
    final = target.resolve()
    draft = final.with_name(f".tsanalysis-{uuid.uuid4().hex}.part")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        try:
            draft.write_text(text, encoding="utf-8", errors="replace", newline="")
            draft.replace(final)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise _cannot_write(target, error.strerror) from None
    return target


def _cannot_write(target: Path, cause: str | None) -> InputError:
    return InputError(f"Cannot write {target}: {cause}. Give another place for the output (--output).")
