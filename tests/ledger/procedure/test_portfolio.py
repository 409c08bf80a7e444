import csv
from datetime import date, datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from unittest import mock

import attrs
import pytest
from hypothesis import given
from hypothesis import strategies as st

import mrvkit_factors
from mrvkit import Methodology, Period, Registry, hookimpl
from mrvkit_ledger import Ledger
from mrvkit_ledger.entry import Draft
from mrvkit_ledger.procedure.portfolio import Portfolio
from mrvkit_ledger.procedure.what_if import overrides_from, what_if
from procedure_support import asked, calc, measure, refused, totals, verified
from support import tamper

YEAR = ("--period", "2024-01-01", "2024-12-31")
FUND = ("fund", "plan", "line", "--source", "Appraisal")
EXTERNAL = ("external", "metro", "--stage", "monitored", *YEAR, "--institution", "Bank", "--mechanism", "Its rules")


def by(dimension, measure="planned"):
    return {row[dimension]: row[measure] for row in asked("portfolio")[f"by_{dimension}"]}


@given(st.decimals(-(10**12), 10**12, places=20), st.dates(date(1990, 1, 1), date(2100, 1, 1)), st.integers(0, 9000))
def test_the_years_add_up_to_the_figure_exactly(amount, start, days):
    shares = Period(start, start + timedelta(days)).shared_by_days(amount)
    assert sum(map(Fraction, shares.values())) == Fraction(amount)


def test_a_period_is_shared_between_years_by_its_days(mrv):
    calc(mwh=730, start="2024-07-01", end="2025-06-30")
    assert by("year") == {2024: "184", 2025: "181"}
    assert (by("country"), by("methodology")) == ({"THA": "365"}, {"jmrv-renewable": "365"})


def test_a_plan_calculated_again_is_counted_once(mrv):
    calc(), calc(year=2025), calc(year=2026)
    calc(id="WIND", mwh=2000)
    assert totals()[0] == "2000"
    calc(mwh=100, start="2024-07-01", end="2025-06-30")
    assert totals()[0] == "550"
    assert [item["state"] for item in asked("log")] == ["replaced by 4", "replaced by 5", None, "replaced by 5", None]


def test_a_fund_and_its_projects_are_not_counted_twice(mrv):
    mrv(*FUND, "--reductions", "1.462 ktCO2e", "--period", "2024-01-01", "2025-12-31")
    calc(id="a"), calc(id="b", mwh=4000)
    assert totals()[0] == "3962"
    mrv("fund", "attach", "LINE", "a")
    assert by("fund") == {"line": "1462", None: "2000"}
    assert by("year") == {2024: "2732", 2025: "730"}
    assert asked("status", "line")["unattributed"] == "962"
    mrv("fund", "attach", "line", "b")
    assert by("fund") == {"line": "2500"}


def test_a_project_is_in_one_fund_and_a_fund_has_one_total(mrv):
    calc(id="a"), calc(id="b")
    assert "Section 4" in refused("fund", "attach", "line", "a")
    assert "not an amount of CO2e" in refused(*FUND, "--reductions", "900", *YEAR, code=2)
    mrv(*FUND, "--reductions", "900 tCO2e", *YEAR)
    mrv("fund", "attach", "line", "a")
    assert "already attached" in refused("fund", "attach", "line", "b", "a")
    assert "--supersedes 3" in refused(*FUND, "--reductions", "800 tCO2e", *YEAR)
    mrv(*FUND, "--reductions", "800 tCO2e", *YEAR, "--supersedes", 3)
    assert by("fund") == {"line": "800", None: "500"}


def test_a_wrong_attachment_or_change_can_be_withdrawn(mrv):
    mrv(*FUND, "--reductions", "900 tCO2e", *YEAR)
    calc()
    mrv("fund", "attach", "line", "wind")
    mrv("change", "wind", "Meant for another project", "--date", "2024-05-01")
    for number in (3, 4):
        mrv("withdraw", number, "--reason", "A mistake")
    assert "already withdrawn" in refused("withdraw", 3, "--reason", "Again")
    assert by("fund") == {"line": "900", None: "500"}
    assert (asked("status", "line")["projects"], asked("status", "wind")["state"]) == ([], "planned")


def test_a_funds_project_is_verified_without_a_plan_of_its_own(mrv):
    mrv(*FUND, "--reductions", "900 tCO2e", *YEAR)
    measure()
    mrv("fund", "attach", "line", "wind")
    mrv("review", "sign-off", 2, "--by", "verifier")
    assert totals() == ("900", "400", "400")


