"""What has become of a figure since it was recorded, for every place that shows the figure."""

from __future__ import annotations

import attrs

from mrvkit import Calculation
from mrvkit_cli.output import warn
from mrvkit_ledger import Entry, Ledger
from mrvkit_ledger.excerpt import Excerpt
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.finding_log import Thread, threads_about
from mrvkit_ledger.procedure.kinds import SIGN_OFF
from mrvkit_ledger.procedure.states import lapse_of
from mrvkit_ledger.procedure.status import Status, status_of_entry


@attrs.frozen(kw_only=True)
class Standing:
    state: str = ""  # a sentence; empty if only the entry is known, and not its ledger
    counts: bool = True
    verified: bool = False
    alerts: tuple[str, ...] = ()  # each with the verifier's reason, if it was accepted
    has_open_alerts: bool = False
    warnings: tuple[str, ...] = ()  # without the alerts
    findings: tuple[Thread, ...] = ()

    @classmethod
    def alone(cls, calculation: Calculation | None, entry: Entry | None) -> Standing:
        filing = entry.filing if entry else {}
        alerts = (*(calculation.alerts if calculation else ()), *filing.get("alerts", ()))
        warnings = (*(calculation.warnings if calculation else ()), *filing.get("warnings", ()))
        return cls(
            alerts=alerts, has_open_alerts=bool(alerts), warnings=tuple(text for text in warnings if text not in alerts)
        )

    @classmethod
    def of(cls, ledger: Ledger, entry: Entry, status: Status | None = None) -> Standing:
        """For an entry that is a figure. Pass its project's `status` if you have it."""
        status = status or status_of_entry(ledger, entry)
        figure = status.history.figures[entry.number]
        if not figure.stands:
            state = f"{figure.fate.capitalize()} by entry {figure.ended_by}. This figure no longer counts."
        elif figure.verified:
            state = f"Verified by {status.verifiers[figure.entry]}, in entry {figure.sign_off}."
        elif figure.stage == "planned":
            state = f"A plan, which is not verified; {status.state_of(figure)}."
        elif lost := status.history.lost_sign_off(figure):
            state = f"Not verified. The sign-off of entry {lost} was {status.history.lapse_of(lost)}."
        elif unseen := ledger.omissions and ledger.omissions.about(entry.number, SIGN_OFF):
            state = f"Not shown to be verified. The sender says that {unseen[0]}."
        else:
            state = "Not verified."
        return attrs.evolve(
            cls.alone(entry.calculation if figure.replayable else None, entry),
            state=state,
            counts=figure.stands,
            verified=figure.verified,
            alerts=tuple(status.alerts_of(figure)),
            has_open_alerts=bool(figure.open_alerts),
            findings=tuple(threads_about(ledger, status.history, figure)),
        )


def warn_if_lapsed(ledger: Ledger, *numbers: int) -> list[str]:
    warnings = [
        f"entry {number} no longer counts: {lapse}"
        for number in numbers
        if (lapse := lapse_of(ledger, ledger.entry(number)))
    ]
    for warning in warnings:
        warn(warning)
    return warnings


def warn_if_part(ledger: Ledger, result: str = "the totals are only of those") -> None:
    """For an answer that a bundle can give only from its own entries."""
    if isinstance(ledger, Excerpt) and (held := sum(1 for _ in ledger.numbers())) < ledger.size:
        warn(f"{ledger.path} holds {held:,} of the ledger's {ledger.size:,} entries, and {result}")


def warn_of_left_out(ledger: Ledger, project: str | None = None) -> None:
    """What a bundle's sender states about the entries that it leaves out: all of it, or what concerns one project."""
    if not ledger.omissions:
        return
    elsewhere = {entry.number for entry in ledger.entries() if project and key_of(entry.project) != key_of(project)}
    for item in ledger.omissions.left_out:
        if item.about not in elsewhere:
            warn(str(item))
