"""Filling in what a template marks as needed gives a result, for every methodology."""

import json
import re
from datetime import date

import attrs
import openpyxl
import pytest

from mrvkit import InputError, Need, PluginError, Registry, Value, calculate, fixed
from mrvkit_app.templates.outline import marks_of
from sheets_support import YELLOW, fill, rows_of

IDS = [item.id for item in Registry.installed().methodologies]
HEADER = {"id": "a", "stage": "planned", "country": "THA", "source": "Invented figures for a test"}
HEADER |= {"start": date(2025, 1, 1), "end": date(2025, 12, 31)}
# By the end of a key; the longest that fits is taken.
ANSWERS = HEADER | {
    **dict.fromkeys(("installed_in_cement_plant", "waste_heat_only", "first_system_on_kiln"), True),
    **dict.fromkeys(("recovery_required_by_law", "single_cycle_power_plant", "history_available"), False),
    **dict.fromkeys(("electricity_generated", "electricity_supplied", "electricity[].supplied"), "40000 MWh"),
    **dict.fromkeys(("name", "category"), "Line 1"),
    "technology": "wind", "electricity_consumed": "100 MWh", "electricity_factor": "0.5 tCO2/MWh",
    "auxiliary_capacity": "1 MW", "project_efficiency": "90 %", "baseline_efficiency": "40 %", "fuel": "diesel",
    "fuels[].consumption": "8000 t", "heat.supplied": "100000 GJ", "gas_produced": "1000 t", "gas_flared": "50 t",
    "past_gas_produced[]": "1000 t", "past_gas_flared[]": "600 t", "gas.ncv": "48 GJ/t", "biofuel_produced": "1000 t",
    "biofuel_ncv": "37 GJ/t", "baseline_equipment[].consumption": "500 MWh", "consumption": "400 MWh",
    "baseline_consumption": "450 MWh", "plant": "new", "product": "efficient-equipment", "shipments[]": 1000,
    "baseline_unit.consumption": "1700 kWh", "project_unit.consumption": "1200 kWh", "project_unit.capacity": "3 kW",
    "capacity_factor": "15 %", "share": "50 %", "vehicle": "bus-diesel", "passengers": 1000000,
    "trip_distance": "9 km", "distance": "900000 km", "waste_treated": "100000 t", "project_years": 10,
    "treatment": "incineration", "climate": "tropical-wet", "baseline_site": "unmanaged-deep",
    "incinerator": "continuous-stoker", "wastewater": "750000 m3", "cod": "15000 mg/l", "common_practice": "anaerobic",
    "measure": "efficient-treatment", "water_treated": "200000 m3", "water_saved": "200000 m3", "facility": "existing",
    "waste_energy": "heat", "waste_energy_baseline": "W2", "equipment_lifetime_end": date(2040, 12, 31),
    "scenario": "P10", "method": "heat", "specific_heat": "1.08 kJ/kg/K", "quantity": "2900000 t",
    "temperature": "340 degC", "pressure": "2 MPa", "density": "9 kg/m3", "enthalpy": "3000 kJ/kg",
    "production": "1000000 t", "waste_energy_per_product": "1 GJ/t", "waste_energy_used": "1000000 GJ",
    "region": "south-eastern-asia", "consumed": "100 MWh", "monitoring_feasible": False,
    "baseline_fuel.fuel": "heavy fuel oil", "baseline_fuel": "heavy fuel oil", "replaced_fuel": "diesel",
    "baseline_vehicle": "bus-diesel", "project_vehicle": "minibus-diesel",
    "maximum_recoverable": "200 TJ", "recovered": "150 TJ",
}  # fmt: skip


def answer_to(key, chosen=None):
    answers = ANSWERS | (chosen or {})
    return answers[max((end for end in answers if f".{key}".endswith(f".{end}")), key=len)]


def is_yellow(cell, chosen):
    """As a spreadsheet shows it, once the `chosen` cells hold their values."""
    for cells in cell.parent.conditional_formatting:
        for rule in cells.rules if cell.coordinate in cells.sqref else ():
            tests = re.findall(r'\$([A-Z]+)\$?(\d+)="([^"]*)"', rule.formula[0])
            if any(chosen.get(column + row) == value for column, row, value in tests):
                return rule.dxf.fill.bgColor.rgb == YELLOW
    return cell.fill.fgColor.rgb == YELLOW


def fill_yellow(path, choices):
    book = openpyxl.load_workbook(path)
    rows = rows_of(book)
    chosen = {row["Value"].coordinate: choices[row["Key"].value] for row in rows if row["Key"].value in choices}
    assert len(chosen) == len(choices)
    for row in rows:
        if is_yellow(row["Value"], chosen) and row["Value"].value is None:
            assert not book["Project"].row_dimensions[row["Key"].row].hidden, row["Key"].value
            answer = answer_to(row["Key"].value, choices)
            number, unit = answer.split() if re.match(r"[\d.]+ ", str(answer)) else (answer, None)
            row["Value"].value, row["Unit"].value = float(number) if unit else answer, unit
    book.save(path)


