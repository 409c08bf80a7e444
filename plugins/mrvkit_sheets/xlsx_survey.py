"""What the XML of an .xlsx sheet says that calamine does not: percent formats, errors, and formulas with no result."""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Callable, Iterator
from xml.parsers import expat

import attrs

_BUILT_IN_FORMATS = {"9": "0%", "10": "0.00%"}
_LITERAL = re.compile(r'"[^"]*"|\\.')
_NOT_SHOWN = re.compile(r"[_*].|\[[^\]]*\]")
_REFERENCE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,6})")


@attrs.frozen
class Unreadable:
    """A cell that holds no usable value. It is an error only where it is needed."""

    cause: str
    fix: str


NOT_CALCULATED = Unreadable(
    "the formula has no saved result", "open the file in a spreadsheet, recalculate it, and save it"
)
Position = tuple[int, int]


def _parse(
    archive: zipfile.ZipFile,
    part: str,
    opened: Callable[[str, dict[str, str]], None],
    text: Callable[[str], None] | None = None,
) -> None:
    def refuse_doctype(*_: object) -> None:
        raise ValueError("no spreadsheet writes a DOCTYPE, and its entities could expand without limit")

    parser = expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, attributes: opened(tag.rpartition(":")[2], attributes)
    parser.CharacterDataHandler = text
    with archive.open(part) as file:
        parser.ParseFile(file)


def _elements(archive: zipfile.ZipFile, part: str) -> list[tuple[str, dict[str, str]]]:
    found: list[tuple[str, dict[str, str]]] = []
    _parse(archive, part, lambda tag, attributes: found.append((tag, attributes)))
    return found


def surveys(archive: zipfile.ZipFile) -> Iterator[tuple[str, Survey]]:
    links = _elements(archive, "xl/_rels/workbook.xml.rels")
    parts = {
        link["Id"]: posixpath.join("/xl", link["Target"]).lstrip("/")
        for _, link in links
        if link.get("Type", "").endswith("/worksheet")
    }
    book, percents = _elements(archive, "xl/workbook.xml"), _percent_styles(archive)
    # A program that cannot calculate writes 0 for each result, and asks the spreadsheet to calculate on opening.
    stale = any(attributes.get("fullCalcOnLoad") in ("1", "true") for _, attributes in book)
    for sheet in (attributes for tag, attributes in book if tag == "sheet"):
        if part := parts.get(next((link for name, link in sheet.items() if name.endswith(":id")), "")):
            survey = Survey(percents, stale)
            _parse(archive, part, survey.opened, survey.text)
            yield sheet["name"], survey


def _percent_styles(archive: zipfile.ZipFile) -> dict[str, int]:
    """Return, for each style that shows a percent sign, what it multiplies the number by."""
    elements = _elements(archive, "xl/styles.xml") if "xl/styles.xml" in archive.namelist() else []
    tags = [tag for tag, _ in elements]
    start = tags.index("cellXfs") if "cellXfs" in tags else len(tags)
    codes = _BUILT_IN_FORMATS | {a["numFmtId"]: a["formatCode"] for tag, a in elements[:start] if tag == "numFmt"}
    shown = [_NOT_SHOWN.sub("", codes.get(a.get("numFmtId", ""), "")) for tag, a in elements[start:] if tag == "xf"]
    return {str(at): 100 if "%" in _LITERAL.sub("", code) else 1 for at, code in enumerate(shown) if "%" in code}


def _position(reference: str) -> Position:
    match = _REFERENCE.fullmatch(reference.upper())
    if not match:
        raise ValueError(reference)
    column = 0
    for letter in match[1]:
        column = column * 26 + ord(letter) - ord("A") + 1
    return int(match[2]) - 1, column - 1


class Survey:
    """What a sheet's XML says that its values do not."""

    def __init__(self, percent_styles: dict[str, int], stale: bool) -> None:
        self._percent_styles, self._stale = percent_styles, stale
        self._at, self._tag, self._type = (-1, -1), "", ""
        self.height = self.width = 0
        self.percents: dict[Position, int] = {}
        self.unreadable: dict[Position, Unreadable] = {}
        self.merged: list[tuple[Position, Position]] = []

    def opened(self, tag: str, attributes: dict[str, str]) -> None:
        self._tag = tag
        row, column = self._at
        if tag == "c":
            self._at = _position(attributes["r"]) if "r" in attributes else (row, column + 1)
            self._type = attributes.get("t", "")
            if factor := self._percent_styles.get(attributes.get("s", "0")):
                self.percents[self._at] = factor
        elif tag == "row":
            self._at = int(attributes.get("r", row + 2)) - 1, -1
        elif tag in ("v", "is", "f") and self._at != (-1, -1):
            self.height, self.width = max(self.height, row + 1), max(self.width, column + 1)
            if tag == "f":
                self.unreadable[self._at] = NOT_CALCULATED
            elif self._type in ("str", "inlineStr") and not self._stale:  # the result may be an empty text
                self.unreadable.pop(self._at, None)
        elif tag == "mergeCell":
            first, _, last = attributes["ref"].partition(":")
            self.merged.append((_position(first), _position(last or first)))
        elif tag == "extLst":  # its <f> elements are no cell's
            self._at = -1, -1

    def text(self, text: str) -> None:
        if self._tag != "v" or not text.strip():
            return
        if self._type == "e":
            self.unreadable[self._at] = Unreadable(f"the cell shows the error {text}", "correct its formula")
        elif not (self._stale and text == "0"):
            self.unreadable.pop(self._at, None)
