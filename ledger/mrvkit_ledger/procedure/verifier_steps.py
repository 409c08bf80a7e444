"""What comes next for a verifier, who has a bundle and can only answer it."""

from __future__ import annotations

from collections.abc import Iterator

from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.history import History
from mrvkit_ledger.procedure.verification import obstacle

_RESPONSE = "--ledger BUNDLE.zip -o response.json"


def verifier_steps(history: History) -> list[str]:
    return list(dict.fromkeys(_steps(history))) or ["This bundle holds no figure that awaits a sign-off"]


def _steps(history: History) -> Iterator[str]:
    assert history.omissions
    held = {*history.figures, *history.findings, *history.sign_offs}
    if missing := sorted({item.entry for item in history.omissions.left_out if item.about in held}):
        listed = f"{'entries' if missing[1:] else 'entry'} {', '.join(map(str, missing))}"
        yield f"Ask the sender for a bundle of the whole project: this one leaves out {listed}"
    for change in history.awaiting_measurement():
        yield f"Wait for a new measurement, for the time from the material change of {change.date}"
    measured = history.standing("monitored")
    for figure in (*history.standing("planned"), *measured):
        for finding in history.open_findings(figure):
            number = finding.entry
            if finding.answered_by:
                yield f"If you accept the answer, close finding {number}: mrv review close {number} {_RESPONSE}"
            elif not history.omissions.hides_part_of(number):
                yield f"Ask the sender to answer finding {number}, and to send a new bundle"
    for figure in measured:
        number = figure.entry
        if figure.verified or history.open_findings(figure) or history.omissions.about(number, kinds.SIGN_OFF):
            continue
        if refusal := obstacle(history, figure):
            yield f"Entry {number} cannot be signed off, as {refusal.cause}: {refusal.fix.replace('`', '')}"
            continue
        yield f"If something is wrong in entry {number}, raise a finding: mrv review raise {number} TEXT {_RESPONSE}"
        accept = "".join(f' --accept {place} "REASON"' for place in range(1, len(figure.alerts) + 1))
        yield f"If entry {number} is right, sign it off: mrv review sign-off {number}{accept} {_RESPONSE}"
