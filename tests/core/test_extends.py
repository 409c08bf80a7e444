import tomllib
from decimal import Decimal

import pytest

from mrvkit import InputError, calculate
from mrvkit.declarations.fields import fields_of
from mrvkit.project.toml import to_toml
from mrvkit_ledger import Ledger, record, replay
from support import ROOT, wind_project

DIESEL = '{ fuel = "diesel", consumption = "100 GJ", emission_factor = "100 tCO2/TJ" }'
GAS = '{ fuel = "natural-gas", consumption = "100 GJ", emission_factor = "50 tCO2/TJ" }'
GEOTHERMAL = 'geothermal = { steam = "1000 t", co2_share = "1 %", ch4_share = "0 %" }'
MEASURED = 'electricity_generated = "800 MWh"\nelectricity_consumed = "0 MWh"\n'


def monitored_file(folder, inputs=MEASURED, head="", name="year.toml", extends="plan.toml", end="2025-12-31"):
    path = folder / name
    period = f"period = {{ start = 2025-01-01, end = {end} }}"
    path.write_text(f'extends = "{extends}"\nstage = "monitored"\n{period}\n{head}\n[inputs]\n{inputs}')
    return path


@pytest.fixture
def run(tmp_path, registry):
    def calculated(*arguments, plan="", **options):
        path = wind_project(tmp_path / "plan.toml", more=plan)
        if "geothermal" in plan:
            path.write_text(path.read_text().replace('"wind"\nelec', '"geothermal"\nelec'))
        return calculate(monitored_file(tmp_path, *arguments, **options), registry=registry)

    return calculated


def test_a_monitored_file_gives_only_what_was_measured(run):
    calculation = run(head='source = "Meter"')
    assert calculation.reductions == 400
    assert (calculation.project.id, calculation.project.country, calculation.warnings) == ("wind", "THA", ())
    cited = {item.key: (item.source, item.inherited_from) for item in calculation.inputs if item.symbol}
    assert cited == {
        "inputs.electricity_generated": ("Meter", ""),
        "inputs.electricity_consumed": ("Meter", ""),
        "inputs.electricity_factor": ("Invented figures for a test", "plan.toml"),
    }


def test_a_measurement_never_cites_the_plans_source(run):
    assert [warning.partition(": ")[2][:18] for warning in run().warnings] == ["no source is given"] * 2


def test_a_planned_value_is_not_inherited(run):
    with pytest.raises(InputError, match=r"year.toml: inputs.electricity_generated: .* only its planned value"):
        run("")


def test_a_planned_value_is_refused_where_the_text_does_not_allow_it(run):
    with pytest.raises(InputError, match="does not let a planned value stand in"):
        run('electricity_generated = "planned"')


def test_list_items_are_matched_by_name_whatever_their_order(run):
    fuels = 'fuels = [{ fuel = "Natural gas", consumption = "200 GJ" }, { fuel = "diesel", consumption = "30 GJ" }]'
    assert run(MEASURED + fuels, plan=f"fuels = [{DIESEL}, {GAS}]").project_emissions == 10 + 3


def test_a_fuel_of_the_plan_cannot_drop_out_unseen(run):
    gas_only = MEASURED + 'fuels = [{ fuel = "natural-gas", consumption = "200 GJ" }]'
    with pytest.raises(InputError, match=r"inputs.fuels\[1\].consumption: this is monitored"):
        run(gas_only, plan=f"fuels = [{DIESEL}, {GAS}]")
    assert run(gas_only, 'without = ["inputs.fuels[1]"]', plan=f"fuels = [{DIESEL}, {GAS}]").project_emissions == 10


def test_items_without_names_are_matched_in_order_only_if_all_are_given(run):
    plan = f"fuels = [{DIESEL}, {GAS}]"
    both = MEASURED + 'fuels = [{ consumption = "10 GJ" }, { consumption = "40 GJ" }]'
    assert run(both, plan=plan).project_emissions == 1 + 2
    with pytest.raises(InputError, match="cannot be matched"):
        run(MEASURED + 'fuels = [{ consumption = "10 GJ" }]', plan=plan)


def test_another_fuel_does_not_inherit_the_first_fuels_factor(run):
    plan = (
        GEOTHERMAL + '\nheat = { supplied = "9 GJ", baseline_fuel = { fuel = "coal", emission_factor = "99 tCO2/TJ" } }'
    )
    with pytest.raises(InputError, match="the fuel has changed, but emission_factor"):
        run(MEASURED + GEOTHERMAL + '\nheat = { supplied = "9 GJ", baseline_fuel = "diesel" }', plan=plan)


def test_rules_are_inherited_unless_left_out(run):
    rule = '[rules.sampling]\nbasis = "6 of 31"'
    assert run(plan=rule).reductions == 380
    assert run(head='without = ["rules.sampling"]', plan=rule).reductions == 400


@pytest.mark.parametrize("key", ["inputs.nothing", "rules.sampling", "gwp", "rules.absent.basis", "tables.ifi"])
def test_leaving_out_what_is_not_there_is_an_error(run, key):
    with pytest.raises(InputError, match=f"the extended file has no {key}"):
        run(head=f'without = ["{key}"]')


