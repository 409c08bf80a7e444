"""Section 5: a public summary of verified reductions, with confidential projects only inside totals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations
from typing import Any

import attrs

from mrvkit import Notice
from mrvkit.errors import suggest
from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, reading
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.alerts import unscreened_alerts
from mrvkit_ledger.procedure.later_notices import Corrections, EarlierYears, is_claim, revoked_key_notices
from mrvkit_ledger.procedure.portfolio import Line, Portfolio, Totals, lines_by
from mrvkit_ledger.procedure.steps import Actor, append_step
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import last_disclosed
from mrvkit_ledger.state.recorded_figures import period_json
from mrvkit_ledger.store import Ledger

__all__ = ["Disclosure", "prepare_disclosure", "record_disclosure"]

_RULE = "Section 5"
Owners = Mapping[int, str]
Share = tuple[int, int]
"""An entry, and a calendar year that it has reductions in."""


@attrs.frozen(kw_only=True)
class Disclosure:
    """A disclosure that is ready to be published.

    Only `summary` is public. `exposures` say which confidential figures a reader could work out from it.
    """

    summary: dict[str, Any]
    named: list[Share]
    hidden: list[Share]
    withheld: list[str]
    exposures: list[str]
    warnings: list[str]
    notices: tuple[Notice, ...] = ()  # the exposures and the warnings, as data

    def refuse_exposures(self) -> None:
        if self.exposures:
            fix = "withhold another project of that year, or allow the inference"
            raise AgainstProcedure("; ".join(self.exposures), _RULE, fix).advising(NextStep(Action.WITHHOLD))


def prepare_disclosure(ledger: Ledger, withhold: Sequence[str] = ()) -> Disclosure:
    """Make a disclosure, and record nothing. `withhold` are projects to treat as confidential this time."""
    portfolio = Portfolio.of(ledger)
    ids = {key_of(history.id): history.id for history in portfolio.projects}
    for project in withhold:
        if key_of(project) not in ids:
            raise bad_input(f"the portfolio has no project '{project}'", suggest(project, ids.values()))
    withheld = {ids[key_of(project)] for project in withhold}
    secret = withheld | {history.id for history in portfolio.projects if history.confidential}
    verified = [line for line in portfolio.lines if line.verified]
    if not verified and not last_disclosed(ledger):  # a published figure that was taken back needs a disclosure of zero
        raise AgainstProcedure("no reductions are verified yet", _RULE, "first have an entry signed off").advising(
            NextStep(Action.SIGN_OFF)
        )
    named = [line for line in verified if line.project not in secret]
    hidden = [line for line in verified if line.project in secret]
    earlier = list(ledger.entries(kind=kinds.DISCLOSURE))
    compared = _shares(named), _shares(hidden), earlier, portfolio.owners
    exposures = _exposures(*compared)
    warnings = [
        *unscreened_alerts(ledger, (figure for _, figure in portfolio.figures() if figure.verified)),
        *(Notice.of("awaits-new-measurement", text) for text in _out_of_date(portfolio)),
        *_of_claims(ledger, portfolio),
        *(Notice.of("confidentiality-changed", text) for text in _changes_of_mind(*compared)),
    ]
    return Disclosure(
        summary=_summary(ledger, portfolio, named, hidden),
        named=_shares(named),
        hidden=_shares(hidden),
        withheld=sorted(withheld),
        exposures=exposures,
        warnings=[notice.text for notice in warnings],
        notices=(*(Notice.of("figure-can-be-inferred", text) for text in exposures), *warnings),
    )


def record_disclosure(ledger: Ledger, disclosure: Disclosure, actor: Actor, *, allow_inference: bool = False) -> Entry:
    """Record a disclosure, so that the next one can be checked against it."""
    if not allow_inference:
        disclosure.refuse_exposures()
    with ledger.writing():
        if ledger.entry(len(ledger)).hash != disclosure.summary["ledger_hash"]:
            raise AgainstProcedure("the ledger has grown since this summary was made", _RULE, "make it again")
        return append_step(
            ledger, actor, kinds.DISCLOSURE, "", attrs.asdict(disclosure, filter=attrs.filters.exclude("notices"))
        )


def _out_of_date(portfolio: Portfolio) -> Iterator[str]:
    for history, figure in portfolio.figures():
        for change in history.awaiting_measurement() if figure.verified else ():
            if change.precedes(figure):
                yield (
                    f"entry {figure.entry} of {history.id} is included, but awaits a new measurement after the "
                    f"material change of {change.date}"
                )


def _of_claims(ledger: Ledger, portfolio: Portfolio) -> Iterator[Notice]:
    """Yield what speaks against publishing each project's verified figures as they are."""
    corrections = Corrections(ledger)
    for history in portfolio.projects:
        verified = [figure for figure in history.figures.values() if figure.verified]
        last = max(filter(is_claim, verified), key=lambda figure: figure.period.start, default=None)
        for figure in verified:
            earlier = EarlierYears(history).notices(figure) if figure is last else ()
            for notice in (*corrections.notices(figure), *revoked_key_notices(history, figure), *earlier):
                yield notice.under(f"entry {figure.entry} of {history.id}")


