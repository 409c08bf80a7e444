"""What comes next in a project: for the lender, who keeps the ledger, and for a verifier, who has a bundle."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set

from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import list_entries
from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.procedure.verification import obstacle
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.state.trust import Trust


def lender_steps(history: History, disclosed: Set[int]) -> Iterator[NextStep]:
    """Yield the steps in the order of the procedure. `disclosed` are the entries in the latest disclosure."""
    plans, measured = history.standing("planned"), history.standing("monitored")
    unagreed = [plan for plan in plans if plan.replayable and not plan.agreement]
    if not history.fund:
        if not plans and not history.monitoring_plans and all(figure.replayable for figure in measured):
            yield NextStep(Action.CALCULATE, 'Calculate the planned reductions, from a file with stage = "planned"')
        for plan in unagreed[:1]:
            yield NextStep(Action.AGREE_PLAN, f"Agree the monitoring plan for entry {plan.entry}", plan.entry)
    for plan in history.last_agreed():
        if plan.fate == "replaced" and not history.plans_in(plan.period):
            text = (
                f"No plan counts in place of the agreed plan of entry {plan.entry}. To have it count, record it again"
            )
            yield NextStep(Action.CALCULATE, text)
    for plan in unagreed:
        if history.displaced_by(plan):
            text = f"If entry {plan.entry} was only a trial, withdraw it, so that the agreed plan counts again"
            yield NextStep(Action.WITHDRAW, text, plan.entry)
    for change in history.awaiting_measurement():
        text = f"Measure again, for the time from the material change of {change.date}"
        yield NextStep(Action.CALCULATE, text, is_external=not any(each.replayable for each in (*plans, *measured)))
    for figure in (*plans, *measured):
        for finding in history.open_findings(figure):
            verb, action = ("Close", Action.CLOSE_FINDING) if finding.answered_by else ("Answer", Action.ANSWER_FINDING)
            yield NextStep(action, f"{verb} finding {finding.entry}", finding.entry)
    for figure in measured:
        if not figure.verified and not history.open_findings(figure):
            yield _towards_sign_off(history, figure)
        elif figure.verified and history.flagged_steps(figure) and not obstacle(history, figure, Trust.TRUSTED):
            text = f"Have entry {figure.entry} signed off again, because a key that it rests on was revoked"
            yield NextStep(Action.SIGN_OFF, text, figure.entry)
    out_of_date = [figure for figure in history.figures.values() if figure.entry in disclosed and not figure.verified]
    for figure in out_of_date:
        now = f"has since been {figure.fate}" if figure.fate else "is no longer verified"
        yield NextStep(Action.DISCLOSE, f"Entry {figure.entry} was published and {now}. Make a new disclosure")
    if any(figure.verified and figure.entry not in disclosed for figure in measured):
        yield NextStep(Action.DISCLOSE, "Disclose the verified reductions")
    if plans and not measured and (history.monitoring_plans or history.fund or not unagreed):
        is_external = not any(plan.replayable for plan in plans)
        how = "as a monitored figure" if is_external else 'from a file with stage = "monitored"'
        yield NextStep(Action.CALCULATE, f"Report the first year of operation, {how}", is_external=is_external)


def _towards_sign_off(history: History, figure: Figure) -> NextStep:
    number = figure.entry
    if figure.open_alerts:
        text = f"Correct entry {number} or, if it is right, have the verifier accept each alert with a reason"
        alerts = _alert_numbers(figure)
        return NextStep(Action.SETTLE_ALERTS, text, number, alerts=alerts, is_external=not figure.replayable)
    if refusal := obstacle(history, figure):
        return _past(refusal, number)
    return NextStep(Action.SIGN_OFF, f"Have someone other than {figure.recorded_by} verify it", number)


def verifier_steps(history: History) -> list[NextStep]:
    """Return the steps of a verifier, who can only answer the bundle."""
    steps = [step._replace(in_response=True) for step in _in_bundle(history)]
    return steps or [NextStep(Action.WAIT, "This bundle holds no figure that awaits a sign-off")]


def _in_bundle(history: History) -> Iterator[NextStep]:
    assert history.omissions
    held = {*history.figures, *history.findings, *history.sign_offs}
    if missing := sorted({item.entry for item in history.omissions.left_out if item.about in held}):
        text = f"Ask the sender for a bundle of the whole project: this one leaves out {list_entries(missing)}"
        yield NextStep(Action.ASK_SENDER, text)
    for change in history.awaiting_measurement():
        text = f"Wait for a new measurement, for the time from the material change of {change.date}"
        yield NextStep(Action.WAIT, text)
    measured = history.standing("monitored")
    for figure in (*history.standing("planned"), *measured):
        for finding in history.open_findings(figure):
            number = finding.entry
            if finding.answered_by:
                yield NextStep(Action.CLOSE_FINDING, f"If you accept the answer, close finding {number}", number)
            elif not history.omissions.hides_part_of(number):
                text = f"Ask the sender to answer finding {number}, and to send a new bundle"
                yield NextStep(Action.ASK_SENDER, text, number)
    for figure in measured:
        number = figure.entry
        is_settled = figure.verified and not history.flagged_steps(figure)
        if is_settled or history.open_findings(figure) or history.omissions.about(number, kinds.SIGN_OFF):
            continue
        if refusal := obstacle(history, figure, Trust.TRUSTED):
            yield _past(refusal, number)
            continue
        yield NextStep(Action.RAISE_FINDING, f"If something is wrong in entry {number}, raise a finding", number)
        text = f"If entry {number} is right, sign it off"
        yield NextStep(Action.SIGN_OFF, text, number, alerts=_alert_numbers(figure))


def with_keys(history: History, steps: Iterable[NextStep]) -> Iterator[NextStep]:
    """Mark the steps that need a trusted key. If the ledger trusts none at present, that comes first."""
    for step in steps:
        if history.keys.first and step.action in (Action.CLOSE_FINDING, Action.SIGN_OFF, Action.SETTLE_ALERTS):
            if not (history.keys.in_force or history.omissions):
                yield NextStep(Action.TRUST_KEY, "Trust a verifier's key, because no key is trusted now")
            step = step._replace(needs_key=True)
        yield step


def _past(refusal: AgainstProcedure, number: int) -> NextStep:
    """Return the step that would remove what keeps a figure from being signed off."""
    step: NextStep = refusal.next_step or NextStep(Action.WAIT)
    return step._replace(text=f"Entry {number} cannot be signed off, as {refusal.cause}: {refusal.fix}")


def _alert_numbers(figure: Figure) -> tuple[int, ...]:
    return tuple(range(1, len(figure.alerts) + 1))
