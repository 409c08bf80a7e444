"""The workbook of one project: the sheet Project, with a row for each input, and the sheets Yearly and Monthly."""

from __future__ import annotations

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, Literal

import attrs
from xlsxwriter.utility import xl_col_to_name

from mrvkit import Registry, setting
from mrvkit_app.templates.book import (
    BLUE,
    FAINT,
    GREY,
    HEADING,
    ORANGE,
    YELLOW,
    Book,
    choices_of,
    value_style,
    write_side_sheets,
)
from mrvkit_app.templates.outline import Key, Outline, Reason, keys_of
from mrvkit_app.templates.rows import Line, factor_columns, lines_below, lines_of, origins_of, row_names, spelled_out
from mrvkit_sheets import origins
from mrvkit_sheets.origins import (
    CAPACITY,
    COLUMN,
    FILE,
    FILE_UNIT,
    GIVEN_AS,
    LOAD_FACTOR,
    UNIT,
    VALUE,
    YEARLY_CHANGE,
    Origin,
)

_WIDTHS = {"Description": 40, "Needed": 21, GIVEN_AS: 19, VALUE: 22, UNIT: 11, CAPACITY: 10, LOAD_FACTOR: 7}
_WIDTHS |= {YEARLY_CHANGE: 8, FILE: 12, COLUMN: 12, FILE_UNIT: 8, "Source": 18}
_PRINTED = len(_WIDTHS)
_WIDTHS |= {"Evidence": 14, "Uncertainty": 12, "Symbol": 13, "Notes": 60, "Key": 48}
_AT = {heading: column for column, heading in enumerate(_WIDTHS)}
_WRAPPED = ("Description", "Needed", "Source", "Notes")
_HOW = (
    "Fill in the yellow cells, save the workbook, and run: mrv calc FILE. White cells are optional.",
    "An orange cell is needed only in the case that the column Needed names. In a group, one row is enough.",
    "Under Given as, choose where a figure comes from. For another item of a list, insert a copy of its rows.",
)
_HINTS = {
    CAPACITY: "The plant's capacity, with its unit, as in 12 MW. The figure is checked against it.",
    YEARLY_CHANGE: "How much the figure changes from each year to the next, as in -0.5%.",
    FILE: "A file in the folder of this workbook, as in meter.csv, or the name of one of this workbook's sheets.",
    COLUMN: "The heading of the column. For the sheets Yearly and Monthly, leave it blank if that is the description.",
    FILE_UNIT: "The unit of the readings, if their heading does not give it.",
}
_FIRST_ROW = len(_HOW) + 3
_FOLDED_ABOVE = 45  # rows
_Days = Literal["days in the period", "whole month"]


@attrs.frozen
class _Monthly:
    first_month: _Days | None = setting("Which days is the first month's figure for? A whole month is prorated")
    last_month: _Days | None = setting("Which days is the last month's figure for? A whole month is prorated")
    figures: Literal["each month's own"] | None = setting("If they rise every month: confirm that they are no counter")


@attrs.frozen
class _Questions:
    monthly: _Monthly | None = setting("About the sheet Monthly, if you use it")


_ASKED = {"first_month": "If the period starts within a month", "last_month": "If the period ends within a month"}


def workbook_template(outline: Outline, content: Mapping[str, Any]) -> bytes:
    """Return a project as a workbook. `content` is the project to fill it with, as a project file has it."""
    return workbook_of(outline, lines_of(outline, content))


def workbook_of(outline: Outline, lines: Sequence[Line]) -> bytes:
    book, registry = Book(), outline.registry
    book.add_sheet("Project", outline.methodology.title, outline.methodology.citation, *_HOW)
    questions = [
        attrs.evolve(line, folds=0, need=_ASKED.get(line.path.rpartition(".")[2], ""))
        for line in lines_below(keys_of(_Questions), {}, Line(""))
    ]
    rows = [row for line in (*lines, *questions) for row in spelled_out(line, origins_of(line, registry))]
    _ProjectSheet(book, registry, [line for line, _ in rows]).write([cells for _, cells in rows])
    write_side_sheets(book, [(line, origins_of(line, registry)) for line in lines])
    return book.close()


