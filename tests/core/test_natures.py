"""A field's nature: declared, given by its unit or, for an older plugin, guessed and told."""

import warnings
from datetime import date
from types import SimpleNamespace

import attrs
import pytest

from mrvkit import (
    Default,
    InputError,
    Methodology,
    Registry,
    Source,
    Value,
    calculate,
    fixed,
    hookimpl,
    maximum,
    minimum,
    monitored,
    refuse,
    term,
)
from mrvkit.compat import is_older, undeclared_fields
from mrvkit_testing import check_plugin

HERD = Source("baseline", "The herd")
MONTHS = "Month,Head\n" + "".join(f"2025-{month:02},1000\n" for month in range(1, 13))


def herds(**declared):
    @attrs.frozen
    class Farm:
        animals: Value = monitored("N", "", "Animals", **declared)
        factor: Value = fixed("EF", "kgCO2e/d", "Emissions of one animal")

    return Farm, lambda inputs, context: inputs.animals * context.period.days * inputs.factor


def plugin_of(inputs, emitted):
    module = type("Module", (), {"Inputs": inputs})()
    module.boundary = hookimpl(lambda: [HERD.included("It is kept")])
    module.baseline = hookimpl(lambda inputs, context: [HERD.emits("BE", emitted(inputs, context), ref="1")])
    declared = Methodology(id="toy", version="1", default=True, title="A toy", citation="Invented", module=module)
    return SimpleNamespace(__name__="toy", register_methodologies=hookimpl(lambda: [declared]))


@pytest.fixture
def run(tmp_path):
    def calculated(methodology, inputs, start="2025-01-01", end="2025-12-31", **files):
        for name, text in files.items():
            (tmp_path / f"{name}.csv").write_text(text)
        (tmp_path / "toy.toml").write_text(
            'id = "t"\nmethodology = "toy"\nstage = "planned"\nsource = "Invented"\n'
            f"period = {{ start = {start}, end = {end} }}\n[inputs]\n{inputs}"
        )
        return calculate(tmp_path / "toy.toml", registry=Registry([plugin_of(*methodology)]))

    return calculated


def test_no_built_in_plugin_needs_a_guess(registry):
    for item in (*registry.methodologies, *registry.rules):
        inputs = registry.load(item).inputs
        assert (is_older(inputs), undeclared_fields(inputs)) == (False, []), item.id


@pytest.mark.parametrize("declared", [{"nature": "level"}, {"level": True}])
def test_a_declared_level_is_averaged_and_recorded(run, declared):
    result = run(herds(**declared), 'animals = { readings = "m.csv", unit = "one" }\nfactor = "2 kgCO2e/d"', m=MONTHS)
    assert (result.reductions, result.warnings) == (730, ())
    assert [item.nature for item in result.inputs] == ["level", "level"]


def test_an_undeclared_head_count_is_averaged_and_that_is_said(run):
    result = run(herds(), 'animals = { readings = "m.csv", unit = "one" }\nfactor = "2 kgCO2e/d"', m=MONTHS)
    (warning,) = result.warnings
    assert result.reductions == 730 and result.inputs[0].nature == "level"
    assert warning.startswith("inputs.animals: the plugin does not say") and "readings were averaged" in warning


def test_a_guess_that_changes_nothing_is_not_mentioned(run):
    assert run(herds(), 'animals = 1000\nfactor = "2 kgCO2e/d"').warnings == ()


def test_a_declared_level_takes_no_share_of_a_year(run):
    with pytest.raises(InputError, match=r"does not grow with time\. Fix: remove /yr"):
        run(herds(nature="level"), 'animals = "1000 /yr"\nfactor = "2 kgCO2e/d"', end="2025-06-30")


@pytest.mark.parametrize("declared", [{"nature": "total"}, {"nature": "level", "yearly": True}])
def test_a_wrong_declaration_is_the_authors_error(declared):
    with pytest.raises(ValueError, match="nature"):
        monitored("N", "", "Animals", **declared)


