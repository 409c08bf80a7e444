"""Section 3(4): findings, their answers and closure, sign-off, and the withdrawal of a figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Notice, Registry, Snapshot
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import Entry, filed, wrong_kind
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import same_person
from mrvkit_ledger.procedure.admission import correction
from mrvkit_ledger.procedure.alerts import alerts_at_sign_off
from mrvkit_ledger.procedure.findings import finding_body
from mrvkit_ledger.procedure.replanning import on_withdrawal
from mrvkit_ledger.procedure.steps import Actor, append_step, latest_today, snapshots, stated
from mrvkit_ledger.procedure.trusting import other_key_notices, require_trust
from mrvkit_ledger.replaying import replay
from mrvkit_ledger.signatures import Signer
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import History, standing_figure
from mrvkit_ledger.state.lookup import amending, published_in, successor_of
from mrvkit_ledger.state.recorded_figures import CORRECTIVE, Figure, Finding
from mrvkit_ledger.state.trust import Trust
from mrvkit_ledger.store import Ledger

__all__ = [
    "Step",
    "admit_step",
    "answer_finding",
    "close_finding",
    "obstacle",
    "plan_is_unseen",
    "prepare_closure",
    "prepare_finding",
    "prepare_sign_off",
    "raise_finding",
    "screened",
    "sign_off",
    "take_step",
    "withdraw",
]

RULE = "Section 3(4)"
_ASK_FOR_ALL = "ask the sender for a bundle of the whole project"
_ASK_SENDER = NextStep(Action.ASK_SENDER)
_DONE = "nothing more is needed"


def obstacle(history: History, figure: Figure, trust: Trust = Trust.DECLARED) -> AgainstProcedure | None:
    """Return what keeps a figure that counts from being signed off, whoever the verifier is.

    A second sign-off is taken only if its `trust` is above that of the first, or the first rests on a revoked key.
    """
    number = figure.entry
    again = f"record the measurement again, superseding entry {number}"
    correct = NextStep(Action.CORRECT, entry=number, is_external=not figure.replayable)
    if history.omissions:
        again, correct = "ask the sender to record the measurement again, and to send a new bundle", _ASK_SENDER
    if figure.stage != "monitored":
        cause = f"entry {number} is planned, and only measured reductions are verified"
        refusal = AgainstProcedure(cause, RULE, "sign off a monitored entry, or agree this one's monitoring plan")
        return refusal.advising(_ASK_SENDER if history.omissions else NextStep(Action.AGREE_PLAN, entry=number))
    if figure.trust and not (trust.is_above(figure.trust) or history.flagged_steps(figure)):
        cause = f"entry {number} is already signed off, in entry {figure.sign_off}, {figure.trust.how}"
        stronger = "a key" if figure.trust is Trust.DECLARED else "a key that the ledger trusts"
        return AgainstProcedure(
            cause, RULE, _DONE if figure.trust is Trust.TRUSTED else f"{_DONE}, but one with {stronger} may follow it"
        )
    if figure.period.end > latest_today():
        cause = f"the period of entry {number} runs to {figure.period.end}, so it cannot have been measured yet"
        return AgainstProcedure(cause, "Section 3(3)", f"once the period is over, {again}").advising(correct)
    for item in history.omissions.about(number, kinds.SIGN_OFF, kinds.CHANGE) if history.omissions else ():
        return AgainstProcedure(str(item), RULE, _ASK_FOR_ALL).advising(_ASK_SENDER)
    if _shows_no_plan(history, figure) and not plan_is_unseen(history, figure):
        first = "" if history.monitoring_plans else "have one agreed, then "
        cause = f"no monitoring plan was agreed before entry {number}"
        return AgainstProcedure(cause, "Section 3(2)", first + again).advising(correct)
    for change in history.changes:
        if change.entry > number and change.precedes(figure):
            cause = f"the material change of entry {change.entry} calls for a new measurement from {change.date}"
            return AgainstProcedure(cause, "Section 3(3)", again).advising(correct)
    for finding in history.open_findings(figure):
        cause = f"finding {finding.entry} is not closed"
        if not finding.blocks:
            cause = (
                f"the forward action of finding {finding.entry}, raised on entry {finding.on}, is due and not closed"
            )
        fix, step = _how_to_close(history, finding)
        return AgainstProcedure(cause, RULE, fix).advising(step)
    return None


def _how_to_close(history: History, finding: Finding) -> tuple[str, NextStep]:
    if finding.answered_by:
        step = NextStep(Action.CLOSE_FINDING, entry=finding.entry, in_response=bool(history.omissions))
        return "close it, if you accept the answer", step
    if not history.omissions:
        return "have it answered, and then close it", NextStep(Action.ANSWER_FINDING, entry=finding.entry)
    if history.omissions.hides_part_of(finding.entry):
        return _ASK_FOR_ALL, _ASK_SENDER
    return "ask the sender to answer it, and to send a new bundle", _ASK_SENDER


def _shows_no_plan(history: History, figure: Figure) -> bool:
    return (
        figure.replayable and not history.fund and min(history.monitoring_plans, default=figure.entry) >= figure.entry
    )


def plan_is_unseen(history: History, figure: Figure) -> bool:
    """Return whether a bundle leaves out the monitoring plan, or may do so.

    The ledger that imports the sign-off has it.
    """
    if not (omissions := history.omissions) or not _shows_no_plan(history, figure):
        return False
    return not omissions.stated or bool(omissions.about(figure.entry, kinds.AGREEMENT, kinds.ATTACHMENT))


@attrs.frozen
class Step:
    """A verifier's step that is ready for the ledger, or for a response."""

    kind: str
    project: str
    body: dict[str, Any]
    files: Sequence[Snapshot] = ()


