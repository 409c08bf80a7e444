"""Finds the place and the cells of a row again, for the few rows that need a closer look."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Sequence
from itertools import groupby

import attrs

from mrvkit_readings.errors import quote
from mrvkit_readings.layout import Layout


@attrs.define(eq=False)
class Rows:
    """The lines under the headers are numbered from 0, through all the files."""

    layouts: Sequence[Layout]
    file_starts: list[int] = attrs.Factory(list)
    piece_starts: list[list[int]] = attrs.Factory(list)  # for each file

    def file_of(self, row: int) -> int:
        return bisect_right(self.file_starts, row) - 1

    def layout(self, row: int) -> Layout:
        return self.layouts[self.file_of(row)]

    def line(self, row: int) -> int:
        return self.layout(row).header_line + 1 + row - self.file_starts[self.file_of(row)]

    def place(self, row: int) -> str:
        return self.layout(row).table.place(self.line(row))

    def cells(self, rows: Iterable[int]) -> dict[int, list[str]]:
        """Each as wide as its header."""
        found = {}
        for file, in_file in groupby(sorted(set(rows)), self.file_of):
            layout, starts = self.layouts[file], self.piece_starts[file]
            wanted = {at: list(own) for at, own in groupby(in_file, lambda row: bisect_right(starts, row) - 1)}  # noqa: B023
            for at, piece in zip(range(max(wanted) + 1), layout.pieces(), strict=False):
                if own := wanted.get(at):
                    for row, cells in zip(own, piece.cells([row - starts[at] for row in own]), strict=True):
                        found[row] = cells + [""] * (len(layout.names) - len(cells))
        return found

    def stamp(self, row: int) -> str:
        cells = self.cells([row])[row]
        return quote(" ".join(cells[at] for at in self.layout(row).time))