def test_the_default_of_an_amount_is_the_periods_total(run):
    @attrs.frozen
    class Pit:
        emitted: Value = fixed("E", "tCO2e", "Emissions", nature="amount", default=Default(100, "Section 1"))

    assert run((Pit, lambda inputs, _: inputs.emitted), "", end="2026-12-31").by_year == {2025: 50, 2026: 50}


def test_the_kit_names_the_fields_that_have_no_nature():
    plugin = plugin_of(*herds())
    with pytest.warns(UserWarning, match="toy@1 does not say how these fields stand to time: animals\\. "):
        check_plugin(plugin, Registry([plugin]))
    plugin = plugin_of(*herds(nature="level"))
    with warnings.catch_warnings(action="error"):
        check_plugin(plugin, Registry([plugin]))


@attrs.frozen
class Plant:
    output: Value = monitored("EG", "MWh", "Output", nature="amount")
    fuel: Value = monitored("FC", "MWh", "Fuel", nature="amount")
    before: Value = fixed("EG_BL", "MWh", "Output before", nature="yearly")
    factor: Value = fixed("EF", "tCO2/MWh", "Factor")


def halves(first, second, start=date(2025, 7, 1), count=12):
    """Monthly readings, with one figure up to New Year and another after it."""
    months = (divmod(start.year * 12 + start.month - 1 + at, 12) for at in range(count))
    return "Month,MWh\n" + "".join(
        f"{year}-{month + 1:02},{first if year == start.year else second}\n" for year, month in months
    )


PLANT = """output = { readings = "m.csv", unit = "MWh" }
fuel = "%s MWh"
before = "3650 MWh/yr"
factor = { by_year = { 2025 = "1 tCO2/MWh", 2026 = "0.5 tCO2/MWh" } }"""


def uses_all(emitted):
    def baseline(inputs, context):
        term("FC_all", inputs.fuel, "MWh", ref="1")
        return emitted(inputs, context.period.share_of(inputs.before))

    return Plant, baseline


@pytest.mark.parametrize(
    ("emitted", "first", "second", "expected"),
    [
        (lambda i, before: maximum(i.output - before, 0) * i.factor, 400, 1000, [2400 - 1840, (6000 - 1810) / 2]),
        (lambda i, before: minimum(i.output, before) * i.factor, 400, 1000, [1840, 1810 / 2]),
        # Where one half year is under the reference, the other has all of the excess, and it earns no more than that.
        (lambda i, before: maximum(i.output - before, 0) * i.factor, 100, 1000, [0, (6600 - 3650) / 2]),
        (lambda i, before: maximum(i.output - before, 0) * i.factor, 600, 9, [4, 0]),
        (lambda i, before: minimum(i.output, before) * i.factor, 600, 9, [3600 - 4, 54 / 2]),
        (lambda i, before: (i.output - i.fuel) * i.factor, 100, 1000, [600 - 3680, (6000 - 3620) / 2]),
        (lambda i, before: (i.output - before * 2 - i.fuel + i.fuel) * i.factor, 0, 0, [-3680, -1810]),
        (lambda i, before: i.fuel * i.factor * i.factor / i.factor + 0 * i.output * i.factor, 1, 1, [3680, 1810]),
    ],
)
def test_a_factor_meets_the_amount_of_its_own_days(run, emitted, first, second, expected):
    def all_used(inputs, before):
        term("EG_BL,p", before, "MWh", ref="1")
        return emitted(inputs, before)

    result = run(uses_all(all_used), PLANT % 7300, "2025-07-01", "2026-06-30", m=halves(first, second))
    assert [float(tonnes) for tonnes in result.by_year.values()] == pytest.approx(expected)


