"""Printing. Results go to standard output, and warnings and errors to standard error. Users' text stays text."""

from __future__ import annotations

import codecs
import json
import re
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal

import click

from mrvkit import MrvError
from mrvkit.quantities.numbers import CONTEXT

# Control characters could move the cursor or forge a line, and direction marks could reorder digits.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_ASCII = {"×": "x", "−": "-", "·": "*", "…": "...", "Σ": "sum", "η": "eta", "ρ": "rho", "ε": "epsilon", "α": "alpha"}
_ASCII |= {"°": "deg", "│": "|", "├": "|", "└": "`", "─": "-", "±": "+/-", "→": "->"}


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_ASCII.get(char) or char.encode("ascii", "backslashreplace").decode() for char in missing), error.end


codecs.register_error("mrvkit.plain", _nearest_ascii)


def inert(text: str) -> str:
    if text.isprintable():
        return text
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(line: str = "", *, bold: bool = False, dim: bool = False) -> None:
    if (bold or dim) and sys.stdout.isatty():
        click.secho(inert(line), bold=bold or None, dim=dim or None)
    else:
        print(inert(line))


def say_lines(lines: Sequence[str], bold: Collection[int] = ()) -> None:
    """`bold` are positions. Off a terminal this is one write, which counts in a long batch."""
    if sys.stdout.isatty():
        for position, line in enumerate(lines):
            say(line, bold=position in bold)
    else:
        sys.stdout.write("".join(inert(line) + "\n" for line in lines))


def say_wrapped(text: str, indent: str = "", hanging: str | None = None, *, dim: bool = False) -> None:
    for line in wrapped(text, indent, indent if hanging is None else hanging):
        say(line, dim=dim)


def wrapped(text: str, indent: str, hanging: str) -> list[str]:
    """Wraps only for a terminal, so that a line can be found with grep."""
    if not sys.stdout.isatty():
        return [indent + text]
    width = max(shutil.get_terminal_size().columns, len(hanging) + 40)
    return textwrap.wrap(inert(text), width, initial_indent=indent, subsequent_indent=hanging, break_on_hyphens=False)


def warn(message: str) -> None:
    click.echo(click.style("warning: ", fg="yellow") + inert(message), err=True)


def alert(message: str) -> None:
    click.echo(click.style("ALERT: ", fg="red", bold=True) + inert(message), err=True)


def caution(warnings: Iterable[str], alerts: Collection[str], prefix: str = "") -> None:
    """The alerts first, and then the other warnings."""
    for message in alerts:
        alert(prefix + message)
    for message in warnings:
        if message not in alerts:
            warn(prefix + message)


def complain(message: str) -> None:
    click.echo(click.style("error: ", fg="red") + inert(message), err=True)


def report_error(error: MrvError) -> None:
    for message in error.messages():
        complain(message)


def print_json(data: object) -> None:
    """One line of ASCII, which any console can carry."""
    print(json.dumps(data))


def tonnes(amount: Decimal) -> str:
    rounded = CONTEXT.divide(CONTEXT.to_integral_value(CONTEXT.multiply(amount, 100)), 100)
    return f"{rounded or Decimal(0):,.2f}"


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(char) == "Mn" else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text
    )


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], right: Collection[str] = (), indent: str = ""
) -> None:
    """Never cuts a cell short: half a number is worse than a long line. `right` are the columns of figures."""
    lines = [list(headers), *([inert(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = (
            " " * (width - _width(cell)) + cell if header in right else cell + " " * (width - _width(cell))
            for header, width, cell in zip(headers, widths, line, strict=True)
        )
        say((indent + "  ".join(cells)).rstrip(), bold=number == 0)
