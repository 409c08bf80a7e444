"""Defined names, so that a formula reads as its equation does: =EG_p*EF_grid."""

from __future__ import annotations

import re
import unicodedata

from mrvkit import RESULTS

_RESERVED = (*RESULTS, "whole_tonnes", "status", "inputs_changed", "checks_failed", "print_area", "print_titles")
# What a spreadsheet would take for a cell (CO2, R1C1, R), a number or a truth value. Each language of Excel has its own
# letters for a row and a column: Z1S1 in German, L1C1 in French, F1C1 in Spanish, W1K1 in Polish. To be safe in all of
# them, no name is such a letter or a pair of them, whether alone or before a digit.
_MISREAD = re.compile(
    r"\d.*|[A-Z]{1,3}\d+|([RZLFWSCKO]|[RZLFWS][CSKO])(\d.*)?|TRUE|FALSE|WAHR|FALSCH|VRAI|FAUX", re.IGNORECASE
)
_GREEK = re.compile(r"GREEK (SMALL|CAPITAL) LETTER (\w+)")
_LONGEST = 48


class Names:
    """Hands out names that differ in more than case, as a spreadsheet needs."""

    def __init__(self) -> None:
        self._taken = set(_RESERVED)

    def claim(self, symbol: str) -> str:
        spelt = "".join(map(_in_latin, unicodedata.normalize("NFKD", symbol)))
        stem = re.sub(r"[^A-Za-z0-9]+", "_", spelt)[:_LONGEST].strip("_") or "term"
        if _MISREAD.fullmatch(stem):
            stem = f"_{stem}"
        name, count = stem, 1
        while name.lower() in self._taken:
            count += 1
            name = f"{stem}_{count}"
        self._taken.add(name.lower())
        return name


def _in_latin(char: str) -> str:
    if greek := _GREEK.fullmatch(unicodedata.name(char, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title()
    return "" if unicodedata.combining(char) else char
