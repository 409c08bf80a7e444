"""A verifier's steps, which go into the ledger or into a response file, and the import of such a response."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Notice, Registry
from mrvkit_app.caveats import left_out_notices
from mrvkit_app.entries import Recorded, entry_json
from mrvkit_app.outcomes import warnings_json
from mrvkit_app.output_files import write
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import bad_input
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.procedure.finding_log import Thread, finding_log
from mrvkit_ledger.procedure.status import status_of_entry
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.verification import Step, take_step
from mrvkit_ledger.proof.bundles import BundleLedger
from mrvkit_ledger.responses import Response, Statement, import_response, show_with
from mrvkit_ledger.responses.answering import add_step
from mrvkit_ledger.state import kinds
from mrvkit_ledger.store import Ledger

_FULL_DEPTH = 3
_MET_BY_A_SIGN_OFF = ("needs-new-sign-off", "forward-action-due", "no-agreed-plan")


@attrs.frozen
class Responded:
    """A step that was added to a response file, at `place` from 1."""

    file: Path
    place: int
    statement: Statement
    notices: tuple[Notice, ...]

    def to_json(self) -> dict[str, Any]:
        signer = attrs.asdict(self.statement.signer)
        where = {"entry": None, "file": str(self.file), "step": self.place, "signer": signer}
        return where | self.statement.said | warnings_json(self.notices)


class ReviewTarget:
    """Where a verifier's step goes. Make it before the step is prepared, so that a response's earlier steps count."""

    def __init__(self, ledger: Ledger, response: Path | None) -> None:
        if isinstance(ledger, BundleLedger) and not response:
            refusal = bad_input("a bundle cannot be added to", "name a response file, and send that file back")
            raise refusal.advising(NextStep(Action.RESPOND))
        if response and not isinstance(ledger, BundleLedger):
            refusal = bad_input(
                "a response answers a bundle", "give the bundle as the ledger, or name no response file"
            )
            raise refusal.advising(NextStep(Action.CHOOSE_LEDGER))
        self._ledger, self._file = ledger, response
        has_steps = response and response.exists() and response.stat().st_size
        self._response = include_response(ledger, response if has_steps else None)

    def take(self, step: Step, actor: Actor, notices: Sequence[Notice] = ()) -> Recorded | Responded:
        if not (isinstance(self._ledger, BundleLedger) and self._file):
            return Recorded.of(take_step(self._ledger, step, actor), notices)
        response, more = add_step(self._ledger, self._response, step, actor)
        write(self._file, response.to_bytes())
        return Responded(self._file, len(response.steps), response.steps[-1], (*notices, *more))


def include_response(ledger: Ledger, file: Path | None) -> Response:
    """Make an open bundle read as if the steps of this response had been imported."""
    if file is None:
        return Response()
    if not isinstance(ledger, BundleLedger):
        raise bad_input(
            "a response is shown only with a bundle", "give the bundle as the ledger, or import the response"
        )
    show_with(ledger, response := Response.load(file))
    return response


def sign_off_caveats(ledger: Ledger, entry: Entry, step: Step) -> list[Notice]:
    """Return what a verifier must know of the figure that they sign off, beside the alerts that they accept."""
    accepted = {item["alert"] for item in step.body.get("accepted", ())}
    status = status_of_entry(ledger, entry)
    figure = status.history.figures[entry.number]
    standing = {each.text for each in status.notices_of(figure)} - accepted
    known = [*status.later_notices(figure), *entry.notices]
    notices = [each for each in known if each.text in standing and each.code not in _MET_BY_A_SIGN_OFF]
    if entry.kind == kinds.EXTERNAL:
        notices.append(Notice.of("not-replayable", "another institution calculated this, so it was not replayed"))
    elif step.body["depth"] < _FULL_DEPTH:
        message = "its methodology is not installed, so only its recorded graph was replayed"
        notices.append(Notice.of("only-graph-replayed", message))
    return [notice.under(f"entry {entry.number}") for notice in notices]


@attrs.frozen
class ResponseView:
    """A response file whose hashes and signatures hold. `is_key_checked` if the expected key was given."""

    file: Path
    steps: tuple[Statement, ...]
    key: str
    is_key_checked: bool = False

    @classmethod
    def of(cls, file: Path, response: Response, public_key: PublicKey | None = None) -> ResponseView:
        return cls(file, tuple(response.steps), response.key, bool(public_key))

    @property
    def signing(self) -> str:
        """A sentence that says who signed it, and how far that is known."""
        if self.is_key_checked:
            return f"The response is signed by {PublicKey.parse(self.key).name}, the key that you gave."
        if self.key:
            advice = "Compare it with the one that the verifier gave you"
            return f"The response is signed with this key. {advice}: {self.key}"
        return "The response is unsigned: it does not show who wrote it."

    def to_json(self) -> dict[str, Any]:
        return {"file": str(self.file), "key": self.key or None, "steps": [step.to_json() for step in self.steps]}


@attrs.frozen(kw_only=True)
class Import:
    """The entries that a response's steps became, and the numbers of those that an earlier import had made."""

    response: ResponseView
    recorded: tuple[Recorded, ...]
    known: tuple[int, ...]
    is_dry_run: bool
    notices: tuple[Notice, ...]

    @classmethod
    def of(
        cls, ledger: Ledger, file: Path, key: PublicKey | None, by: str | None, registry: Registry | None, dry_run: bool
    ) -> Import:
        response = Response.load(file)
        imported = import_response(ledger, response, public_key=key, by=by, registry=registry, dry_run=dry_run)
        return cls(
            response=ResponseView.of(file, response, key),
            recorded=tuple(map(Recorded.of, imported.entries)),
            known=imported.known,
            is_dry_run=dry_run,
            notices=tuple(_of_imported(imported.entries)),
        )

    def to_json(self) -> dict[str, Any]:
        unrecorded = {"entry": None, "hash": None} if self.is_dry_run else {}
        return {
            "file": str(self.response.file),
            "imported": [entry_json(each.entry) | {"body": each.entry.body} | unrecorded for each in self.recorded],
            "known": self.known,
            "key": self.response.key or None,
            "signature_verified": self.response.is_key_checked,
        } | warnings_json(self.notices)


def _of_imported(entries: Sequence[Entry]) -> Iterator[Notice]:
    yield from (notice for entry in entries for notice in entry.ledger_notices)
    for entry in entries:
        if entry.body.get("depth") == _FULL_DEPTH - 1:
            message = f"the verifier replayed it only to depth {entry.body['depth']} of {_FULL_DEPTH}"
            yield Notice.of("only-graph-replayed", message).under(f"entry {entry.body['entry']}")


@attrs.frozen
class Findings:
    """Each finding with its answers and its closure."""

    threads: tuple[Thread, ...]
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, project: str | None, output: Path | None, response: Path | None) -> Findings:
        include_response(ledger, response)
        threads = finding_log(ledger, project)
        if output:
            from mrvkit_app.documents.review_pages import finding_log_file

            write(output, finding_log_file(threads, output))
        return cls(tuple(threads), left_out_notices(ledger, project))

    def to_json(self) -> list[dict[str, Any]]:
        return [thread.to_json() for thread in self.threads]
