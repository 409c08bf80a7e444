"""Users' text, and the field's notation, made fit for a document."""

from __future__ import annotations

import re

from markupsafe import Markup

from mrvkit_app.wording import inert

_BREAKS = re.compile(r"\s*[\t\r\n]\s*")
_MARKDOWN = re.compile(r"[\\`*\[\]<>&|~$#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|^[-+](?!\d)|(?<=^\d)[.)](?= )")
_TYPESET = {"CO2": "CO₂", "CH4": "CH₄", "N2O": "N₂O", "m3": "m³", "m2": "m²"}
_TO_TYPESET = re.compile("|".join(_TYPESET))


def one_line(text: str) -> str:
    """Return text with no line breaks, and with control characters and direction marks spelt out."""
    return inert(_BREAKS.sub(" ", text))


def typeset(unit: str) -> str:
    return _TO_TYPESET.sub(lambda match: _TYPESET[match[0]], unit)


def html_symbol(name: str) -> Markup:
    """Return `FC_i,y[diesel]` with its subscript lowered."""
    symbol, bracket, label = one_line(name).partition("[")
    stem, _, subscript = symbol.partition("_")
    lowered = Markup("<sub>{}</sub>").format(subscript) if subscript else ""
    labelled = Markup("<small>[{}</small>").format(label) if bracket else ""
    return Markup("<var>{}{}{}</var>").format(stem, lowered, labelled)


def html_key(key: str) -> Markup:
    """Return a dotted key, which may go on to the next line after a dot."""
    return Markup(".<wbr>").join(one_line(key).split("."))


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(lambda match: "\\" + match[0], one_line(text).strip())


def markdown_code(text: str) -> Markup:
    """Return a code span that the text cannot close, and that cannot end a table's cell."""
    text = one_line(text).replace("|", "¦")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " if "`" in text else ""
    return Markup(f"{fence}{padding}{text}{padding}{fence}" if text else "")
