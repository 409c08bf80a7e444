from pathlib import Path

import pytest

from procedure_support import asked, calc, measure, refused, verified

pytestmark = pytest.mark.usefixtures("mrv")
SECRET = 'confidential = true\nname = "Secret works"'
DISCLOSE = ("disclose", "-o", "public.json")


def test_nothing_is_disclosed_before_it_is_verified():
    measure()
    assert "Section 5" in refused(*DISCLOSE)


@pytest.mark.parametrize("file", ["public.html", "public.json"])
def test_only_verified_figures_and_no_confidential_details_are_public(mrv, file):
    verified("open"), measure(id="unverified", mwh=9998)
    verified("secret-1", mwh=2468, head=SECRET), verified("secret-2", mwh=8642, head=SECRET)
    summary = asked("disclose", "-o", file)
    assert (summary["verified"], summary["confidential"]) == ("5955", "5555")
    assert summary["by_country"] == [{"country": "THA", "verified": "400"}]
    text = Path(file).read_text(encoding="utf-8").lower()
    assert not [
        word for word in ("secret", "unverified", '"1234', "1,234", '"4321', "4,321", "analyst") if word in text
    ]
    assert asked("status", "secret-1")["state"] == "disclosed"


def test_a_project_stays_confidential_until_a_file_says_otherwise():
    calc(head=SECRET), measure()
    assert asked("status", "wind")["confidential"]
    calc(head="confidential = false")
    assert not asked("status", "wind")["confidential"]


def test_the_only_confidential_project_of_a_year_is_exposed(mrv):
    verified("open"), verified("a", mwh=810, head=SECRET), verified("b", mwh=820, head=SECRET, year=2025)
    error = refused(*DISCLOSE, "--withhold", "open")
    assert "the 2025 figure of b" in error
    assert "figure of a" not in error
    assert not Path("public.json").exists()
    assert "the 2024 figure of a" in mrv("disclose").stderr
    assert "the 2024 figure of a" in mrv(*DISCLOSE, "--allow-inference").stderr


def test_a_project_that_joins_between_two_disclosures_is_exposed(mrv):
    first = verified("a", mwh=810, head=SECRET)
    verified("b", mwh=820, head=SECRET)
    number = asked(*DISCLOSE)["entry"]
    verified("c", mwh=830, head=SECRET)
    assert f"figure of c can be worked out by comparing disclosure {number} with this" in refused(*DISCLOSE)
    mrv("review", "sign-off", measure("--supersedes", first, id="a", mwh=801)["entry"], "--by", "verifier")
    assert "figure of c" in refused(*DISCLOSE)
    verified("d", mwh=840, head=SECRET)
    mrv(*DISCLOSE)


def test_naming_a_project_that_hid_another_exposes_it(mrv):
    verified("open"), verified("a", mwh=810, head=SECRET)
    number = asked(*DISCLOSE, "--withhold", "Open")["entry"]
    verified("b", mwh=820, head=SECRET), verified("c", mwh=830, head=SECRET)
    assert (
        f"figure of a can be worked out by taking the named projects from the total in disclosure {number}"
        in refused(*DISCLOSE)
    )
    assert "open is named now" in mrv("disclose").stderr


def test_a_project_that_was_named_before_hides_no_other(mrv):
    verified("open")
    mrv(*DISCLOSE)
    verified("a", mwh=810, head=SECRET)
    assert "figure of a" in refused(*DISCLOSE, "--withhold", "open")
