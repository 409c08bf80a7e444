from decimal import Decimal

import pytest

from mrvkit import InputError, calculate
from support import wind_project


@pytest.fixture
def run(tmp_path, registry):
    def calculated(edit=("", ""), **changes):
        path = wind_project(tmp_path / "p.toml", **changes)
        path.write_text(path.read_text(encoding="utf-8").replace(*edit), encoding="utf-8")
        return calculate(path, registry=registry)

    return calculated


HEAT = 'heat = {{ supplied = "1 GJ", baseline_fuel = "diesel", baseline_efficiency = {} }}'


@pytest.mark.parametrize(
    ("changes", "key", "words"),
    [
        ({"generated": '"1000 MW"'}, "inputs.electricity_generated", "wrong kind of unit"),
        ({"generated": "1000"}, "inputs.electricity_generated", "no unit"),
        ({"generated": '"1000 mWh"'}, "inputs.electricity_generated", "ambiguous"),
        ({"generated": '"-5 MWh"'}, "inputs.electricity_generated", "negative"),
        ({"generated": '"1,85 MWh"'}, "inputs.electricity_generated", "decimal mark"),
        ({"generated": "nan"}, "inputs.electricity_generated", "not a number"),
        ({"generated": "1e999999"}, "inputs.electricity_generated", "exponent"),
        ({"generated": "true"}, "inputs.electricity_generated", "not a number"),
        ({"generated": '["1 MWh"]'}, "inputs.electricity_generated", "a list"),
        ({"generated": '{ value = "1 MWh", sorce = "x" }'}, "inputs.electricity_generated.sorce", "'source'"),
        (
            {"generated": '{ value = "1 MWh", evidence = "gone.pdf" }'},
            "inputs.electricity_generated.evidence",
            "gone.pdf",
        ),
        ({"generated": '{ value = "1 MWh", uncertainty = 0.02 }'}, "inputs.electricity_generated.uncertainty", "2 %"),
        ({"generated": '{ value = "1 MWh", table = "ifi" }'}, "inputs.electricity_generated", "exactly one"),
        ({"factor": '"0.5 t/MWh"'}, "inputs.electricity_factor", "tCO2/MWh"),
        ({"factor": '{ table = "ifi" }'}, "inputs.electricity_factor.use", "intermittent"),
        ({"more": 'electricity_consumd = "1 MWh"'}, "inputs.electricity_consumd", "'electricity_consumed'"),
        ({"more": HEAT.format(85)}, "inputs.heat.baseline_efficiency", '"85 %"'),
        ({"more": HEAT.format(0)}, "inputs.heat.baseline_efficiency", "above 0"),
        ({"more": 'reservoir_emissions = "false"'}, "inputs.reservoir_emissions", "without quotes"),
        ({"more": 'fuels = [{ fuel = "desel", consumption = "1 t" }]'}, "inputs.fuels[1].fuel", "diesel"),
        (
            {"more": 'fuels = [{ fuel = "diesel", consumption = "1 GJ", ncv = "43 GJ/t" }]'},
            "inputs.fuels[1].ncv",
            "ignored",
        ),
        ({"more": "[rules.samplng]"}, "rules.samplng", "'sampling'"),
        ({"more": "[rules.sampling]"}, "rules.sampling.basis", "missing"),
        ({"more": '[tables]\nifi = "ifi@3.2"'}, "tables.ifi", "reads no table"),
        ({"end": "2023-12-31"}, "period", "ends before"),
        ({"start": "2567-01-01"}, "period.start", "common era"),
        ({"edit": ('"THA"', '"Thailand"')}, "country", "three letters"),
        ({"edit": ('stage = "planned"', "")}, "stage", "missing"),
        ({"edit": ("jmrv-renewable", "jmrv-renewable@9")}, "methodology", "jmrv-renewable@2024-10"),
        ({"edit": ("[inputs]", "format = 2\n[inputs]")}, "format", "upgrade"),
    ],
)
def test_bad_input_names_its_place_cause_and_fix(run, changes, key, words):
    with pytest.raises(InputError) as caught:
        run(**changes)
    (problem,) = caught.value.problems
    assert problem.file.endswith("p.toml")
    assert problem.key == key
    assert problem.cause and problem.fix
    assert words in str(problem)


