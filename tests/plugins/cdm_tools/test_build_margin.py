"""TOOL07 para 74 to 79. Each grid generates 1,000 MWh without CDM units, so the sample must reach 200 MWh."""

from datetime import date
from random import Random

import pytest
from pytest import approx

from grid_support import factor, figure, plant, taken, warned
from mrvkit import InputError


@pytest.fixture
def margin(grid):
    return lambda plants, **keys: grid(
        **{"use": "build-margin", "year": 2024, "as_of": date(2025, 1, 1), "plants": plants} | keys
    )


def five(each):
    return [plant(f"N{n}", each, each * n / 10, 2025 - n) for n in range(1, 6)]


def test_five_units_that_give_more_than_a_fifth(margin):
    result = margin([plant("Old", 500, 600, 1990), *five(100)])
    assert taken(result, "Build") == ["N1", "N2", "N3", "N4", "N5"]
    assert (figure(result, "AEG_SET-5-units"), figure(result, "AEG_SET-20%")) == (500, 200)
    assert factor(result) == approx((10 + 20 + 30 + 40 + 50) / 500)


def test_a_fifth_takes_the_whole_of_the_unit_that_it_falls_on(margin):
    result = margin([*five(20), plant("Sixth", 300, 270, 2018), plant("Seventh", 600, 600, 2017)])
    assert taken(result, "Build")[5:] == ["Sixth"]
    assert factor(result) == approx((30 + 270) / 400)


def test_exactly_a_fifth_is_enough(margin):
    assert factor(margin([*five(20), plant("Sixth", 100, 90, 2018), plant("Next", 800, 800, 2017)])) == approx(0.6)


def test_cdm_units_are_neither_in_the_sample_nor_in_the_total(margin):
    plants = [*five(20), plant("Sixth", 100, 90, 2018), plant("Next", 800, 800, 2017)]
    plants.append(plant("Wind", 500, 0, 2024, cdm=True))
    assert factor(margin(plants)) == approx(120 / 200)
    assert factor(margin(plants, sample_share_of="all-generation")) == approx(920 / 1000)


def test_a_retrofit_is_in_the_total_but_not_in_the_sample(margin):
    plants = [*five(20), plant("Sixth", 90, 90, 2018), plant("Next", 110, 55, 2017), plant("Old", 100, 99, 1990)]
    assert factor(margin([*plants, plant("Refit", 600, 700, 2024, retrofit=True)])) == approx((30 + 90 + 55) / 300)


def test_step_d_puts_the_newest_cdm_units_in_place_of_old_ones(margin):
    registered = [plant(f"C{n}", 60, 6 * n, 2024 - n, cdm=True) for n in (3, 1, 2)]
    result = margin([*five(20), plant("Old", 900, 999, 2010), *registered])
    assert [name for name in taken(result, "Build") if name[0] != "N"] == ["C1", "C2"]
    assert factor(result) == approx((30 + 6 + 12) / 220)


def test_step_d_only_drops_an_old_unit_if_the_rest_are_enough(margin):
    plants = [plant("New", 250, 100, 2022), plant("Old", 750, 900, 2000), plant("Wind", 50, 0, 2023, cdm=True)]
    assert factor(margin(plants)) == approx(100 / 250)


def test_a_unit_of_exactly_ten_years_is_not_old(margin):
    plants = [plant("New", 250, 100, 2022), plant("Ten", 750, 900, date(2015, 1, 1))]
    assert factor(margin(plants)) == approx(1)
    assert factor(margin(plants, as_of=date(2025, 1, 2))) == approx(0.4)


def with_old_units(**old):
    """The IPCC's lower limits are 54.3 tCO2/TJ for gas, 72.6 for diesel and 89.5 for bituminous coal."""
    return [
        plant(
            "Gas",
            50,
            None,
            2022,
            fuels=[{"fuel": "natural-gas", "consumption": "300 GJ"}, {"fuel": "diesel", "consumption": "60 GJ"}],
        ),
        plant("Wind", 30, None, 2020, cdm=True, type="wind"),
        plant("Coal", 150, 999, 2010, fuel="bituminous coal", efficiency="25 %", **old),
        plant("Older", 800, 999, 1990),
    ]


def test_steps_e_and_f_add_old_units_and_take_option_a2(margin):
    result = margin(with_old_units(default_efficiency="39 %"))
    assert taken(result, "Build") == ["Gas", "Wind", "Coal"]
    assert factor(result) == approx((50 * 0.0543 * 3.6 / 0.5 + 150 * 0.0895 * 3.6 / 0.39) / 230)


def test_an_old_unit_needs_the_default_efficiency(margin):
    with pytest.raises(InputError, match=r"plants\[3\].default_efficiency.*para 79"):
        margin(with_old_units())


def test_units_beside_totals_must_reach_a_fifth(margin):
    years = [{"year": 2024, "generation": "700 MWh", "must_run_generation": "300 MWh"}]
    assert factor(margin([], years=years, units=five(40))) == approx(0.3)
    with pytest.raises(InputError, match="supply 195 MWh, and 20% of the grid is 200 MWh"):
        margin([], years=years, units=five(39))


def test_the_order_of_the_list_has_no_say_and_a_tie_is_named(margin):
    plants = [*five(20), plant("A", 100, 10, 2018), plant("B", 100, 99, 2018), plant("Old", 700, 700, 1990)]
    for seed in range(5):
        result = margin(Random(seed).sample(plants, len(plants)))
        assert factor(result) == approx(40 / 200)
        assert warned(result, "B: commissioned on the same day as A")


def test_missing_data_are_named(margin):
    blank = {"name": "Blank", "commissioned": date(2023, 1, 1)}
    result = margin([*five(100), plant("Undated", 400, 400), plant("Unknown", 100, None, date(2024, 7, 1)), blank])
    for words in ("Undated: with no date", "Blank: new enough", "Unknown: counted at zero"):
        assert warned(result, words)
