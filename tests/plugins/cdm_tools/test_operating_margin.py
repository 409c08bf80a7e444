"""TOOL07 steps 3 and 4."""

from datetime import date

import pytest
from pytest import approx

from grid_support import factor, figure, plant, taken, warned
from mrvkit import InputError, NotEligible


@pytest.fixture
def margin(grid):
    return lambda **keys: grid(use="operating-margin", **keys)


def totals(others, must_run, year=2024, **more):
    amounts = {"generation": f"{others} MWh", "must_run_generation": f"{must_run} MWh"}
    return {"year": year, "electricity_factor": "0.8 tCO2/MWh", **amounts, **more}


def test_the_totals_that_vcs_468_published_for_ercot(grid):
    published = [(176715695.8, 287574559.2), (173238719.2, 295132935.4), (163948211.0, 293989672.8)]
    years = [
        {"year": year, "emissions": f"{co2} tCO2", "generation": f"{mwh} MWh"}
        for year, (co2, mwh) in enumerate(published, 2001)
    ]
    result = grid(years=years, build_sample={"emissions": "17,349,201 tCO2", "generation": "84,208,215 MWh"})
    assert round(figure(result, "EF_grid,OM"), 4) == 0.5862
    assert round(figure(result, "EF_grid,BM"), 3) == 0.206
    assert factor(result) == approx(0.49114, abs=1e-5)
    assert warned(result, "was not checked")


def test_options_a1_to_a3_take_the_lower_limits(margin):
    plants = [
        plant("A1", 1000, fuel="bituminous coal", consumption="500 t"),
        plant("A2", 500, fuels=["diesel", "natural-gas"], efficiency="40 %"),
        plant("A3", 100),
        plant("Wood", 100, fuel="wood", consumption="90 t"),
        plant("Dam", 300, type="Large HYDRO"),
        plant("Base", 200, 250, must_run=True),
    ]
    co2 = 500 * 19.9 * 0.0895 + 500 * 0.0543 * 3.6 / 0.4
    result = margin(plants=plants, year=2024, vintage="ex-post")
    assert factor(result) == approx(co2 / 1700)
    assert taken(result, "Operating") == ["A1", "A2", "A3", "Wood"]
    assert warned(result, "A3; Wood: counted at zero")
    assert factor(margin(plants=plants, year=2024, method="average")) == approx((co2 + 250) / 2200)


def test_option_b(margin):
    fuels = [{"fuel": "diesel", "consumption": "100 t"}, {"fuel": "lignite", "consumption": "900 t", "ncv": "9 GJ/t"}]
    year = {"year": "2023-24", "generation": "1200 MWh", "must_run_generation": "0 MWh", "fuels": fuels}
    assert factor(margin(years=[year])) == approx((100 * 41.4 * 0.0726 + 900 * 9 * 0.0909) / 1200)
    with pytest.raises(NotEligible, match=r"para 47\(b\)"):
        margin(years=[year | {"must_run_emissions": "5 tCO2"}])


def test_the_three_latest_years_are_weighted_by_generation(margin):
    figures = {2024: (300, 210), 2021: (100, 120), 2023: (200, 160), 2022: (100, 100)}
    plants = [plant("P", mwh, co2, year=year) for year, (mwh, co2) in figures.items()]
    assert factor(margin(plants=plants)) == approx(470 / 600)
    assert factor(margin(plants=plants, year=2023)) == approx(380 / 400)
    assert factor(margin(plants=plants, vintage="ex-post")) == approx(0.7)
    assert warned(margin(plants=plants[:3]), "needs the 3 latest years, but rests on 2021, 2023, 2024")
    assert warned(margin(plants=plants[1:2], vintage="ex-post", stage="monitored"), "not 2021")


def test_the_must_run_test_by_either_average(margin):
    years = [*(totals(40, 60, year) for year in range(2020, 2024)), totals(800, 200)]
    assert figure(margin(years=years, must_run_average="of-generation"), "Share_LCMR") == approx(100 * 440 / 1400)
    with pytest.raises(NotEligible, match="They supply 52 %"):
        margin(years=years)
    with pytest.raises(NotEligible, match="para 40"):
        margin(years=[totals(50, 50)])


def test_must_run_plants_may_supply_more_if_they_stay_under_the_lowest_load(margin):
    def years(load):
        return [totals(8000, 8760, year, lowest_load=f"{load} MW") for year in (2022, 2023, 2024)]

    assert factor(margin(years=years(1.1))) == approx(0.8)
    with pytest.raises(NotEligible, match="average load is 1 MW"):
        margin(years=years(1))


def test_imports_are_one_must_run_plant(margin):
    imported = {"name": "North", "imported": "200 MWh", "electricity_factor": "0.5 tCO2/MWh"}
    keys = {"years": [totals(700, 100)], "imports": [imported]}
    simple = margin(**keys)
    assert (factor(simple), figure(simple, "Share_LCMR")) == (approx(0.8), 30)
    assert factor(margin(**keys, method="average")) == approx((560 + 100) / 1000)
    assert factor(margin(**keys | {"imports": [imported | {"must_run": False}]})) == approx(660 / 900)
    with pytest.raises(InputError, match="Annex I"):
        margin(**keys | {"imports": [imported | {"annex_i": True}]}, method="average")
    adjusted = margin(**keys | {"years": [totals(700, 100, must_run_on_margin=0.1)]}, method="simple-adjusted")
    assert factor(adjusted) == approx(0.9 * 0.8 + 0.1 * 100 / 300)