def _shares(lines: Iterable[Line]) -> list[Share]:
    return [(line.entry, line.year) for line in lines if line.reductions]


def _summary(ledger: Ledger, portfolio: Portfolio, named: list[Line], hidden: list[Line]) -> dict[str, Any]:
    """Return the public summary.

    Confidential projects are in the yearly totals only: crossed with a country, a total would soon name one.
    """

    def listed(lines: list[Line], dimension: str) -> list[dict[str, Any]]:
        return [
            {dimension: value or None, "verified": exact_text(Totals.of(group).verified)}
            | attributed(group)
            | ({"shared_by_days": True} if dimension == "year" and any(line.shared_by_days for line in group) else {})
            for value, group in lines_by(lines, dimension)
        ]

    def attributed(lines: Iterable[Line]) -> dict[str, str]:
        """Of the named projects only: a second total over the confidential ones would help to tell them apart."""
        share = Totals.attributed(line for line in lines if line.entry in public)
        return {"attributed": exact_text(share.verified)} if share else {}

    of_entry = dict(lines_by(named, "entry"))
    public = of_entry.keys()
    return {
        "verified": exact_text(Totals.of(named + hidden).verified),
        "confidential": exact_text(Totals.of(hidden).verified),
        # Without their tonnes, which would be further totals over the confidential projects.
        "confidential_trust": sorted({str(line.trust) for line in hidden}),
        **attributed(named),
        "by_year": listed(named + hidden, "year"),
        "by_country": listed(named, "country"),
        "by_methodology": listed(named, "methodology"),
        "figures": [
            {
                "project": history.id,
                "name": history.name,
                "country": figure.country,
                "methodology": figure.methodology,
                "period": period_json(figure.period),
                "verified": exact_text(figure.reductions),
                **attributed(of_entry[figure.entry]),
                "by_year": {str(year): exact_text(amount) for year, amount in figure.by_year.items()},
                "shared_by_days": figure.shared_by_days,
                "replayable": figure.replayable,
                "trust": str(figure.trust),
                "accepted_alerts": [{"alert": alert, "reason": reason} for alert, reason in figure.accepted.items()],
                "entry": figure.entry,
                "hash": ledger.hash_of(figure.entry),
            }
            for history, figure in portfolio.figures()
            if figure.entry in public
        ],
        "ledger_entries": portfolio.entries,
        "ledger_hash": portfolio.head,
    }


def _shares_in(entry: Entry, part: str) -> set[Share]:
    with reading(entry):
        return {(number, year) for number, year in entry.body[part]}


def _exposures(named: list[Share], hidden: list[Share], earlier: list[Entry], owners: Owners) -> list[str]:
    """Say which confidential figures a reader could work out.

    A reader can take what was ever named from a year's total, and one disclosure's total from another's.
    """
    known = set(named).union(*(_shares_in(entry, "named") for entry in earlier))
    sums = {f"disclosure {entry.number}": _shares_in(entry, "hidden") - known for entry in earlier}
    sums["this disclosure"] = set(hidden) - known

    def owned(shares: Iterable[Share]) -> set[tuple[int, str]]:
        return {(year, owners[number]) for number, year in shares}

    ways = [(f"taking the named projects from the total in {name}", owned(sums[name])) for name in reversed(sums)]
    for one, other in combinations(sums, 2):
        # A small correction to one project does not hide another that joins or leaves at the same time.
        changed, joined = owned(sums[one] ^ sums[other]), owned(sums[one]) ^ owned(sums[other])
        ways += [(f"comparing {one} with {other}", differing) for differing in (changed, joined)]
    found: dict[tuple[int, str], str] = {}
    for way, unknown in ways:
        projects_in = Counter(year for year, _ in unknown)
        found = {(year, project): way for year, project in unknown - owned(named) if projects_in[year] == 1} | found
    return [
        f"the {year} figure of {project} can be worked out by {way}" for (year, project), way in sorted(found.items())
    ]


def _changes_of_mind(named: list[Share], hidden: list[Share], earlier: list[Entry], owners: Owners) -> Iterator[str]:
    for last in earlier[-1:]:
        for now, then, words in (
            (named, "hidden", "named now, but hidden"),
            (hidden, "named", "hidden now, but named"),
        ):
            both = {owners[number] for number, _ in now} & {owners[number] for number, _ in _shares_in(last, then)}
            yield from (f"{project} is {words} in disclosure {last.number}" for project in sorted(both))
