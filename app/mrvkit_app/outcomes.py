"""What many jobs give back: a refusal, a file that was written, and notices as JSON."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from mrvkit import MrvError, Notice
from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.actions import NextStep


class Refusal(NamedTuple):
    """Why one of several things was not done. `notices` may explain it, and `next_step` would mend it."""

    messages: tuple[str, ...]
    exit_code: int
    notices: tuple[Notice, ...] = ()
    next_step: NextStep | None = None

    @classmethod
    def of(cls, error: MrvError, place: str = "") -> Refusal:
        """Return an error as data. `place` is the file that the error's own messages do not name."""
        messages = tuple(f"{place}: {text}" if place else text for text in error.messages())
        return cls(messages, error.exit_code, error.notices, error.next_step)


class Written(NamedTuple):
    """A file that was written, and the reports that were written beside it. `about` says what it is of."""

    file: Path
    about: dict[str, Any]
    notices: tuple[Notice, ...] = ()
    reports: tuple[Path, ...] = ()

    def to_json(self) -> dict[str, Any]:
        return self.about | {"file": str(self.file)} | warnings_json(self.notices)


def as_json(item: Any) -> dict[str, Any]:
    """Return the fields of a record, with each decimal as text."""

    def as_text(_owner: object, _field: object, value: object) -> object:
        return exact_text(value) if isinstance(value, Decimal) else value

    return attrs.asdict(item, value_serializer=as_text)


def warnings_json(notices: Sequence[Notice]) -> dict[str, Any]:
    """Return the notices as `--json` prints them: as text in `warnings`, and as data beside that."""
    return {"warnings": [notice.text for notice in notices], "notices": [notice.summary() for notice in notices]}


def steps_json(steps: Iterable[NextStep]) -> list[dict[str, Any]]:
    return [{"action": str(step.action), "entry": step.entry, "text": step.text} for step in steps]


def alerts_json(notices: Sequence[Notice]) -> dict[str, Any]:
    """Return what `warnings_json` does, with the texts of the alerts alone too."""
    return {"alerts": [notice.text for notice in notices if notice.severity == "alert"]} | warnings_json(notices)
