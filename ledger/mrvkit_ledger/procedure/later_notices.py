"""What must be said of a figure although it is not recorded with it: later events, and what came before it."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from datetime import timedelta
from decimal import Decimal
from itertools import pairwise

from mrvkit import Notice, Period
from mrvkit_ledger.replaying import Replayer
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import Change, History
from mrvkit_ledger.state.recorded_figures import Figure, overlap
from mrvkit_ledger.state.trust import key_label
from mrvkit_ledger.store import Ledger

OF_EARLIER_YEARS = ("loss-not-verified", "earlier-days-missing")
LATER_CODES = (
    *OF_EARLIER_YEARS,
    *("verified-figure-moved", "verified-figure-differs", "signed-with-revoked-key"),
    *("awaits-new-measurement", "material-change", "agreed-plan-replaced"),
)
_DAY = timedelta(days=1)
_MOST_LISTED = 3


def changes_in(history: History, figure: Figure) -> list[Change]:
    """Return the material changes that bear on a monitored figure. A monitoring plan takes in those before it."""
    if figure.stage != "monitored" or not history.changes:
        return []
    agreed = history.agreement_number(figure) or 0
    return [
        change
        for change in history.changes
        if change.precedes(figure) and (change.date >= figure.period.start or change.entry > agreed)
    ]


def change_notices(history: History, figure: Figure) -> Iterator[Notice]:
    for change in changes_in(history, figure):
        about = f"entry {change.entry} reports a material change from {change.date}"
        if change.entry > figure.entry and (not figure.verified or change in history.awaiting_measurement()):
            message = f"{about}, which came after this figure was recorded and calls for a new measurement"
            yield Notice.of("awaits-new-measurement", f"{message}: {change.text}")
        else:
            yield Notice.of("material-change", f"{about}: {change.text}")
    for item in history.omissions.about(figure.entry, kinds.CHANGE) if history.omissions else ():
        yield Notice.of("awaits-new-measurement", str(item))


def revoked_key_notices(history: History, figure: Figure) -> Iterator[Notice]:
    for number, revocation in history.flagged_steps(figure):
        what = "its sign-off" if number == figure.sign_off else "the closure of one of its findings"
        yield Notice.of(
            "signed-with-revoked-key",
            f"{what}, in entry {number}, was signed with the key {key_label(history.verifiers[number].key)}. Entry "
            f"{revocation.entry} revokes that key from {revocation.since}: {revocation.text}",
        )


def displaced_plan_notices(history: History, figure: Figure) -> Iterator[Notice]:
    """Yield a warning on a plan that counts in an agreed plan's place, and on a result that is compared with it."""
    for plan in history.plans_in(figure.period):
        for agreed in history.displaced_by(plan):
            yield Notice.of(
                "agreed-plan-replaced",
                f"the plan of entry {plan.entry} ({plan.reductions:,.0f} tCO2e) is not agreed, but counts in the place "
                f"of the agreed plan of entry {agreed.entry} ({agreed.reductions:,.0f} tCO2e)",
            )


