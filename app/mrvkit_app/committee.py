"""Views of the advisory committee: its members and rules on a day, and the minutes of a meeting."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Notice, Registry
from mrvkit_app.caveats import part_notices
from mrvkit_app.entries import Recorded, entry_json
from mrvkit_app.step_words import minutes_lines
from mrvkit_ledger.entry import reading, wrong_kind
from mrvkit_ledger.procedure import meetings
from mrvkit_ledger.procedure.committee import Committee
from mrvkit_ledger.procedure.meeting_file import read_meeting
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.voting import Rules, quorum_of
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.lookup import successor_of
from mrvkit_ledger.store import Ledger


@attrs.frozen(kw_only=True)
class CommitteeView:
    """The committee on one day. `members` has each name with the first and the last day of its term."""

    day: date
    members: tuple[tuple[str, date, date], ...]
    chair: str | None
    rules: Rules
    last_review: int | None  # the latest year for which the methodologies were reviewed
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, day: date) -> CommitteeView:
        committee = Committee.of(ledger)
        return cls(
            day=day,
            members=tuple((term.member, term.start, term.end) for term in committee.in_office(day)),
            chair=committee.chair(day),
            rules=committee.rules(day),
            last_review=committee.last_annual_review(day),
            notices=part_notices(ledger, "may leave out the committee's"),
        )

    @property
    def quorum(self) -> int:
        return quorum_of(len(self.members))

    @property
    def is_review_due(self) -> bool:
        return self.last_review is None or self.last_review < self.day.year

    def to_json(self) -> dict[str, Any]:
        return {
            "date": str(self.day),
            "chair": self.chair,
            "members": [{"member": name, "start": str(start), "end": str(end)} for name, start, end in self.members],
            "annual_review": self.last_review,
            "review_due": self.is_review_due,
        }

    def rules_json(self) -> dict[str, Any]:
        return {"date": str(self.day), **attrs.asdict(self.rules)}


@attrs.frozen(kw_only=True)
class Minutes:
    """What a meeting decided. Nothing is `recorded` after a dry run."""

    body: dict[str, Any]
    recorded: Recorded | None
    corrected_by: int | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of_file(
        cls,
        ledger: Ledger,
        file: Path,
        actor: Actor | None,
        supersedes: int | None,
        reason: str | None,
        registry: Registry | None,
    ) -> Minutes:
        """Check a meeting's file, and record it if there is an `actor`."""
        meeting = read_meeting(file)
        notices = tuple(notice.under(str(file)) for notice in meeting.notices)
        if actor is None:
            body = meetings.minutes_of(ledger, meeting, supersedes=supersedes, registry=registry)
            return cls(body=body, recorded=None, notices=notices)
        entry = meetings.hold_meeting(ledger, meeting, actor, supersedes=supersedes, reason=reason, registry=registry)
        return cls(body=entry.body, recorded=Recorded.of(entry), notices=notices)

    @classmethod
    def of_entry(cls, ledger: Ledger, number: int, output: Path | None) -> Minutes:
        """Read recorded minutes, and write them as a page if there is an `output`."""
        entry = ledger.entry(number)
        if entry.kind != kinds.MEETING:
            raise wrong_kind(entry, "a meeting")
        later = successor_of(ledger, number)
        with reading(entry):
            minutes_lines(entry.body)  # refuses minutes that are malformed
            if output:
                from mrvkit_app.documents.committee_pages import write_minutes

                write_minutes(entry, later, output)
        notices = (Notice.of("no-longer-counts", f"these minutes were corrected by entry {later}"),) if later else ()
        return cls(body=entry.body, recorded=Recorded.of(entry), corrected_by=later, notices=notices)

    @property
    def lines(self) -> list[str]:
        return minutes_lines(self.body)

    def to_json(self) -> dict[str, Any]:
        heading = entry_json(self.recorded.entry) if self.recorded else {"entry": None}
        return heading | {"superseded_by": self.corrected_by, "body": self.body}
