from decimal import Decimal

from mrvkit import calculate
from support import EXAMPLES, wind_project


def test_terms_are_flat_records_for_a_data_frame():
    records = calculate(EXAMPLES / "jcm-cement-whr.toml").terms()
    by_name = {record["name"]: record for record in records}
    assert len({tuple(record) for record in records}) == 1
    assert (by_name["EG_p"]["value"], by_name["EG_p"]["formula"]) == (Decimal("57749.6"), "EG_SUP,p − EC_AUX,p")
    assert by_name["EC_CAP"]["source"] == "Nameplates of the pumps and fans"


def test_a_notebook_shows_a_table_in_which_users_text_is_inert(tmp_path):
    calculation = calculate(wind_project(tmp_path / "p.toml", id="<script>"))
    html = calculation._repr_html_()
    assert '>Reductions</td><td style="text-align:right">500</td>' in html
    assert "<script>" not in html
    assert repr(calculation).endswith("500 tCO2e>")
