"""A message about a figure, as data: a form puts it beside its field, and a report beside its input."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any, Literal, NamedTuple, Protocol, get_args

Severity = Literal["assumption", "warning", "alert"]
"""An assumption says what was taken for granted, a warning what to check, and an alert that the figure is almost
certainly wrong."""

Keys = str | Sequence[str]
"""Keys of a project file: one, several in one text with ", " between them, or a list."""

_MOST_NAMED = 5
_ITEM = re.compile(r"\[(\d+)\]")
_LONG_DECIMAL = re.compile(r"(?<![\w.])\d[\d,]*\.\d{13,}(?![\w]|\.\d)")
_DIGITS_SHOWN = 7


class Dates(Protocol):
    """Anything with a first and a last day, such as a `Period`."""

    @property
    def start(self) -> date: ...

    @property
    def end(self) -> date: ...


class Days(NamedTuple):
    """A stretch of days. Both are included."""

    start: date
    end: date


class Notice(NamedTuple):
    """One message. Make it with `Notice.of`.

    `code` names its kind, and stays the same in later versions, while the words may change. `keys` are the inputs that
    it concerns, and `days` the dates, if it is not about the whole period. `subject` is how its text begins, which is
    usually with the keys. `names` says the first few keys in words.
    """

    code: str
    severity: Severity
    message: str
    keys: tuple[str, ...] = ()
    days: tuple[Days, ...] = ()
    subject: str = ""
    names: tuple[str, ...] = ()

    @classmethod
    def of(
        cls,
        code: str,
        message: str,
        at: Keys = (),
        *,
        severity: Severity = "warning",
        days: Iterable[Dates] = (),
        subject: str = "",
    ) -> Notice:
        """Return a notice about the keys in `at`. A `subject`, such as a cell, opens the text in their place."""
        keys = tuple(filter(None, at.split(", ") if isinstance(at, str) else at or ()))
        stretches = tuple(Days(each.start, each.end) for each in days)
        # A ledger could never read these back.
        if not (isinstance(code, str) and code and all(isinstance(key, str) for key in keys)):
            raise TypeError(f"a notice's code and keys must be texts, and not {code!r} and {keys!r}")
        if any(type(day) is not date for stretch in stretches for day in stretch):
            raise TypeError("a notice's days must be dates, with no time of day")
        return cls(code, severity, str(message), keys, stretches, subject or _listed(keys, len(keys), ", "))

    @property
    def text(self) -> str:
        """The whole message with its keys, as the lists `warnings` and `alerts` have it."""
        return f"{self.subject}: {self.message}" if self.subject else self.message

    @property
    def in_words(self) -> str:
        """The whole message for a reader: its inputs are named in words, and no number has more digits than help."""
        subject, message = self.subject, _LONG_DECIMAL.sub(_shortened, self.message)
        before, keys, _ = subject.partition(_listed(self.keys, len(self.keys), ", ")) if self.names else ("", "", "")
        if keys:
            names = _listed(self.names, len(self.keys), " and ")
            subject = before + names[:1].upper() + names[1:]
            # Advice on what to write in the file keeps its key. Only a key that a sentence is about is put in words.
            for key, name in zip(self.keys, self.names, strict=False):
                message = message.replace(f" {key.removeprefix('inputs.')} is ", f" {name} is ")
        return f"{subject}: {message}" if subject else message

    def __str__(self) -> str:
        return self.text

    def about(self, at: Keys) -> Notice:
        """Return the same notice about these keys, unless it has its own."""
        if self.keys:
            return self
        return Notice.of(self.code, self.text, at, severity=self.severity, days=self.days)

    def under(self, place: str) -> Notice:
        """Return the same notice with a place before its text, such as a file or "entry 3"."""
        return self._replace(subject=f"{place}: {self.subject}" if self.subject else place)

    def named(self, labels: Mapping[str, str]) -> Notice:
        """Return it with its `names`. `labels` has the name of each item of a list, by the item's key."""
        if not self.keys or not all(key.startswith(("inputs.", "rules.")) for key in self.keys):
            return self
        return self._replace(names=tuple(_key_in_words(key, labels) for key in self.keys[:_MOST_NAMED]))

    def to_json(self) -> dict[str, Any]:
        """Return it as a ledger records it."""
        days = [{"start": str(start), "end": str(end)} for start, end in self.days]
        return self._asdict() | {"keys": list(self.keys), "days": days, "names": list(self.names)}

    def summary(self) -> dict[str, Any]:
        """Return it as `--json` prints it."""
        return {name: self.to_json()[name] for name in ("code", "severity", "keys", "days")} | {"text": self.text}

    @classmethod
    def from_json(cls, data: Any) -> Notice:
        """Read a recorded notice. Raise ValueError if it is malformed, for it may come from someone else's file."""
        try:
            days = tuple(Days(*(date.fromisoformat(each[edge]) for edge in Days._fields)) for each in data["days"])
            keys, names = tuple(data["keys"]), tuple(data["names"])
            notice = cls(data["code"], data["severity"], data["message"], keys, days, data["subject"], names)
        except (KeyError, TypeError) as error:
            raise ValueError(f"a notice is malformed ({error!r})") from None
        texts = (notice.code, notice.message, notice.subject, *keys, *names)
        if notice.severity not in get_args(Severity) or not all(isinstance(text, str) for text in texts):
            raise ValueError("a notice is malformed")
        return notice


def distinct(notices: Iterable[Notice]) -> tuple[Notice, ...]:
    """Return each text once, with the alerts first."""
    by_text: dict[str, Notice] = {}
    for notice in sorted(notices, key=lambda notice: notice.severity != "alert"):
        by_text.setdefault(notice.text, notice)
    return tuple(by_text.values())


def item_labels(key: str, label: str) -> dict[str, str]:
    """Return the `labels` for `Notice.named`, from a recorded input's key and label."""
    ends, names = [item.end() for item in _ITEM.finditer(key)], label.split(", ")
    return {key[:end]: name for end, name in zip(ends, names, strict=True) if name} if len(ends) == len(names) else {}


def _listed(names: Sequence[str], count: int, joint: str) -> str:
    return joint.join(names[:_MOST_NAMED]) + (f" and {count - _MOST_NAMED:,} more" if count > _MOST_NAMED else "")


def _key_in_words(key: str, labels: Mapping[str, str]) -> str:
    """Turn "inputs.fuels[2].consumption" into "fuels (diesel), consumption"."""
    items = iter([labels.get(key[: item.end()], item[1]) for item in _ITEM.finditer(key)])
    whole, _, last = key.rpartition(".")
    if last == "capacity" and "." in whole:
        return f"capacity for {_key_in_words(whole, labels)}"
    plain = key.partition(".")[2].replace(".by_year.", " in ").replace(".", ", ").replace("_", " ")
    return _ITEM.sub(lambda _: f" ({next(items)})", plain)


def _shortened(number: re.Match[str]) -> str:
    whole, _, decimals = number[0].partition(".")
    leading = len(whole.replace(",", "")) if whole != "0" else len(decimals.lstrip("0")) - len(decimals)
    places = max(2, _DIGITS_SHOWN - leading)
    grouping = "," if "," in whole else ""
    return format(float(number[0].replace(",", "")), f"{grouping}.{places}f").rstrip("0").rstrip(".")
