"""A message is data, and the lists of text stay beside it."""

import json
import re
from datetime import date, datetime
from pathlib import Path

import attrs
import pytest

import mrvkit_factors
import mrvkit_jmrv
from compatibility import surface
from faults_support import unpacked
from mrvkit import Calculation, Days, MrvError, Notice, PluginError, Registry, Rule, calculate, hookimpl
from mrvkit_ledger import Ledger
from support import CASES, EXAMPLES, ROOT, wind_project

GENERATED = "inputs.electricity_generated"
SLIP = '{ value = "45,520 GWh", capacity = "12 MW" }'


def with_rule(tmp_path, hook, **changes):
    module = type("Hooks", (), {"Inputs": attrs.make_class("Inputs", []), "plausibility": staticmethod(hookimpl(hook))})
    rule = Rule(id="extra", version="1", default=True, title="Extra", citation="A test", module=module)
    plugin = type("extra", (), {"register_rules": staticmethod(hookimpl(lambda: [rule]))})
    file = wind_project(tmp_path / "p.toml", more="[rules.extra]", **changes)
    return calculate(file, registry=Registry([plugin, mrvkit_factors, mrvkit_jmrv]))


def test_a_plugins_messages_keep_their_code_severity_keys_and_days(tmp_path):
    march = Days(date(2024, 3, 1), date(2024, 3, 31))

    def plausibility(context):
        context.assume("taken as new")
        context.warn("the mast was down", GENERATED, code="mast-down", days=[march])
        context.alert("too windy", [GENERATED, "inputs.technology"])

    result = with_rule(tmp_path, plausibility)
    assert {(each.code, each.severity, each.keys, each.days) for each in result.notices} == {
        ("plugin-alert", "alert", (GENERATED, "inputs.technology"), ()),
        ("plugin-assumption", "assumption", (), ()),
        ("mast-down", "warning", (GENERATED,), (march,)),
    }
    assert result.alerts == (f"{GENERATED}, inputs.technology: too windy",)
    assert set(result.warnings) == {*result.alerts, "taken as new", f"{GENERATED}: the mast was down"}
    assert Calculation.from_json(json.loads(json.dumps(result.to_json()))).notices == result.notices


@pytest.mark.parametrize(
    ("key", "labels", "words"),
    [
        (GENERATED, {}, "Electricity generated"),
        ("inputs.fuels[2].consumption", {"inputs.fuels[2]": "diesel"}, "Fuels (diesel), consumption"),
        ("inputs.fuels[2].consumption", {}, "Fuels (2), consumption"),
        (f"{GENERATED}.by_year.2025", {}, "Electricity generated in 2025"),
        (f"{GENERATED}.capacity", {}, "Capacity for electricity generated"),
        ("period", {}, "period"),
    ],
)
def test_an_input_is_named_in_words(key, labels, words):
    notice = Notice.of("a-test", "it is odd", key).named(labels)
    assert (notice.in_words, notice.text) == (f"{words}: it is odd", f"{key}: it is odd")


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("0.3333333333333333333333333333333333 t", "0.3333333 t"),
        ("1,234.666666666666666666666666666667 t.", "1,234.667 t."),
        ("0.00001666666666666666666666666666666667", "0.00001666667"),
        ("987654321.6666666666666666666666667", "987654321.67"),
        ("0.5664 in version 1.2.3", "0.5664 in version 1.2.3"),
    ],
)
def test_a_long_decimal_is_shortened_only_for_a_reader(said, shown):
    notice = Notice.of("a-test", said)
    assert (notice.in_words, notice.text) == (shown, said)


def test_the_terminal_names_the_input_and_the_json_has_its_key(mrv):
    wind_project("p.toml", generated=SLIP)
    assert "Electricity generated" in (printed := mrv("calc", "p.toml", "--dry-run").stderr)
    assert "inputs." not in printed
    found = json.loads(mrv("calc", "p.toml", "--json").stdout)
    assert [each["text"] for each in found["notices"]] == found["warnings"]
    alert = found["notices"][0]
    assert (alert["code"], alert["severity"], alert["keys"][0]) == ("implausible-figure", "alert", GENERATED)


def test_one_term_of_an_entry_is_shown_with_the_entrys_alert(mrv):
    mrv("calc", wind_project("p.toml", generated=SLIP))
    assert "ALERT: " in mrv("explain", 1, "--term", "reductions").stderr


def test_a_refusal_comes_with_the_notice_that_explains_it(mrv):
    """In Indonesia, 380.000 t means 380,000 t. Read as 380 t, the coal cannot make this much power."""
    Path("p.toml").write_text(
        """id = "coal"\nmethodology = "jmrv-fossil-power"\nstage = "planned"\ncountry = "IDN"\nsource = "A test"
        period = { start = 2024-01-01, end = 2024-12-31 }
        [inputs]
        plant = "rehabilitated"\nelectricity_generated = "1000 GWh"\nbaseline_efficiency = "30 %"
        fuels = [{ fuel = "bituminous coal", consumption = "380.000 t" }]"""
    )
    with pytest.raises(MrvError, match="from fuel that holds") as caught:
        calculate("p.toml")
    assert "decimal-mark-in-doubt" in [notice.code for notice in caught.value.notices]
    printed = mrv("calc", "p.toml", code=2).stderr
    assert "from fuel that holds" in printed and "Fuels (bituminous coal), consumption: " in printed