def admit_step(ledger: Ledger, kind: str, number: int, actor: Actor, *, signed_with: str = "") -> dict[str, Any]:
    """Apply the rules for a finding, a closure or a sign-off of entry `number`.

    Return what to file with it, or raise. `signed_with` is the public key of a step that comes from a response.
    """
    signer = Signer(actor.name, str(actor.key.public) if actor.key else signed_with)
    if kind == kinds.CLOSURE:
        keys = _check_closure(ledger, number, actor).keys
        return filed([*require_trust(keys, kind, signer), *other_key_notices(keys, signer, [ledger.entry(number)])])
    history, figure = standing_figure(ledger, number, RULE)
    _refuse_own_work(figure, actor)
    if kind == kinds.FINDING:
        return {}
    if figure.sign_off in ledger.pending:
        raise AgainstProcedure(f"the response already signs off entry {number}", RULE, "send it to the lender")
    for finding in history.open_findings(figure):
        if place := ledger.pending.get(finding.entry):
            cause = f"step {place} of the response is a finding, which must be answered and closed first"
            raise AgainstProcedure(cause, RULE, "send the response, and wait for a bundle with the answer")
    keys = history.keys
    notices = require_trust(keys, kind, signer)
    if refusal := obstacle(history, figure, Trust.TRUSTED if keys.first else keys.trust_in(signer.key)):
        raise refusal
    raised = (found.entry for found in history.findings_near(figure) if history.concerns(found, figure))
    notices += other_key_notices(keys, signer, map(ledger.entry, filter(ledger.__contains__, raised)))
    return filed([*notices, *_own_interest(history, actor)])


def take_step(ledger: Ledger, step: Step, actor: Actor) -> Entry:
    with amending(ledger):
        filing = admit_step(ledger, step.kind, step.body["entry"], actor)
        return append_step(ledger, actor, step.kind, step.project, step.body, step.files, filing)


def sign_off(
    ledger: Ledger,
    number: int,
    actor: Actor,
    *,
    note: str = "",
    evidence: Sequence[Path] = (),
    registry: Registry | None = None,
    accept: Mapping[int, str] | None = None,
) -> Entry:
    """Replays the entry, and records it as verified if nothing differs and nothing stands in the way.

    `accept` gives the reason for accepting each alert, by its number from 1.
    """
    step = prepare_sign_off(ledger, number, actor, note=note, evidence=evidence, registry=registry, accept=accept)
    return take_step(ledger, step, actor)


