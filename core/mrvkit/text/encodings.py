"""Finds the encoding of a file, and turns its bytes into text."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress

from mrvkit.errors import InputError, Problem
from mrvkit.notices import Notice

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODINGS = ("cp1252", "cp932", "cp874", "cp1251", "gb18030", "cp949", "cp950")
_ASCII = bytes(range(32, 127)).replace(b"\\", b"")


def encoding_named(name: str, key: str) -> str:
    """Return Python's name for an encoding that a user states."""
    with suppress(LookupError, ValueError):
        found = codecs.lookup(re.sub(r"(?i)^(?:windows[- ]?)?(?=\d+$)", "cp", name.strip())).name
        if found.startswith(("utf-8", "utf-16", "utf-32")) or _ASCII.decode(found) == _ASCII.decode():
            # Windows writes its own, wider pages under these names.
            return {"shift_jis": "cp932", "gb2312": "gb18030", "euc_kr": "cp949", "big5": "cp950"}.get(found, found)
    fix = "give the name of the code page that the file was saved in, or save the file as UTF-8"
    raise InputError(Problem(key, f"the encoding '{name}' is not known", fix))


def detect_encoding(data: bytes, complete: bool = True) -> str:
    """Return the encoding of a file, or with `complete` false, of its first part."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:4096]
    if head.count(0) * 4 > len(head):
        return "utf-16-le" if head[1::2].count(0) > head[0::2].count(0) else "utf-16-be"

    def read_as(encoding: str) -> str | None:
        try:
            return codecs.getincrementaldecoder(encoding)().decode(data, final=complete)
        except UnicodeDecodeError:
            return None

    if read_as("utf-8") is not None:
        return "utf-8"
    from mrvkit.text.code_pages import likeliest_page

    return likeliest_page(read_as)


def decode(data: bytes, file: str, encoding: str = "") -> tuple[str, str]:
    """Return the text, with every line ending as a line feed, and the encoding that it was in: that given, or else
    found.
    """
    cause = f"this is not a text file in {encoding or 'any known encoding'}"
    encoding = encoding or detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(Problem("", cause, "save it as UTF-8 text", file))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"), encoding


def encoding_warnings(encoding: str) -> tuple[str, ...]:
    """Return the text of `encoding_notices`."""
    return tuple(notice.text for notice in encoding_notices(encoding))


def encoding_notices(encoding: str) -> tuple[Notice, ...]:
    """Return a warning if the file was read in an old code page, which may be the wrong one."""
    if encoding not in LEGACY_ENCODINGS:
        return ()
    return (
        Notice.of("old-encoding", f"the file is not UTF-8, and was read as {encoding}: check its names and sources"),
    )
