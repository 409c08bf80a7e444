"""What a workbook asks about its sheet Monthly. The answers become keys of each figure that is read from that sheet."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import timedelta
from typing import Any

from mrvkit import InputError, Problem
from mrvkit.parsing import read_choice, read_date, read_table, unknown_keys

SECTION = "monthly"
IN_PERIOD, WHOLE_MONTH = "days in the period", "whole month"
QUESTIONS = {
    "first_month": (IN_PERIOD, WHOLE_MONTH),
    "last_month": (IN_PERIOD, WHOLE_MONTH),
    "figures": ("each month's own",),
}


def answer(content: dict[str, Any], places: Mapping[str, str], monthly: list[dict[str, Any]]) -> None:
    """Moves the answers from `content` to the `monthly` figures."""
    given = read_table(content.pop(SECTION, {}), SECTION)
    try:
        if problems := unknown_keys(given, QUESTIONS, SECTION):
            raise InputError(*problems)
        answers = {name: read_choice(raw, f"{SECTION}.{name}", QUESTIONS[name]) for name, raw in given.items()}
        cut = dict(_cut_months(content)) if monthly else {}
        if problems := [_question(name, how) for name, how in cut.items() if name not in answers]:
            raise InputError(*problems)
    except InputError as error:
        located = (Problem(one.key, one.cause, one.fix, place=places.get(one.key, "")) for one in error.problems)
        raise InputError(*located) from None
    partial = [name.removesuffix("_month") for name in cut if answers[name] == IN_PERIOD]
    for figure in monthly:
        if cut:
            figure.setdefault("already_partial", "both" if partial[1:] else partial[0] if partial else "none")
        if "figures" in answers:
            figure.setdefault("kind", "interval")


def _cut_months(content: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    """A faulty period is reported where it is read."""
    with suppress(InputError, KeyError, TypeError):
        start, end = (read_date(content["period"][edge], "") for edge in ("start", "end"))
        if start.day != 1:
            yield "first_month", f"starts on {start}"
        if (end + timedelta(days=1)).day != 1:
            yield "last_month", f"ends on {end}"


def _question(name: str, how: str) -> Problem:
    cause = f"the period {how}, within a month, so say which days that month's figure on the sheet Monthly is for"
    fix = f"choose '{IN_PERIOD}' to count it in full, or '{WHOLE_MONTH}' to have it prorated by days"
    return Problem(f"{SECTION}.{name}", cause, fix)
