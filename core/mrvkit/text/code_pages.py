"""Tells legacy code pages apart by script: statistical detectors misjudge files that are nearly all ASCII."""

from __future__ import annotations

import re
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar

FIRST_PAGES_ONLY = ContextVar("FIRST_PAGES_ONLY", default=False)
"""Set to replay an entry of the first release, which knew only the Western, Japanese and Thai pages."""

_MOST_CHARACTERS = 4000
_JAPANESE = re.compile("[\u3041-\u30ff\u4e00-\u9fff]{2}")
_THAI = re.compile("[\u0e01-\u0e4c]{3}")
_JOINED_TO_LATIN = re.compile("[A-Za-z][\u0e01-\u0e5b\u3041-\u9fff\uff61-\uff9f]{1,2}[a-z]")
_INSIDE_LATIN = re.compile("[A-Za-z][^\0-\x7f]{1,2}[a-z]")
_THAI_WORD = re.compile("(?:[เ-ไ]?[กขคฆ-ฮ][ัิ-ู็]?[่-์]?[าำ]?ะ?[ๆฯ]?)+")
_THAI_VOWEL = re.compile("[ะ-ูเ-ไอว]")
_CYRILLIC_WORD = re.compile("[кМГ]?Вт?ч?|[кМГ]Дж|[А-ЯЁІЇЄ]?[а-яёіїєґў]+|[А-ЯЁІЇЄ]+")
_CYRILLIC_VOWEL = re.compile("[аеёиоуыэюяіїє]|Вт|Дж", re.IGNORECASE)
# The pages of China, Taiwan and Korea use the same pairs of bytes, so only the words of this field tell them apart.
_SIMPLIFIED = "日期时间电量发用功率能度数值总计表读单位年月有上网光伏风力厂站项目公司源气热水煤耗千瓦累正反向供记录的"
_TRADITIONAL = "日期時間電量發用功率能度數值總計表讀單位年月有太陽光風力廠站專案公司源氣熱水煤耗千瓦累台供記錄的"
_KOREAN = "일자시간날짜전력량발사용계측검침값합누적단위월년태양광풍소수송유효기가스열에너지업공장주식회의이는을를"


def _by_character(encoding: str, frequent: str, first: int, last: int) -> Callable[[str], float]:
    """Return a test of how much a text looks as if it were in this code page.

    `first` and `last` bound the codes of the page's everyday characters.
    """

    def likeness(text: str) -> float:
        if not re.search("[\u4e00-\ud7a3]{2}", text) or _INSIDE_LATIN.search(text):
            return 0
        scores = []
        for char in re.findall("[^\0-\x7f]", text):
            code = int.from_bytes(char.encode(encoding, "replace"))
            is_everyday = first <= code <= last and (encoding == "cp950" or code % 256 > 0xA0)
            scores.append(1 if char in frequent else 0.6 * (is_everyday or char in "（）：，。、°℃"))
        return sum(scores) / len(scores)

    return likeness


def _by_word(word: re.Pattern[str], vowel: re.Pattern[str], weight: float, shortest: int) -> Callable[[str], float]:
    def likeness(text: str) -> float:
        words = re.findall("[^\0-\x7f°·«»№–—]+", text)
        sound = [each for each in words if word.fullmatch(each) and (len(each) < 4 or vowel.search(each))]
        if (max(map(len, sound), default=0) < shortest and "Вт" not in text) or _INSIDE_LATIN.search(text):
            return 0
        return weight * sum(map(len, sound)) / sum(map(len, words))

    return likeness


def _japanese(text: str) -> float:
    codes = [int.from_bytes(char.encode("cp932", "replace")) for char in re.findall("[^\0-\x7f]", text)]
    return sum(1 if 0x8140 <= code <= 0x9872 else 0.5 * (code < 256) for code in codes) / len(codes)


_LIKENESS = {
    "cp932": _japanese,
    "cp874": _by_word(_THAI_WORD, _THAI_VOWEL, 0.8, 3),
    "cp1251": _by_word(_CYRILLIC_WORD, _CYRILLIC_VOWEL, 0.85, 4),
    "cp949": _by_character("cp949", _KOREAN, 0xB0A1, 0xC8FE),
    "gb18030": _by_character("gb18030", _SIMPLIFIED, 0xB0A1, 0xD7F9),
    "cp950": _by_character("cp950", _TRADITIONAL, 0xA440, 0xC67E),
}


def likeliest_page(read_as: Callable[[str], str | None]) -> str:
    """Return the code page that a file is most likely in.

    `read_as` gives the file's text in an encoding, or None if it is not in that one.
    """
    thai, japanese = read_as("cp874"), read_as("cp932")
    usual = "cp932" if japanese and read_as("cp1252") is None else "cp1252"
    if thai and _THAI.search(thai) and not _JOINED_TO_LATIN.search(thai):
        usual = "cp874"
    elif japanese and _JAPANESE.search(japanese) and not _JOINED_TO_LATIN.search(japanese):
        usual = "cp932"
    if FIRST_PAGES_ONLY.get():
        return usual
    scores = {usual: 0.5}
    for page, likeness in _LIKENESS.items():
        if (page == usual or page not in ("cp932", "cp874")) and (text := read_as(page)):
            lines = "\n".join(dict.fromkeys(re.findall(".{0,2}[^\0-\x7f]+.?", text[: 2**20])))
            with suppress(ZeroDivisionError):
                scores[page] = max(scores.get(page, 0), likeness(lines[:_MOST_CHARACTERS]))
    return max(scores, key=scores.__getitem__)
