"""Users' text, and the field's notation, made fit for a document."""

from __future__ import annotations

import re
from collections.abc import Sequence

import attrs
from markupsafe import Markup

from mrvkit import Input
from mrvkit_cli.output import inert
from mrvkit_cli.standing import Standing

_BREAKS = re.compile(r"\s*[\t\r\n]\s*")
_MARKDOWN = re.compile(r"[\\`*\[\]<>&|~$#]|(?<![^\W_])_|_(?![^\W_])|:(?=//)|(?<=www)\.|^[-+](?!\d)|(?<=^\d)[.)](?= )")
_TYPESET = {"CO2": "CO₂", "CH4": "CH₄", "N2O": "N₂O", "m3": "m³", "m2": "m²"}
_KEY = re.compile(r"[a-z][\w-]*(?:\[\d+\])?(?:\.[\w-]+(?:\[\d+\])?)*")
_TO_TYPESET = re.compile("|".join(_TYPESET))


def one_line(text: str) -> str:
    """With no line breaks, and with control characters and direction marks spelt out."""
    return inert(_BREAKS.sub(" ", text))


def typeset(unit: str) -> str:
    return _TO_TYPESET.sub(lambda match: _TYPESET[match[0]], unit)


def html_symbol(name: str) -> Markup:
    """`FC_i,y[diesel]` with its subscript lowered."""
    symbol, bracket, label = one_line(name).partition("[")
    stem, _, subscript = symbol.partition("_")
    lowered = Markup("<sub>{}</sub>").format(subscript) if subscript else ""
    labelled = Markup("<small>[{}</small>").format(label) if bracket else ""
    return Markup("<var>{}{}{}</var>").format(stem, lowered, labelled)


def html_key(key: str) -> Markup:
    """A dotted key, which may go on to the next line after a dot."""
    return Markup(".<wbr>").join(one_line(key).split("."))


def markdown_text(text: str) -> str:
    return _MARKDOWN.sub(lambda match: "\\" + match[0], one_line(text).strip())


def markdown_code(text: str) -> Markup:
    """A code span that the text cannot close, and that cannot end a table's cell."""
    text = one_line(text).replace("|", "¦")
    fence = "`" * (max(map(len, re.findall("`+", text)), default=0) + 1)
    padding = " " if "`" in text else ""
    return Markup(f"{fence}{padding}{text}{padding}{fence}" if text else "")


def worded(message: str, inputs: Sequence[Input] = ()) -> str:
    """A warning for a report: "inputs.fuels[2].consumption" becomes "Fuels (diesel), consumption".

    Advice on what to write in the file keeps its keys, so only those that lead the message or name a slip change.
    """
    lead, colon, rest = message.partition(": ")
    if re.fullmatch(r"Entry \d+, alert \d+", lead):
        return f"{lead}: {worded(rest, inputs)}"

    def words(key: str) -> str:
        full = key if key.startswith(("inputs.", "rules.")) else f"inputs.{key}"
        labels = next((item.label.split(", ") for item in inputs if item.key == full), [])
        names = iter(labels if len(labels) == key.count("[") else re.findall(r"\[(\d+)\]", key))
        plain = full.partition(".")[2].replace(".by_year.", " in ").replace(".", ", ").replace("_", " ")
        return re.sub(r"\[\d+\]", lambda _: f" ({next(names)})", plain)

    if colon and all(key.startswith(("inputs.", "rules.")) and _KEY.fullmatch(key) for key in lead.split(", ")):
        named = " and ".join(map(words, lead.split(", ")))
        message = f"{named[0].upper()}{named[1:]}: {rest}"
    return re.sub(rf"{_KEY.pattern}(?= is [\d,]+ times too)", lambda key: words(key[0]), message)


def with_worded_warnings(standing: Standing, inputs: Sequence[Input]) -> Standing:
    alerts, warnings = (tuple(worded(text, inputs) for text in texts) for texts in (standing.alerts, standing.warnings))
    return attrs.evolve(standing, alerts=alerts, warnings=warnings)
