"""Tables of factors: the ones that plugins register, and a user's own CSV files, in one format.

The first column is the row's key. A column of numbers has its unit in brackets, as in `firm (tCO2/MWh)`, with `(1)`
for a ratio; `NAME low` and `NAME high` are the 95% limits of `NAME`. Other columns are text. Of those, `name`,
`country` and `aliases` (parted by "|") also find a row, and `source` adds to the citation. A blank is "not published",
never zero.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from decimal import Decimal
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Literal, NoReturn

import attrs

from mrvkit.declarations.plugin import Published
from mrvkit.errors import InputError, Problem, UnitError, suggest
from mrvkit.files import Snapshot
from mrvkit.quantities.numbers import CONTEXT
from mrvkit.quantities.units import Unit, parse_unit
from mrvkit.quantities.value import Value
from mrvkit.text.delimiters import UnclosedQuote, rows_by_delimiter
from mrvkit.text.encodings import decode
from mrvkit.text.numbers import mark_shown, reads_both_ways, split_numeral, split_quantity

Limit = Literal["central", "low", "high"]
Cells = Sequence[Sequence[str]]
LARGEST_TABLE = 20 * 2**20
_HEADER = re.compile(r"(.*?)\s*[(\[（［](.*)[)\]）］]", re.DOTALL)
_LATIN_ACCENTS = re.compile("[\u0300-\u036f]")
_NEVER_KEYS = frozenset({"source", "note", "notes", "aliases"})
_OTHER_MARK = str.maketrans(",.，．", ".,.,")
_BLANKS = frozenset({"", "-", "–", "—", "n/a", "na", "#n/a"})


@lru_cache(maxsize=4096)
def fold(name: str) -> str:
    """Names match whatever their case, accents, spaces and punctuation. The marks of other scripts are letters."""
    if name.isascii():
        return re.sub(r"[\W_]+", "-", name.lower()).strip("-")
    plain = _LATIN_ACCENTS.sub("", unicodedata.normalize("NFKD", name).casefold())
    return "-".join("".join(char if unicodedata.category(char)[0] in "LMN" else " " for char in plain).split())


@attrs.frozen(kw_only=True, slots=False, eq=False)
class FactorTable(Published):
    """A table of factors. `data` is a CSV file, or its cells with the header first."""

    data: Path | Cells
    file: str = ""  # set for a user's table, which is stored with the entry

    @classmethod
    def from_file(cls, snapshot: Snapshot, rows: Cells | None = None) -> FactorTable:
        """Return a user's table. Its version is its content's hash, and its citation is its `source` column.

        `rows` are its cells, if it is no CSV file. Their numbers have a decimal point.
        """
        name = snapshot.name
        if snapshot.size > LARGEST_TABLE:
            raise InputError(Problem("", f"a table may have {LARGEST_TABLE // 2**20} MB at most", "split it", name))
        cells = read_cells(snapshot.read(), name) if rows is None else _table_among(rows, name) or _no_header(name)
        return cls(
            id=name, version=snapshot.sha256[:12], default=False, title=name, citation=name, data=cells, file=name
        )

    @cached_property
    def cells(self) -> Cells:
        return read_cells(self.data.read_bytes(), self.id) if isinstance(self.data, Path) else self.data

    @cached_property
    def columns(self) -> dict[str, tuple[int, Unit | None]]:
        """Each column's position and, if it holds numbers, its unit."""
        columns: dict[str, tuple[int, Unit | None]] = {}
        for position, header in enumerate(self.cells[0]):
            match = _HEADER.fullmatch(header) if position else None
            name = fold(match[1] if match else header)
            if name in columns and name:
                raise InputError(Problem(header, "two columns have this name", "rename or remove one", self.id))
            try:
                columns[name] = position, parse_unit("" if match[2] == "1" else match[2]) if match else None
            except UnitError as error:
                fix = f"keep brackets for a unit, as in firm (tCO2/MWh); {error.fix}"
                raise InputError(Problem(header, error.cause, fix, self.id)) from None
        return columns

    @property
    def factors(self) -> list[str]:
        """The columns of numbers, without their limits."""
        return [name for name, (_, unit) in self.columns.items() if unit and not name.endswith(("-low", "-high"))]

    @cached_property
    def rows(self) -> list[Row]:
        return [Row(self, cells) for cells in self.cells[1:]]

    @cached_property
    def _by_name(self) -> dict[str, list[Row]]:
        """A key has one row. Another name may have several, and then finds none."""
        by_key: dict[str, Row] = {}
        by_name: dict[str, list[Row]] = {}
        for row in self.rows:
            first = by_key.setdefault(fold(row.key), row)
            if first.cells != row.cells:
                raise InputError(Problem(row.key, "two different rows have this key", "keep one of them", self.id))
            if first is row:
                for name in set(map(fold, row.names)):
                    by_name.setdefault(name, []).append(row)
        return by_name | {key: [row] for key, row in by_key.items()}

    def find(self, name: str) -> Row | None:
        rows = self._by_name.get(fold(name), [])
        return rows[0] if len(rows) == 1 else None

    def row(self, name: str, at: str = "") -> Row:
        """Return the row of this name.

        `at` is the key in the project file to blame if the row, or later a figure in it, is missing.
        """
        if row := self.find(name):
            return Row(self, row.cells, at)
        if several := self._by_name.get(fold(name)):
            fix = "name one of: " + ", ".join(row.key for row in several[:10])
            raise InputError(Problem(at, f"'{name}' fits {len(several)} rows of the table {self.id}", fix))
        names = dict.fromkeys([*(row.key for row in self.rows), *(other for row in self.rows for other in row.names)])
        fix = suggest(name, names) if names else "add rows under its header"
        raise InputError(Problem(at, f"the table {self.id} has no row '{name}'", fix))


