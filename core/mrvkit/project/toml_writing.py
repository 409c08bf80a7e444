"""Writes a parsed project file back as TOML, with decimals exactly as they were."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import date
from decimal import Decimal


def to_toml(content: Mapping[str, object]) -> str:
    return "".join(f"{inline(key)} = {inline(value)}\n" for key, value in content.items())


def inline(value: object) -> str:
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{inline(key)} = {inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return "[" + ", ".join(map(inline, value)) + "]"
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, Decimal | float):
        return str(value).lower().replace("infinity", "inf")
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
