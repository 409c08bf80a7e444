"""Section 3(4): findings, their answers and closure, sign-off, and the withdrawal of a figure."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from mrvkit import Registry
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.names import same_person
from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.admission import correction
from mrvkit_ledger.procedure.alerts import alerts_at_sign_off
from mrvkit_ledger.procedure.errors import AgainstProcedure, bad_input, wrong_kind
from mrvkit_ledger.procedure.figures import Figure
from mrvkit_ledger.procedure.history import Finding, History, standing_figure
from mrvkit_ledger.procedure.lookup import amending, successor_of
from mrvkit_ledger.procedure.published import published_in
from mrvkit_ledger.procedure.steps import Actor, append_step, latest_today, snapshots, stated
from mrvkit_ledger.replaying import replay
from mrvkit_ledger.store import Ledger

RULE = "Section 3(4)"


def obstacle(history: History, figure: Figure) -> AgainstProcedure | None:
    """What keeps a standing figure from being signed off, whoever the verifier is."""
    number = figure.entry
    again = f"record the measurement again with `mrv calc FILE --supersedes {number}`"
    if figure.stage != "monitored":
        cause = f"entry {number} is planned, and only measured reductions are verified"
        return AgainstProcedure(cause, RULE, "sign off a monitored entry; `mrv plan` agrees a plan")
    if figure.sign_off:
        return AgainstProcedure(f"entry {number} is already signed off, in entry {figure.sign_off}", RULE, "leave it")
    if figure.period.end > latest_today():
        cause = f"the period of entry {number} runs to {figure.period.end}, so it cannot have been measured yet"
        return AgainstProcedure(cause, "Section 3(3)", f"once the period is over, {again}")
    if figure.replayable and not history.fund and not any(agreed < number for agreed in history.agreements):
        first = "" if history.agreements else "agree one with `mrv plan`, then "
        return AgainstProcedure(f"no monitoring plan was agreed before entry {number}", "Section 3(2)", first + again)
    for change in history.changes:
        if change.entry > number and change.precedes(figure):
            cause = f"the material change of entry {change.entry} calls for a new measurement from {change.date}"
            return AgainstProcedure(cause, "Section 3(3)", again)
    for finding in history.open_findings(figure):
        step = f"close {finding.entry}" if finding.answered_by else f"answer {finding.entry} TEXT"
        return AgainstProcedure(f"finding {finding.entry} is not closed", RULE, f"`mrv review {step}`")
    return None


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

    def admitted() -> History:
        history, figure = standing_figure(ledger, number, RULE)
        _refuse_own_work(figure, actor)
        if refusal := obstacle(history, figure):
            raise refusal
        return history

    admitted()
    files = snapshots(evidence)
    # A replay can be long, so it runs before the ledger is locked, and the rest is checked again after.
    outcome = replay(ledger, number, registry)
    if not outcome.identical:
        cause = f"entry {number} does not replay: {outcome.difference.rstrip('.')}"
        raise AgainstProcedure(cause, RULE, f"see `mrv replay {number}`, and raise a finding")
    accepted = _accepted(number, alerts_at_sign_off(ledger, ledger.entry(number), registry), accept or {})
    with amending(ledger):
        history = admitted()
        body = {"entry": number, "hash": ledger.entry(number).hash, "depth": outcome.depth, "text": note.strip()}
        body |= {"accepted": accepted} if accepted else {}
        warnings = _own_interest(ledger, history, actor)
        return append_step(
            ledger, actor, kinds.SIGN_OFF, history.id, body, files, {"warnings": warnings} if warnings else None
        )


def _accepted(number: int, alerts: Sequence[str], reasons: Mapping[int, str]) -> list[dict[str, str]]:
    for place in reasons:
        if not 0 < place <= len(alerts):
            raise bad_input(
                f"entry {number} has no alert {place}; it has {len(alerts)}", "correct the number after --accept"
            )
    if still_open := [place for place in range(1, len(alerts) + 1) if place not in reasons]:
        listed = " ".join(f"Alert {place}: {alerts[place - 1]}." for place in still_open)
        fix = (
            f"have the figure corrected with `mrv calc FILE --supersedes {number}`. If you have checked that it is "
            f'right, add --accept {still_open[0]} "REASON" for each alert'
        )
        raise AgainstProcedure(f"entry {number} is almost certainly wrong. {listed.rstrip('.')}", RULE, fix)
    return [{"alert": alerts[place - 1], "reason": stated(reasons[place], "the reason")} for place in sorted(reasons)]


def _own_interest(ledger: Ledger, history: History, actor: Actor) -> list[str]:
    return [
        f"{actor.name} is the other party to the monitoring plan (entry {agreed}), and so is not independent"
        for agreed in history.agreements
        if same_person(ledger.entry(agreed).body["with"], actor.name)
    ][-1:]


def raise_finding(ledger: Ledger, number: int, text: str, actor: Actor, *, evidence: Sequence[Path] = ()) -> Entry:
    """A finding on a verified figure takes its verification away, until it is signed off again."""
    body, files = {"entry": number, "text": stated(text, "the finding")}, snapshots(evidence)
    with amending(ledger):
        history, figure = standing_figure(ledger, number, RULE)
        _refuse_own_work(figure, actor)
        return append_step(ledger, actor, kinds.FINDING, history.id, body, files)


def answer_finding(ledger: Ledger, number: int, text: str, actor: Actor, *, evidence: Sequence[Path] = ()) -> Entry:
    body, files = {"entry": number, "text": stated(text, "the answer")}, snapshots(evidence)
    with amending(ledger):
        history, _ = _open_finding(ledger, number)
        return append_step(ledger, actor, kinds.ANSWER, history.id, body, files)


def close_finding(ledger: Ledger, number: int, actor: Actor, *, note: str = "") -> Entry:
    with amending(ledger):
        history, finding = _open_finding(ledger, number)
        if not finding.answered_by:
            raise AgainstProcedure(f"finding {number} has no answer", RULE, f"`mrv review answer {number} TEXT` first")
        for figure in history.figures.values():
            if figure.entry == finding.on or (figure.stands and finding in history.open_findings(figure)):
                _refuse_own_work(figure, actor)
        if all(same_person(name, actor.name) for name in finding.answered_by):
            cause = f"{actor.name} gave the answer to finding {number}, and so cannot accept it"
            raise AgainstProcedure(cause, RULE, "have a verifier close it, or someone else answer it")
        return append_step(ledger, actor, kinds.CLOSURE, history.id, {"entry": number, "text": note.strip()})


def withdraw(ledger: Ledger, number: int, reason: str, actor: Actor) -> Entry:
    """Takes back a figure, a material change or an attachment to a fund, with nothing in its place."""
    filing = correction(number, stated(reason, "the reason"))
    with amending(ledger):
        entry = ledger.entry(number)
        if entry.kind not in (kinds.CHANGE, kinds.ATTACHMENT):
            standing_figure(ledger, number, RULE)
        elif later := successor_of(ledger, number):
            raise AgainstProcedure(f"entry {number} was already withdrawn, by entry {later}", RULE, "leave it")
        if warnings := published_in(ledger, number):
            filing["warnings"] = warnings
        return append_step(ledger, actor, kinds.WITHDRAWAL, entry.project, {"entry": number}, filing=filing)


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
    if finding.closure:
        raise AgainstProcedure(f"finding {number} was closed in entry {finding.closure}", RULE, "raise a new one")
    return history, finding
