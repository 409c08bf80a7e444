"""An entry's state and a project's next steps follow from what has been done, and ask for nothing twice."""

import re
import shlex

import pytest

from compatibility import surface
from mrvkit import Notice
from mrvkit.compat import notice_from_text
from mrvkit_app import Action, NextStep, Workspace
from mrvkit_cli.next_steps import command_for
from mrvkit_ledger import State
from procedure_support import asked, calc, measure, verified
from support import ROOT

pytestmark = pytest.mark.usefixtures("mrv")
DISCLOSE = ("disclose", "-o", "public.json")


def actions():
    return [step["action"] for step in asked("status", "wind")["next_steps"]]


def codes():
    with Workspace() as workspace:
        return {notice.code for notice in workspace.status("wind").flags}


def state(number):
    with Workspace() as workspace:
        found = workspace.entry(number).state
    return found.state, found.by


def test_each_step_leads_to_the_next(mrv):
    calc()
    assert (actions(), state(1)) == (["agree-plan"], (State.PLANNED, None))
    mrv("plan", 1, "--agree-with", "borrower")
    assert (actions(), state(1)) == (["calculate"], (State.AGREED, 2))
    measure()
    assert (actions(), state(3)) == (["sign-off"], (State.UNVERIFIED, None))
    mrv("review", "raise", 3, "Which meter?", "--by", "verifier")
    assert (actions(), state(4)[0]) == (["answer-finding"], State.OPEN)
    mrv("review", "answer", 4, "The main one")
    assert (actions(), state(4)[0]) == (["close-finding"], State.ANSWERED)
    mrv("review", "close", 4, "--by", "verifier")
    assert (actions(), state(4)) == (["sign-off"], (State.CLOSED, 6))
    mrv("review", "sign-off", 3, "--by", "verifier")
    assert (actions(), state(3)) == (["disclose"], (State.VERIFIED, 7))
    mrv(*DISCLOSE)
    assert actions() == ["wait"]
    mrv("review", "raise", 3, "The meter was replaced", "--by", "verifier")
    assert (state(3), state(7)) == ((State.SIGN_OFF_LOST, 7), (State.TAKEN_AWAY, 9))


def test_a_sign_off_and_a_disclosure_are_asked_for_until_they_are_made(mrv):
    first = verified()
    mrv(*DISCLOSE)
    second = measure("--supersedes", first, "--reason", "A misread meter", mwh=700)["entry"]
    assert codes() == {"needs-new-sign-off", "disclosure-out-of-date"}
    assert (state(first), state(first + 1)) == ((State.SUPERSEDED, second), (State.VOID, first))
    mrv("review", "sign-off", second, "--by", "verifier")
    assert codes() == {"disclosure-out-of-date"}
    mrv(*DISCLOSE)
    assert (codes(), actions()) == (set(), ["wait"])
    assert not re.search("new sign-off|out of date", mrv("status", "wind").output)


def test_a_sign_off_does_not_ask_for_a_disclosure_that_has_been_made(mrv):
    first = verified()
    verified("other", mwh=650)
    mrv(*DISCLOSE)
    second = measure("--supersedes", first, "--reason", "A misread meter", mwh=700)["entry"]
    mrv(*DISCLOSE)
    assert "out of date" not in mrv("review", "sign-off", second, "--by", "verifier").output


def test_another_institutions_figure_is_corrected_as_one(mrv):
    about = ("--institution", "A bank", "--mechanism", "Its rules", "--period", "2024-01-01", "2024-12-31")
    figure = ("external", "wind", "--stage", "monitored", "--reductions", "900000000 tCO2e", *about)
    assert "add --equivalence" in mrv(*figure, code=1).stderr
    mrv(*figure, "--equivalence", "Compared")
    assert "mrv external PROJECT ... --supersedes 1" in asked("status", "wind")["next"][0]


@pytest.mark.parametrize("name", ["line", "my line", 'the "green" line', "$HOME; ls"])
def test_a_name_in_a_command_is_one_argument(name):
    assert shlex.split(command_for(NextStep(Action.ATTACH, name=name)))[3] == name


def test_an_error_names_the_option_that_caused_it(mrv):
    calc()
    assert mrv("review", "raise", 1, "Why?", "--at", "nope", code=2).stderr.startswith("error: --at: ")


def test_an_earlier_releases_requests_are_known_by_their_text():
    text = "entry 3 is in the latest public disclosure, which is now out of date. Make a new one with `mrv disclose`"
    assert notice_from_text(text, "warning") == Notice("disclosure-out-of-date", "warning", text)


def test_a_plan_that_is_agreed_later_is_not_asked_for_again(mrv):
    calc(), measure()
    assert "no-agreed-plan" in codes()
    mrv("plan", 1, "--agree-with", "borrower")
    assert (codes(), actions()) == (set(), ["correct"])


def test_a_verified_figure_of_zero_is_disclosed_once(mrv):
    verified(mwh=0)
    verified("other", mwh=650)
    mrv(*DISCLOSE)
    assert actions() == ["wait"]


@pytest.mark.parametrize("file", ["public.json", "public.html"])
def test_the_only_published_figure_can_be_taken_back_in_public(mrv, file):
    number = verified()
    mrv(*DISCLOSE)
    mrv("withdraw", number, "--reason", "The plant never ran")
    assert "disclose" in actions()
    summary = asked("disclose", "-o", file)
    assert (summary["verified"], summary["figures"]) == ("0", [])
    assert "disclose" not in actions()
    mrv(*DISCLOSE, code=1)


@pytest.mark.parametrize("in_response", [False, True])
@pytest.mark.parametrize("action", Action)
def test_the_command_for_each_action_exists_with_its_options(action, in_response):
    known = set(surface.commands())
    step = NextStep(action, entry=3, name="proxies_in_quorum", alerts=(1,), in_response=in_response)
    for command in re.findall(r"mrv [^,]*", command_for(step)):
        words = shlex.split(command)
        name = " ".join(words[: 3 if words[1] in ("review", "fund", "committee", "key") else 2])
        assert f"command {name}" in known
        assert [word for word in words if word[0] == "-" and f"command {name} {word}" not in known] == []


def test_the_ledger_names_no_command():
    """A bundle's stand-alone checker is for someone at a terminal."""
    commands = "|".join({line.split()[2] for line in surface.commands() if len(line.split()) > 2})
    named = [
        path.name
        for path in (ROOT / "ledger").rglob("*.py")
        if path.name != "check_bundle.py" and re.search(rf"\bmrv ({commands})\b", path.read_text(encoding="utf-8"))
    ]
    assert named == []
