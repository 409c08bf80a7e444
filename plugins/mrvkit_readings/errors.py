"""The error that refuses a meter file, and the remarks on one that is accepted."""

from __future__ import annotations

from collections.abc import Iterable

import attrs

from mrvkit import Correction, Days, Notice


class MeterFileError(Exception):
    """A fault in a meter file. It becomes a `Problem` once the input's key is known.

    `where` is the file, with a line if there is one. `code` and `wanted` pass into the `Problem`.
    """

    def __init__(self, cause: str, fix: str, where: str = "", *, code: str = "", wanted: str = "") -> None:
        super().__init__(cause, fix, where)
        self.cause, self.fix, self.where, self.code, self.wanted = cause, fix, where, code, wanted


@attrs.define
class Remarks:
    """The notices and corrections that are collected while a file is read."""

    notices: list[Notice] = attrs.Factory(list)
    corrections: list[Correction] = attrs.Factory(list)

    def assume(self, message: str, *, code: str) -> None:
        self.notices.append(Notice.of(code, message, severity="assumption"))

    def warn(self, message: str, *, code: str, days: Iterable[Days] = ()) -> None:
        self.notices.append(Notice.of(code, message, days=days))

    def alert(self, message: str, *, code: str, days: Iterable[Days] = ()) -> None:
        self.notices.append(Notice.of(code, message, severity="alert", days=days))

    @property
    def alerts(self) -> list[Notice]:
        return [notice for notice in self.notices if notice.severity == "alert"]

    @property
    def warnings(self) -> list[Notice]:
        """The warnings and the assumptions."""
        return [notice for notice in self.notices if notice.severity != "alert"]

    def add(self, other: Remarks) -> None:
        """Take in another's remarks. What several meters have in common is said once."""
        self.notices = list(dict.fromkeys(self.notices + other.notices))
        self.corrections += other.corrections


def quote(text: str) -> str:
    return f"'{text.strip()[:60]}'"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
