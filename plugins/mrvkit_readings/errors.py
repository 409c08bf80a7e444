"""Refusing a file, with the key that would settle the matter; and remarking on one that is accepted."""

from __future__ import annotations

import attrs

from mrvkit import Correction


class MeterFileError(Exception):
    """Becomes a Problem once the input's key is known. `where` is a readings file, and a line in it if there is one."""

    def __init__(self, cause: str, fix: str, where: str = "") -> None:
        super().__init__(cause, fix, where)
        self.cause, self.fix, self.where = cause, fix, where


@attrs.define
class Remarks:
    warnings: list[str] = attrs.Factory(list)
    alerts: list[str] = attrs.Factory(list)
    corrections: list[Correction] = attrs.Factory(list)

    def add(self, other: Remarks) -> None:
        self.warnings = list(dict.fromkeys(self.warnings + other.warnings))
        self.alerts = list(dict.fromkeys(self.alerts + other.alerts))
        self.corrections += other.corrections


def quote(text: str) -> str:
    return f"'{text.strip()[:60]}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
