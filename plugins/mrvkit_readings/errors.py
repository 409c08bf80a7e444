"""Refusing a file, with the key that would settle the matter."""

from __future__ import annotations


class MeterFileError(Exception):
    """Becomes a Problem once the input's key is known. `where` is a readings file, and a line in it if there is one."""

    def __init__(self, cause: str, fix: str, where: str = "") -> None:
        super().__init__(cause, fix, where)
        self.cause, self.fix, self.where = cause, fix, where


def quote(text: str) -> str:
    return f"'{text.strip()[:60]}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
