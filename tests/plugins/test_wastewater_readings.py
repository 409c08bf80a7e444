from mrvkit import calculate

PROJECT = """\
id = "digester"
methodology = "jmrv-wastewater-methane"
stage = "monitored"
period = { start = 2024-01-01, end = 2024-01-03 }
source = "Invented figures for a test"

[inputs]
wastewater = { readings = "log.csv", column = "Flow", unit = "m3" }
cod = { readings = "log.csv", column = "COD", unit = "mg/l" }
common_practice = "anaerobic"
flared_only = false
"""


def test_each_days_concentration_is_weighted_by_its_flow(tmp_path, registry):
    (tmp_path / "log.csv").write_text(
        "Date,Flow,COD\n2024-01-01,100,20000\n2024-01-02,300,10000\n2024-01-03,200,15000\n"
    )
    (tmp_path / "project.toml").write_text(PROJECT)
    assert calculate(tmp_path / "project.toml", registry=registry).term("TOW").value == 100 * 20 + 300 * 10 + 200 * 15