class Corrections:
    """Finds the verified figures that today's code would calculate differently. Each is calculated only once."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._replayer = ledger, Replayer(ledger.file, ledger.registry)
        self._found: dict[int, list[Notice]] = {}

    def notices(self, figure: Figure) -> list[Notice]:
        if not (figure.verified and figure.replayable):
            return []
        if figure.entry not in self._found:
            self._found[figure.entry] = [*self._replayed(figure.entry)]
        return self._found[figure.entry]

    def _replayed(self, number: int) -> Iterator[Notice]:
        entry = self._ledger.entry(number)
        if self._replayer.has_same_code(entry) or (outcome := self._replayer.replay(entry)).identical:
            return
        if outcome.corrections:
            yield Notice.of("verified-figure-moved", f"it is verified, but {outcome.difference.rstrip('.')}")
        else:
            message = f"it is verified, but no longer gives the same figures: {outcome.difference.rstrip('.')}"
            yield Notice.of("verified-figure-differs", message)


class EarlierYears:
    """A project's losses that are not verified, and its days with no monitored figure.

    Either makes the verified total too high if it comes before a period whose reductions are claimed.
    """

    def __init__(self, history: History) -> None:
        self._history = history
        measured = sorted(history.standing("monitored"), key=lambda figure: figure.period.start)
        omissions = history.omissions
        self._losses = [
            figure
            for figure in measured
            if _loss(figure) and not (figure.verified or (omissions and omissions.about(figure.entry, kinds.SIGN_OFF)))
        ]
        self._known = [figure for figure in history.figures.values() if _loss(figure) and _may_be_missed(figure)]
        self._missing = [*self._days_missing(measured)]

    def _days_missing(self, measured: Sequence[Figure]) -> Iterator[Period]:
        if not measured:
            return
        first = measured[0].period.start
        start = min((each.period.start for each in (*self._history.standing("planned"), *self._known)), default=first)
        # A plant that starts later in the year than planned has hidden nothing.
        if start < first and (start.year < first.year or self._loss_in(Period(start, first - _DAY))):
            yield Period(start, first - _DAY)
        for before, after in pairwise(measured):
            if after.period.start - before.period.end > _DAY:
                yield Period(before.period.end + _DAY, after.period.start - _DAY)

    def _loss_in(self, days: Period) -> str:
        """Say which entry shows a loss in these days, if one does."""
        for figure in reversed(self._known):
            years = zip(figure.period.calendar_years(), figure.by_year.values(), strict=True)
            if any(amount < 0 and overlap(year, days) for year, amount in years):
                if figure.stage == "planned":
                    return f" (the plan of entry {figure.entry} expects a loss then)"
                return f" (entry {figure.entry} had a loss then, and was {figure.fate})"
        return ""

    def losses_before_verified(self) -> list[Figure]:
        """Return the losses that the verified total leaves out, although it has a later period."""
        verified = [each.period.start for each in self._history.figures.values() if each.verified]
        return [loss for loss in self._losses if verified and loss.period.start < max(verified)]

    def notices(self, figure: Figure) -> list[Notice]:
        """Return the warnings for a figure whose reductions are claimed."""
        if not is_claim(figure):
            return []
        start, omissions, found = figure.period.start, self._history.omissions, []
        if count := bisect_left(self._losses, start, key=lambda loss: loss.period.start):
            losses = self._losses[max(0, count - _MOST_LISTED) : count]
            listed = [
                f"entry {each.entry} has a loss of {-_loss(each):,.0f} tCO2e in {_years_lost(each)}" for each in losses
            ]
            message = (
                f"an earlier loss is not verified, so the verified total leaves it out: {_and_more(listed, count)}. "
                "Have the loss verified too"
            )
            found.append(Notice.of("loss-not-verified", message, days=[each.period for each in losses]))
        if count := bisect_left(self._missing, start, key=lambda days: days.start):
            missing = self._missing[max(0, count - _MOST_LISTED) : count]
            listed = [f"{days}{self._loss_in(days)}" for days in missing]
            message = (
                f"the {'bundle' if omissions else 'ledger'} has no monitored figure for {_and_more(listed, count)}, "
                "before this period. A loss in that time would be left out of the total"
            )
            found.append(Notice.of("earlier-days-missing", message, days=missing))
        return found


def is_claim(figure: Figure) -> bool:
    return figure.stage == "monitored" and figure.stands and max(figure.by_year.values()) > 0


def _loss(figure: Figure) -> Decimal:
    """Return the sum of its calendar years that are below zero."""
    return sum((amount for amount in figure.by_year.values() if amount < 0), Decimal(0))


def _years_lost(figure: Figure) -> str:
    return " and ".join(str(year) for year, amount in figure.by_year.items() if amount < 0)


def _may_be_missed(figure: Figure) -> bool:
    """Return whether it tells of days that may have no result: it is a plan, or a result that was taken back."""
    return figure.stands == (figure.stage == "planned")


def _and_more(listed: Sequence[str], count: int) -> str:
    return "; ".join(listed) + (f"; and {count - len(listed):,} more" if count > len(listed) else "")
