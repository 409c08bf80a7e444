"""What a ledger refuses, and what can go wrong with it."""

from __future__ import annotations

from mrvkit import InputError, MrvError, Problem, Refused


class LedgerError(MrvError):
    """The ledger cannot be opened, read or written. Nothing was changed."""


class Altered(Refused):
    """An entry or a file is not what was recorded."""


class AgainstProcedure(Refused):
    """A step is out of order, or breaks a rule of the J-MRV Guidelines. Nothing was recorded."""

    def __init__(self, cause: str, rule: str, fix: str, reading: str = "") -> None:
        """`reading` says whose it is, where the rule is silent and only a reading of it refuses the step."""
        super().__init__(cause, rule, fix, reading)
        self.cause, self.rule, self.fix, self.reading = cause, rule, fix, reading

    def within(self, place: str) -> AgainstProcedure:
        return AgainstProcedure(f"{place}: {self.cause}", self.rule, self.fix, self.reading).advising(self.next_step)

    def __str__(self) -> str:
        if self.reading:
            return (
                f"{self.cause} (this is {self.reading} on a point that is left open in {self.rule}). Fix: {self.fix}."
            )
        return f"{self.cause}{f' (J-MRV Guidelines, {self.rule})' if self.rule else ''}. Fix: {self.fix}."


def bad_input(cause: str, fix: str, key: str = "") -> InputError:
    return InputError(Problem(key, cause, fix))


def bad_file(cause: str, fix: str, file: object = "") -> InputError:
    return InputError(Problem("", cause, fix, str(file)))
