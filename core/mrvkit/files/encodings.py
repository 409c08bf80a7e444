"""Bytes to text, as editors and spreadsheets save it."""

from __future__ import annotations

import codecs
import re

from mrvkit.errors import InputError, Problem

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LEGACY_ENCODINGS = ("cp1252", "cp932", "cp874")
_JAPANESE = re.compile("[\u3041-\u30ff\u4e00-\u9fff]{2}")
_THAI = re.compile("[\u0e01-\u0e4c]{3}")
_JOINED_TO_LATIN = re.compile("[A-Za-z][\u0e01-\u0e5b\u3041-\u9fff\uff61-\uff9f]{1,2}[a-z]")


def detect_encoding(data: bytes, complete: bool = True) -> str:
    """The encoding of a file, or with `complete` false, of its first part.

    Code pages are told apart by script: statistical detectors misjudge files that are nearly all ASCII.
    """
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
    thai, japanese = read_as("cp874"), read_as("cp932")
    if thai and _THAI.search(thai) and not _JOINED_TO_LATIN.search(thai):
        return "cp874"
    if japanese and _JAPANESE.search(japanese) and not _JOINED_TO_LATIN.search(japanese):
        return "cp932"
    return "cp932" if japanese and read_as("cp1252") is None else "cp1252"


def decode(data: bytes, file: str) -> tuple[str, str]:
    """The text, with every line ending as a line feed, and the encoding that it was in."""
    encoding = detect_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError(Problem("", "this is not a text file in any known encoding", "save it as UTF-8 text", file))
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a"), encoding


def encoding_warnings(encoding: str) -> tuple[str, ...]:
    if encoding not in LEGACY_ENCODINGS:
        return ()
    return (f"the file is not UTF-8, and was read as {encoding}: check its names and sources",)
