"""The keys beside `rows`, and the items that they make of a file's rows."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from math import isclose
from typing import Any

import attrs

from mrvkit import InputError, ListItem, ListRequest, Problem
from mrvkit.parsing import DATE_ORDERS, read_choice, read_table, read_text, unknown_keys
from mrvkit_sheets.lists.columns import Columns, Reader, headings_in, matcher
from mrvkit_sheets.lists.table import Table, TooManyRows, find_table, folded_words, name_and_unit

_OPTIONS = ("sheet", "where", "unless", "decimal", "date_format")
_MOST_TOTALS = 1000


def items_in(request: ListRequest) -> list[ListItem]:
    stated, key = request.stated, request.key
    own = ("columns", "for_each") if request.item.kind == "table" else ("column", "unit", "values")
    if problems := unknown_keys(stated, (*own, *_OPTIONS), key):
        raise InputError(*problems)
    table = _table(request)
    rows, used = _chosen_rows(table, request), set[int]()
    found: list[tuple[int, Any]] = []
    figures: dict[int, dict[int, float]] = {}
    decimal = read_choice(stated["decimal"], f"{key}.decimal", (".", ",")) if "decimal" in stated else ""
    order = (
        read_choice(stated["date_format"], f"{key}.date_format", list(DATE_ORDERS)) if "date_format" in stated else ""
    )
    for fixed in _for_each_values(request):
        read = _reader(Columns(table, request, fixed, decimal, order, used, figures))
        for row in rows:
            if (raw := read(row)) is not None:
                found.append((row, raw))
            if request.most_items is not None and len(found) > request.most_items + _MOST_TOTALS:
                raise request.too_long()
    totals = rows_of_totals(table, figures, request.warn)
    items = [ListItem(raw, table.place(row)) for row, raw in found if row not in totals]
    if not items:
        cause = f"no row of {table.file} gives an item"
        raise InputError(Problem(key, cause, "check columns, where and unless; or remove the list, if it is empty"))
    with_items = {row for row, _ in found}
    request.note_rows(
        [f"sheet {table.sheet}", *map(table.place, with_items)],
        [*(f"sheet {name}" for name in table.other_sheets), *map(table.place, table.rows.keys() - with_items)],
    )
    _warn_of_unread_columns(table, used, request)
    _warn_of_repeats(table, rows, request)
    _warn_of_blanks(table, rows, with_items, used, request)
    return items


def _table(request: ListRequest) -> Table:
    stated, key = request.stated, request.key
    wanted = [*headings_in([stated.get("columns"), stated.get("column")]), *(one.name for one in request.item.fields)]
    wanted += [name for test in ("where", "unless") for name in read_table(stated.get(test, {}), f"{key}.{test}")]
    sheet = read_text(stated["sheet"], f"{key}.sheet") if "sheet" in stated else ""
    # Some rows give no item, such as titles and totals, so only a file that is far too long is refused unread.
    is_whole = not stated.keys() & {"where", "unless"}
    most_rows = 2 * request.most_items + _MOST_TOTALS if is_whole and request.most_items is not None else None
    try:
        return find_table(request.file, sheet, wanted, request.warn, most_rows)
    except TooManyRows:
        raise request.too_long() from None
    except InputError as error:
        raise InputError(*(attrs.evolve(one, key=key, file=request.file.name) for one in error.problems)) from None


def _as_list(raw: Any) -> list[Any]:
    return raw if isinstance(raw, list) else [raw]


def _chosen_rows(table: Table, request: ListRequest) -> list[int]:
    rows = list(table.rows)
    for test in ("where", "unless"):
        for heading, patterns in request.stated.get(test, {}).items():
            key = f"{request.key}.{test}.{heading}"
            column, matchers = table.column(heading, key), [*map(matcher, _as_list(patterns))]
            cells = {row: table.text(row, column, key) for row in rows}
            for pattern, matches in zip(_as_list(patterns), matchers, strict=True):
                if not any(map(matches, cells.values())):
                    request.warn(
                        f"no row has '{pattern}' under '{heading}', which {test} names", code="filter-matches-nothing"
                    )
            rows = [row for row in rows if any(matches(cells[row]) for matches in matchers) == (test == "where")]
    return rows


def _for_each_values(request: ListRequest) -> Iterator[dict[str, Any]]:
    """Return the values that `for_each` gives to keys, in every combination."""
    key = f"{request.key}.for_each"
    each = read_table(request.stated.get("for_each", {}), key)
    if problems := unknown_keys(each, [field.name for field in request.item.fields], key):
        raise InputError(*problems)
    return (dict(zip(each, values, strict=True)) for values in product(*map(_as_list, each.values())))


def _reader(columns: Columns) -> Reader:
    request, table = columns.request, columns.table
    item, key, stated = request.item, request.key, request.stated
    if item.kind != "table":
        if "column" not in stated and len(named := list(filter(None, table.headings))) != 1:
            wanted = ", ".join(named)
            fix = f"add one of: {wanted}"
            raise InputError(Problem(f"{key}.column", "this is missing", fix, code="no-column", wanted=wanted))
        mapping = {name: stated[name] for name in ("column", "unit", "values") if name in stated}
        return columns.reader(item, {"column": max(table.headings)} | mapping, key)
    mapped = {name: {"value": value} for name, value in columns.fixed.items()}
    mapped |= read_table(stated.get("columns", {}), f"{key}.columns")
    taken = {columns.column(heading, f"{key}.columns") for heading in headings_in(mapped)}
    by_heading = {
        field.name: field.name
        for field in item.fields
        if field.name not in mapped
        and (field.kind != "table" or field.shorthand)
        and table.find(field.name, key) not in (None, *taken)
    }
    if not (taken or by_heading):
        fix = f'say which column gives each key, as in columns = {{ {item.fields[0].name} = "{max(table.headings)}" }}'
        raise InputError(Problem(key, "no heading is a key of this list", fix, table.file, table.place(table.header)))
    return columns.item(item, by_heading | mapped, f"{key}.columns")


def _warn_of_unread_columns(table: Table, used: set[int], request: ListRequest) -> None:
    """Warn of columns that are not read, because a figure under a misspelt heading would give way to its default.

    Someone who maps columns means to leave others out, so then only a heading that is close to a key is named.
    """
    stated = request.stated
    tested = {table.find(name, request.key) for test in ("where", "unless") for name in stated.get(test, {})}
    unread = [
        heading
        for at, heading in enumerate(table.headings)
        if heading[:1] not in ("", "#") and at not in used | tested and any(cells[at] for cells in table.rows.values())
    ]
    if "columns" in stated or request.item.kind != "table":
        mapped = stated.get("columns", ())
        keys = [field.name.replace("_", " ") for field in request.item.fields if field.name not in mapped]
        unread = [heading for heading in unread if difflib.get_close_matches(name_and_unit(heading)[0], keys, 1, 0.85)]
    if unread:
        names = ", ".join(f"'{heading}'" for heading in unread)
        request.warn(
            f"these columns of {table.file} are not read: {names}. Name those that count in columns",
            code="columns-not-read",
        )


def _warn_of_blanks(table: Table, rows: list[int], with_items: set[int], used: set[int], request: ListRequest) -> None:
    """Warn of blank rows and of #N/A. A missing month would lower a sum, and a missing year move the later ones."""

    def warning(found: list[int], what: str) -> str:
        more = f", as in {len(found) - 1} more rows" if found[1:] else ""
        return f"{table.file}, {table.place(found[0])} {what}{more}. Fill it in, with 0 if that is meant"

    if blank := [row for row in rows if row not in with_items]:
        request.warn(warning(blank, "is left out, because the cells that are read are blank"), code="blank-row-skipped")
    if failed := [row for row in rows if any(table.rows[row][at] == "#N/A" for at in used) and row in with_items]:
        request.warn(warning(failed, "has #N/A, which is read as a blank cell"), code="error-read-as-blank")


