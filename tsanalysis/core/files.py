"""The user's paths. Files are written whole or not at all, and never over one that someone else wrote."""

import errno
import os
import stat
import uuid
from collections.abc import Callable
from pathlib import Path

from tsanalysis.core.errors import InputError

_HTML_MARK = '<meta name="generator" content="tsanalysis">'
_OPENING_BYTES = 4096
_LONGEST_NAME = 255


def is_our_html(opening: str) -> bool:
    """Whether a file that opens with this text is one of our pages."""
    return opening.startswith("<!doctype html>") and _HTML_MARK in opening[:200]


def user_path(path: str | os.PathLike[str]) -> Path:
    """A path as a user means it, with ~ for the home folder."""
    return Path(os.path.expanduser(path))  # noqa: PTH111  Path.expanduser raises on names such as ~$book.xlsx.


def real_path(path: str | os.PathLike[str]) -> Path:
    """The absolute path behind any links. Unlike Path.resolve, it leaves a loop of links to whoever opens the file."""
    return Path(os.path.realpath(user_path(path)))


def is_folder(path: str | os.PathLike[str]) -> bool:
    """False also for a path that cannot be looked at, so that opening it reports the cause."""
    return os.path.isdir(user_path(path))  # noqa: PTH112  Path.is_dir raises in a locked folder.


def page_path(output: str | os.PathLike[str] | None, stem: str) -> Path:
    """Where a report goes: to `output`, or under its usual name into that folder or the current one."""
    name = f"{stem}-report.html"
    if output is None or is_folder(output) or os.fspath(output).endswith(("/", os.sep)):
        return Path(output or "", name)
    return Path(output)


def is_absent(path: str | os.PathLike[str]) -> bool:
    """Whether it is certain that nothing is there."""
    try:
        user_path(path).stat()
    except (OSError, ValueError) as error:
        return isinstance(error, FileNotFoundError | NotADirectoryError | ValueError)
    return False


def check_writable(path: str | os.PathLike[str], is_ours: Callable[[str], bool] = is_our_html) -> Path:
    """Refuse a path that `write_file` would refuse, so that a command can fail before its long work."""
    target = user_path(path)
    try:
        if not is_absent(target):
            _check_replaceable(target, is_ours)
        final = real_path(target)
        folder = next(parent for parent in final.parents if not is_absent(parent))
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _cannot_write(target, getattr(error, "strerror", str(error))) from None
    if not is_folder(folder) or not os.access(folder, os.W_OK):
        raise _cannot_write(target, f"{folder} is not a folder that you may write to")
    # In a folder that is yet to be made, the system would say so only after the work.
    if any(len(part) > _LONGEST_NAME for part in final.parts):
        raise _cannot_write(target, os.strerror(errno.ENAMETOOLONG))
    return target


def _check_replaceable(target: Path, is_ours: Callable[[str], bool]) -> None:
    if not stat.S_ISREG(target.stat().st_mode):
        raise InputError(f"{target} is not a regular file. Give a file name for the output.")
    with target.open("rb") as existing:
        opening = existing.read(_OPENING_BYTES).decode("utf-8", "replace")
    if not is_ours(opening):
        raise InputError(
            f"{target} exists and tsanalysis did not write it, so it was left alone. "
            "Move it, or give another name (--output)."
        )


def write_file(path: str | os.PathLike[str], text: str, is_ours: Callable[[str], bool] = is_our_html) -> Path:
    """Write UTF-8 text atomically. An existing file is replaced only if `is_ours` accepts its opening text."""
    target = check_writable(path, is_ours)
    final = real_path(target)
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
