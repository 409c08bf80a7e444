"""Refusals, each with the place of its rule."""

from __future__ import annotations

from mrvkit import Refused


class AgainstProcedure(Refused):
    """A step is out of order, or breaks a rule of the J-MRV Guidelines. Nothing was recorded."""

    def __init__(self, cause: str, rule: str, fix: str) -> None:
        super().__init__(cause, rule, fix)
        self.cause, self.rule, self.fix = cause, rule, fix

    def __str__(self) -> str:
        return f"{self.cause} (J-MRV Guidelines, {self.rule}). Fix: {self.fix}."
