from decimal import Decimal

import pytest

from mrvkit import InputError, UnitError, constant, mean
from mrvkit.quantities.units import parse_unit
from mrvkit.text.numbers import split_quantity
from resolve_units import RESOLVED, resolve


def number_in(text, unit):
    number, _, written = split_quantity(text, "key")
    return constant(number, written).to(unit).number


@pytest.mark.parametrize(
    ("text", "unit", "expected"),
    [
        ("1,850 kW", "MW", "1.85"),
        ("1 850 kW", "MW", "1.85"),
        ("１８５０ｋＷ", "MW", "1.85"),
        ("1.85e3kW", "MW", "1.85"),
        ("0.5 t-CO₂/MWh", "tCO2e/MWh", "0.5"),
        ("500 g CO2-eq/kWh", "tCO2e/MWh", "0.5"),
        ("500 kg-CO2e per MWh", "tCO2/MWh", "0.5"),
        ("2 tonnes CO2", "tCO2e", "2"),
        ("3 kL", "m³", "3"),
        ("2 kNm³", "Nm3", "2000"),
        ("2 m3N", "Nm3", "2"),
        ("43 TJ/Gg", "MJ/kg", "43"),
        ("12.5 kt", "t", "12500"),
        ("1 MMBtu", "GJ", "1.05505585262"),
        ("10000 kcal/kg", "GJ/t", "41.868"),
        ("1 toe", "GJ", "41.868"),
        ("85 %", "", "0.85"),
        ("0.9 wt%", "", "0.009"),
        ("25 °C", "K", "298.15"),
        ("25 ºC", "K", "298.15"),
        ("25℃", "K", "298.15"),
        ("212 °F", "degC", "100"),
        ("10 barg", "kPa", "1101.325"),
        ("10 bar(a)", "MPa", "1"),
        ("1 kgf/cm2", "kPa", "98.0665"),
        ("1 kgf/cm²G", "kPa", "199.3915"),
        ("1.05 kJ/kg K", "J/g/°C", "1.05"),
        ("1 kcal/(kg·°C)", "kJ/kg/K", "4.1868"),
        ("1 kg m-3", "g/l", "1"),
        ("1 kg·m⁻³", "g/l", "1"),
        ("18000 mg/L", "kg/m3", "18"),
        ("42 L/100 km", "l/km", "0.42"),
        ("5 KWH", "Wh", "5000"),
        ("5 Mwh", "kWh", "5000"),
        ("7 passenger-km", "km", "7"),
        ("−5 degC", "K", "268.15"),
        ("5,60,609 MWh", "MWh", "560609"),
        ("12.5 MU", "MWh", "12500"),
        ("12.5 million kWh", "MWh", "12500"),
        ("898 T CO2/GWh", "tCO2/MWh", "0.898"),
        ("1.9 GJ/t steel", "MJ/kg", "1.9"),
    ],
)
def test_what_the_field_types(text, unit, expected):
    assert number_in(text, unit) == Decimal(expected)


@pytest.mark.parametrize(
    "unit", ["ton", "Tons", "MT", "mt", "mWh", "mwh", "MTCO2e", "gal", "MBtu", "kVA", "Ml", "mm3", "Mm3"]
)
def test_an_ambiguous_unit_is_refused_with_the_alternatives(unit):
    with pytest.raises(UnitError, match=r"ambiguous\. Fix: write "):
        parse_unit(unit)


@pytest.mark.parametrize(
    ("one", "other"),
    [("tCH4", "tCO2e"), ("tC", "tCO2"), ("t", "tCO2"), ("Nm3", "m3"), ("nm3", "m3"), ("kW", "kWh"), ("yr", "h")],
)
def test_different_kinds_never_convert(one, other):
    with pytest.raises(UnitError):
        constant(1, one).to(other)


@pytest.mark.parametrize(
    "text",
    [
        "1,85 t",
        "0,850 t",
        "1,00,00 t",
        "1.850,5 t",
        "1.2.3 t",
        "10³ t",
        "1½ t",
        "nan t",
        "inf",
        "1e400 t",
        "1e-400 t",
        "",
        "t",
        "1e99999999999 t",
        "5 5 t",
        "5 100km",
        "5-6 t",
        "2 x 3 t",
        "1 0000 t",
    ],
)
def test_a_doubtful_number_is_an_error(text):
    with pytest.raises((InputError, UnitError)):
        number_in(text, "t")


def test_the_resolved_units_are_up_to_date():
    assert RESOLVED.read_text(encoding="utf-8") == resolve()


def test_temperatures_are_points_on_a_scale():
    hot, cold = constant(160, "degC"), constant("273.15", "K")
    assert ((hot - cold) * constant(2, "kJ/K")).to("kJ").number == 320
    assert mean([hot, cold]).number == 80
    with pytest.raises(UnitError):
        hot * 2
    with pytest.raises(UnitError):
        hot + hot


def test_an_unknown_unit_lists_every_known_one():
    with pytest.raises(UnitError) as refusal:
        parse_unit("qqqq")
    assert {"kWh", "Nm3", "tCH4", "MPa", "t"} <= set(refusal.value.fix.removeprefix("use one of: ").split(", "))
    assert "..." not in refusal.value.fix
