"""Refusals, each with the place of its rule."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mrvkit import InputError, Problem, Refused
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered


class AgainstProcedure(Refused):
    """A step is out of order, or breaks a rule of the J-MRV Guidelines. Nothing was recorded."""

    def __init__(self, cause: str, rule: str, fix: str, reading: str = "") -> None:
        """`reading` says whose it is, where the rule is silent and only a reading of it refuses the step."""
        super().__init__(cause, rule, fix, reading)
        self.cause, self.rule, self.fix, self.reading = cause, rule, fix, reading

    def within(self, place: str) -> AgainstProcedure:
        return AgainstProcedure(f"{place}: {self.cause}", self.rule, self.fix, self.reading)

    def __str__(self) -> str:
        if self.reading:
            return (
                f"{self.cause} (this is {self.reading} on a point that is left open in {self.rule}). Fix: {self.fix}."
            )
        return f"{self.cause} (J-MRV Guidelines, {self.rule}). Fix: {self.fix}."


def bad_input(cause: str, fix: str, key: str = "") -> InputError:
    return InputError(Problem(key, cause, fix))


def wrong_kind(entry: Entry, wanted: str) -> InputError:
    return bad_input(f"entry {entry.number} is of the kind '{entry.kind}', not {wanted}", "`mrv log` lists the entries")


@contextmanager
def reading(entry: Entry) -> Iterator[None]:
    """A ledger may be someone else's, and a hash holds for a malformed body too."""
    try:
        yield
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise Altered(f"entry {entry.number} is not a well-formed {entry.kind} ({error!r})") from None
