from datetime import date
from pathlib import Path

import pytest

from mrvkit_ledger.procedure.committee import term_end
from procedure_support import asked, calc, refused

ELECTION = '[[items]]\nelect = "A"\nfor = "all"\n'
MATTER = '[[items]]\nmatter = "Grid factors"\nopinion = "Revise them"\n'


@pytest.fixture(autouse=True)
def _five_members(mrv):
    mrv("committee", "appoint", *"ABCDE", "--date", "2022-04-01")


def meeting(items, day="2023-01-10", present="ABC", proxies=""):
    Path("m.toml").write_text(f"date = {day}\npresent = {list(present)}\nproxies = {list(proxies)}\n{items}")
    return "committee", "meet", "m.toml"


def members(day):
    return asked("committee", "members", "--date", day)


@pytest.mark.parametrize(
    ("start", "end"), [("2022-04-01", "2025-03-31"), ("2024-02-29", "2027-02-28"), ("2021-03-01", "2024-02-29")]
)
def test_a_term_is_three_years(start, end):
    assert str(term_end(date.fromisoformat(start))) == end


def test_there_are_never_more_than_seven_members(mrv):
    assert "Annex 1, II.1" in refused("committee", "appoint", *"FGH", "--date", "2023-01-01")
    mrv("committee", "appoint", *"FG", "--date", "2023-01-01")
    assert "on 2023-01-01" in refused("committee", "appoint", "H", "--date", "2020-06-01")
    mrv("committee", "dismiss", "g", "--date", "2024-01-01", "--reason", "Resigned")
    mrv("committee", "appoint", "H", "--date", "2024-01-01")
    assert [term["member"] for term in members("2025-04-01")["members"]] == ["F", "H"]


def test_a_member_is_reappointed_after_their_term_and_a_chair_elected_again(mrv):
    mrv(*meeting(ELECTION))
    assert "Annex 1, III.2" in refused("committee", "appoint", "a", "--date", "2025-03-31")
    mrv("committee", "appoint", *"ABC", "--date", "2025-04-01")
    assert [members(day)["chair"] for day in ("2023-01-09", "2025-03-31", "2025-04-01")] == [None, "A", None]
    assert "Annex 1, II.3" in refused(*meeting(MATTER + 'for = "all"', day="2025-05-01"))


def test_a_past_meetings_membership_cannot_be_changed(mrv):
    mrv(*meeting(ELECTION))
    assert "would change who was a member" in refused("committee", "appoint", "F", "--date", "2023-01-10")
    assert "would change" in refused("committee", "dismiss", "E", "--date", "2023-01-01", "--reason", "Absent")


@pytest.mark.parametrize(
    ("votes", "attendance", "rule"),
    [
        ('for = "all"', {"present": "AB", "proxies": "CDE"}, "VII.2"),
        ('for = "all"\nconflicts = ["C"]', {}, "VII.2"),
        ('for = ["A", "B", "C", "D"]\nconflicts = ["D"]', {"present": "ABCD"}, "VII.5"),
        ('for = "all"', {"present": "BCD", "proxies": "E"}, "VII.4"),
        ('for = ["A", "B", "C", "D"]', {}, "VII.3"),
        ('for = ["A", "B"]', {}, "VII.3"),
        ('for = "all"\nagainst = ["c"]', {}, "VII.3"),
        ('for = ["A", "B"]\nagainst = ["C", "D"]', {"present": "ABCD"}, "VII.3"),
        ('for = "all"', {"present": "ABZ"}, "III"),
        ('for = "all"', {"day": "2025-04-01"}, "III.1"),
        ('for = "all"', {"day": "2023-01-10"}, "VIII"),
    ],
)
def test_a_vote_that_breaks_a_rule_is_refused_with_its_place(mrv, votes, attendance, rule):
    mrv(*meeting(ELECTION))
    assert f"Annex 1, {rule})" in refused(*meeting(MATTER + votes, **{"day": "2023-02-01"} | attendance))


def test_a_proxy_votes_and_the_chair_decides_a_tie(mrv):
    mrv(*meeting(ELECTION))
    votes = 'for = ["A", "D"]\nagainst = ["B", "C"]\ndeciding_vote = "for"'
    number = asked(*meeting(MATTER + votes, day="2023-02-01", proxies="D"))["entry"]
    minutes = mrv("committee", "minutes", number).stdout
    assert "Absent: D (proxy to the chair), E" in minutes
    assert "Adopted: 2 for, 2 against, 0 abstaining; tied, and the chair's deciding vote was for" in minutes


