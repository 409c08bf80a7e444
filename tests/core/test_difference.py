import itertools
from decimal import Decimal, localcontext

import pytest

from mrvkit import calculate
from mrvkit.analysis import difference
from support import EXAMPLES, wind_project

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
