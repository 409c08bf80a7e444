"""TOOL07 para 42(b) and 72(b). The margin of 2018 is 0.18 tCO2/MWh, that of 2019 is 0.19, and so on."""

from datetime import date

import pytest
from pytest import approx

from grid_support import warned
from mrvkit import Document, Files, InputError, calculate, calculate_from
from support import ROOT

YEARS = [{"year": year, "generation": "100 MWh", "emissions": f"{year - 2000} tCO2"} for year in range(2018, 2025)]
EX_POST = {"tool": "tool07", "use": "operating-margin", "vintage": "ex-post"}
PUBLISHED = EX_POST | {"operating_margin": "0.5 tCO2/MWh"}


def of(year, **more):
    return EX_POST | {"years": YEARS, "year": year, "must_run_share": 0.1, **more}


@pytest.fixture
def run(registry, tmp_path):
    def run(first, factor, stage="monitored", end=date(2024, 12, 31)):
        inputs = {"technology": "wind", "electricity_generated": "1000 MWh/yr", "electricity_consumed": "0 MWh"}
        period = {"start": first if isinstance(first, date) else date(first, 1, 1), "end": end}
        content = {"id": "wind", "methodology": "jmrv-renewable", "stage": stage, "period": period, "source": "Meter"}
        content["inputs"] = inputs | {"electricity_factor": factor}
        return calculate_from(Document("p.toml", content), Files.in_folder(tmp_path), registry=registry)

    return run


def test_one_year_s_data_for_five_years(registry):
    with pytest.raises(InputError, match="vintage: an ex post margin must be updated each year") as refusal:
        calculate(ROOT / "tests/faults/cdm-tool07-ex-post-for-five-years/project.toml", registry=registry)
    assert [correction.id for correction in refusal.value.corrections] == ["ex-post-years"]


@pytest.mark.parametrize(
    ("first", "factor"),
    [
        (2023, of(2021)),
        (2021, of(2024)),
        (2023, of(2021, method="average", use="combined-margin", build_margin="0.5 tCO2/MWh")),
        (2021, PUBLISHED),
        (2023, PUBLISHED | {"year": 2021}),
    ],
)
def test_years_that_the_data_cannot_serve_are_refused(run, first, factor):
    with pytest.raises(InputError, match="at most two years later"):
        run(first, factor)


@pytest.mark.parametrize(
    ("first", "factor", "stage", "words"),
    [
        (2023, of(2022), "monitored", "must be updated each year"),
        (2020, of(2018), "planned", "only an estimate"),
        (2020, EX_POST | {"use": "build-margin", "build_margin": "0.5 tCO2/MWh"}, "monitored", "para 72(b)"),
        (2023, {"by_year": {"2023": of(2021), "2024": of(2021)}}, "monitored", "not 2021"),
        (2023, {"by_year": {"2023": of(2023), "2024": of(2023)}}, "monitored", "the same delay in every year"),
        (date(2023, 7, 1), of(2023), "monitored", "must be updated each year"),
    ],
)
def test_warnings(run, first, factor, stage, words):
    assert warned(run(first, factor, stage), words)


def test_each_year_with_its_own_data(run):
    result = run(2022, {"by_year": {str(year): of(year) for year in (2022, 2023, 2024)}})
    assert float(result.reductions) == approx(220 + 230 + 240) and not warned(result, "ex post")


def test_twelve_months_across_new_year(run):
    result = run(date(2023, 7, 1), of(2022), end=date(2024, 6, 30))
    assert float(result.reductions) == approx(220) and not warned(result, "ex post")


def test_an_ex_ante_margin_serves_for_any_number_of_years(run):
    assert float(run(2021, of(2020, vintage="ex-ante")).reductions) == approx(4 * 190)


def test_a_notice_about_one_year_s_margin_has_that_year_s_days(run):
    result = run(2023, {"by_year": {"2023": of(2023), "2024": of(2021)}})
    found = [(notice.code, notice.days) for notice in result.notices if notice.code.startswith("ex-post")]
    assert found == [("ex-post-wrong-year", ((date(2024, 1, 1), date(2024, 12, 31)),))]
