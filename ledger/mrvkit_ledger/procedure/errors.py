"""Refusals, each with the place of its rule."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from mrvkit import InputError, Problem, Refused
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered


class AgainstProcedure(Refused):
    """A step is out of order, or breaks a rule of the J-MRV Guidelines. Nothing was recorded."""

    def __init__(self, cause: str, rule: str, fix: str) -> None:
        super().__init__(cause, rule, fix)
        self.cause, self.rule, self.fix = cause, rule, fix

    def __str__(self) -> str:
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
