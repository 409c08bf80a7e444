"""Templates and the schema, for every methodology that is registered."""

import json
import re
import shutil
import tomllib
from datetime import date

import jsonschema
import openpyxl
import pytest

from mrvkit import Files, InputError, Registry, calculate
from mrvkit.project import header
from mrvkit.project.document import load_document
from mrvkit_app.templates.outline import Outline
from mrvkit_app.templates.schema import project_schema
from mrvkit_app.templates.workbook import workbook_template
from mrvkit_testing import load_cases
from sheets_support import fill, needs_libreoffice, rows_of, saved_by_libreoffice
from support import CASES, EXAMPLES, ROOT

IDS = [item.id for item in Registry.installed().methodologies]
PROJECTS = [*sorted(EXAMPLES.glob("*.toml")), *sorted((ROOT / "tests" / "projects").glob("*.toml"))]


def content_of(path):
    return load_document(path.name, Files.in_folder(path.parent)).content


def recorded(calculation):
    """A workbook pins each rule, so keys are compared without their versions."""
    inputs = {(re.sub("@[^.]+", "", i.key), i.value, i.unit, i.source, i.uncertainty) for i in calculation.inputs}
    return calculation.reductions, calculation.project.period, inputs


@pytest.mark.parametrize("methodology", IDS)
def test_a_template_pins_the_version_and_never_calculates(mrv, tmp_path, registry, methodology):
    pin = registry.methodologies.get(methodology).pin
    for name in ("p.toml", "p.xlsx"):
        mrv("init", methodology, "-o", name, "--rule", "sampling")
        assert content_of(tmp_path / name)["methodology"] == pin
    # With every optional line switched on, it is still TOML, every key is known, and nothing is a figure.
    text = re.sub(r"(?m)^# (?=\[|\w+ = )(?!extends)", "", mrv("init", methodology, "--full").stdout)
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    with pytest.raises(InputError) as caught:
        calculate(tmp_path / "p.toml", registry=registry)
    assert not re.search("TOML|not known", str(caught.value))
    assert not re.search(r'(?m)^\w+ = \[?"?\d', text)
    heading = {"id": "a", "stage": "planned", "period.start": date(2024, 1, 1), "period.end": date(2024, 12, 31)}
    fill(tmp_path / "p.xlsx", heading | {'rules."sampling@2024-10".basis': "Some"})
    assert "sheet Project" in mrv("calc", "p.xlsx", code=2).stderr


def test_a_filled_in_toml_template_calculates(mrv, tmp_path):
    text = mrv("init", "jcm-cement-whr").stdout
    answers = ["planned", "74000 MWh", "1 MW", "0.5 tCO2/MWh"]
    text = re.sub(r'(?m)^(\w+ = )"\?[^"]*"', lambda m: m[1] + (f'"{answers.pop(0)}"' if answers else "true"), text)
    text = text.replace("YYYY-MM-DD", "2025-01-01", 1).replace("YYYY-MM-DD", "2025-12-31").replace('= ""', '= "THA"')
    (tmp_path / "p.toml").write_text(text, encoding="utf-8")
    assert json.loads(mrv("calc", "p.toml", "--json").stdout)["whole_tonnes"] == (74000 - 8760) * 0.5


def test_a_filled_in_workbook_calculates_and_replays(mrv, tmp_path):
    mrv("init", "jmrv-renewable", "-o", "p.xlsx")
    entries = {"id": "wind", "stage": "planned", "source": "Study", "inputs.technology": "wind"}
    entries |= {"period.start": date(2024, 1, 1), "period.end": date(2024, 12, 31), "inputs.electricity_factor": 0.5}
    cells = fill(tmp_path / "p.xlsx", entries)
    assert f"cell {cells['inputs.electricity_generated']}: " in mrv("calc", "p.xlsx", code=2).stderr
    fill(tmp_path / "p.xlsx", {"inputs.electricity_generated": (2, "GWh", "Meter")})
    assert json.loads(mrv("calc", "p.xlsx", "--json").stdout)["whole_tonnes"] == 1000
    assert "depth 3" in mrv("replay", 1).stdout
    lists = openpyxl.load_workbook(tmp_path / "p.xlsx")["Project"].data_validations.dataValidation
    assert any(cells["inputs.technology"] in rule.sqref and "wind,hydro" in rule.formula1 for rule in lists)


@needs_libreoffice
def test_every_project_gives_the_same_as_a_workbook_that_libreoffice_saved(tmp_path, registry):
    expected = {}
    for number, path in enumerate(PROJECTS):
        calculation, content = calculate(path, registry=registry), content_of(path)
        outline = Outline.of(registry, calculation.methodology.pin, [rule.pin for rule in calculation.rules])
        workbook = tmp_path / f"{number}-{path.stem}.xlsx"
        workbook.write_bytes(workbook_template(outline.shortened(), content))
        expected[workbook] = recorded(calculation)
    saved = saved_by_libreoffice(list(expected), tmp_path / "saved")
    shutil.copytree(EXAMPLES, tmp_path / "saved", dirs_exist_ok=True)
    for path, wanted in zip(saved, expected.values(), strict=True):
        assert recorded(calculate(path, registry=registry)) == wanted, path.name


