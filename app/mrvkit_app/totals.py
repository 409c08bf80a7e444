"""A portfolio's totals in words, as tables and as CSV."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from mrvkit.quantities.numbers import exact_text
from mrvkit_app.wording import against, inert, tonnes
from mrvkit_ledger.entry import list_entries
from mrvkit_ledger.procedure.later_notices import EarlierYears
from mrvkit_ledger.procedure.portfolio import DIMENSIONS as DIMENSIONS
from mrvkit_ledger.procedure.portfolio import MEASURES, Portfolio, Totals
from mrvkit_ledger.procedure.portfolio import Group as Group
from mrvkit_ledger.state.history import AgainstPlan
from mrvkit_ledger.state.trust import Trust as Trust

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


def variance(compared: AgainstPlan | None) -> str:
    """Return the result against the plan for the same days, as in "-3.1%"."""
    return f"{compared.monitored / compared.planned - 1:+.1%}" if compared and compared.planned > 0 else ""


def remarks_on_trust(whole: Group) -> Iterator[str]:
    """Say whether a key signed the verified reductions off, and whether it was trusted."""
    for trust, amount in whole.by_trust.items():
        part = (
            f"Of the verified reductions, {tonnes(amount)} tCO2e"
            if len(whole.by_trust) > 1
            else "The verified reductions"
        )
        yield f"{part} were signed off {trust.how}."


def trusts_in(summary: Mapping[str, Any]) -> list[str]:
    """Say the same of a disclosure. It gives no tonnes, which would tell something of the confidential projects."""
    named, hidden = {figure["trust"] for figure in summary["figures"]}, set(summary["confidential_trust"])
    if len(found := named | hidden) == 1:
        return [f"Every figure was signed off {Trust(*found).how}."]
    sentences = [f"Some named figures were signed off {trust.how}." for trust in Trust if trust in named]
    return [
        *sentences,
        *(f"Some that are not named were signed off {trust.how}." for trust in Trust if trust in hidden),
    ]


def remarks_on_whole(whole: Group) -> Iterator[str]:
    yield from remarks_on_trust(whole)
    if compared := whole.against_plan:
        verdict = f", which is {against(compared.monitored, compared.planned)} the plan" if compared.planned > 0 else ""
        yield (
            f"In the days that have both a plan and a result, {tonnes(compared.planned)} tCO2e were planned and "
            f"{tonnes(compared.monitored)} monitored{verdict}."
        )
    if whole.attributed:
        yield f"Attributed to the lender by its finance share: {in_words(whole.attributed)}."


def group_table(name: str, groups: Sequence[Group]) -> tuple[list[str], list[list[str]]]:
    """Headers and rows, with only those columns beside the three totals that some group has."""
    headers = [header.capitalize() for header in (name, *MEASURES)]
    mark = " *" if name == "year" else ""
    rows = [
        [f"{group.value or UNNAMED[name]}{mark * group.shared_by_days}", *figures_of(group.totals)] for group in groups
    ]
    if any(group.against_plan for group in groups):
        headers += ["Plan, same days", "Against plan"]
        for row, compared in zip(rows, (group.against_plan for group in groups), strict=True):
            row += [tonnes(compared.planned) if compared else "", variance(compared)]
    if any(group.attributed for group in groups):
        headers += [f"Lender's {measure}" for measure in MEASURES]
        for row, share in zip(rows, (group.attributed for group in groups), strict=True):
            row += figures_of(share) if share else [""] * len(MEASURES)
    return headers, rows


def remarks_on(portfolio: Portfolio) -> Iterator[str]:
    with_loss = [figure for history in portfolio.projects for figure in EarlierYears(history).losses_before_verified()]
    for title, entries in (
        ("With an open alert, and so almost certainly wrong", [f for _, f in portfolio.figures() if f.open_alerts]),
        ("With an alert that the verifier accepted", [f for _, f in portfolio.figures() if f.accepted]),
        (
            "Not agreed, but counted in place of an agreed plan",
            [f for own, f in portfolio.figures() if own.displaced_by(f)],
        ),
        ("A loss that is not verified, before a period that is", with_loss),
    ):
        if entries:
            yield f"{title}: {list_entries([figure.entry for figure in entries], 20)}."
    yield from remarks_on_whole(whole := portfolio.whole)
    if whole.attributed and (
        without := {line.project for line in portfolio.lines if line.project and line.finance_share is None}
    ):
        yield f"Projects with no finance share in some years, which add nothing to that: {len(without):,}."
    if portfolio.unattributed:
        yield f"Planned by funds, and not yet attributed to a project: {tonnes(portfolio.unattributed)} tCO2e."
    if (external := portfolio.not_replayable) != Totals():
        yield f"Calculated by other institutions, and not replayable: {in_words(external)}."


def as_csv(headers: Sequence[str], rows: Iterable[Sequence[object]]) -> bytes:
    """Return rows as CSV, with the byte-order mark that Excel needs to read UTF-8. No text can run as a formula."""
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
