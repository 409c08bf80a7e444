import csv
import html
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from mrvkit_app.wording import SHARED_BY_DAYS
from procedure_support import agreed, asked, measure, refused, totals, verified
from support import EXAMPLES

BY = ("--by", "verifier")


def settle(mrv, number):
    mrv("review", "answer", number, "Done")
    mrv("review", "close", number, *BY)


@pytest.mark.parametrize(
    ("kind", "blocks"), [("corrective", True), ("CL", True), ("Forward action", False), ("far", False)]
)
def test_only_a_forward_action_leaves_a_sign_off_standing(mrv, kind, blocks):
    mrv("review", "raise", verified(), "Why?", "--kind", kind, *BY)
    assert totals()[2] == ("0" if blocks else "400")


def test_a_forward_action_comes_up_in_the_next_period_and_not_in_a_correction_or_an_earlier_one(mrv):
    agreed()
    measure()
    mrv("review", "raise", 3, "Calibrate the meter", "--kind", "forward", *BY)
    for result in (measure("--supersedes", 3, mwh=780), measure(year=2023, mwh=700)):
        assert not any("forward" in text for text in result["warnings"])
        mrv("review", "sign-off", result["entry"], *BY)
    following = measure(year=2025, mwh=810)
    assert any("Calibrate the meter" in text for text in following["warnings"])
    assert "Answer finding 4" in mrv("status", "wind").stdout
    assert "Calibrate the meter" in mrv("explain", following["entry"]).stdout
    assert "forward action of finding 4" in refused("review", "sign-off", following["entry"], *BY)
    settle(mrv, 4)
    mrv("review", "sign-off", following["entry"], *BY)
    assert asked("explain", measure(year=2026, mwh=820)["entry"])["findings"] == []


def test_a_forward_action_on_a_plan_comes_up_in_the_first_measurement(mrv):
    agreed()
    mrv("review", "raise", 1, "Fit a check meter", "--kind", "forward", *BY)
    assert "forward action of finding 3" in refused("review", "sign-off", measure()["entry"], *BY)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        *(
            (name, "inputs.electricity_generated")
            for name in ("electricity_generated", "inputs.electricity_generated", "EG_y")
        ),
        ("technology", "inputs.technology"),
        ("BE_y", "BE_y"),
        ("reductions", "ER_y"),
    ],
)
def test_a_finding_points_at_an_input_or_a_term_and_follows_it_into_the_correction(mrv, name, place):
    measure()
    assert asked("review", "raise", 1, "Look here", "--at", name, *BY)["body"]["at"] == place
    measure("--supersedes", 1, mwh=780)
    for number in (1, 3):
        mrv("report", number, "-o", "r.html")
        mrv("report", number, "-o", "r.md")
        assert Path("r.html").read_text(encoding="utf-8").count('<a href="#finding-2">') == 1
        assert Path("r.md").read_text(encoding="utf-8").count("(see finding 2, open)") == 1


def test_every_input_and_term_of_a_plan_of_many_years_can_be_pointed_at(mrv, registry):
    mrv("calc", EXAMPLES / "solar-park" / "plan.toml")
    explained = asked("explain", 1)
    symbols = {term["symbol"] for term in explained["terms"] if term.get("symbol")}
    for name in sorted({*symbols, *(item["key"] for item in explained["inputs"] if item["origin"] != "default")}):
        number = asked("review", "raise", 1, "Look here", "--at", name, *BY)["entry"]
    mrv("report", 1, "-o", "r.html")
    page = Path("r.html").read_text(encoding="utf-8")
    assert [finding for finding in range(2, number + 1) if f'<a href="#finding-{finding}">' not in page] == []


def test_a_wrong_kind_or_place_gets_a_suggestion(mrv):
    measure()
    assert "corrective, clarification, forward" in refused(
        "review", "raise", 1, "Why?", "--kind", "clarify", *BY, code=2
    )
    assert "'electricity_generated'" in refused(
        "review", "raise", 1, "Why?", "--at", "electricity_genrated", *BY, code=2
    )


def test_the_log_has_each_finding_with_its_answers_and_its_text_stays_text(mrv):
    text = "=1+1 <script>alert(1)</script>\x1b[2J"
    measure()
    measure(id="other", mwh=5)
    mrv("review", "raise", 1, text, "--kind", "clarification", "--at", "BE_y", *BY)
    mrv("review", "raise", 2, "Of the other project", *BY)
    mrv("review", "answer", 3, "First")
    settle(mrv, 3)
    (item,) = asked("review", "log", "wind")
    assert (item["kind"], item["state"], item["closed"]["entry"]) == ("clarification", "closed", 7)
    assert [answer["text"] for answer in item["answers"]] == ["First", "Done"]
    assert "\x1b" not in mrv("review", "log").stdout + mrv("log").stdout
    for ending in ("html", "csv", "xlsx"):
        assert "Findings: 2" in mrv("review", "log", "-o", f"log.{ending}").stdout
    assert "&lt;script&gt;" in Path("log.html").read_text(encoding="utf-8")
    row = list(csv.reader(Path("log.csv").read_text(encoding="utf-8-sig").splitlines()))[1]
    assert row[:6] == ["wind", "3", "clarification", "1", "BE_y", "closed"] and row[6].startswith("'=1+1")
    assert CalamineWorkbook.from_path("log.xlsx").get_sheet_by_index(0).to_python()[1][6].startswith("=1+1")
    mrv("review", "log", "-o", "log.pdf", code=2)


def test_there_is_a_statement_only_while_a_figure_is_verified(mrv):
    number = verified()
    mrv("review", "raise", number, "Calibrate the meter", "--kind", "forward", *BY)
    mrv("review", "statement", number, "-o", "s.html")
    page = Path("s.html").read_text(encoding="utf-8")
    assert all(
        text in page for text in ("<strong>400</strong>", "Calibrate the meter", asked("explain", number)["hash"])
    )
    mrv("review", "raise", number, "Why?", *BY)
    assert "taken away by finding 6" in refused("review", "statement", number, "-o", "new.html")
    assert not Path("new.html").exists()


def test_a_statement_gives_each_calendar_year_and_says_if_days_shared_them(mrv):
    mrv("review", "statement", verified(start="2024-12-01", end="2025-01-31", mwh=100), "-o", "s.html")
    page = Path("s.html").read_text(encoding="utf-8")
    assert "2024: 25.00; 2025: 25.00" in page and SHARED_BY_DAYS[:40] in html.unescape(page)