def test_gains_and_losses_that_cancel_meet_their_own_factors(run):
    emitted = uses_all(lambda i, before: (i.output - i.fuel + 0 * before) * i.factor)
    result = run(emitted, PLANT % 7200, "2025-07-01", "2026-06-30", m=halves(200, 1000))
    loss = 1200 - 7200 * 184 / 365
    assert [float(tonnes) for tonnes in result.by_year.values()] == pytest.approx([loss, -loss / 2])


@pytest.mark.parametrize(("whole_year", "first"), [(True, 600 * 3650 / 6600), (False, 1840)])
def test_a_marked_term_holds_for_both_calendar_years(run, whole_year, first):
    def capped(inputs, before):
        cap = term("f", minimum(1, before / inputs.output), "", ref="1", whole_year=whole_year)
        return cap * inputs.output * inputs.factor

    inputs = (PLANT % 1).rpartition("factor")[0] + 'factor = "1 tCO2/MWh"'
    result = run(uses_all(capped), inputs, "2025-07-01", "2026-06-30", m=halves(100, 1000))
    assert [float(tonnes) for tonnes in result.by_year.values()] == pytest.approx([first, 3650 - first])


def refusing(inputs, context):
    if inputs.output > inputs.fuel:
        refuse(inputs, "fuel", f"{inputs.fuel} of fuel cannot give {inputs.output}", "correct it")
    return (inputs.output - inputs.fuel / 2 + 0 * context.period.share_of(inputs.before)) * inputs.factor


TWO_YEARS = {"start": "2025-01-01", "end": "2026-12-31", "m": halves(100, 900, date(2025, 1, 1), 24)}


def test_our_own_spreading_refuses_no_file_and_its_figures_stay_even(run):
    result = run((Plant, refusing), PLANT % 13_000, **TWO_YEARS)
    assert result.by_year == {2025: 1200 - 3250, 2026: (10_800 - 3250) / 2}
    assert any("2026 would fail a check (6,500 MWh of fuel cannot give" in each for each in result.warnings)
    assert any(each.startswith("inputs.fuel: 13,000 MWh was taken as the total") for each in result.warnings)


def test_a_total_that_no_spreading_could_save_is_refused(run):
    with pytest.raises(InputError, match="in 2026, 5,500 MWh of fuel cannot give 10,800 MWh"):
        run((Plant, refusing), PLANT % 11_000, **TWO_YEARS)


def test_a_refusal_says_that_it_quotes_a_share_of_the_total(run):
    with pytest.raises(InputError, match="Here fuel is that year's share of the total"):
        run((Plant, refusing), PLANT % 1000, **TWO_YEARS)


def test_a_figure_that_hangs_on_an_impossible_spread_is_an_alert(run):
    def by_share(inputs, context):
        return refusing(inputs, context) * inputs.output / inputs.fuel

    (alert,) = run((Plant, by_share), PLANT % 13_000, **TWO_YEARS).alerts
    assert "the reductions depend on when the totals arose" in alert


def test_two_levels_that_are_read_meet_day_by_day(run):
    @attrs.frozen
    class Stoves:
        stoves: Value = monitored("N", "", "Stoves in use", nature="level")
        factor: Value = monitored("EF", "tCO2/t", "Factor of the wood")
        wood: Value = fixed("B", "t", "Wood for one stove", nature="yearly")

    rows = "".join(f"2025-{month:02},{'1000,1' if month < 7 else '100,2'}\n" for month in range(1, 13))
    result = run(
        (Stoves, lambda inputs, context: inputs.stoves * context.period.share_of(inputs.wood) * inputs.factor),
        'stoves = { readings = "m.csv", column = "N", unit = "one" }\nwood = "2 t"\n'
        'factor = { readings = "m.csv", column = "EF", unit = "tCO2/t" }',
        m=f"Month,N,EF\n{rows}",
    )
    assert float(result.reductions) == pytest.approx((1000 * 2 * 181 + 100 * 2 * 2 * 184) / 365)