def test_a_planned_value_stands_in_where_the_text_allows_it_and_the_file_says_so(run):
    shares = 'co2_share = "2 %", ch4_share = "0 %"'
    with pytest.raises(InputError, match='or write "planned"'):
        run(MEASURED + f"geothermal = {{ {shares} }}", plan=GEOTHERMAL)
    stated = MEASURED + f'geothermal = {{ steam = "planned", {shares} }}'
    calculation = run(stated, 'source = "Meter"', plan=GEOTHERMAL)
    assert calculation.project_emissions == 20
    assert "steam: the planned value in plan.toml stands in" in calculation.warnings[0]
    with pytest.raises(InputError, match="is for 366 days, and this period has 181"):
        run(stated, plan=GEOTHERMAL, end="2025-06-30")


def test_last_years_measurement_is_not_inherited(tmp_path, registry):
    wind_project(tmp_path / "plan.toml")
    monitored_file(tmp_path)
    with pytest.raises(InputError, match="another report's measurement"):
        calculate(monitored_file(tmp_path, "", name="next.toml", extends="year.toml"), registry=registry)


def test_the_stage_is_never_inherited_and_the_period_only_with_a_warning(tmp_path, registry):
    wind_project(tmp_path / "plan.toml")
    (path := tmp_path / "year.toml").write_text(f'extends = "plan.toml"\n[inputs]\n{MEASURED}')
    with pytest.raises(InputError, match="stage: this is missing"):
        calculate(path, registry=registry)
    path.write_text('stage = "monitored"\n' + path.read_text())
    assert "period: taken from plan.toml" in calculate(path, registry=registry).warnings[0]


def test_paths_stay_relative_to_the_extended_file_and_all_of_it_replays(tmp_path, registry):
    plans, years = tmp_path / "plans", tmp_path / "years"
    for folder, factor in ((plans, "0.25"), (years, "9")):
        folder.mkdir()
        (folder / "grid.csv").write_text(f"country,firm (tCO2/MWh)\nTHA,{factor}\n")
        (folder / "study.txt").write_text(folder.name)
    wind_project(plans / "plan.toml", factor='{ table = "grid.csv", evidence = "study.txt" }')
    calculation = calculate(monitored_file(years, extends="../plans/plan.toml"), registry=registry)
    assert calculation.reductions == 200
    with Ledger(tmp_path / "mrv.db") as ledger:
        entry = record(ledger, calculation)
        stored = {"year.toml", "../plans/plan.toml", "../plans/grid.csv", "../plans/study.txt"}
        assert {file.name for file in entry.files} == stored
        (plans / "plan.toml").unlink()
        assert replay(ledger, 1, registry).depth == 3


def test_a_fault_in_the_extended_file_names_that_file(tmp_path, registry):
    wind_project(tmp_path / "plan.toml", factor='"0.5 kW"')
    with pytest.raises(InputError, match=r"^plan.toml: inputs.electricity_factor"):
        calculate(monitored_file(tmp_path), registry=registry)
    (tmp_path / "plan.toml").write_text("id = ")
    with pytest.raises(InputError, match=r"^plan.toml: line 1"):
        calculate(tmp_path / "year.toml", registry=registry)


@pytest.mark.parametrize(
    ("extends", "message"), [("year.toml", "without end"), ("b.toml", "without end"), ("no.toml", "cannot be read")]
)
def test_cycles_and_missing_files_are_errors(tmp_path, registry, extends, message):
    monitored_file(tmp_path, name="b.toml", extends="./year.toml")
    with pytest.raises(InputError, match=f"extends: .*{message}"):
        calculate(monitored_file(tmp_path, extends=extends), registry=registry)


def measured_part(table, inputs):
    """Only the monitored figures of a table of inputs, with the names that tell its lists' items apart."""
    part = {}
    for field in (field for field in fields_of(inputs) if field.name in table):
        raw = table[field.name]
        if field.is_table and isinstance(raw, list):
            part[field.name] = [measured_part(item, field.type) for item in raw]
        elif field.is_table and isinstance(raw, dict):
            part[field.name] = measured_part(raw, field.type)
        elif field.spec.role == "monitored" or field.name in ("name", "fuel"):
            part[field.name] = raw
    return part


@pytest.mark.parametrize("plan", sorted((ROOT / "tests" / "projects").glob("*.toml")), ids=lambda path: path.stem)
def test_every_methodology_needs_only_its_measurements_again(plan, tmp_path, registry):
    content = tomllib.loads(plan.read_text(encoding="utf-8"), parse_float=Decimal)
    (tmp_path / "whole.toml").write_text(to_toml(content | {"stage": "monitored"}), encoding="utf-8")
    (tmp_path / "plan.toml").write_text(to_toml(content | {"stage": "planned"}), encoding="utf-8")
    inputs = registry.load(registry.methodologies.get(content["methodology"])).inputs
    year = {"extends": "plan.toml", "stage": "monitored", "inputs": measured_part(content["inputs"], inputs)}
    year["rules"] = {
        name: measured_part(table, registry.load(registry.rules.get(name)).inputs)
        for name, table in content.get("rules", {}).items()
    }
    (tmp_path / "year.toml").write_text(to_toml(year), encoding="utf-8")
    whole, extended = (calculate(tmp_path / name, registry=registry) for name in ("whole.toml", "year.toml"))
    assert extended.reductions == whole.reductions
