import itertools
import re
from decimal import Decimal, localcontext

import pytest

from mrvkit import calculate
from mrvkit.analysis import difference
from support import EXAMPLES, ROOT, wind_project

DIESEL = '{ fuel = "diesel", consumption = "100 GJ" }'
GAS = '{ fuel = "natural-gas", consumption = "200 GJ" }'


@pytest.fixture
def shares(tmp_path, registry):
    def between(old, new):
        pair = [calculate(wind_project(tmp_path / "p.toml", **changes), registry=registry) for changes in (old, new)]
        return {change.name: change.tonnes for change in difference(*pair).changes if change.tonnes is not None}

    return between


def test_two_changes_share_what_they_do_together(shares):
    found = shares({}, {"generated": '"1.2 GWh"', "factor": '"600 kgCO2/MWh"'})
    assert found == {"EG_y": 200 * Decimal("0.55"), "EF_elec": 1100 * Decimal("0.1")}


def test_the_same_amount_in_another_unit_is_no_change(shares):
    assert shares({}, {"generated": '"3600 GJ"'}) == {}


def test_a_list_in_another_order_is_no_change(shares):
    assert shares({"more": f"fuels = [{DIESEL}, {GAS}]"}, {"more": f"fuels = [{GAS}, {DIESEL}]"}) == {}


def test_an_added_or_removed_fuel_has_its_own_share(shares):
    one, both = {"more": f"fuels = [{DIESEL}]"}, {"more": f"fuels = [{GAS}, {DIESEL}]"}
    assert shares(one, both) == {"FC_i,y[natural-gas]": Decimal("-11.22")}
    assert shares(both, one) == {"FC_i,y[natural-gas]": Decimal("11.22")}


def test_a_projects_own_factor_in_place_of_the_default(shares):
    own = '{ fuel = "diesel", consumption = "100 GJ", emission_factor = "75.1 tCO2/TJ" }'
    assert list(shares({"more": f"fuels = [{DIESEL}]"}, {"more": f"fuels = [{own}]"}).values()) == [Decimal("-0.1")]


def test_a_rule_that_is_switched_on(shares):
    assert shares({}, {"more": '[rules.sampling]\nbasis = "Three turbines"'}) == {"d_sampling": -25}


def test_the_shares_add_up_between_any_two_examples(registry):
    calculations = [calculate(path, registry=registry) for path in sorted(EXAMPLES.glob("[fj]*.toml"))[:6]]
    for old, new in itertools.permutations(calculations, 2):
        with localcontext(prec=60):
            explained = sum(change.tonnes or 0 for change in difference(old, new).changes)
            assert abs(explained - (new.reductions - old.reductions)) < Decimal("1e-20")


def metered(folder, registry, rows, calibration=""):
    folder.mkdir()
    (folder / "m.csv").write_text("Month,MWh\n" + "".join(f"2024-{at:02},{row}\n" for at, row in enumerate(rows, 1)))
    generated = f'{{ readings = "m.csv", unit = "MWh"{calibration} }}'
    return calculate(wind_project(folder / "p.toml", stage="monitored", generated=generated), registry=registry)


def test_another_meter_file_is_named_even_if_its_total_is_the_same(tmp_path, registry):
    old = metered(tmp_path / "old", registry, [100] * 12)
    (change,) = difference(old, metered(tmp_path / "new", registry, [90, 110] * 6)).changes
    assert (change.kind, change.name, change.key) == ("meter", "meter file", "inputs.electricity_generated")
    assert change.before != change.after and change.before.startswith("m.csv (")


def test_another_calibration_is_named_beside_the_tonnes(tmp_path, registry):
    stated = ', calibration = { valid = { start = 2023-01-01, end = %s }, error = "2 %%" }'
    old = metered(tmp_path / "old", registry, [100] * 12, stated % "2025-12-31")
    tonnes, calibration = difference(
        old, metered(tmp_path / "new", registry, [100] * 12, stated % "2024-06-30")
    ).changes
    assert (tonnes.key, tonnes.tonnes) == ("inputs.electricity_generated", pytest.approx(-600 * 0.02 * 0.5))
    assert (calibration.name, calibration.after) == ("calibration", "valid 2023-01-01 to 2024-06-30; error 2 %")


def test_a_year_is_set_beside_the_year_before(shares):
    assert shares({}, {"start": "2025-01-01", "end": "2025-12-31", "generated": '"900 MWh"'}) == {"EG_y": -50}


def test_beyond_its_end_a_plan_goes_on_with_its_last_figures(shares):
    factors = '{ by_year = { 2024 = "0.6 tCO2/MWh", 2025 = "0.3 tCO2/MWh" } }'
    plan = {"start": "2024-07-01", "end": "2025-06-30", "generated": '"3650 MWh"', "factor": factors}
    result = {"start": "2025-01-01", "end": "2025-12-31", "generated": '"3650 MWh"', "factor": '"0.3 tCO2/MWh"'}
    assert list(shares(plan, result | {"stage": "monitored"})) == ["period"]


def test_an_enthalpy_changes_with_the_temperature_that_it_is_looked_up_from(tmp_path, registry):
    text = (ROOT / "tests" / "faults" / "alert-inlet-mass-slip" / "project.toml").read_text(encoding="utf-8")
    (tmp_path / "old.toml").write_text(text, encoding="utf-8")
    (tmp_path / "new.toml").write_text(
        re.sub(r'temperature = "\d+', 'temperature = "85', text, count=1), encoding="utf-8"
    )
    found = difference(*(calculate(tmp_path / name, registry=registry) for name in ("old.toml", "new.toml")))
    (change,) = found.changes
    assert change.key.endswith("temperature") and change.tonnes == pytest.approx(found.total) and found.total
