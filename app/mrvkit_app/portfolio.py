"""Views of the portfolio: its totals, what a new factor or version would move, and its public disclosure."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from mrvkit import (
    Notice,
    Registry,
)
from mrvkit.project.scalars import read_choice
from mrvkit.quantities.numbers import exact_text
from mrvkit_app.caveats import part_notices
from mrvkit_app.entries import Recorded
from mrvkit_app.outcomes import warnings_json
from mrvkit_app.output_files import ending_of, write, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_app.totals import as_csv, remarks_on
from mrvkit_ledger.procedure.disclosure import prepare_disclosure, record_disclosure
from mrvkit_ledger.procedure.portfolio import DIMENSIONS, MEASURES, Group, Portfolio, Totals
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.what_if import Move, overrides_from, total_change, what_if
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.store import Ledger

_COLUMNS = ("entry", *DIMENSIONS, "replayable")
_PROJECTS_FIRST = (DIMENSIONS[-1], *DIMENSIONS[:-1])
_AMOUNTS = ("before", "after", "change")
_MOVE_COLUMNS = ("entry", "project", "stage", "verified", *_AMOUNTS, "error")


def _csv(portfolio: Portfolio, group_by: Sequence[str]) -> bytes:
    """Return one row for each combination of the columns, and no total row, so that a column can be summed."""
    columns = tuple(dict.fromkeys(group_by)) or _COLUMNS
    groups: dict[tuple[Any, ...], list[Any]] = {}
    for line in portfolio.lines:
        groups.setdefault(tuple(getattr(line, name) for name in columns), []).append(line)
    headers = [*columns, *MEASURES]
    rows = {key: [*key, *attrs.astuple(Totals.of(groups[key]))] for key in sorted(groups)}
    if portfolio.whole.attributed:
        headers += [f"attributed_{measure}" for measure in MEASURES]
        for key, row in rows.items():
            row += attrs.astuple(share) if (share := Totals.attributed(groups[key])) else [None] * len(MEASURES)
    if "year" in columns and any(line.shared_by_days for line in portfolio.lines):
        headers.append("shared_by_days")
        for key, row in rows.items():
            row.append(any(line.shared_by_days for line in groups[key]))
    return as_csv(headers, rows.values())


@attrs.frozen(kw_only=True)
class PortfolioView:
    """The planned, monitored and verified reductions of a whole ledger, and the ways in which to group them."""

    portfolio: Portfolio
    dimensions: tuple[str, ...]
    notices: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        as_of: date | None,
        group_by: Sequence[str],
        output: Path | None,
        with_reports: bool,
        progress: ShowProgress,
    ) -> PortfolioView:
        """Read the portfolio, and write it if there is an `output`."""
        ending = ending_of(output, ".csv", ".xlsx", ".html") if output else ""
        group_by = [read_choice(name, "group_by", DIMENSIONS) for name in group_by]
        with progress(None, "Reading the ledger"):
            portfolio = Portfolio.of(ledger, as_of)
        dimensions, notices = tuple(group_by) or _PROJECTS_FIRST, part_notices(ledger)
        if output and ending == ".csv":
            write(output, _csv(portfolio, group_by))
        elif output and ending == ".xlsx":
            from mrvkit_app.documents.workbook.portfolio import portfolio_workbook

            write(output, portfolio_workbook(portfolio, dimensions))
        elif output:
            from mrvkit_app.documents.portfolio_pages import write_portfolio

            notices += write_portfolio(ledger, portfolio, output, dimensions, with_reports, progress).notices
        shown = (name for name in dimensions if name != "fund" or portfolio.funds or len(dimensions) == 1)
        return cls(portfolio=portfolio, dimensions=tuple(shown) if portfolio.lines else (), notices=notices)

    @property
    def totals(self) -> Totals:
        return self.portfolio.totals

    @property
    def remarks(self) -> list[str]:
        """Sentences on alerts, the plan against the result, the lender's share and what cannot be replayed."""
        return list(remarks_on(self.portfolio))

    def groups(self, dimension: str) -> list[Group]:
        """Return the totals by year, country, methodology, fund or project."""
        return self.portfolio.groups(dimension)

    def to_json(self) -> dict[str, Any]:
        return self.portfolio.to_json() | warnings_json(self.notices)


