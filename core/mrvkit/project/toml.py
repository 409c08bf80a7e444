"""Reads TOML as editors and word processors leave it, and writes it back with its decimals as they were."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

import tomli

from mrvkit.errors import InputError, Problem

_MOST_REPAIRS = 2000
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
# What a word processor or an input method puts in place of TOML's own punctuation.
_STRAIGHTENED = (
    dict.fromkeys("“”„‟«»＂", '"') | dict.fromkeys("‘’‚", "'") | dict.fromkeys("\xa0\u3000\u202f\u2009", " ")
)
_STRAIGHTENED |= {"＝": "=", "，": ",", "\u200b": "", "\ufeff": ""}


def read_toml(text: str) -> dict[str, Any]:
    """Parse TOML with exact decimals, or raise an error with the line, the cause and the fix."""
    first_error = None
    for _ in range(_MOST_REPAIRS):
        try:
            return tomli.loads(text, parse_float=Decimal)
        except tomli.TOMLDecodeError as error:
            first_error = _problem(error, text)
            if (repaired := _straighten(text, error)) is None:
                break
            text = repaired
        except (RecursionError, ValueError, ArithmeticError):
            raise InputError(
                Problem("", "the file is nested too deeply, or has an absurd number", "simplify it")
            ) from None
    assert first_error
    raise InputError(first_error)


def _straighten(text: str, error: tomli.TOMLDecodeError) -> str | None:
    """Mends only the mark that the parser stopped at, so curly quotes inside proper strings stay as they are."""
    position = _POSITION.search(str(error))
    lines = text.split("\n")
    row = int(position[1]) - 1 if position and position[1] else len(lines) - 1
    line = lines[row]
    column = int(position[2]) - 1 if position and position[2] else len(line)
    if line[column : column + 1] in _STRAIGHTENED:
        mark = _STRAIGHTENED[line[column]]
        rest = line[column + 1 :]
        if mark in ('"', "'"):
            closers = "".join(curly for curly, straight in _STRAIGHTENED.items() if straight == mark)
            rest = re.sub(rf"[{closers}{mark}](?=\s*(?:[,，=＝\]}}#]|$))", mark, rest, count=1)
        lines[row] = line[:column] + mark + rest
    elif closing := re.search(r"[”“](?=[\s\]}]*(?:#.*)?$)", line):
        lines[row] = line[: closing.start()] + '"' + line[closing.end() :]
    else:
        return None
    return "\n".join(lines)


def _problem(error: tomli.TOMLDecodeError, text: str) -> Problem:
    position = _POSITION.search(str(error))
    lines = text.rstrip("\n").split("\n")
    number = min(int(position[1]), len(lines)) if position and position[1] else len(lines)
    line = lines[number - 1].strip()
    if "\\" in line:
        fix = "write paths with / in place of \\"
    elif "overwrite" in str(error) or "twice" in str(error):
        fix = "give each key once"
    else:
        fix = 'write key = "text", with quotes around a number that has a unit or a comma, and dates as 2024-12-31'
    return Problem(
        "", f"this is not valid TOML ({_POSITION.sub('', str(error))}): {line[:80]}", fix, place=f"line {number}"
    )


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
