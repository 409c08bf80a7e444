"""CSV and its like. Polars parses each piece that is regular, and Python's csv any other."""

from __future__ import annotations

import codecs
import io
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import attrs
import polars as pl

from mrvkit import Snapshot
from mrvkit.parsing import LEGACY_ENCODINGS, UnclosedQuote, detect_encoding, likely_delimiters, numbered_rows
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.open.tables import HEAD_ROWS, ListedPiece, Piece, Table, folded, is_number

_LONGEST_LINE = 2**20
_MOST_LINES_IN_A_CELL = 50
_LINE = re.compile(rb"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")


def open_text(file: Snapshot, start: bytes, encoding: str, headings: Sequence[str]) -> Table:
    """Open a delimited text file. `headings` are those that the project file names, and help to find the encoding."""
    encoding = encoding or _encoding(file, start, headings)
    first = next(_blocks(file, encoding), b"")
    lines = [_text(match[0]) for match in islice(_LINE.finditer(first), HEAD_ROWS)]
    delimiter = likely_delimiters(lines)[0]

    def pieces(header_line: int, width: int) -> Iterator[Piece]:
        header_end = next((line - 1 for line, _ in head if line > header_line), header_line)
        names = delimiter.join(map(str, range(width + 1))).encode() + b"\n"
        for number, block in enumerate(_blocks(file, encoding, names)):
            if not number:
                skipped = sum(len(match[0]) for match in islice(_LINE.finditer(block), header_end + 1))
                block = b"".join([names, b"\n" * (header_end - header_line), memoryview(block)[skipped:]])
            yield _TextPiece(block, delimiter, width, file.name)

    head = list(_rows(lines, delimiter, file.name, 1))
    return Table(file, {"format": "text", "encoding": encoding, "delimiter": delimiter}, head, pieces)


def _encoding(file: Snapshot, start: bytes, headings: Sequence[str]) -> str:
    if not file.is_ascii and start.isascii() and b"\0" not in start:
        start = next((chunk for chunk in file.chunks() if not chunk.isascii()), start)
    found = detect_encoding(start, complete=len(start) == file.size)
    wanted = [folded(name) for name in headings if not name.isascii()]
    if found not in LEGACY_ENCODINGS or not wanted:
        return found
    pages = (found, *LEGACY_ENCODINGS)
    return next((page for page in pages if wanted[0] in folded(start[: 2**16].decode(page, "ignore"))), found)


def _blocks(file: Snapshot, encoding: str, first_line: bytes = b"") -> Iterator[bytes]:
    """Yield the file as blocks of whole rows in UTF-8. Each block begins with `first_line`."""
    decoder, rest, left = codecs.getincrementaldecoder(encoding)(), b"", file.size
    try:
        for chunk in file.chunks():
            left -= len(chunk)
            if not file.is_ascii or encoding.startswith(("utf-16", "utf-32")):
                chunk = decoder.decode(chunk, final=not left).replace("\ufeff", "").encode()
            if b"\n" not in chunk:
                chunk = chunk.replace(b"\r", b"\n")
            cut = _last_row_end(rest, chunk) if left else len(chunk := chunk.rstrip(b"\x1a"))
            if b"\0" in chunk or (left and len(chunk) - cut > _LONGEST_LINE):
                raise UnicodeError
            if cut or not left:
                yield b"".join([first_line, rest, memoryview(chunk)[:cut]])
            rest = chunk[cut:] if cut else rest + chunk
    except UnicodeError:
        cause = f"this is not a table in any known format, or not text in {encoding}"
        fix = "export it as CSV in UTF-8, or as xlsx, xls, ods or Parquet; or name its code page with encoding"
        raise MeterFileError(cause, fix, file.name) from None


def _last_row_end(before: bytes, chunk: bytes) -> int:
    """Return where the chunk's last whole row ends. A cell in quotation marks may hold line breaks."""
    cut = last = chunk.rfind(b"\n") + 1
    marks = before.count(b'"') + (chunk.count(b'"', 0, cut) if b'"' in chunk else 0)
    for _ in range(_MOST_LINES_IN_A_CELL):
        if not marks % 2 or not cut:
            break
        earlier = chunk.rfind(b"\n", 0, cut - 1) + 1
        cut, marks = earlier, marks - chunk.count(b'"', earlier, cut)
    return last if marks % 2 else cut


def _text(line: bytes) -> str:
    return line.decode().rstrip("\r\n") + "\n"


def _rows(lines: Iterable[str], delimiter: str, file: str, first_line: int) -> Iterator[tuple[int, list[str]]]:
    joint = re.escape(delimiter)
    swallowed_row = re.compile(rf'\n[^\n]{{0,80}}\d"?{joint} *"?-?\d|\n"?\d[\d/.: T-]{{7,24}}"?{joint}')
    try:
        for line, cells in numbered_rows(lines, delimiter, swallowed_row.search):
            yield first_line + line - 1, cells
    except UnclosedQuote as error:
        raise MeterFileError(
            error.problems[0].cause, error.problems[0].fix, f"{file}, line {first_line + error.line - 1}"
        ) from None


@attrs.frozen
class _TextPiece(Piece):
    block: bytes  # its first line numbers the columns, and one more
    delimiter: str
    width: int
    file: str

    def frame(self, columns: Sequence[int], numbers: Collection[int], first_line: int) -> pl.DataFrame:
        if (regular := self._regular(columns)) is not None:
            return regular
        lines = list(io.StringIO(self.block.decode(), newline=None))[1:]
        rows: list[list[str]] = [[] for _ in lines]
        for line, cells in _rows(lines, self.delimiter, self.file, first_line):
            if any(map(is_number, cells[self.width :])):
                cause = f"the row has {len(cells)} cells, but the header has {self.width}"
                fix = "if a number has a comma in it, it must be in quotation marks"
                raise MeterFileError(cause, fix, f"{self.file}, line {line}")
            rows[line - first_line] = cells
        return ListedPiece(rows).frame(columns, (), first_line)

    def _regular(self, columns: Sequence[int]) -> pl.DataFrame | None:
        """Parse the block with Polars. Return None unless each line is one row, with no cell beyond the header's."""
        block, is_quoted = self.block, b'"' in self.block
        with suppress(pl.exceptions.PolarsError):
            frame = pl.read_csv(
                block,
                separator=self.delimiter,
                quote_char='"' if is_quoted else None,
                columns=sorted([*columns, self.width]),
                infer_schema=False,
                truncate_ragged_lines=True,
            )
            if is_quoted:
                lines = block.count(b"\n") - block.endswith(b"\n")
                # Polars would take a quotation mark after a space for part of the text.
                if len(frame) != lines or (re.search(b' "', block) and f"{self.delimiter} ".encode() in block):
                    return None
            return frame if frame[str(self.width)].null_count() == len(frame) else None
        return None

    def cells(self, rows: Sequence[int]) -> list[list[str]]:
        lines = self.block.splitlines()
        return [next(_rows([_text(lines[row + 1])], self.delimiter, self.file, 0))[1] for row in rows]