def prepare_sign_off(
    ledger: Ledger,
    number: int,
    actor: Actor,
    *,
    note: str = "",
    evidence: Sequence[Path] = (),
    registry: Registry | None = None,
    accept: Mapping[int, str] | None = None,
) -> Step:
    """Replay an entry, and return its sign-off without recording it.

    A replay can be long, so it runs before the ledger is locked. The rules are applied again after it.
    """
    admit_step(ledger, kinds.SIGN_OFF, number, actor)
    files, entry = snapshots(evidence), ledger.entry(number)
    depth, alerts = screened(ledger, number, registry)
    body = {"entry": number, "hash": entry.hash, "depth": depth, "text": note.strip()}
    if accepted := _accepted(entry, alerts, accept or {}, bool(ledger.omissions)):
        body["accepted"] = accepted
    return Step(kinds.SIGN_OFF, History.of(ledger, entry.project).id, body, files)


def screened(ledger: Ledger, number: int, registry: Registry | None = None) -> tuple[int, list[str]]:
    """Return the depth to which a figure replays, and its alerts. Raises if the replay differs."""
    outcome = replay(ledger, number, registry)
    if not outcome.identical:
        cause = f"entry {number} does not replay: {outcome.difference.rstrip('.')}"
        raise AgainstProcedure(cause, RULE, "replay it, and raise a finding").advising(
            NextStep(Action.REPLAY, entry=number)
        )
    return outcome.depth, alerts_at_sign_off(ledger, ledger.entry(number), registry)


def _accepted(
    entry: Entry, alerts: Sequence[str], reasons: Mapping[int, str], in_response: bool
) -> list[dict[str, str]]:
    number = entry.number
    for place in reasons:
        if not 0 < place <= len(alerts):
            raise bad_input(
                f"entry {number} has no alert {place}; it has {len(alerts)}", "correct the number of the alert"
            )
    if still_open := [place for place in range(1, len(alerts) + 1) if place not in reasons]:
        listed = " ".join(f"Alert {place}: {_in_words(entry, alerts[place - 1])}." for place in still_open)
        fix = "have the figure corrected. If you have checked that it is right, accept each alert with a reason"
        refusal = AgainstProcedure(f"entry {number} is almost certainly wrong. {listed.rstrip('.')}", RULE, fix)
        numbers = tuple(range(1, len(alerts) + 1))
        step = NextStep(Action.SETTLE_ALERTS, entry=number, alerts=numbers, in_response=in_response)
        raise refusal.advising(step._replace(is_external=entry.kind == kinds.EXTERNAL))
    return [{"alert": alerts[place - 1], "reason": stated(reasons[place], "the reason")} for place in sorted(reasons)]


def _in_words(entry: Entry, alert: str) -> str:
    return next((notice.in_words for notice in entry.notices if notice.text == alert), alert)


def _own_interest(history: History, actor: Actor) -> list[Notice]:
    return [
        Notice.of(
            "verifier-not-independent",
            f"{actor.name} is the other party to the monitoring plan (entry {number}), and so is not independent",
        )
        for number, agreed in history.monitoring_plans.items()
        if same_person(agreed.counterparty, actor.name)
    ][-1:]


def raise_finding(
    ledger: Ledger,
    number: int,
    text: str,
    actor: Actor,
    *,
    evidence: Sequence[Path] = (),
    kind: str = CORRECTIVE,
    at: str = "",
) -> Entry:
    """Unless it is a forward action, a finding takes a figure's verification away until it is signed off again."""
    return take_step(ledger, prepare_finding(ledger, number, text, evidence=evidence, kind=kind, at=at), actor)


