"""Bytes to text, whatever saved them."""

import codecs
import re

from tsanalysis.core.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1250", "cp1251", "cp1253", "koi8_r", "gb18030", "cp932", "cp949", "big5", "mac_roman", "cp850"]
_SAMPLE_BYTES = 20_000
_CONTROLS = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")


def decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with every line ending in a line feed."""
    text = _decode_as(data, encoding) if encoding else _decode_any(data, notes)
    opening = text[:_SAMPLE_BYTES].replace("\0", "")
    if len(_CONTROLS.findall(opening)) > max(2, len(opening) // 50):
        raise InputError("This is not a text table, a workbook or another format that is read. Save it as CSV.")
    for junk in ("\ufeff", "\0", "\x1a"):
        text = text.replace(junk, "")
    for line_end in ("\r\r\n", "\r\n", "\r", "\u2028"):
        text = text.replace(line_end, "\n")
    return text


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise InputError(f"The file is not in {encoding} ({error}). Leave out --encoding, or give another.") from None


def _decode_any(data: bytes, notes: list[str]) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, "replace")
    opening = data[:_SAMPLE_BYTES]
    even, odd = opening[::2].count(0), opening[1::2].count(0)
    if max(even, odd) > len(opening) / 4 > 4 * min(even, odd):
        notes.append("The text was read as UTF-16.")
        return data.decode("utf-16-be" if even > odd else "utf-16-le", "replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        pass
    foreign = b"\n".join(line for line in data[: 50 * _SAMPLE_BYTES].splitlines() if not line.isascii())[:_SAMPLE_BYTES]
    as_utf8 = foreign.decode("utf-8", "replace")
    if sum(not c.isascii() for c in as_utf8) >= 4 * as_utf8.count("\ufffd") > 0 or data.startswith(codecs.BOM_UTF8):
        notes.append("The text is UTF-8 with a few other bytes, which were read as cp1252.")
        return re.sub("[\udc80-\udcff]", _as_western, data.decode("utf-8", "surrogateescape"))
    encoding = _code_page(foreign)
    notes.append(f"The text is not UTF-8 and was read as {encoding}. If names look wrong, give --encoding.")
    return data.decode(encoding, "replace")


def _as_western(stray: re.Match[str]) -> str:
    return bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace")


def _code_page(foreign: bytes) -> str:
    # Statistics cannot tell code pages apart from a few accents, and most such files come from Western Windows.
    scattered = not re.search(rb"[\x80-\xff]{3}", foreign)
    if scattered and not re.search(rb"[A-Za-z][\x80-\x89\x8b\x8d-\x90\x9d]|[\x81\x8d\x8f\x90\x9d]", foreign):
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(foreign, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"
