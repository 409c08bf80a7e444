"""A portfolio's totals in words, and as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

import attrs

from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.output import inert, tonnes
from mrvkit_ledger.procedure.portfolio import Portfolio, Totals

UNNAMED = {
    "country": "(none stated)",
    "methodology": "(not yet attributed)",
    "project": "(not yet attributed)",
    "fund": "(no fund)",
}
_STARTS_A_FORMULA = tuple("=+-@＝＋－＠")


def figures_of(totals: Totals) -> list[str]:
    return [tonnes(amount) for amount in attrs.astuple(totals)]


def in_words(totals: Totals) -> str:
    return "planned {}, monitored {}, of which verified {} tCO2e".format(*figures_of(totals))


def remarks_on(portfolio: Portfolio) -> Iterator[str]:
    for title, entries in (
        ("With an open alert, and so almost certainly wrong", [f for _, f in portfolio.figures() if f.open_alerts]),
        ("With an alert that the verifier accepted", [f for _, f in portfolio.figures() if f.accepted]),
    ):
        if entries:
            listed = ", ".join(str(figure.entry) for figure in entries[:20]) + (", ..." if entries[20:] else "")
            yield f"{title}: {'entries' if entries[1:] else 'entry'} {listed}."
    if portfolio.unattributed:
        yield f"Planned by funds, and not yet attributed to a project: {tonnes(portfolio.unattributed)} tCO2e."
    if (external := portfolio.not_replayable) != Totals():
        yield f"Calculated by other institutions, and not replayable: {in_words(external)}."


def as_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """With the byte-order mark that Excel needs to read UTF-8. No text can run as a formula."""
    text = io.StringIO()
    # Quoted, so that a spreadsheet which parts cells at semicolons cannot start a new one inside some text.
    writer = csv.writer(text, quoting=csv.QUOTE_NONNUMERIC)
    writer.writerows(map(_cell, row) for row in (headers, *rows))
    return text.getvalue().encode("utf-8-sig")


class _Number(Decimal):
    def __str__(self) -> str:
        return exact_text(self)


def _cell(value: object) -> object:
    if isinstance(value, Decimal):
        return _Number(value)
    if isinstance(value, int) and not isinstance(value, bool):
        return value
    text = inert(str(value).lower() if isinstance(value, bool) else "" if value is None else str(value))
    return f"'{text}" if text.lstrip().startswith(_STARTS_A_FORMULA) else text