@attrs.frozen(kw_only=True)
class Preview:
    """What another factor table or version would do. `moves` are the figures that change, or cannot be calculated."""

    recalculated: int
    moves: tuple[Move, ...]
    change: Totals
    notices: tuple[Notice, ...]

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        registry: Registry,
        tables: Mapping[str, str],
        versions: Sequence[str],
        as_of: date | None,
        output: Path | None,
    ) -> Preview:
        """Calculate the figures again, and write the moves as CSV if there is an `output`."""
        if output:
            ending_of(output, ".csv")
        portfolio = Portfolio.of(ledger, as_of)
        moves = list(what_if(ledger, portfolio, overrides_from(registry, tables, tuple(versions)), registry))
        failed = "could not be calculated again, and is not in the totals"
        notices = (
            Notice.of("not-recalculated", f"entry {each.figure.entry} {failed}: {each.error}")
            for each in moves
            if each.error
        )
        moved = tuple(move for move in moves if move.change or move.error)
        if output:
            write(output, as_csv(_MOVE_COLUMNS, (list(_move_row(move).values()) for move in moved)))
        return cls(
            recalculated=len(moves), moves=moved, change=total_change(moves), notices=(*part_notices(ledger), *notices)
        )

    def to_json(self) -> dict[str, Any]:
        rows = map(_move_row, self.moves)
        moves = [row | {name: exact_text(row[name]) for name in _AMOUNTS if row[name] is not None} for row in rows]
        return {"recalculated": self.recalculated, "change": self.change.to_json(), "moves": moves} | warnings_json(
            self.notices
        )


def _move_row(move: Move) -> dict[str, Any]:
    figure = move.figure
    cells = (figure.entry, move.project, figure.stage, figure.verified, figure.reductions, move.after)
    return dict(zip(_MOVE_COLUMNS, (*cells, None if move.error else move.change, move.error or None), strict=True))


@attrs.frozen(kw_only=True)
class DisclosureView:
    """A public summary of the verified reductions. It is a preview unless it was `recorded`."""

    summary: dict[str, Any]
    alerts_in_words: Mapping[str, str]  # each accepted alert, by its text
    recorded: Recorded | None
    notices: tuple[Notice, ...]  # for the publisher only: they may name confidential projects

    @classmethod
    def of(
        cls, ledger: Ledger, actor: Actor, output: Path | None, withhold: Sequence[str], allow_inference: bool
    ) -> DisclosureView:
        """Prepare the summary. With an `output`, write it there and record it."""
        ending = ending_of(output, ".html", ".json") if output else ""
        disclosure, recorded = prepare_disclosure(ledger, withhold), None
        summary, words = disclosure.summary, dict[str, str]()
        for figure in (figure for figure in summary["figures"] if figure["accepted_alerts"]):
            known = Figure.of(ledger.entry(figure["entry"]))
            words |= {each["alert"]: known.alert_notice(each["alert"]).in_words for each in figure["accepted_alerts"]}
        if output:
            from mrvkit_app.documents.portfolio_pages import render_disclosure

            as_json = json.dumps(summary, indent=2, ensure_ascii=False) + "\n"
            # The file takes its place only once the entry is recorded.
            with writing(output) as partial:
                partial.write_bytes((as_json if ending == ".json" else render_disclosure(summary, words)).encode())
                recorded = Recorded.of(record_disclosure(ledger, disclosure, actor, allow_inference=allow_inference))
        notices = (*part_notices(ledger), *disclosure.notices)
        return cls(summary=summary, alerts_in_words=words, recorded=recorded, notices=notices)

    def to_json(self) -> dict[str, Any]:
        """Return only what is public. That leaves out the notices."""
        return {"entry": self.recorded and self.recorded.number, **self.summary}
