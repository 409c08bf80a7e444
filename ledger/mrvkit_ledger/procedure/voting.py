"""Annex 1, Article VII: quorum, proxies, conflicts of interest and the majority.

Where the article is silent, the reading that makes a decision harder is taken.
"""

from __future__ import annotations

from collections.abc import Mapping, Set
from typing import Literal

import attrs

from mrvkit_ledger.procedure.errors import AgainstProcedure

Vote = Literal["for", "against", "abstain"]
VOTES: tuple[Vote, ...] = ("for", "against", "abstain")


@attrs.frozen(kw_only=True)
class Sitting:
    """Who is there. `proxies` are the absent members who gave the chair their vote."""

    members: Set[str]
    chair: str | None
    present: Set[str]
    proxies: Set[str] = frozenset()

    def check(self) -> None:
        if strangers := (self.present | self.proxies) - self.members:
            raise _refusal(strangers, "not in office on that day", "III", "check the name, or record the appointment")
        if both := self.present & self.proxies:
            raise _refusal(both, "present, and only an absent member gives a proxy", "VII.4", "list them once")
        if self.proxies and self.chair not in self.present:
            raise _refusal(self.proxies, "a proxy goes to the chair, and no chair is present", "VII.4", "remove it")
        _check_quorum(self.present, self.members, "are present (a proxy does not count)")

    def voters(self, conflicts: Set[str]) -> Set[str]:
        """A chair who may not vote cannot vote for others either."""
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
    _check_quorum(sitting.present - conflicts, sitting.members, "are present without a conflict of interest")
    voters = sitting.voters(conflicts)
    if barred := votes.keys() & conflicts:
        raise _refusal(barred, "a member with a conflict of interest has no vote", "VII.5", "remove the vote")
    if lapsed := (votes.keys() & sitting.proxies) - voters:
        raise _refusal(lapsed, "the chair has a conflict of interest, and casts no proxy", "VII.5", "remove the vote")
    if absent := votes.keys() - voters:
        raise _refusal(absent, "absent, and the chair holds no proxy for them", "VII.3", "remove the vote")
    if silent := voters - votes.keys():
        raise _refusal(silent, "no vote is given", "VII.3", "list each voter under for, against or abstain")
    in_favour = sum(vote == "for" for vote in votes.values())
    tied = 2 * in_favour == len(voters)
    chair_decides = tied and sitting.chair in sitting.present - conflicts
    if chair_decides and deciding_vote not in ("for", "against"):
        cause = f"the vote is tied, with {in_favour} of {len(voters)} in favour, and the chair decides"
        raise AgainstProcedure(cause, "Annex 1, VII.3", 'add deciding_vote = "for" or "against"')
    if deciding_vote and not chair_decides:
        cause = "no chair who may vote is present" if tied else "the vote is not tied"
        raise AgainstProcedure(f"there is no deciding vote, as {cause}", "Annex 1, VII.3", "remove deciding_vote")
    return Decision(adopted=2 * in_favour > len(voters) or deciding_vote == "for", tied=tied)


def _check_quorum(counted: Set[str], members: Set[str], who: str) -> None:
    if 2 * len(counted) <= len(members):
        cause = f"there is no quorum: {len(counted)} of {len(members)} members {who}"
        raise AgainstProcedure(cause, "Annex 1, VII.2", f"decide it when at least {len(members) // 2 + 1} are")


def _refusal(names: Set[str], cause: str, article: str, fix: str) -> AgainstProcedure:
    return AgainstProcedure(f"{', '.join(sorted(names))}: {cause}", f"Annex 1, {article}", fix)
