"""NEM12, Green Button, and a format that a plugin adds."""

from datetime import UTC, datetime, timedelta
from decimal import Decimal
from importlib import import_module
from types import SimpleNamespace

import pytest

from mrvkit import Channel, InputError, MeterFormat, PluginError, Registry, calculate, hookimpl
from support import ROOT, wind_project


def day(date, value, count=48, quality="A"):
    return f"300,{date},{','.join([value] * count)},{quality},,,20240405120000,"


NEM12 = "\r\n".join(
    [
        "100,NEM12,202404050000,FROM,TO",
        "200,6001234567,E1B1,1,E1,N1,M1,KWH,30,",
        day("20240401", "1.5"),
        day("20240402", "0", quality="V"),
        "400,1,46,S14,32,",
        "400,47,48,N,,",
        "200,6001234567,E1B1,2,B1,N1,M1,kWh,30,",
        day("20240401", ".25"),
        "200,6001234567,E1B1,2,B1,N1,M2,kWh,5,",
        day("20240402", "2", 288),
        "500,O,S01,20240405120000,",
        "900",
    ]
)


def test_nem12_has_a_column_for_each_channel(read, refusal):
    assert "'6001234567 E1 (kWh)', '6001234567 B1 (kWh)'" in refusal(NEM12)
    assert read(NEM12, column="B1").rows("day", "high") == (12, 576)
    assert read("sep=;\n" + NEM12.replace(",", "; "), column="B1").figure("high") == 588
    imported = read(NEM12, column="6001234567 E1")
    assert (imported.figure("low"), imported.figure("high")) == (72, 75)
    assert "46 of the readings of E1 as estimated" in imported.warnings("low")[0]


def test_nem12_is_on_market_time(read):
    assert read(NEM12, column="B1", timezone="Australia/Sydney").rows("day", "low") == (
        Decimal("11.5"),
        Decimal("552.5"),
    )


@pytest.mark.parametrize(
    ("old", "new", "complaint"),
    [
        ("KWH,30", "KWH,15", "line 3"),
        ("300,20240402", ",20240402", "line 4"),
        ("KWH,30", "KWH,60", "line 3"),
        (",.25,", ",x,", "line 8"),
        ("M12", "M13", "only"),
    ],
)
def test_a_faulty_nem12_file_is_refused(refusal, old, new, complaint):
    assert complaint in refusal(NEM12.replace(old, new), column="B1")


def entry(content, **links):
    written = "".join(f'<link rel="{relation}" href="{href}"/>' for relation, href in links.items())
    return f"<entry>{written}<content>{content}</content></entry>"


def green_button(*directions):
    """Hours from midnight on 3 November 2024 in New York, a day of 25. Each direction's readings are its number."""
    first = int(datetime(2024, 11, 3, 4, tzinfo=UTC).timestamp())
    clock = "<e:dstEndRule>B40E2000</e:dstEndRule><e:dstOffset>3600</e:dstOffset>"
    clock += "<e:dstStartRule>360E2000</e:dstStartRule><e:tzOffset>-18000</e:tzOffset>"
    entries = [entry(f"<e:LocalTimeParameters>{clock}</e:LocalTimeParameters>")]
    for direction in directions:
        kind = f"<e:flowDirection>{direction}</e:flowDirection><e:powerOfTenMultiplier>-1</e:powerOfTenMultiplier>"
        readings = "".join(
            f"<e:IntervalReading><e:timePeriod><e:duration>3600</e:duration><e:start>{first + 3600 * hour}</e:start>"
            f"</e:timePeriod><e:value>{direction}0</e:value></e:IntervalReading>"
            for hour in range(49)
        )
        entries += [
            entry(f"<e:IntervalBlock>{readings}</e:IntervalBlock>", up=f"Meter/{direction}/IntervalBlock"),
            entry("<e:MeterReading/>", self=f"Meter/{direction}", related=f"Type/{direction}"),
            entry(f"<e:ReadingType>{kind}<e:uom>72</e:uom></e:ReadingType>", self=f"Type/{direction}"),
        ]
    spaces = 'xmlns="http://www.w3.org/2005/Atom" xmlns:e="http://naesb.org/espi"'
    return f'<?xml version="1.0"?>\n<feed {spaces}>{"".join(entries)}</feed>'


def test_green_button_follows_its_own_clock(read, refusal):
    days = {"days": ("2024-11-03", "2024-11-04")}
    meter = read(green_button(1), **days)
    assert (meter.rows("day", "high"), meter.unit.text, meter.warnings("low")) == ((25, 24), "Wh", [])
    assert "'Delivered (Wh)', 'Received (Wh)'" in refusal(green_button(1, 19), **days)
    assert read(green_button(1, 19), column="Received", **days).rows("day", "high") == (25 * 19, 24 * 19)


def test_a_faulty_green_button_file_is_refused(refusal):
    assert "damaged" in refusal(green_button(1)[:-20])
    assert "damaged" in refusal(green_button(1).replace("\n", '<!DOCTYPE feed [<!ENTITY a "b">]>'))


def test_the_documented_format_works(tmp_path, monkeypatch):
    page = (ROOT / "docs" / "readings.md").read_text(encoding="utf-8")
    (tmp_path / "acme_log.py").write_text(page.split("```python\n")[1].partition("```")[0])
    monkeypatch.syspath_prepend(tmp_path)
    registry = Registry.installed()
    registry.add(import_module("acme_log"))
    (tmp_path / "m.log").write_text("".join(f"2024-04-01T{hour:02}:00=250\n" for hour in range(24)))
    generated = '{ readings = "m.log", format = "acme-log" }'
    project = wind_project(tmp_path / "p.toml", start="2024-04-01", end="2024-04-01", generated=generated)
    assert calculate(project, registry=registry).reductions == 3


def registry_with(read_channels):
    class Logger:
        @hookimpl
        def register_meter_formats(self):
            return [MeterFormat(id="logger", title="Loggers", module=SimpleNamespace(read_channels=read_channels))]

    registry = Registry.installed()
    registry.add(Logger())
    return registry


def test_a_plugins_format_is_used_only_where_it_is_named(tmp_path):
    def read_channels(file):
        starts = [datetime(2024, 4, 1), datetime(2024, 4, 2)]
        pairs = zip(starts, file.read().decode().split(), strict=True)
        return [
            Channel(name="Out", unit="MWh", readings=[(at, at + timedelta(1), Decimal(text)) for at, text in pairs])
        ]

    def project(keys):
        generated = f'{{ readings = "m.log"{keys} }}'
        return wind_project(tmp_path / "p.toml", start="2024-04-01", end="2024-04-02", generated=generated)

    (tmp_path / "m.log").write_text("1.500 2.5")
    result = calculate(project(', format = "logger"'), registry=registry_with(read_channels))
    assert result.reductions == 2
    assert "Logger" in [code.package for code in result.code]
    with pytest.raises(InputError, match="no format of meter file 'logger' is installed"):
        calculate(project(', format = "logger"'))
    with pytest.raises(PluginError, match="for Loggers"):
        calculate(project(', format = "logger"'), registry=registry_with(lambda file: [1]))
    with pytest.raises(InputError, match="no header"):
        calculate(project(""), registry=registry_with(read_channels))
