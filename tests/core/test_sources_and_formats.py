"""A third party's source of figures and format of project file."""

import json
from decimal import Decimal
from itertools import pairwise
from types import SimpleNamespace

import attrs
import pytest

import mrvkit_jmrv
from mrvkit import (
    Document,
    FigureSource,
    InputError,
    Meter,
    PluginError,
    ProjectFormat,
    Registry,
    Value,
    calculate,
    fixed,
    hookimpl,
    term,
)
from mrvkit.parsing import parse_unit
from mrvkit_app.documents.entry_report import render_markdown, render_report
from mrvkit_app.documents.workbook import write_workbook
from mrvkit_ledger import Ledger, record, replay
from sheets_support import write_sheet
from support import EXAMPLES, wind_project


def plugin(name="acme", key="", read=None, options=(), ending=""):
    source = FigureSource(key=key, title="Acme", module=SimpleNamespace(read_figure=read), options=options)
    form = ProjectFormat(endings=(ending,), title="Acme forms", module=SimpleNamespace(read_project=read))
    return SimpleNamespace(
        __name__=name,
        register_figure_sources=hookimpl(lambda: [source] if key else []),
        register_project_formats=hookimpl(lambda: [form] if ending else []),
    )


def registry_with(*plugins):
    return Registry([mrvkit_jmrv, *plugins])


def from_file(request):
    file = request.files.open(request.stated["tag"], request.key)
    return request.figure(file.read().decode(), "kWh", f"Read from {file.name}")


def read_json(name, files):
    return Document(name, json.loads(files.open(name).read()))


def test_a_source_that_is_added_later_is_found():
    registry = registry_with()
    assert registry.source_of("tag") is None
    registry.add(plugin(key="tag", read=from_file))
    assert registry.source_of("tag").title == "Acme"


@pytest.fixture
def tagged(tmp_path):
    (tmp_path / "tag.txt").write_text("800000")
    return wind_project(tmp_path / "p.toml", generated='{ tag = "tag.txt", uncertainty = "1 %" }')


def test_a_figure_is_recorded_and_replays_from_the_stored_file(tagged, tmp_path):
    registry = registry_with(plugin(key="tag", read=from_file))
    calculation = calculate(tagged, registry=registry)
    (given,) = (item for item in calculation.inputs if item.origin == "tag")
    assert (calculation.reductions, given.value, given.unit, given.source) == (
        400,
        "800000",
        "kWh",
        "Read from tag.txt",
    )
    with Ledger(tmp_path / "mrv.db") as ledger:
        record(ledger, calculation)
        (tmp_path / "tag.txt").unlink()
        assert replay(ledger, 1, registry).depth == 3
        without = replay(ledger, 1, registry_with())
    assert (without.identical, without.depth, without.remarks) == (True, 2, ("not installed, so not run: acme",))


@pytest.mark.parametrize(
    ("read", "error", "message"),
    [
        (lambda request: request.figure(5, "t", "A scale"), InputError, "t is the wrong kind of unit"),
        (lambda request: request.figure(-5, "MWh", "A meter"), InputError, "is negative"),
        (lambda request: 5, PluginError, "it returned 5 where one figure"),
        (lambda request: 1 / 0, PluginError, "ZeroDivisionError"),
    ],
)
def test_what_a_source_gives_is_checked(tagged, read, error, message):
    with pytest.raises(error, match=message):
        calculate(tagged, registry=registry_with(plugin(key="tag", read=read)))


def test_a_missing_or_twice_claimed_source_is_named(tagged):
    with pytest.raises(InputError, match="install the plugin that has this key"):
        calculate(tagged, registry=registry_with())
    with pytest.raises(PluginError, match="one and two both claim the key tag"):
        calculate(tagged, registry=registry_with(*(plugin(name, "tag", from_file) for name in ("one", "two"))))


@attrs.frozen
class Margins:
    blend: Value = fixed("EF_1", "tCO2/MWh", "One factor")
    other: Value = fixed("EF_2", "tCO2/MWh", "Another")


def test_a_calculated_figure_keeps_its_terms(tmp_path):
    def blended(request):
        margins = request.inputs(Margins)
        return term("EF_mean", (margins.blend + margins.other) / 2, "kgCO2/MWh", ref="eq. 1")

    registry = registry_with(plugin(key="blend", read=blended, options=None))
    factor = '{ blend = "0.4 tCO2/MWh", other = "0.8 tCO2/MWh", source = "The utility" }'
    calculation = calculate(wind_project(tmp_path / "p.toml", factor=factor), registry=registry)
    assert (calculation.reductions, calculation.term("EF_mean").value) == (600, 600)
    assert {item.key: item.source for item in calculation.inputs}["inputs.electricity_factor.other"] == "The utility"
    with pytest.raises(InputError, match=r"inputs.electricity_factor.other: this is missing"):
        calculate(wind_project(tmp_path / "p.toml", factor='{ blend = "0.4 tCO2/MWh" }'), registry=registry)