def _warn_of_repeats(table: Table, rows: list[int], request: ListRequest) -> None:
    if request.item.kind != "table":
        return
    first: dict[object, int] = {}
    if repeats := [(earlier, row) for row in rows if (earlier := first.setdefault(tuple(table.rows[row]), row)) != row]:
        more = f", and {len(repeats) - 1} more rows repeat others" if repeats[1:] else ""
        request.warn(
            f"{table.file}, {table.place(repeats[0][1])} repeats row {repeats[0][0]}{more}. Each is counted",
            code="repeated-rows",
        )


RowFigures = Mapping[int, float]
"""A row's figures, by column."""

_TOTAL_WORD = re.compile(r"\b(?:(?:sub|grand)?totals?|sum|summe|gesamt|insgesamt|jumlah)\b|[合総小]計|รวม")
_ROUNDING = 0.01  # how far a row that is named a total may be from the sum
_COINCIDENCE = 0.0001  # and any other row


def rows_of_totals(table: Table, figures: Mapping[int, RowFigures], warn: Callable[..., None]) -> set[int]:
    """Return the rows that are named totals and add up as such. As items, they would count other rows twice.

    A row with only one of these two signs stays an item, with a warning.
    """
    rows = sorted(figures)
    named = {row for row in rows if _TOTAL_WORD.search(folded_words(" | ".join(map(str, table.rows[row]))))}
    if len(named) > 1 and len(named) * 2 > len(rows):  # a word such as "monthly total" describes the items
        named = set()
    totals, doubtful = set[int](), list[int]()
    above, block, below = _Sum(), _Sum(), _Sum()
    for row in rows[1:]:
        if row not in named:
            below.add(figures[row])
    for row in rows:
        if row - 1 not in table.rows:
            block = _Sum()
        sums = (below,) if row == rows[0] else (above, block)
        if row in named and any(one.gives(figures[row], _ROUNDING) for one in sums):
            totals.add(row)
            warn(
                f"{table.file}, {table.place(row)} is a total of other rows, so it is not taken as an item",
                code="total-row-skipped",
            )
        elif any(one.gives(figures[row], _COINCIDENCE) and one.is_no_coincidence(figures[row]) for one in sums):
            doubtful.append(row)
        else:
            above.add(figures[row])
            block.add(figures[row])
            continue
        block = _Sum()
    if doubtful:
        warn(_possible_total(table, doubtful, "is the sum of other rows"), code="row-equals-sum")
    if only_named := sorted(named - totals):
        warn(_possible_total(table, only_named, "has a word for a total"), code="row-named-total")
    return totals