@pytest.mark.parametrize("name", ["p.toml", "p.xlsx"])
def test_an_example_is_one_command_away(mrv, name):
    mrv("init", "jcm-cement-whr", "--example", "-o", name)
    assert json.loads(mrv("calc", name, "--json").stdout)["whole_tonnes"] == int((74000 - 1.85 * 8784) * 0.5664)


@pytest.mark.parametrize("name", ["t.csv", "t.xlsx"])
def test_a_table_template_has_known_headings_and_no_figure(mrv, name):
    mrv("init", "acm0012", "--table", "-o", name)
    errors = mrv("calc", name, code=2).stderr
    assert "id: this is missing" in errors and "not known" not in errors and "not a key" not in errors


def test_a_large_methodology_names_its_rare_tables(mrv, tmp_path):
    heading = "[inputs.recipients.electricity.beyond]"
    short = mrv("init", "acm0012").stdout
    assert len(short.splitlines()) < 280 and heading not in short and "beyond" in short
    assert heading in mrv("init", "acm0012", "--with", "beyond").stdout
    assert "write 'beyond'" in mrv("init", "acm0012", "--with", "beyong", code=2).stderr
    mrv("init", "acm0012", "-o", "p.xlsx")
    book = openpyxl.load_workbook(tmp_path / "p.xlsx")
    shown = [row["Key"].value for row in rows_of(book) if not book["Project"].row_dimensions[row["Key"].row].hidden]
    assert len(shown) < 120 and "inputs.recipients[].electricity[].supplied" in shown


def test_init_keeps_a_file_that_exists(mrv, tmp_path):
    (tmp_path / "p.toml").write_text("my work")
    assert "--force" in mrv("init", "jcm-cement-whr", "-o", "p.toml", code=2).stderr
    assert (tmp_path / "p.toml").read_text() == "my work"
    mrv("init", "jcm-cement-whr", "-o", "p.toml", "--force")
    assert "methodology" in tomllib.loads((tmp_path / "p.toml").read_text(encoding="utf-8"))
    mrv("init", "jcm-cement-whr", "-o", "p.docx", code=2)
    assert "jcm-cement-whr" in mrv("init", "jcm-cement", code=2).stderr


@pytest.fixture(scope="module")
def validator(registry):
    schema = project_schema(registry, list(registry.methodologies), list(registry.rules))
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def as_an_editor_sees(content):
    return json.loads(json.dumps(content, default=lambda v: v.isoformat() if isinstance(v, date) else float(v)))


def test_the_schema_accepts_every_project_that_calculates(validator):
    projects = {str(case): case.project for case in load_cases(CASES) if case.expect}
    for name, content in (projects | {path.name: content_of(path) for path in PROJECTS}).items():
        assert [error.message for error in validator.iter_errors(as_an_editor_sees(content))] == [], name


def test_the_schema_knows_every_key_at_the_top(validator):
    assert set(validator.schema["properties"]) == {*header._READERS, "encoding"}
    validator.validate(as_an_editor_sees(content_of(EXAMPLES / "jcm-cement-whr.toml") | {"encoding": "gbk"}))


@pytest.mark.parametrize(
    "mistake",
    [
        {"stage": "built"},
        {"rules": {"sampeling": {}}},
        {"inputs": {"electricty_supplied": "1 MWh"}},
        {"inputs": {"electricity_supplied": "? MWh"}},
        {"inputs": {"electricity_supplied": {"load_factor": "18 %"}}},
        {"inputs": {"electricity_supplied": {"by_year": {"first": "1 MWh"}}}},
        {"inputs": {"eligibility": {"waste_heat_only": "yes"}}},
    ],
)
def test_the_schema_marks_mistakes(validator, mistake):
    assert not validator.is_valid(as_an_editor_sees(content_of(EXAMPLES / "jcm-cement-whr.toml") | mistake))


@pytest.mark.parametrize(
    "inputs",
    [
        {"electricity_generated": {"value": "120,000 MWh/yr", "yearly_change": "-0.5 %", "capacity": "80 MW"}},
        {"electricity_generated": {"capacity": "15 MW", "load_factor": "18.33 %"}},
        {"electricity_factor": {"by_year": {"2025": "0.6 tCO2/MWh", "2026": {"table": "ifi", "use": "firm"}}}},
        {"fuels": {"rows": "fuels.csv", "where": {"Site": "North"}}},
    ],
)
def test_the_schema_offers_years_and_lists_in_files(validator, inputs):
    validator.validate(as_an_editor_sees(content_of(EXAMPLES / "jmrv-renewable.toml") | {"inputs": inputs}))


def test_the_schema_of_one_methodology(mrv, tmp_path):
    mrv("schema", "jcm-cement-whr", "-o", "s.json")
    schema = json.loads((tmp_path / "s.json").read_text(encoding="utf-8"))
    assert schema["properties"]["methodology"]["enum"] == ["jcm-cement-whr@01.0", "jcm-cement-whr"]
