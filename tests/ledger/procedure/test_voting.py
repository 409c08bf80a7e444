"""The rules of Article VII, against a second statement of them as a count of heads."""

from collections import Counter
from itertools import combinations_with_replacement, product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mrvkit_ledger.errors import AgainstProcedure
from mrvkit_ledger.procedure.voting import Rules, Sitting, decide

STATES = list(product(("present", "proxy", "absent"), (False, True), ("for", "against", "abstain", None)))
DECIDING = (None, "for", "against")
NAMES = "ABCDEFG"


def expected(states, has_chair, deciding):
    """True or False for adopted or not, and None for refused. The first member is the chair, if there is one."""
    chair_here = has_chair and states[0][0] == "present"
    chair_votes = chair_here and not states[0][1]
    quorum, count = 0, Counter()
    for attendance, conflicted, vote in states:
        may_vote = not conflicted and (attendance == "present" or (attendance == "proxy" and chair_votes))
        if may_vote != (vote is not None) or (attendance == "proxy" and not chair_here):
            return None
        quorum += attendance == "present" and not conflicted
        count[vote] += 1
    if quorum < len(states) // 2 + 1:
        return None
    lead = count["for"] - count["against"] - count["abstain"]
    if lead == 0 and chair_votes:
        return {"for": True, "against": False, None: None}[deciding]
    return None if deciding else lead > 0


def outcomes(states, has_chair, decidings=DECIDING):
    named = list(zip(NAMES, states, strict=False))
    sitting = Sitting(
        members={name for name, _ in named},
        chair="A" if has_chair else None,
        present={name for name, state in named if state[0] == "present"},
        proxies={name for name, state in named if state[0] == "proxy"},
    )
    conflicts = {name for name, state in named if state[1]}
    votes = {name: state[2] for name, state in named if state[2]}
    for deciding in decidings:
        try:
            yield decide(sitting, conflicts, votes, deciding).adopted
        except AgainstProcedure as error:
            assert error.rule.startswith("Annex 1, ")
            yield None


def every_committee(size):
    """Only the chair's seat is special, so the others' states are taken in one order: the next test shows it."""
    return ((chair, *others) for chair in STATES for others in combinations_with_replacement(STATES, size - 1))


@pytest.mark.parametrize("size", range(1, 6))
def test_every_combination_of_attendance_proxy_conflict_and_vote(size):
    seen = Counter()
    for states in every_committee(size):
        # Without a chair no seat is special, so one order of all the states is every combination.
        unordered = size == 1 or STATES.index(states[0]) <= STATES.index(states[1])
        for has_chair in (True, False) if unordered else (True,):
            wanted = [expected(states, has_chair, deciding) for deciding in DECIDING]
            # A vote that is refused whatever the chair decides need not be tried three times.
            tried = DECIDING if wanted != [None] * 3 else DECIDING[:1]
            assert list(outcomes(states, has_chair, tried)) == wanted[: len(tried)], (states, has_chair)
            seen.update(wanted)
    assert seen.keys() == {True, False, None}


LAWFUL = [
    (here, False, vote) for here in ("present", "present", "proxy") for vote in ("for", "for", "against", "abstain")
]
LAWFUL += [("present", True, None), ("absent", False, None)]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(LAWFUL * 20 + STATES), min_size=6, max_size=7), st.booleans(), st.randoms())
def test_committees_of_six_and_seven_in_any_order_of_seats(states, has_chair, random):
    wanted = [expected(states, has_chair, deciding) for deciding in DECIDING]
    assert list(outcomes(states, has_chair)) == wanted
    assert list(outcomes([states[0], *random.sample(states[1:], len(states) - 1)], has_chair)) == wanted


FOR, AGAINST, ABSTAINS = (("present", False, vote) for vote in ("for", "against", "abstain"))
PROXY_FOR, CONFLICTED, ABSENT = ("proxy", False, "for"), ("present", True, None), ("absent", False, None)


@pytest.mark.parametrize(
    ("states", "deciding", "adopted"),
    [
        ([FOR, FOR, AGAINST, ABSENT, ABSENT], None, True),
        ([FOR, FOR, ABSENT, ABSENT], None, None),  # half is no quorum
        ([FOR, FOR, PROXY_FOR, PROXY_FOR, PROXY_FOR], None, None),  # nor do proxies make one
        ([FOR, AGAINST, AGAINST, PROXY_FOR, PROXY_FOR], None, True),  # but they vote
        ([FOR, FOR, CONFLICTED, ABSENT, ABSENT], None, None),
        ([FOR, ABSTAINS, ABSTAINS], None, False),
        ([FOR, FOR, AGAINST, AGAINST], "for", True),
        ([FOR, FOR, AGAINST, AGAINST], "against", False),
        ([CONFLICTED, FOR, FOR, AGAINST, AGAINST], None, False),
    ],
)
def test_worked_votes(states, deciding, adopted):
    assert list(outcomes(states, True, [deciding])) == [adopted]


@pytest.mark.parametrize(
    ("votes", "abstentions", "tie", "outcome"),
    [
        ("ffa--", "counted", "half", "not adopted"),
        ("ffa--", "counted", "equal", "not adopted"),
        ("ffa--", "ignored", "half", "adopted"),
        ("ffa-", "counted", "half", "tied"),
        ("ffa-", "counted", "equal", "not adopted"),
        ("ffaa-", "counted", "half", "not adopted"),
        ("ffaa-", "counted", "equal", "tied"),
        ("ffaa-", "ignored", "half", "tied"),
        ("ffaa-", "ignored", "equal", "tied"),
        ("f----", "ignored", "equal", "adopted"),
        ("-----", "ignored", "half", "not adopted"),
        ("-----", "counted", "equal", "not adopted"),
    ],
)
def test_what_an_abstention_does_and_what_a_tie_is(votes, abstentions, tie, outcome):
    cast = {name: {"f": "for", "a": "against", "-": "abstain"}[vote] for name, vote in zip(NAMES, votes, strict=False)}
    sitting = Sitting(members=set(cast), chair="A", present=set(cast), rules=Rules(abstentions=abstentions, tie=tie))
    decision = decide(sitting, set(), cast, "for" if outcome == "tied" else None)
    assert (decision.adopted, decision.tied) == (outcome != "not adopted", outcome == "tied")


def test_nothing_is_adopted_when_everyone_has_a_conflict():
    sitting = Sitting(members={*"ABC"}, chair="A", present={*"ABC"}, rules=Rules(conflicts_in_quorum=True))
    assert not decide(sitting, {*"ABC"}, {}, None).adopted