def test_opinions_on_an_entry_a_methodology_and_the_year(mrv):
    number = calc("--by", "D")["entry"]
    items = f'{ELECTION}[[items]]\nentry = {number}\nopinion = "Sound"\nagainst = "all"\n'
    assert "D recorded or verified entry 6" in refused(*meeting(items))
    items += 'conflicts = "D"\n[[items]]\nmethodology = "a-draft"\nopinion = "Adopt it"\nfor = "all"\n'
    items += '[[items]]\nannual_review = 2023\nopinion = "No change"\nfor = "all"\n'
    assert asked(*meeting(items), "--dry-run")["entry"] is None
    mrv(*meeting(items))
    assert asked("status", "wind")["opinions"] == [{"meeting": 7, "on": 6, "text": "Sound", "adopted": False}]
    assert [members(day)["review_due"] for day in ("2023-01-09", "2023-12-31", "2024-01-01")] == [True, False, True]


def test_the_latest_minutes_can_be_corrected(mrv):
    mrv(*meeting(ELECTION))
    mrv(*meeting(ELECTION.replace('"A"', '"B"')), "--supersedes", 6)
    assert members("2023-01-10")["chair"] == "B"
    assert "corrected by entry 7" in mrv("committee", "minutes", 6).stderr
    assert "not the latest meeting" in refused(*meeting(ELECTION), "--supersedes", 6)


def test_all_of_a_files_faults_come_at_once():
    Path("m.toml").write_text('date = "soon"\npresnt = ["A"]\n[[items]]\nentry = 1\nelect = "A"\n')
    error = refused("committee", "meet", "m.toml", code=2)
    for fault in ("write 'present'", "not a date", "exactly one subject", "no votes"):
        assert fault in error


def test_a_file_from_a_word_processor_is_read(mrv):
    text = "date = 2023-01-10\r\npresent = [“A”, “B”, “C”]\r\n[[items]]\r\nelect = “A”\r\nfor = “All”\r\n"
    Path("m.toml").write_bytes(text.encode("utf-16"))
    mrv("committee", "meet", "m.toml")
    assert members("2023-01-10")["chair"] == "A"


def test_a_pack_is_made_from_the_agenda_alone(mrv):
    calc(head='name = "<b>Ridge</b>"')
    mrv("review", "raise", 6, "<script>", "--by", "verifier")
    Path("m.toml").write_text("date = 2023-01-10\n[[items]]\nentry = 6\n[[items]]\nannual_review = 2023\n")
    mrv("committee", "pack", "m.toml", "-o", "my pack.html")
    page = Path("my pack.html").read_text(encoding="utf-8")
    assert 'href="my%20pack-reports/entry-6.html"' in page
    assert "open: &lt;script&gt;" in page
    assert "&lt;b&gt;Ridge" in Path("my pack-reports/entry-6.html").read_text(encoding="utf-8")


def test_a_committee_records_its_own_rules_and_a_refusal_says_whose_rule_it_is(mrv):
    mrv(*meeting(ELECTION))
    item = MATTER + 'for = "all"\nconflicts = ["C", "D", "E"]'
    error = refused(*meeting(item, day="2023-02-01", present="ABCDE"))
    assert "mrvkit's reading" in error and "J-MRV Guidelines" not in error
    assert "J-MRV Guidelines, Annex 1, VII.2" in refused(*meeting(item, day="2023-02-01", present="AB"))
    assert "already recorded" in refused("committee", "rules", "--date", "2023-01-10", "--conflicts-in-quorum", "yes")
    number = asked("committee", "rules", "--date", "2023-03-01", "--conflicts-in-quorum", "yes")["entry"]
    assert "mrvkit's reading" in refused(*meeting(item, day="2023-02-01", present="ABCDE"))
    minutes = mrv(*meeting(item, day="2023-03-01", present="ABCDE")).stdout
    assert "Adopted: 2 for" in minutes and f"The committee's own, in entry {number}" in minutes
    by_proxy = meeting(MATTER + 'for = "all"', day="2023-04-01", present="AB", proxies="C")
    assert f"the committee's own rule (entry {number})" in refused(*by_proxy)
    mrv("committee", "rules", "--date", "2023-04-01", "--proxies-in-quorum", "yes")
    mrv(*by_proxy)
    assert asked("committee", "rules", "--date", "2023-04-01")["conflicts_in_quorum"]
    mrv("committee", "pack", "m.toml", "-o", "pack.html")
    assert "A proxy counts towards the quorum" in Path("pack.html").read_text(encoding="utf-8")