@pytest.mark.parametrize(
    ("methodology", "choices"),
    [
        *((methodology, {}) for methodology in IDS),
        *(("jmrv-renewable", {"inputs.technology": kind}) for kind in ("hydro", "geothermal", "biomass")),
        ("jmrv-fossil-power", {"inputs.plant": "rehabilitated", "inputs.baseline_fuel.fuel": "diesel"}),
        ("jmrv-manufacturing", {"inputs.product": "renewable-equipment"}),
        ("jmrv-water", {"inputs.measure": "water-saving"}),
        *(
            ("jmrv-waste", {"inputs.treatment": treatment})
            for treatment in ("digestion", "rdf", "composting", "landfill-gas", "semi-aerobic-landfill")
        ),
        *(("acm0012", {"inputs.cap.method": method}) for method in ("enthalpy", "production", "output")),
        ("acm0012", {"inputs.cap.method": "pressure", "inputs.waste_energy": "pressure"}),
        ("acm0012", {"inputs.facility": "greenfield"}),
        ("acm0012", {"inputs.recipients[].electricity[].scenario": "P6"}),
    ],
    ids=str,
)
def test_the_yellow_cells_give_a_result(mrv, tmp_path, methodology, choices):
    mrv("init", methodology, "-o", "p.xlsx")
    fill_yellow(tmp_path / "p.xlsx", choices)
    result = json.loads(mrv("calc", "p.xlsx", "--json", "--dry-run").stdout)
    assert float(result["baseline"]) > 0
    assert not re.search("consum\\w+: this is not given|no source", " ".join(result["warnings"]))


@pytest.mark.parametrize("methodology", IDS)
def test_the_lines_that_a_toml_template_leaves_on_give_a_result(mrv, tmp_path, registry, methodology):
    def filled(holder, match):
        name, is_list = match[1], match[2].startswith("[")
        inner = re.search(r"(\w+) = \{[^}]*$", match.string[: match.start()])
        key = ".".join(filter(None, [holder, inner and inner[1], name + "[]" * is_list]))
        answer = answer_to(key)
        text = str(answer) if isinstance(answer, date) else json.dumps(answer)
        return f"{name} = " + (f"[{', '.join([text] * (match[2].count(',') + 1))}]" if is_list else text)

    lines, holder = [], ""
    for line in mrv("init", methodology).stdout.splitlines():
        if heading := re.match(r"(\[+)([\w.]+)\]", line):
            holder = heading[2] + "[]" * (heading[1] == "[[")
        blank = r'(\w+) = (\["\?[^\]]*\]|"(?:\?[^"]*|YYYY-MM-DD|)")'
        lines.append(re.sub(blank, lambda match, holder=holder: filled(holder, match), line.partition("#")[0]))
    (tmp_path / "p.toml").write_text("\n".join(lines), encoding="utf-8")
    assert calculate(tmp_path / "p.toml", registry=registry).baseline > 0


@pytest.mark.parametrize("methodology", IDS)
def test_the_yellow_columns_of_a_table_give_a_result(mrv, tmp_path, methodology):
    mrv("init", methodology, "--table", "-o", "t.xlsx")
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    for heading in book["Projects"][5]:
        if heading.fill.fgColor.rgb == YELLOW and not heading.offset(1, 0).value:
            heading.value = heading.value.partition(" (")[0]
            heading.offset(1, 0).value = answer_to(re.sub(r"\[\d+\]", "[]", heading.value))
        elif heading.value == "inputs.electricity_generated.capacity" and heading.offset(1, -1).value:
            heading.offset(1, 0).value = "20 MW"
    book.save(tmp_path / "t.xlsx")
    assert float(json.loads(mrv("calc", "t.xlsx", "--json", "--dry-run").stdout)["baseline"]) > 0


def test_one_of_these_is_shown_and_either_will_do(mrv, tmp_path, registry):
    mrv("init", "jmrv-renewable", "-o", "p.xlsx")
    needed = {row["Key"].value: row["Needed"].value for row in rows_of(openpyxl.load_workbook(tmp_path / "p.xlsx"))}
    assert needed["inputs.electricity_generated"] == "One of group A. Give its capacity too"
    assert needed["inputs.heat"] == "One of group A"
    assert needed["inputs.heat.supplied"] == needed["inputs.heat.baseline_fuel.fuel"] == "Needed in this section"
    header = {key if key not in ("start", "end") else f"period.{key}": value for key, value in HEADER.items()}
    fill(tmp_path / "p.xlsx", header | {"inputs.technology": "solar-thermal"})
    with pytest.raises(InputError, match="missing"):
        calculate(tmp_path / "p.xlsx", registry=registry)
    fill(tmp_path / "p.xlsx", {"inputs.heat.supplied": 900, "inputs.heat.baseline_fuel.fuel": "diesel"})
    # 900 GJ / 90 % x 74.1 tCO2/TJ
    assert float(calculate(tmp_path / "p.xlsx", registry=registry).reductions) == pytest.approx(74.1)
    assert "one of electricity_generated, heat is needed" in mrv("init", "jmrv-renewable").stdout


def test_a_need_for_an_unknown_key_is_the_plugins_fault():
    @attrs.frozen
    class Inputs:
        output: Value | None = fixed("P", "t", "Output")
        needs = (Need("outptu"),)

    with pytest.raises(PluginError, match="outptu"):
        marks_of(Inputs)