def test_all_of_a_files_errors_come_at_once(run):
    with pytest.raises(InputError) as caught:
        run(stage="done", generated='"1 ton"', factor='"-1 tCO2/MWh"', more="colour = 1\n[rules.sampling]")
    keys = {
        "stage",
        "inputs.electricity_generated",
        "inputs.electricity_factor",
        "inputs.colour",
        "rules.sampling.basis",
    }
    assert {problem.key for problem in caught.value.problems} == keys


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"factor": '"566 tCO2/MWh"'}, "implausible"),
        ({"factor": '"0.566 kgCO2/MWh"'}, "implausible"),
        ({"factor": '{ table = "ifi", use = "firm" }', "edit": ("THA", "BTN")}, "implausible"),
        ({"generated": '"1.850 MWh"', "edit": ("THA", "IDN")}, "decimal commas"),
        ({"generated": '"1,850 MWh"', "edit": ("THA", "VNM")}, "decimal commas"),
        ({"edit": ("source =", "# source =")}, "no source"),
        ({"edit": ("source =", "# source =")}, "rational explanation"),
    ],
)
def test_warnings(run, changes, words):
    assert any(words in warning for warning in run(**changes).warnings)


@pytest.mark.parametrize(
    ("more", "in_doubt"),
    [
        ('electricity_consumed = "1,200.5 kWh"', False),
        ('electricity_consumed = "1,200,000 Wh"', False),
        ('electricity_consumed = "12.5 MWh"', False),
        ('electricity_consumed = "1,200 kWh"', True),
        ('electricity_consumed = { value = 12.5, unit = "MWh" }', True),
        ('electricity_consumed = { value = "12 MWh", source = "1,200,000 Wh on the bill" }', True),
    ],
)
def test_other_figures_can_settle_the_decimal_mark(run, more, in_doubt):
    calculation = run(generated='"1,850 MWh"', more=more, edit=("THA", "VNM"))
    assert any("decimal commas" in warning for warning in calculation.warnings) == in_doubt


@pytest.mark.parametrize("typed", ["1,850", "1.850"])
def test_the_spelling_that_the_warning_offers_keeps_the_figure_and_ends_the_doubt(run, typed):
    doubted = run(generated=f'"{typed} MWh"', edit=("THA", "VNM"))
    offered = doubted.warnings[0].partition("rightly, write ")[2].split()[0]
    confirmed = run(generated=f'"{offered} MWh"', edit=("THA", "VNM"))
    assert (confirmed.reductions, confirmed.warnings) == (doubted.reductions, ())


def test_a_plan_does_not_settle_the_mark_of_the_file_that_extends_it(tmp_path, registry):
    plan = wind_project(tmp_path / "plan.toml", generated='"1,850,000 kWh"')
    plan.write_text(plan.read_text().replace("THA", "VNM"))
    year = 'extends = "plan.toml"\nstage = "planned"\nsource = "Study"\ninputs.electricity_generated = "1,850 MWh"'
    (tmp_path / "year.toml").write_text(year)
    assert "decimal commas" in calculate(tmp_path / "year.toml", registry=registry).warnings[0]


def test_what_is_plain_gets_no_warning(run):
    calculation = run(generated='"1,850 MWh/yr"', factor='"0.566 tCO2/MWh"')
    assert (calculation.warnings, calculation.reductions) == ((), 1850 * Decimal("0.566"))


def test_provenance_is_recorded_and_evidence_is_read(run, tmp_path):
    (tmp_path / "meter.pdf").write_bytes(b"%PDF")
    generated = '{ value = "1 GWh", source = "Main meter", evidence = "meter.pdf" }'
    calculation = run(generated=generated, factor='{ table = "ifi", use = "firm" }')
    inputs = {item.key: item for item in calculation.inputs}
    meter = inputs["inputs.electricity_generated"]
    assert (meter.value, meter.unit, meter.role, meter.source, meter.evidence) == (
        "1",
        "GWh",
        "monitored",
        "Main meter",
        ("meter.pdf",),
    )
    assert "IFI" in inputs["inputs.electricity_factor"].source
    assert [file.name for file in calculation.files] == ["p.toml", "meter.pdf"]


@pytest.mark.parametrize("figure", ["5- MWh", "1,200.5− MWh"])
def test_a_minus_after_a_number_is_not_dropped(tmp_path, figure):
    with pytest.raises(InputError, match="minus sign after") as caught:
        calculate(wind_project(tmp_path / "p.toml", generated=f'"{figure}"'))
    assert [correction.id for correction in caught.value.corrections] == ["minus-after"]
