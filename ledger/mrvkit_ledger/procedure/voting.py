"""Annex 1, Article VII: quorum, proxies, conflicts of interest and the majority.

Where the article is silent, the committee's own rules hold. Without any, the reading that makes a decision harder does.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Literal

import attrs
from attrs.validators import in_

from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.errors import AgainstProcedure

Vote = Literal["for", "against", "abstain"]
VOTES: tuple[Vote, ...] = ("for", "against", "abstain")
OUR_READING = "mrvkit's reading"


def quorum_of(members: int) -> int:
    """Return how many must be present: more than half (Annex 1, VII.2)."""
    return members // 2 + 1


@attrs.frozen(kw_only=True)
class Rules:
    """A committee's rules of procedure. `entry` is the one that recorded them; the defaults have none."""

    proxies_in_quorum: bool = False
    conflicts_in_quorum: bool = False
    abstentions: Literal["counted", "ignored"] = attrs.field(default="counted", validator=in_(("counted", "ignored")))
    tie: Literal["half", "equal"] = attrs.field(default="half", validator=in_(("half", "equal")))
    entry: int | None = None

    @property
    def whose(self) -> str:
        return f"the committee's own rule (entry {self.entry})" if self.entry else OUR_READING

    def in_words(self) -> list[str]:
        def does(counts: bool) -> str:
            return "counts" if counts else "does not count"

        counted = self.abstentions == "counted"
        majority = "the votes of all who may vote" if counted else "the votes for and against"
        tie = "exactly half of those votes are in favour" if self.tie == "half" else "as many are for as are against"
        return [
            f"A proxy {does(self.proxies_in_quorum)} towards the quorum.",
            f"A member with a conflict of interest {does(self.conflicts_in_quorum)} towards that item's quorum.",
            f"An item is adopted by more than half of {majority}, so an abstention {does(counted)}.",
            f"It is a tie when {tie}.",
        ]


@attrs.frozen(kw_only=True)
class Sitting:
    """Who is there. `proxies` are the absent members who gave the chair their vote."""

    members: Set[str]
    chair: str | None
    present: Set[str]
    proxies: Set[str] = frozenset()
    rules: Rules = Rules()

    def check(self) -> None:
        if strangers := (self.present | self.proxies) - self.members:
            raise _refusal(strangers, "not in office on that day", "III", "check the name, or record the appointment")
        if both := self.present & self.proxies:
            raise _refusal(
                both, "listed as present, but only an absent member gives a proxy", "VII.4", "list them once"
            )
        if self.proxies and self.chair not in self.present:
            raise _refusal(self.proxies, "a proxy goes to the chair, and no chair is present", "VII.4", "remove it")
        self.check_quorum(frozenset())

    def check_quorum(self, conflicts: Set[str]) -> None:
        rules, needed = self.rules, quorum_of(len(self.members))
        counted = self.present | self.proxies if rules.proxies_in_quorum else self.present
        if not rules.conflicts_in_quorum:
            counted &= self.voters(conflicts)
        if len(counted) >= needed:
            return
        cause = f"there is no quorum: {len(counted)} of {len(self.members)} members are present"
        cause += " or have given a proxy" if rules.proxies_in_quorum else ""
        fix, rule = f"decide it when at least {needed} are present", ""
        if conflicts:
            cause, rule = f"{cause} without a conflict of interest", "conflicts_in_quorum"
        elif len(self.present | self.proxies) >= needed:
            cause, rule = f"{cause}, and a proxy does not count", "proxies_in_quorum"
        if not rule:
            raise AgainstProcedure(cause, "Annex 1, VII.2", fix)
        refusal = AgainstProcedure(
            cause, "Annex 1, VII.2", f"{fix}, or have the committee change that rule", rules.whose
        )
        raise refusal.advising(NextStep(Action.CHANGE_RULES, name=rule))

    def voters(self, conflicts: Set[str]) -> Set[str]:
        """Return the members who may vote on an item. A chair who may not vote cannot vote for others either."""
        return (self.present if self.chair in conflicts else self.present | self.proxies) - conflicts


@attrs.frozen(kw_only=True)
class Decision:
    adopted: bool
    tied: bool


def decide(sitting: Sitting, conflicts: Set[str], votes: Mapping[str, Vote], deciding_vote: Vote | None) -> Decision:
    """Raises AgainstProcedure if the vote breaks a rule."""
    sitting.check()
    if strangers := (conflicts | votes.keys()) - sitting.members:
        raise _refusal(strangers, "not in office on that day", "III", "check the name")
    sitting.check_quorum(conflicts)
    rules, voters = sitting.rules, sitting.voters(conflicts)
    if barred := votes.keys() & conflicts:
        raise _refusal(barred, "a member with a conflict of interest has no vote", "VII.5", "remove the vote")
    if lapsed := (votes.keys() & sitting.proxies) - voters:
        raise _refusal(
            lapsed, "the chair has a conflict of interest, and casts no proxy", "VII.5", "remove the vote", OUR_READING
        )
    if absent := votes.keys() - voters:
        raise _refusal(absent, "absent, and the chair holds no proxy for them", "VII.3", "remove the vote")
    if silent := voters - votes.keys():
        raise _refusal(silent, "no vote is given", "VII.3", "list each voter under for, against or abstain")
    in_favour, against = (sum(vote == side for vote in votes.values()) for side in ("for", "against"))
    counted = len(voters) if rules.abstentions == "counted" else in_favour + against
    tied = in_favour > 0 and (2 * in_favour == counted if rules.tie == "half" else in_favour == against)
    # With no abstention, every reading gives the same answer.
    reading = rules.whose if in_favour + against < len(voters) else ""
    chair_decides = tied and sitting.chair in sitting.present - conflicts
    if chair_decides and deciding_vote not in ("for", "against"):
        cause = f"the vote is tied, with {in_favour} of {counted} in favour, and the chair decides"
        raise AgainstProcedure(cause, "Annex 1, VII.3", 'add deciding_vote = "for" or "against"', reading)
    if deciding_vote and not chair_decides:
        why = (
            "no chair who may vote is present"
            if tied
            else f"the vote is not tied, with {in_favour} of {counted} in favour"
        )
        cause = f"there is no deciding vote, as {why}"
        raise AgainstProcedure(cause, "Annex 1, VII.3", "remove deciding_vote", "" if tied else reading)
    return Decision(adopted=2 * in_favour > counted or deciding_vote == "for", tied=tied)


def _refusal(names: Set[str], cause: str, article: str, fix: str, reading: str = "") -> AgainstProcedure:
    return AgainstProcedure(f"{', '.join(sorted(names))}: {cause}", f"Annex 1, {article}", fix, reading)