def prepare_finding(
    ledger: Ledger, number: int, text: str, *, evidence: Sequence[Path] = (), kind: str = CORRECTIVE, at: str = ""
) -> Step:
    """Return a finding without recording it. `at` names the input or the term that it is about."""
    text, files = stated(text, "the finding"), snapshots(evidence)
    history, _ = standing_figure(ledger, number, RULE)
    return Step(kinds.FINDING, history.id, finding_body(ledger.entry(number), text, kind, at), files)


def answer_finding(ledger: Ledger, number: int, text: str, actor: Actor, *, evidence: Sequence[Path] = ()) -> Entry:
    text, files = stated(text, "the answer"), snapshots(evidence)
    with amending(ledger):
        history, _ = _open_finding(ledger, number)
        body = {"entry": number, "hash": ledger.hash_of(number), "text": text}
        return append_step(ledger, actor, kinds.ANSWER, history.id, body, files)


def close_finding(ledger: Ledger, number: int, actor: Actor, *, note: str = "") -> Entry:
    return take_step(ledger, prepare_closure(ledger, number, note=note), actor)


def prepare_closure(ledger: Ledger, number: int, *, note: str = "") -> Step:
    history, _ = _open_finding(ledger, number)
    return Step(kinds.CLOSURE, history.id, {"entry": number, "hash": ledger.entry(number).hash, "text": note.strip()})


def _check_closure(ledger: Ledger, number: int, actor: Actor) -> History:
    history, finding = _open_finding(ledger, number)
    if not finding.answered_by:
        if ledger.omissions:
            raise AgainstProcedure(f"the bundle has no answer to finding {number}", RULE, "ask the sender for one")
        raise AgainstProcedure(f"finding {number} has no answer", RULE, "have it answered first").advising(
            NextStep(Action.ANSWER_FINDING, entry=number)
        )
    for figure in history.figures_of(finding):
        if figure.entry == finding.on or (figure.stands and history.holds_up(finding, figure)):
            _refuse_own_work(figure, actor)
    if all(same_person(name, actor.name) for name in finding.answered_by):
        cause = f"{actor.name} gave the answer to finding {number}, and so cannot accept it"
        raise AgainstProcedure(cause, RULE, "have a verifier close it, or someone else answer it")
    return history


def withdraw(ledger: Ledger, number: int, reason: str, actor: Actor) -> Entry:
    """Take back a figure, a material change or an attachment to a fund. An agreed plan that it replaced comes back."""
    filing, body = correction(number, stated(reason, "the reason")), dict[str, Any](entry=number)
    with amending(ledger):
        entry = ledger.entry(number)
        if entry.kind not in (kinds.CHANGE, kinds.ATTACHMENT):
            restored, notices = on_withdrawal(ledger, *standing_figure(ledger, number, RULE))
            body |= {"restores": restored} if restored else {}
            filing = filed(notices, filing)
        elif later := successor_of(ledger, number):
            raise AgainstProcedure(f"entry {number} was already withdrawn, by entry {later}", RULE, _DONE)
        filing = filed(published_in(ledger, number), filing)
        return append_step(ledger, actor, kinds.WITHDRAWAL, entry.project, body, filing=filing)


def _refuse_own_work(figure: Figure, actor: Actor) -> None:
    if same_person(figure.recorded_by, actor.name):
        cause = f"{actor.name} recorded entry {figure.entry}, and so cannot verify it"
        raise AgainstProcedure(cause, RULE, "have someone else take this step")


def _open_finding(ledger: Ledger, number: int) -> tuple[History, Finding]:
    entry = ledger.entry(number)
    if entry.kind != kinds.FINDING:
        raise wrong_kind(entry, "a finding")
    history = History.of(ledger, entry.project)
    finding = history.findings[number]
    if finding.closure in ledger.pending:
        raise AgainstProcedure(f"the response already closes finding {number}", RULE, _DONE)
    if finding.closure:
        raise AgainstProcedure(f"finding {number} was closed in entry {finding.closure}", RULE, "raise a new one")
    return history, finding
