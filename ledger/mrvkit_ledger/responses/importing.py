"""The lender's side: a response's steps become entries, all of them or none, under the rules of any other step."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

import attrs

from mrvkit import InputError, Refused, Registry
from mrvkit_ledger.actions import CHOOSE_LEDGER, Action, NextStep
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure import verification
from mrvkit_ledger.procedure.findings import finding_body
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.proof.merkle import Tree
from mrvkit_ledger.responses.response_file import Response, Statement, id_of
from mrvkit_ledger.signatures import append_signed, statement_in
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import History, keeping_histories
from mrvkit_ledger.store import Ledger, current_user

_NEW_BUNDLE = "send the verifier a new bundle, and ask for a new response file"
_ROWS_AT_ONCE = 10_000


@attrs.frozen
class Imported:
    """The entries that an import made. `known` are the entries that an earlier import made of the other steps."""

    entries: tuple[Entry, ...]
    known: tuple[int, ...]


class _Rehearsed(Exception):
    """Rolls a dry run back."""


def import_response(
    ledger: Ledger,
    response: Response,
    *,
    public_key: PublicKey | None = None,
    by: str | None = None,
    registry: Registry | None = None,
    dry_run: bool = False,
) -> Imported:
    """Raises Refused, and records nothing, if any step cannot be taken. A key, if given, must have signed it."""
    ledger.check_writable()
    if public_key and response.key != str(public_key):
        found = "signed by another key" if response.key else "unsigned"
        raise Refused(
            f"the response has no signature by the key {public_key.name}: it is {found}. Nothing was recorded."
        )
    _check_ledger(ledger, response)
    # A replay can be long, so it runs before the ledger is locked.
    recorded = recorded_steps(ledger, response)
    for place, step in enumerate(response.steps, 1):
        with naming_step(place, step):
            check_binding(ledger, step)
            if step.kind == kinds.SIGN_OFF and step.id not in recorded:
                _check_gate(ledger, step, registry := registry or Registry.installed())
    entries, known = [], []
    with suppress(_Rehearsed), ledger.writing(), keeping_histories(ledger):
        recorded = recorded_steps(ledger, response)
        for place, step in enumerate(response.steps, 1):
            if number := recorded.get(step.id):
                known.append(number)
                continue
            with naming_step(place, step):
                filing = admit_statement(ledger, step) | {"imported_by": by or current_user()}
            entries.append(ledger.entry(append_signed(ledger, response.draft_of(step), step.by, None, filing)[0]))
        if dry_run:
            raise _Rehearsed
    return Imported(tuple(entries), tuple(known))


@contextmanager
def naming_step(place: int, step: Statement) -> Iterator[None]:
    name = f"step {place} of the response ({step.kind}, on entry {step.body['entry']}) is refused, and so is all of it"
    try:
        yield
    except AgainstProcedure as error:
        refusal = error.within(name)
        if error.next_step == NextStep(Action.SIGN_WITH_KEY):  # which only the verifier can do
            refusal = AgainstProcedure(refusal.cause, error.rule, "ask the verifier for a response that is signed")
        raise refusal from None
    except InputError as error:
        raise Refused(f"{name}: {error.problems[0].cause}. Fix: {_NEW_BUNDLE}.") from None


def recorded_steps(ledger: Ledger, response: Response) -> dict[str, int]:
    """Return the entry that was made of each step that has been imported for these projects, by the step's id."""
    wanted = {(key_of(step.project), step.kind) for step in response.steps}
    entries = (entry for project, kind in wanted for entry in lookup.entries_of(ledger, project, kind))
    return {id_of(statement_in(entry)): entry.number for entry in entries if "response" in entry.filing}


def check_binding(ledger: Ledger, step: Statement) -> None:
    number = step.body["entry"]
    entry = ledger.entry(number) if number in ledger and number <= step.made["size"] else None
    if not entry or entry.hash != step.body["hash"] or key_of(entry.project) != key_of(step.project):
        raise _of_another_ledger(ledger, f"it has no entry {number} with the hash that the verifier saw")


def admit_statement(ledger: Ledger, step: Statement, key: str = "") -> dict[str, Any]:
    """Return the filing for its entry. `key` is the public key that is about to sign it.

    Raises if the rules refuse it, or if it answers a state of things that has passed.
    """
    body, seen = step.body, step.made["size"]
    subject = ledger.entry(body["entry"])
    history = History.of(ledger, subject.project)
    finding = history.findings.get(subject.number)
    own = [history.figures[subject.number]] if subject.number in history.figures else []
    for figure in [each for each in history.figures_of(finding) if history.concerns(finding, each)] if finding else own:
        if figure.ended_by and figure.entry <= seen < figure.ended_by:
            cause = f"entry {figure.entry} was {figure.fate} by entry {figure.ended_by} after the bundle was made"
            raise AgainstProcedure(cause, verification.RULE, _NEW_BUNDLE)
    signed_with = key or (signer.key if (signer := step.signer).valid else "")
    filing = verification.admit_step(ledger, step.kind, subject.number, Actor(step.by), signed_with=signed_with)
    if step.kind == kinds.SIGN_OFF and (found := history.first_finding_after(subject.number, seen)):
        cause = f"finding {found.entry} was raised after the bundle was made, so the verifier has not seen it"
        raise AgainstProcedure(cause, verification.RULE, _NEW_BUNDLE)
    if step.kind == kinds.FINDING:
        finding_body(subject, body["text"], body["kind"], body.get("at", ""))  # refuses a place that is not there
    return filing | step.filing


def _check_gate(ledger: Ledger, step: Statement, registry: Registry | None) -> None:
    """Replay an entry again before its sign-off is imported.

    The verifier's replay is only their word, and the whole ledger may raise alerts that a bundle does not.
    """
    number = step.body["entry"]
    if ledger.entry(number).kind not in kinds.FIGURES or lookup.successor_of(ledger, number):
        return  # the rules refuse it, with a better cause
    _, alerts = verification.screened(ledger, number, registry)
    accepted = {item["alert"] for item in step.body.get("accepted", ())}
    if unseen := [alert for alert in alerts if alert not in accepted]:
        cause = f"the ledger raises an alert on entry {number} that the verifier has not accepted: {'. '.join(unseen)}"
        raise AgainstProcedure(cause, verification.RULE, f"correct the figure, or {_NEW_BUNDLE}")


def _check_ledger(ledger: Ledger, response: Response) -> None:
    """Check that the ledger begins with the entries that each step's bundle was made from."""
    tree = Tree()
    for size, root in sorted({(step.made["size"], step.made["root"]) for step in response.steps}):
        if size > len(ledger):
            raise _of_another_ledger(ledger, f"it ends at entry {len(ledger):,}, and the bundle's ledger had {size:,}")
        for start in range(tree.size, size, _ROWS_AT_ONCE):
            sql = "SELECT hash FROM entries WHERE number > ? AND number <= ? ORDER BY number"
            for (digest,) in ledger.query(sql, (start, min(start + _ROWS_AT_ONCE, size))):
                with suppress(ValueError, TypeError):  # a damaged row gives another root
                    tree.add(bytes.fromhex(digest))
        if base64.b64encode(tree.head()[0]).decode() != root:
            raise _of_another_ledger(ledger, f"its first {size:,} entries are not those that the bundle was made from")


def _of_another_ledger(ledger: Ledger, cause: str) -> Refused:
    return Refused(
        f"the response is for another ledger than {ledger.path}: {cause}. "
        "Fix: give the ledger that the bundle came from."
    ).advising(CHOOSE_LEDGER)