@attrs.frozen(eq=False)
class Row:
    table: FactorTable
    cells: Sequence[str]
    at: str = ""

    @property
    def key(self) -> str:
        return self.cells[0]

    @property
    def names(self) -> list[str]:
        """What finds this row, beside its key."""
        names = [self.text("name"), self.text("country"), *self.text("aliases").split("|")]
        return [name.strip() for name in names if fold(name)]

    def text(self, column: str) -> str:
        """Return a cell as it is written; empty if there is none."""
        position, _ = self.table.columns.get(fold(column), (len(self.cells), None))
        return self.cells[position] if position < len(self.cells) else ""

    def has(self, column: str) -> bool:
        """Return whether the row has a value in this column."""
        return self.text(column).casefold() not in _BLANKS

    def value(
        self, column: str, symbol: str, description: str = "", *, limit: Limit = "central", unit: str = ""
    ) -> Value:
        """Return a figure, with its citation and its 95% limits.

        `limit` takes one of those in place of the central value.

        `unit` names the gas where a column's unit differs by row, as tCO2e/tCH4 does for tCO2e/t. It never rescales.
        """
        table, name = self.table, fold(column)
        chosen = name if limit == "central" else f"{name}-{limit}"
        stated = table.columns.get(chosen, (0, None))[1]
        if stated is None:
            fix = suggest(column, table.factors) if table.factors else "put each unit in its header: firm (tCO2/MWh)"
            raise InputError(Problem(self.at, f"the table {table.id} has no column of numbers '{chosen}'", fix))
        if not self.has(chosen):
            cause = f"the table {table.id} has no {chosen} for {self.key}"
            raise InputError(Problem(self.at, cause, "give the figure yourself, with its source"))
        remarks = [self.text("source"), "" if limit == "central" else f"{'lower' if limit == 'low' else 'upper'} limit"]
        info: dict[str, object] = {
            "symbol": symbol,
            "label": self.key,
            "description": description,
            "source": "; ".join(filter(None, [table.citation, *remarks])),
            "cell": (table.pin, self.key, chosen),
        }
        for side in ("low", "high"):
            if self.has(f"{name}-{side}") and table.columns[f"{name}-{side}"][1] == stated:
                info[side] = self._number(f"{name}-{side}")
        if unit and parse_unit(re.sub(r"(?<=[tg])(CH4|N2O)", "", unit)) != stated != parse_unit(unit):
            raise InputError(Problem(chosen, f"this column is in {stated}", f"give it in {unit}", table.id))
        return Value("factor", self._number(chosen), parse_unit(unit) if unit else stated, (), info)

    def _number(self, column: str) -> Decimal:
        place = f"row {self.key}, column {column}"
        try:
            number, _, rest = split_quantity(self.text(column), "")
        except InputError as error:
            raise InputError(attrs.evolve(error.problems[0], file=self.table.id, place=place)) from None
        unit = self.table.columns[column][1]
        if rest == "%" and unit and not unit.text:  # a ratio, in a cell that a spreadsheet shows as a percentage
            return number.scaleb(-2, CONTEXT)
        if rest and rest != str(unit):
            cause = f"'{self.text(column)}' is not a plain number"
            raise InputError(Problem("", cause, "keep the unit in the header only", self.table.id, place))
        return number