@attrs.define
class _ProjectSheet:
    book: Book
    registry: Registry
    lines: Sequence[Line]
    groups: dict[Reason, str] = attrs.Factory(dict)

    def write(self, contents: Sequence[Mapping[str, Any]]) -> None:
        book, sheet, lines = self.book, self.book.sheet, self.lines
        for heading, column in _AT.items():
            sheet.set_column(column, column, _WIDTHS[heading])
            book.write(_FIRST_ROW - 1, column, heading, **HEADING)
        sheet.set_row(_FIRST_ROW - 1, 32)
        sheet.freeze_panes(_FIRST_ROW, 1)
        sheet.repeat_rows(_FIRST_ROW - 1)
        sheet.print_area(0, 0, _FIRST_ROW + len(lines) - 1, _PRINTED - 1)
        sheet.outline_settings(symbols_below=False)
        self._follow_origins()
        folded = len(lines) > _FOLDED_ABOVE
        for row, (line, after, cells) in enumerate(
            zip(lines, [*lines[1:], Line("")], contents, strict=True), _FIRST_ROW
        ):
            closed = folded and after.folds > line.folds
            options = {"level": min(line.folds, 7), "hidden": folded and line.folds > 0, "collapsed": closed}
            sheet.set_row(row, self._write_line(row, line, {**cells, **self._words(line, closed)}), None, options)

    def _follow_origins(self) -> None:
        """Make a cell grey when the row's origin does not read it, and yellow when that needs it."""
        rows, chosen = (
            (_FIRST_ROW, _FIRST_ROW + len(self.lines) - 1),
            f"${xl_col_to_name(_AT[GIVEN_AS])}{_FIRST_ROW + 1}",
        )
        for heading in origins.COLUMNS:
            unread = [origin for origin in Origin if heading not in origins.READS[origin] and origin != Origin.ROWS]
            self.book.colour(rows, _AT[heading], _is_one_of(chosen, unread), bg_color=GREY, font_color="#98A2B3")
            if needing := [origin for origin, needs in origins.NEEDS.items() if heading in needs]:
                self.book.colour(rows, _AT[heading], _is_one_of(chosen, needing), bg_color=YELLOW)

    def _words(self, line: Line, closed: bool) -> dict[str, Any]:
        words = {"Description": line.description + " (open with the + at the left)" * closed, "Key": line.path}
        if key := line.key:
            notes = ["a list" * key.field.is_list, key.form, key.limits, key.more]
            words |= {"Symbol": key.field.spec.symbol, "Notes": "; ".join(filter(None, notes))}
            need = line.need.strip() if line.need else self._need(line, key)
            words["Needed"] = f"{need}. Give its capacity too" if key.is_energy_output and line.required else need
        return words

    def _need(self, line: Line, key: Key) -> str:
        if (line.is_spare and key.field.is_list) or (line.is_heading and key.field.required):
            return ""
        reasons, default = [], {"true": "yes", "false": "no"}.get(key.default, key.default)
        for reason in key.mark.reasons:
            what = "Needed"
            if reason.keys[1:]:
                what = "One of group " + self.groups.setdefault(reason, xl_col_to_name(len(self.groups)))
            if reason.being:
                what += f" if you choose {' or '.join(reason.being)}"
            elif condition := reason.condition(lambda path: path[-1].replace("_", " ")):
                what += f" {condition}"
            elif what == "Needed" and not line.required:
                what += " in this section"
            reasons.append(what)
        return "; ".join(dict.fromkeys(reasons)) or (f"Default: {default}" if default else "")

    def _write_line(self, row: int, line: Line, cells: Mapping[str, Any]) -> int:
        """Gives the height that the row needs, which a spreadsheet does not always find by itself."""
        book, key, offered = self.book, line.key, origins_of(line, self.registry)
        fixed: dict[str, Any] = {"bg_color": BLUE, "bold": True} if line.is_heading else {"bg_color": GREY}
        remark = fixed | FAINT | {"text_wrap": True, "bold": False}
        styles: dict[str, dict[str, Any]] = {heading: {} for heading in _open_cells(line, offered)}
        styles |= {heading: {"num_format": "0.0#%"} for heading in (LOAD_FACTOR, YEARLY_CHANGE) if heading in styles}
        styles |= {heading: {"num_format": "@"} for heading in (FILE, COLUMN) if heading in styles}
        styles |= {"Source": {"text_wrap": True}} if "Source" in styles else {}
        styles |= {"Description": fixed | {"text_wrap": True, "align": "left", "indent": line.depth}}
        styles |= {"Needed": remark, "Notes": remark, "Key": remark | {"text_wrap": False}}
        if not line.is_heading:
            may_be_needed = str(cells.get("Needed")).startswith(("Needed", "One of", "If "))
            colour = YELLOW if line.required else ORANGE if may_be_needed else ""
            styles[VALUE] = value_style(key) | ({"bg_color": colour} if colour else {})
            if (
                key
                and key.field.is_quantity
                and not cells.get(UNIT)
                and line.required
                and "" not in key.field.spec.units
            ):
                styles[UNIT] = {"bg_color": YELLOW}
        for heading, column in _AT.items():
            book.write(row, column, cells.get(heading), **styles.get(heading, fixed))
        if key:
            self._guide(row, key, offered, [heading for heading in _HINTS if heading in styles])
            if not (line.is_heading or line.is_spare or line.need):
                self._follow_choices(row, line, key)
            if key.field.name in origins.MARGINS[:2] and line.need:
                above = row - origins.MARGINS.index(key.field.name)  # counted from 1, this is the factor's row
                chosen = _is_one_of(f"${xl_col_to_name(_AT[GIVEN_AS])}{above}", [Origin.MARGINS])
                book.colour((row, row), _AT[VALUE], chosen, bg_color=YELLOW)
        room = {heading: _WIDTHS[heading] - 1 for heading in _WRAPPED}
        room["Description"] -= 2 * line.depth + 4 * line.is_heading
        return 2 + 15 * max(
            len(textwrap.wrap(str(cells.get(name) or "-"), max(width, 8))) for name, width in room.items()
        )

    def _guide(self, row: int, key: Key, offered: Sequence[Origin], hinted: list[str]) -> None:
        book, rows = self.book, (row, row)
        if offered:
            book.offer(rows, _AT[GIVEN_AS], offered)
        if choices_of(key):
            book.offer(rows, _AT[VALUE], choices_of(key))
        elif names := row_names(key, self.registry):
            book.offer(rows, _AT[VALUE], names, strict=False)
        elif len(key.units) > 1:
            book.offer(rows, _AT[UNIT], key.units, strict=False)
        if tables := factor_columns(key, self.registry):
            book.offer(rows, _AT[FILE], list(tables), strict=False)
            book.offer(rows, _AT[COLUMN], [*dict.fromkeys(name for names in tables.values() for name in names)], False)
        for heading in hinted:
            if not (tables and heading in (FILE, COLUMN)):
                book.hint(row, _AT[heading], _HINTS[heading])

    def _follow_choices(self, row: int, line: Line, key: Key) -> None:
        """Make a cell yellow when a choice makes it needed, and orange when a choice makes it needless."""
        top = (
            next(above for above in reversed(self.lines[: row - _FIRST_ROW]) if not above.depth) if line.depth else line
        )
        for names, values in key.mark.switches.items():
            path = ".".join([top.path, *names])
            at = next(at for at, other in enumerate(self.lines) if other.path.replace("[]", "") == path)
            # Within an item of a list the row is relative, so that a copy of the item follows its own choice.
            cell = f"${xl_col_to_name(_AT[VALUE])}{'' if '[]' in self.lines[at].path else '$'}{_FIRST_ROW + at + 1}"
            self.book.colour(
                (row, row), _AT[VALUE], _is_one_of(cell, values), bg_color=ORANGE if line.required else YELLOW
            )


def _open_cells(line: Line, offered: Sequence[Origin]) -> list[str]:
    """Return the headings of the cells that may be filled in."""
    key = line.key
    headings = [GIVEN_AS, *(heading for origin in offered for heading in origins.READS[origin])] if offered else []
    if key and not line.is_heading and line.path.startswith(("inputs.", "rules.")):
        headings += ["Source", "Evidence", *[UNIT, "Uncertainty"] * key.field.is_quantity]
    elif key and not line.is_heading:
        headings = [heading for heading in headings if heading in (GIVEN_AS, COLUMN)]
    return [heading for heading in headings if heading != CAPACITY or (key and key.takes_capacity)]


def _is_one_of(cell: str, texts: Sequence[str]) -> str:
    quoted = (text.replace('"', '""') for text in texts)
    return "OR(" + ",".join(f'{cell}="{text}"' for text in quoted) + ")"
