"""Whether a figure such as 1,850 or 1.850 is in doubt, in a country that writes decimal commas."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

from mrvkit.project.scalars import CellText
from mrvkit.project.session import PROVENANCE_KEYS, Session, Slot
from mrvkit.quantities.numbers import exact_text
from mrvkit.text.numbers import DECIMAL_COMMA, mark_shown, reads_both_ways, split_numeral

_NOT_FIGURES = (*PROVENANCE_KEYS, "name", "readings", "column")


def warn_of_doubt(digits: str, number: Decimal, slot: Slot) -> None:
    session = slot.session
    if session.header.project.country in DECIMAL_COMMA and reads_both_ways(digits) and not _is_settled(session):
        doubt = f"'{digits}' was read as {exact_text(number)}, but this country writes decimal commas"
        clear = digits.replace(",", "") if "," in digits else f"{digits}0"
        advice = f"Check which you meant. If it was read rightly, write {clear} to confirm that"
        session.trace.warn("decimal-mark-in-doubt", f"{doubt}. {advice}", slot.key)


def _is_settled(session: Session) -> bool:
    """By a figure such as 1,460,000 or 1,200.5, or by two such as 43.3, in the file that is being read.

    One decimal point is not enough: it may be a factor that was copied from a table in English.
    """
    file = session.layer.name if session.layer else ""
    if file not in session.mark_is_settled:
        content = session.layer.document.content if session.layer else {}
        own = [session.header.inputs, session.header.rules]
        telling = set(_telling([content.get("inputs"), content.get("rules")] if session.layer else own))
        session.mark_is_settled[file] = len(telling) > 1 or any("," in digits for digits in telling)
    return session.mark_is_settled[file]


def _telling(raw: object) -> Iterator[str]:
    """The figures that can be read only with a decimal point, where the writer chose the mark.

    TOML dictates the point of a bare number, and a spreadsheet that of a cell.
    """
    if isinstance(raw, dict):
        raw = [inner for name, inner in raw.items() if name not in _NOT_FIGURES]
    if isinstance(raw, list):
        for inner in raw:
            yield from _telling(inner)
    elif isinstance(raw, str) and (numeral := split_numeral(raw)):
        digits = numeral[0].lstrip("+-").rstrip(".,")
        if mark_shown(digits) == "." and ("," in digits or not isinstance(raw, CellText)):
            yield digits