def read_cells(data: bytes, file: str) -> Cells:
    """Return the header and rows of a CSV file as a spreadsheet saves it. Its numbers get a decimal point."""
    text, _ = decode(data, file)
    try:
        for delimiter, lines in rows_by_delimiter(text):
            if rows := _table_among(lines, file):
                return _with_decimal_points(rows, delimiter, file)
    except UnclosedQuote as error:
        raise InputError(attrs.evolve(error.problems[0], file=file)) from None
    return _no_header(file)


def _table_among(lines: Cells, file: str) -> list[list[str]]:
    """Return the rows from the header down, or none if there is no header."""
    rows = [[cell.strip() for cell in line] for line in lines if any(cell.strip() for cell in line)]
    if not (headers := [at for at, row in enumerate(rows) if _names_a_unit(row)]):
        return []
    # A title may have brackets too, but it stands alone in its row.
    header = next((at for at in headers[:2] if sum(map(bool, rows[at])) > 1), headers[0])
    return _key_first(_without_margin(rows[header:], file))


def _no_header(file: str) -> NoReturn:
    fix = "put each unit in its header, as in: country,firm (tCO2/MWh),source"
    raise InputError(Problem("", "no header names a column of numbers with its unit", fix, file))


def _names_a_unit(row: list[str]) -> bool:
    return any(map(_HEADER.fullmatch, row if "country" in map(fold, row) else row[1:]))


def _key_first(rows: list[list[str]]) -> list[list[str]]:
    """Put the key first. If the first column cannot be it, it is `country`, or else the first that can be."""
    names = [fold(header) for header in rows[0]]
    possible = [at for at, name in enumerate(names) if name not in _NEVER_KEYS]
    if "country" in names and (0 not in possible or _HEADER.fullmatch(rows[0][0])):
        key = names.index("country")
    else:
        key = next((at for at in possible if not at or not _HEADER.fullmatch(rows[0][at])), 0)
    moved = ([row[key], *row[:key], *row[key + 1 :]] for row in rows if key < len(row))
    return [row for position, row in enumerate(moved) if row[0] or not position]


def _without_margin(rows: list[list[str]], file: str) -> list[list[str]]:
    while not any(row[0] for row in rows):
        rows = [row[1:] for row in rows]
    width = max(position for position, header in enumerate(rows[0], 1) if header)
    for row in rows:
        # An unquoted decimal comma shifts the cells, and would leave only the whole part in its column.
        if any(row[width:]) or 1 < len(row) < width:
            cause = f"this row has {len(row)} cells and the header {width}"
            raise InputError(
                Problem("", cause, "quote cells that hold a comma; keep empty ones", file, f"row {row[0]}")
            )
    return [row[:width] for row in rows]


def _with_decimal_points(rows: list[list[str]], delimiter: str, file: str) -> Cells:
    numeric = [position for position, header in enumerate(rows[0]) if position and _HEADER.fullmatch(header)]
    places = [(row, position) for row in rows[1:] for position in numeric if position < len(row)]
    numerals = [(row, position, found) for row, position in places if (found := split_numeral(row[position]))]
    written = [digits for _, _, (digits, _, _) in numerals]
    commas, points = (mark in map(mark_shown, written) for mark in ",.")
    doubtful = next((digits for digits in written if "," in digits), None)
    if doubtful and commas == points:
        cause = f"the comma in '{doubtful}' may be a decimal mark or may group thousands"
        raise InputError(Problem("", cause, "write the numbers with a decimal point and no grouping", file))
    # Semicolons are the mark of a locale in which 1.200 is twelve hundred.
    if delimiter == ";" and not (commas or points) and (grouped := next(filter(reads_both_ways, written), None)):
        cause = f"the point in '{grouped}' may be a decimal mark or may group thousands"
        raise InputError(Problem("", cause, "write the numbers with no grouping, and not with three decimals", file))
    for row, position, _ in numerals if commas else ():
        row[position] = row[position].translate(_OTHER_MARK)
    return rows