def test_a_warning_that_comes_in_each_year_is_given_once(tmp_path):
    def plausibility(context):
        context.warn(f"the mast was down in {context.period.start.year}", GENERATED, code="mast-down")

    result = with_rule(tmp_path, plausibility, generated='"1000 MWh/yr"', end="2026-12-31")
    assert [notice.code for notice in result.notices].count("mast-down") == 1


@pytest.mark.parametrize("tell", ["warn", "alert"])
@pytest.mark.parametrize("code", [{}, {"code": "off"}])
def test_no_message_is_lost_among_the_years(tmp_path, tell, code):
    def plausibility(context):
        year = context.period.start.year
        for boiler in (1, 2, 3) if year == 2025 else (1, 2):
            days = [Days(date(year, 3, boiler), date(year, 3, boiler))]
            getattr(context, tell)(f"boiler {boiler} is off", days=days, **code)

    result = with_rule(tmp_path, plausibility, generated='"1000 MWh/yr"', end="2026-12-31")
    said = [(each.text[:8], [day.start for day in each.days]) for each in result.notices if "boiler" in each.text]
    assert said == [
        ("boiler 1", [date(2024, 3, 1), date(2025, 3, 1), date(2026, 3, 1)]),
        ("boiler 2", [date(2024, 3, 2), date(2025, 3, 2), date(2026, 3, 2)]),
        ("boiler 3", [date(2025, 3, 3)]),
    ]


def test_a_plugin_may_pass_none_for_the_key_as_it_could_in_the_releases(tmp_path):
    assert with_rule(tmp_path, lambda context: context.warn("odd", None)).warnings == ("odd",)


@pytest.mark.parametrize("wrong", [{"code": None}, {"code": 5}, {"days": [Days(*[datetime(2024, 3, 1)] * 2)]}])
def test_a_notice_that_a_ledger_could_not_read_back_is_the_plugins_error(tmp_path, wrong):
    with pytest.raises(PluginError, match="a notice's"):
        with_rule(tmp_path, lambda context: context.warn("odd", **wrong))


@pytest.mark.parametrize(
    "forge",
    [
        lambda notices: notices[0].update(severity="warning"),
        lambda notices: notices[0].update(message="all is well"),
        lambda notices: notices[0].update(keys=[1]),
        lambda notices: notices[0].update(days=[{"start": "soon", "end": "later"}]),
        lambda notices: notices[0].pop("code"),
    ],
    ids=["severity", "message", "keys", "days", "no code"],
)
def test_a_record_whose_notices_are_not_its_alerts_is_refused(tmp_path, forge):
    record = calculate(wind_project(tmp_path / "p.toml", generated=SLIP)).to_json()
    forge(record["notices"])
    with pytest.raises(ValueError):
        Calculation.from_json(record)


def test_an_earlier_releases_entries_get_a_notice_for_each_text(tmp_path):
    with Ledger(unpacked("format-2/years.db.xz", tmp_path / "mrv.db")) as ledger:
        calculations = [entry.calculation for entry in ledger.entries(kind="calculation")]
    for calculation in calculations:
        assert {notice.text for notice in calculation.notices} == set(calculation.warnings)
        assert {notice.text for notice in calculation.notices if notice.severity == "alert"} == set(calculation.alerts)
    keyed = [notice for each in calculations for notice in each.notices if notice.text.startswith("inputs.")]
    assert keyed and any(notice.keys for notice in keyed)


def test_every_built_in_message_is_given_a_code():
    uncoded = [
        f"{path.name}:{call.lineno}"
        for path, function, call in surface.calls_in_source()
        if "plugins" in path.parts[-5:]
        and re.search(r"(^|\.)(warn|alert|assume|what_if)$", function)
        and "code" not in [keyword.arg for keyword in call.keywords]
    ]
    assert uncoded == []


def test_what_the_examples_and_faults_say_has_recorded_codes_and_no_long_numbers(registry):
    said = []
    for file in (*EXAMPLES.glob("*.toml"), *CASES.glob("*.toml"), *ROOT.glob("tests/faults/*/project.toml")):
        try:
            said += calculate(file, registry=registry).notices
        except MrvError as error:
            said += error.notices
    assert len({notice.code for notice in said}) > 20
    assert {f"notice {notice.code}" for notice in said} - surface.recorded() == set()
    assert [notice for notice in said if notice.code.startswith("plugin-")] == []
    assert [notice for notice in said if re.search(r"\.\d{13}", notice.in_words)] == []


@pytest.mark.parametrize(("page", "heading"), [("alerts.md", "| Code | Meaning |"), ("readings.md", "| Severity |")])
def test_the_codes_in_the_manual_exist(page, heading):
    table = (ROOT / "docs" / page).read_text(encoding="utf-8").split(heading)[1].split("\n\n")[0]
    codes = {f"notice {code}" for code in re.findall(r"`([a-z-]+)`", table) if not code.startswith("recorded-")}
    assert codes and codes - surface.recorded() == set()