def _possible_total(table: Table, found: list[int], sign: str) -> str:
    more = f", like {len(found) - 1} more" if found[1:] else ""
    advice = "It is counted as an item. If it is a total, remove it, or leave it out with unless"
    return f"{table.file}, {table.place(found[0])} {sign}{more}. {advice}"


class _Sum:
    def __init__(self) -> None:
        self._sums: dict[int, float] = {}
        self._counts = Counter[int]()

    def add(self, figures: RowFigures) -> None:
        for column, figure in figures.items():
            self._sums[column] = self._sums.get(column, 0) + figure
            self._counts[column] += bool(figure)

    def _matching(self, figures: RowFigures, tolerance: float) -> list[int]:
        return [at for at, one in figures.items() if one and isclose(one, self._sums.get(at, 0), rel_tol=tolerance)]

    def gives(self, figures: RowFigures, tolerance: float) -> bool:
        """Return whether the sums match a row in at least half of its columns. A column of ratios does not add up."""
        return 0 < sum(map(bool, figures.values())) <= 2 * len(self._matching(figures, tolerance))

    def is_no_coincidence(self, figures: RowFigures) -> bool:
        """Return whether the match is too good to be chance. 10, 20 and 30 may well be three items."""
        columns = [at for at in self._matching(figures, _COINCIDENCE) if self._counts[at] > 1]
        return len(columns) > 1 or any(
            self._counts[at] > 2 or len(f"{figures[at]:f}".replace(".", "").strip("-0")) > 2 for at in columns
        )
