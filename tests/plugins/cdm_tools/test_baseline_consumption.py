"""TOOL05 in a third party's methodology, in which the baseline consumes electricity too."""

from datetime import date

import attrs
import pytest
from pytest import approx

from mrvkit import Document, Files, InputError, Methodology, Registry, Source, calculate_from, hookimpl, setting
from mrvkit_cdm.tool05 import Consumption, ElectricityUse

SOURCES = {role: Source(role, f"Electricity, {role}") for role in ("baseline", "project", "leakage")}


class Plugin:
    @attrs.frozen
    class Inputs:
        baseline: list[ElectricityUse] = setting("Before")
        project: list[ElectricityUse] = setting("After")
        leakage: list[ElectricityUse] = setting("Elsewhere")

    def emitted(self, role, inputs, context):
        co2 = Consumption(**attrs.asdict(inputs, recurse=False)).emissions(role, role, context)
        return [SOURCES[role].emits(f"E_{role}", co2, ref="TOOL05")]

    @hookimpl
    def boundary(self):
        return [source.included("It is tested") for source in SOURCES.values()]

    @hookimpl
    def baseline(self, inputs, context):
        return self.emitted("baseline", inputs, context)

    @hookimpl
    def project_emissions(self, inputs, context):
        return self.emitted("project", inputs, context)

    @hookimpl
    def leakage(self, inputs, context):
        return self.emitted("leakage", inputs, context)

    @hookimpl
    def register_methodologies(self):
        return [Methodology(id="saving", version="1", default=True, title="Saving", citation="A test", module=self)]


@pytest.fixture
def emissions(tmp_path):
    registry = Registry.installed()
    registry.add(Plugin())

    def run(**inputs):
        period = {"start": date(2024, 1, 1), "end": date(2024, 12, 31)}
        content = {"id": "p", "methodology": "saving", "stage": "planned", "period": period, "inputs": inputs}
        result = calculate_from(Document("p.toml", content), Files.in_folder(tmp_path), registry=registry)
        return approx([float(result.baseline), float(result.project_emissions), float(result.leakage)])

    return run


def use(mwh, scenario="A", **more):
    return {"consumed": f"{mwh} MWh", "scenario": scenario, **more}


def test_the_side_that_consumes_more_sets_the_defaults(emissions):
    wet, dry = {"hydro_share": "50 %"}, {"hydro_share": "49 %"}
    assert emissions(baseline=use(100, **wet)) == [100 * 0.25 * 1.03, 0, 0]
    assert emissions(baseline=use(100, **dry), project=use(60, **dry)) == [100 * 0.4 * 1.03, 60 * 0.4 * 1.03, 0]
    assert emissions(baseline=use(100), project=use(60), leakage=use(50)) == [100 * 1.56, 60 * 1.56, 50 * 1.56]
    assert emissions(baseline=use(100, **dry), project=use(100)) == [100 * 0.4 * 1.03, 156, 0]
    assert emissions(baseline=use(100, "B"), project=use(500)) == [40, 500 * 1.56, 0]


def test_case_c_iii_takes_the_lower_factor_in_a_baseline(emissions):
    assert emissions(baseline=use(100, "C.III", electricity_factor="0.7 tCO2/MWh")) == [100 * 0.4 * 1.03, 0, 0]


def test_a_baseline_s_cogeneration_takes_the_cleanest_fuel_and_a_poor_boiler(emissions):
    fuels = [{"fuel": "diesel", "consumption": "700 GJ"}, {"fuel": "natural-gas", "consumption": "500 GJ"}]
    plant = {"generation": "100 MWh", "heat": "120 GJ", "fuels": fuels}
    assert emissions(baseline=use(50, "B", captive_plants=[plant])) == [(1200 - 120 / 0.6) * 0.0543 / 2, 0, 0]


def test_a_baseline_cannot_be_taken_from_a_rated_capacity(emissions):
    with pytest.raises(InputError, match="not for a baseline"):
        emissions(baseline={"scenario": "B", "captive_capacity": "1 MW"})
