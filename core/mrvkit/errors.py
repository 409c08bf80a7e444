"""Everything that mrvkit raises on purpose. Each error says where, why and what to do."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Self

import attrs

from mrvkit.notices import Notice

_MOST_CHOICES_LISTED = 16


@attrs.frozen
class Problem:
    """One fault in what the user gave. `place` is a line or a cell, where the file has one.

    Some kinds of fault have a `code`, and say what is `wanted`, so that a workbook can give the fix in its own words.
    """

    key: str
    cause: str
    fix: str
    file: str = ""
    place: str = ""
    code: str = attrs.field(default="", kw_only=True, eq=False)
    wanted: str = attrs.field(default="", kw_only=True, eq=False)

    def __str__(self) -> str:
        where = "".join(f"{part}: " for part in (self.file, self.place, self.key) if part)
        return f"{where}{self.cause.rstrip('.')}. Fix: {self.fix.rstrip('.')}."


class MrvError(Exception):
    """The base of all of mrvkit's errors."""

    exit_code = 2
    corrections: tuple[Any, ...] = ()  # of a refused project: each Correction that applied before it was refused
    notices: tuple[Notice, ...] = ()  # of a refused project: those that may explain the refusal
    next_step: Any = None  # from a ledger: a NextStep, of which a front end makes a command or a button

    def advising(self, next_step: object) -> Self:
        """Return this error, with the step that would mend it."""
        self.next_step = next_step
        return self

    def messages(self) -> list[str]:
        return [str(self)]


class InputError(MrvError):
    """Bad input: every problem that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def messages(self) -> list[str]:
        return [str(problem) for problem in self.problems]

    def __str__(self) -> str:
        return "\n".join(self.messages())


class UnitError(MrvError):
    """A unit is unknown or ambiguous, or two units do not fit together."""

    def __init__(self, cause: str, fix: str, *, code: str = "", wanted: str = "") -> None:
        super().__init__(cause, fix)
        self.cause, self.fix, self.code, self.wanted = cause, fix, code, wanted

    def at(self, key: str) -> InputError:
        """Return it as a fault of the figure that has this key."""
        return InputError(Problem(key, self.cause, self.fix, code=self.code, wanted=self.wanted))

    def __str__(self) -> str:
        return f"{self.cause}. Fix: {self.fix}."


class PluginError(MrvError):
    """A plugin failed to load, raised, or broke the contract of a hook."""


class Refused(MrvError):
    """The input is well formed, but a check said no."""

    exit_code = 1


def suggest(word: str, choices: Iterable[str], most: int = _MOST_CHOICES_LISTED) -> str:
    """Return the fix for a word that is none of the choices. If none is close to it, up to `most` are listed."""
    known = list(choices)
    if not known:
        return "remove it"
    return close_spellings(word, known) or f"use one of: {', '.join(known[:most])}{', ...' * (len(known) > most)}"


def close_spellings(word: str, choices: Iterable[str]) -> str:
    """Return the fix that names the choices which are close to a word, or empty text if none is."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(word.casefold(), by_folded, n=2, cutoff=0.7)
    return (
        "write " + " or ".join(f"'{by_folded[match]}'" for match in close) + ", if that is what you meant"
        if close
        else ""
    )
