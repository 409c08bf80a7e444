"""Printing. Results go to standard output, and warnings and errors to standard error. Users' text stays text."""

from __future__ import annotations

import codecs
import json
import shutil
import sys
import textwrap
import unicodedata
from collections.abc import Collection, Iterable, Sequence
from typing import TYPE_CHECKING

import click

from mrvkit import Notice
from mrvkit_app import Refusal
from mrvkit_app.wording import inert
from mrvkit_cli.next_steps import hint_for

if TYPE_CHECKING:
    from mrvkit_app.entries import Recorded


_ASCII = {"×": "x", "−": "-", "·": "*", "…": "...", "Σ": "sum", "η": "eta", "ρ": "rho", "ε": "epsilon", "α": "alpha"}
_ASCII |= {"°": "deg", "│": "|", "├": "|", "└": "`", "─": "-", "±": "+/-", "→": "->"}


def _nearest_ascii(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    missing = error.object[error.start : error.end]
    return "".join(_ASCII.get(char) or char.encode("ascii", "backslashreplace").decode() for char in missing), error.end


codecs.register_error("mrvkit.plain", _nearest_ascii)


def say(line: str = "", *, bold: bool = False, dim: bool = False) -> None:
    if (bold or dim) and sys.stdout.isatty():
        click.secho(inert(line), bold=bold or None, dim=dim or None)
    else:
        print(inert(line))


def say_lines(lines: Sequence[str], bold: Collection[int] = ()) -> None:
    """Print several lines. `bold` are positions. Off a terminal this is one write, which counts in a long batch."""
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


def print_json(data: object) -> None:
    """One line of ASCII, which any console can carry."""
    print(json.dumps(data))


def _width(text: str) -> int:
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.category(char) == "Mn" else 1 + (unicodedata.east_asian_width(char) in "WF") for char in text
    )


def print_table(
    headers: Sequence[str], rows: Iterable[Sequence[object]], right: Collection[str] = (), indent: str = ""
) -> None:
    """Print a table.

    Never cuts a cell short: half a number is worse than a long line. `right` are the columns of figures.
    """
    lines = [list(headers), *([inert(str(cell)) for cell in row] for row in rows)]
    widths = [max(map(_width, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        cells = (
            " " * (width - _width(cell)) + cell if header in right else cell + " " * (width - _width(cell))
            for header, width, cell in zip(headers, widths, line, strict=True)
        )
        say((indent + "  ".join(cells)).rstrip(), bold=number == 0)


def tell(notices: Iterable[Notice], place: str = "") -> None:
    """Print the alerts, and then the other notices. `place` is the file that they are about."""
    for notice in sorted(notices, key=lambda notice: notice.severity != "alert"):
        label = (
            click.style("ALERT: ", fg="red", bold=True)
            if notice.severity == "alert"
            else click.style("warning: ", fg="yellow")
        )
        click.echo(label + inert(f"{place}: {notice.in_words}" if place else notice.in_words), err=True)


def report_refusal(refusal: Refusal, place: str = "") -> None:
    """Print why something was not done, with the command that would mend it and the notices that may explain it."""
    for position, message in enumerate(refusal.messages, 1):
        hint = hint_for(refusal.next_step) if position == len(refusal.messages) else ""
        click.echo(click.style("error: ", fg="red") + inert(message + hint), err=True)
    tell(refusal.notices, place)


def say_indented(lines: Iterable[str]) -> None:
    """Print lines that keep their own indent when they are wrapped."""
    for line in lines:
        indent = line[: len(line) - len(line.lstrip(" "))]
        say_wrapped(line[len(indent) :], indent, f"{indent}  ")


def show_recorded(steps: Iterable[Recorded], as_json: bool) -> None:
    """Print a line for each step that was just recorded."""
    for step in steps:
        tell(step.notices)
        if as_json:
            print_json(step.to_json())
        else:
            say(f"Recorded as entry {step.number}: {step.description}.")


def print_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        say(title, bold=True)
        for line in lines:
            say_wrapped(line, "  ", "      ")
        say()
