"""Files that Windows saved in a national code page."""

import attrs
import pytest

from mrvkit import InputError, calculate
from mrvkit.parsing import decode
from mrvkit.text.code_pages import FIRST_PAGES_ONLY
from mrvkit_ledger import Ledger, record
from support import wind_project

WORDS = {
    "gb18030": [
        "日期,发电量",
        "时间,上网电量(千瓦时)",
        "电量",
        "内蒙古风电场",
        "采集时间,正向有功总",
        "锅炉房蒸汽流量",
    ],
    "cp950": ["日期,發電量", "時間,用電度數", "彰化離岸風場", "鍋爐蒸汽流量"],
    "cp949": ["일자,발전량", "날짜,사용량", "전력", "제주 풍력 단지", "보일러 증기 유량"],
    "cp1251": [
        "Дата;Выработка, кВт·ч",
        "Время;Расход",
        "ДАТА;ЭНЕРГИЯ",
        "Показания",
        "Вітрова станція",
        "дата;объем газа",
    ],
    "cp932": ["日時,発電量", "電力", "年月日,ﾒｰﾀｰ,使用量", "ボイラー蒸気流量", "髙橋製鐵所"],
    "cp874": ["วันที่,พลังงาน", "เวลา,หน่วย", "โรงไฟฟ้า", "ปริมาณ", "รวม", "บริษัท น้ำตาล จำกัด"],
    "cp1252": ["Énergie livrée", "Zählerstand;Größe", "Produção (m³)", "T (°C);ÄÖÜ", "Año;Générée à", "“Süd” – 5 €"],
}


@pytest.mark.parametrize(("encoding", "words"), [(name, words) for name, each in WORDS.items() for words in each])
def test_the_code_page_is_found(encoding, words):
    text = f"{words} (kWh)\n2024-04-01,5\n"
    assert decode(text.encode(encoding), "") == (text, encoding)


def test_a_project_file_may_state_its_encoding(tmp_path):
    path = wind_project(tmp_path / "p.toml")
    text = 'encoding = "koi8-r"\nname = "Ветропарк"\n' + (tmp_path / "p.toml").read_text()
    for encoding in ("koi8-r", "utf-8"):
        (tmp_path / "p.toml").write_bytes(text.encode(encoding))
        assert calculate(path).project.name == "Ветропарк"
    (tmp_path / "p.toml").write_text(text.replace("koi8-r", "rot13"), encoding="utf-8")
    with pytest.raises(InputError, match="'rot13' is not known"):
        calculate(path)


def test_an_entry_whose_names_were_garbled_still_replays(mrv, tmp_path):
    wind_project(tmp_path / "p.toml")
    (tmp_path / "p.toml").write_bytes(('name = "Ветропарк"\n' + (tmp_path / "p.toml").read_text()).encode("cp1251"))
    token = FIRST_PAGES_ONLY.set(True)
    try:
        garbled = calculate("p.toml")
    finally:
        FIRST_PAGES_ONLY.reset(token)
    assert garbled.project.name != "Ветропарк"
    with Ledger() as ledger:
        record(ledger, attrs.evolve(garbled, notices=()))  # the first release recorded its warnings only as text
    assert "identical" in mrv("replay", 1).stdout
