"""A project file's bytes, as nested tables and lists."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

import attrs

from mrvkit.errors import InputError, Problem
from mrvkit.files import Files
from mrvkit.text import LEGACY_ENCODINGS, decode

LARGEST_PROJECT_FILE = 4 * 2**20
_MOST_REPAIRS = 2000
_POSITION = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)")
# What a word processor or an input method puts in place of TOML's own punctuation.
_STRAIGHTENED = (
    dict.fromkeys("“”„‟«»＂", '"') | dict.fromkeys("‘’‚", "'") | dict.fromkeys("\xa0\u3000\u202f\u2009", " ")
)
_STRAIGHTENED |= {"＝": "=", "，": ",", "\u200b": "", "\ufeff": ""}


@attrs.frozen
class Document:
    """`places` gives the line or cell of each key that has one."""

    name: str
    content: dict[str, Any]
    warnings: tuple[str, ...] = ()
    places: Mapping[str, str] = attrs.Factory(dict)

    def place_of(self, key: str) -> str:
        return self.places.get(key.partition(", ")[0], "")


def project_names(name: str, files: Files) -> list[str]:
    """The projects in a file, each by a name that `load_document` takes. A single project has the file's own name."""
    return [name]


def load_document(name: str, files: Files) -> Document:
    snapshot = files.open(name)
    if snapshot.size > LARGEST_PROJECT_FILE:
        cause = f"a project file may have {LARGEST_PROJECT_FILE // 2**20} MB at most"
        raise InputError(Problem("", cause, "keep meter readings in files of their own"))
    return parse_toml(snapshot.name, snapshot.read())


def parse_toml(name: str, data: bytes) -> Document:
    """Raises InputError with problems that name no file."""
    text, encoding = decode(data, "")
    warnings = []
    if encoding in LEGACY_ENCODINGS:
        warnings.append(f"the file is not UTF-8, and was read as {encoding}: check its names and sources")
    first_error = None
    for _ in range(_MOST_REPAIRS):
        try:
            return Document(name, tomllib.loads(text, parse_float=Decimal), tuple(warnings))
        except tomllib.TOMLDecodeError as error:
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


def _straighten(text: str, error: tomllib.TOMLDecodeError) -> str | None:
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


def _problem(error: tomllib.TOMLDecodeError, text: str) -> Problem:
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