class EvenMeter(Meter):
    """1 MWh an hour, but the first day is missing."""

    unit, finest, is_level = parse_unit("MWh"), "hour", False

    def __init__(self, period):
        self.period = period

    def rows(self, interval, fill):
        start = self.period.span[0]
        hours = [int((edge - start).total_seconds()) // 3600 for edge in self.period.edges(interval)]
        return tuple(Decimal(b - a if fill == "high" else max(b, 24) - max(a, 24)) for a, b in pairwise(hours))


def test_a_meter_s_gaps_are_filled_conservatively(tmp_path):
    registry = registry_with(plugin(key="historian", read=lambda request: EvenMeter(request.context.period)))
    meter = '{ historian = "T1" }'
    path = wind_project(tmp_path / "p.toml", generated=meter, more=f"electricity_consumed = {meter}")
    result = calculate(path, registry=registry)
    assert result.reductions == -24 * Decimal("0.5")
    assert sum("data gap" in warning for warning in result.warnings) == 2


def test_a_meter_that_records_little_has_vintages_and_reports(tmp_path):
    meter = type("Terse", (EvenMeter,), {"record": lambda self, fill: {"summary": "Tag T1"}})
    registry = registry_with(plugin(key="historian", read=lambda request: meter(request.context.period)))
    path = wind_project(tmp_path / "p.toml", generated='{ historian = "T1" }', start="2024-12-29", end="2025-01-01")
    with Ledger(tmp_path / "mrv.db") as ledger:
        entry = record(ledger, calculate(path, registry=registry))
    assert entry.calculation.by_year == {2024: 24, 2025: 12}
    assert "Tag T1" in render_report(entry) and "Tag T1" in render_markdown(entry)
    write_workbook(entry.calculation, tmp_path / "w.xlsx")


@pytest.mark.parametrize("key", ["readings", "table", "column", "unit", "use", "value", "source"])
@pytest.mark.parametrize("example", ["metered-solar", "jmrv-renewable"])
def test_installing_a_source_changes_no_result(key, example, registry):
    crowded = Registry.installed()
    crowded.add(plugin(key=key, read=lambda request: request.figure(1, "MWh", "Wrong")))
    path = EXAMPLES / f"{example}.toml"
    assert calculate(path, registry=crowded) == calculate(path, registry=registry)


def test_a_format_reads_a_project_and_leaves_toml_alone(tmp_path):
    registry = registry_with(plugin(ending=".form", read=read_json))
    inputs = {"technology": "wind", "electricity_generated": "10 MWh", "electricity_factor": "0.5 tCO2/MWh"}
    header = {"id": "a", "methodology": "jmrv-renewable", "stage": "planned", "source": "Invented"}
    period = {"start": "2024-01-01", "end": "2024-12-31"}
    (tmp_path / "a.form").write_text(json.dumps(header | {"period": period, "inputs": inputs}))
    assert calculate(tmp_path / "a.form", registry=registry).reductions == 5
    assert calculate(wind_project(tmp_path / "b.form"), registry=registry).reductions == 500


def test_a_registry_of_chosen_plugins_still_reads_meters_and_tables():
    import mrvkit_factors

    path = EXAMPLES / "metered-solar.toml"
    assert calculate(path, registry=registry_with(mrvkit_factors)).reductions == calculate(path).reductions


def test_a_factor_table_may_be_a_workbook(tmp_path, registry):
    rows = [["Grid factors"], [], ["country", "firm (tCO2/MWh)", "losses (%)"], ["THA", 0.475, 0.07]]
    write_sheet(tmp_path / "bank.xlsx", rows, {"C4": "0%"})
    path = wind_project(tmp_path / "p.toml", factor='{ table = "bank.xlsx", use = "firm" }')
    calculation = calculate(path, registry=registry)
    assert (calculation.reductions, calculation.tables[0].cells[1][2]) == (475, "7 %")
    write_sheet(tmp_path / "bank.xlsx", [*rows[:3], ["THA", "=1/2", 0]])
    with pytest.raises(InputError, match=r"bank.xlsx: sheet Data, cell B4: the formula has no saved result"):
        calculate(path, registry=registry)