@pytest.mark.parametrize(("share", "default"), [(49, 0), (50, 0.05), (60, 0.15), (75, 0.3), (90, 0.6), (99, 0.9)])
def test_the_default_lambda(margin, share, default):
    year = totals(100 - share, share, lowest_load="1 MW", highest_load="3 MW")
    assert factor(margin(years=[year], method="simple-adjusted")) == approx((1 - default) * 0.8)


def test_the_default_lambda_needs_an_even_load(margin):
    with pytest.raises(NotEligible, match="para 61"):
        margin(years=[totals(40, 60, lowest_load="1 MW", highest_load="3.1 MW")], method="simple-adjusted")


@pytest.mark.parametrize(("must_run", "hours"), [(87_600, 0), (100_000, 2000), (160_000, 5000)])
def test_lambda_from_the_load_duration_curve(margin, tmp_path, must_run, hours):
    """The curve holds 87,600 MWh under 10 MW, 155,200 under 20 MW, and 192,800 in all."""
    (tmp_path / "load.csv").write_text("Load (MW)\n" + "30\n" * 3760 + "10\n" * 2000 + "20\n" * 3000)
    year = totals(192_800 - must_run, must_run, loads={"rows": "load.csv"})
    assert factor(margin(years=[year], method="simple-adjusted")) == approx((1 - hours / 8760) * 0.8)


def test_dispatch_data(margin, tmp_path):
    """Oil alone fills the top 10%; then it does not; then the project is larger than oil and gas; then all is still."""
    hours = ["80,8,12,5,120", "80,15,5,5,60", "80,10,10,30,100", "0,0,0,0,0"]
    rows = [f"2024-01-01 {hour:02}:00,{hours[hour % 4]}" for hour in range(24)]
    (tmp_path / "d.csv").write_text("\n".join(["Time,Coal,Gas,Oil,Project,Fuel", *rows]))

    def column(name, unit="MWh"):
        return {"readings": "d.csv", "column": name, "unit": unit}

    def run(**oil):
        data = {"Coal": {"electricity_factor": "1 tCO2/MWh"}, "Gas": {"electricity_factor": "0.4 tCO2/MWh"}, "Oil": oil}
        units = [{"name": n, "merit_order": at, "generation": column(n), **data[n]} for at, n in enumerate(data, 1)]
        return margin(method="dispatch-data", dispatch=units, displaced=column("Project"), end=date(2024, 1, 1))

    result = run(electricity_factor="0.8 tCO2/MWh")
    assert factor(result) == approx((5 * 0.8 + 5 * (4 + 6) / 20 + 30 * (8 + 4 + 80) / 100) / 40)
    assert taken(result, "Operating") == ["Oil", "Gas", "Coal"]
    hourly = run(emission_factor="0.07 tCO2/GJ", consumption=column("Fuel", "GJ"))
    assert factor(hourly) == approx((5 * 8.4 / 12 + 5 * (4.2 + 6) / 20 + 30 * (7 + 4 + 80) / 100) / 40)


def test_a_slip_of_a_thousand_is_an_alert(grid):
    year = {"year": 2024, "generation": "1000 GWh", "emissions": "800 tCO2"}
    assert grid(years=[year], build_margin="0.5 tCO2/MWh").alerts


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"plants": [plant("P", 1, 1, off_grid=True)], "year": 2024}, "not supported"),
        ({"plants": [plant("P", 1, 1)]}, r"plants\[1\].year: this is missing"),
        ({"plants": [plant("P", 1, 1, year=2024), plant("Q", 1, 1)], "year": 2024}, r"plants\[2\].year"),
        ({"plants": [plant("P", 1, 1, year="2022-24")]}, "is not one year"),
        ({"years": [totals(1, 0)], "year": 2023}, "no generation for 2023"),
        ({"years": [totals(1, 0), totals(2, 0)]}, "listed twice"),
        ({"years": [totals(1, 0)], "plants": [plant("P", 1, 1, year=2024)]}, "the plants of 2024 are listed"),
        ({"years": [{"year": 2024, "generation": "1 MWh"}]}, "CO2 of this generation is missing"),
        ({"years": [totals(1, 0)], "method": "simple-adjusted"}, "needs lambda for 2024"),
        ({"years": [totals(1, 0)], "imports": [{"name": "N", "year": 2020, "imported": "1 MWh"}]}, "for 2020"),
        ({"method": "dispatch-data", "displaced": "5 MWh"}, "hour by hour"),
        (
            {"plants": [{"name": "P", "year": 2024, "fuel": "diesel", "consumption": "1 t"}]},
            "generation: this is missing",
        ),
        ({}, "operating_margin: this is missing"),
    ],
)
def test_bad_input(margin, keys, words):
    with pytest.raises(InputError, match=words):
        margin(**keys)