def test_another_institutions_figure_counts_once_and_is_marked(mrv):
    calc()
    figure = (*EXTERNAL, "--reductions", "70 tCO2e")
    assert "Section 1(3)" in refused(*figure)
    mrv(*figure, "--equivalence", "Memo 12")
    assert "overlaps entry 2" in measure(id="Metro", code=1)
    assert "not replayed" in mrv("review", "sign-off", 2, "--by", "verifier").stderr
    assert asked("portfolio")["not_replayable"] == {"planned": "0", "monitored": "70", "verified": "70"}
    for command in (["log"], ["explain", 2], ["status", "metro"], ["portfolio"], ["disclose"]):
        assert "not replayable" in mrv(*command).stdout


def test_the_portfolio_as_it_stood_on_a_past_day(mrv):
    with mock.patch("mrvkit_ledger.store.datetime") as clock:
        clock.now.return_value = datetime(2025, 3, 31, 23, 59, 59)
        number = verified()
        clock.now.return_value = datetime(2025, 4, 1)
        measure("--supersedes", number, mwh=600)
    assert totals("--as-of", "2025-03-30") == ("0", "0", "0")
    assert totals("--as-of", "2025-03-31") == ("500", "400", "400")
    assert totals("--as-of", "2025-04-01") == ("500", "300", "0")


def test_no_total_is_given_from_an_altered_or_malformed_ledger(mrv):
    calc(id="a"), calc(id="b")
    with Ledger() as ledger:
        ledger.append(Draft.of("sign-off", "a", {"entry": 99}))
    assert "entry 3 is not a well-formed sign-off" in mrv("portfolio", code=1).stderr
    tamper("mrv.db", "DELETE FROM entries WHERE number = 1")
    assert "entry 1 was removed" in mrv("portfolio", code=1).stderr


def test_csv_cells_are_inert_and_figures_stay_numbers(mrv):
    calc(id="=1+1"), calc(id="x;@A1", more='electricity_consumed = "1200 MWh"')
    mrv("portfolio", "-o", "p.csv", "--group-by", "project")
    with Path("p.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file, quoting=csv.QUOTE_NONNUMERIC))
    assert rows[1:] == [["'=1+1", 500, 0, 0], ["x;@A1", -100, 0, 0]]


def test_the_page_links_to_the_report_of_each_entry_that_counts(mrv):
    calc(), calc(head='name = "<i>Ridge"')
    mrv("portfolio", "-o", "p.html")
    page = Path("p.html").read_text(encoding="utf-8")
    assert sorted(path.name for path in Path("p-reports").iterdir()) == ["entry-2.html", "project-1.html"]
    assert 'href="p-reports/entry-2.html"' in page
    assert "<i>" not in page
    calc()
    assert "earlier reports, such as entry-2.html" in mrv("portfolio", "-o", "p.html").stderr


def test_a_new_table_shows_what_would_move_and_records_nothing(mrv):
    Path("old.csv").write_text("country,f (tCO2/MWh)\nTHA,0.5\nLAO,0.2\nVNM,0.9\n")
    Path("new.csv").write_text("country,f (tCO2/MWh)\nTHA,0.4\nLAO,0.2\n")
    verified(factor='{ table = "old.csv" }')
    for row in ("LAO", "VNM"):
        calc(id=row, factor=f'{{ table = "old.csv", row = "{row}" }}')
    result = asked("portfolio", "--with-table", "old.csv=new.csv")
    assert result["change"] == {"planned": "0", "monitored": "-80", "verified": "-80"}
    assert [(move["entry"], move["after"]) for move in result["moves"]] == [(3, "320"), (6, None)]
    assert "no row 'VNM'" in result["moves"][1]["error"]
    assert "no entry that counts uses ifi" in refused("portfolio", "--with-table", "ifi=new.csv", code=2)
    assert len(asked("log")) == 6


def test_a_new_version_shows_what_would_move(mrv, registry):
    from mrvkit_jmrv import renewable

    class Revised:
        Inputs, boundary, baseline = renewable.Inputs, *map(staticmethod, (renewable.boundary, renewable.baseline))

        @hookimpl
        def deductions(self, net):
            return [net / 10]

        @hookimpl
        def register_methodologies(self):
            current: Methodology = registry.methodologies.get("jmrv-renewable")
            return [attrs.evolve(current, version="2027", default=False, module=self)]

    calc(consumed="")
    newer = Registry([mrvkit_factors, Revised()])
    with Ledger() as ledger:
        (move,) = what_if(ledger, Portfolio.of(ledger), overrides_from(newer, {}, ("jmrv-renewable@2027",)), newer)
    assert (move.after, move.change) == (Decimal(450), Decimal(-50))


@pytest.mark.parametrize("command", [["portfolio"], ["status", "wind"], ["disclose"]])
def test_a_missing_ledger_is_an_error_and_not_an_empty_total(mrv, command):
    assert "no ledger here" in mrv(*command, code=2).stderr
