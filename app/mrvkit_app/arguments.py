"""Checks what a program passes to a workspace, as the command's options check what a person types.

A ledger keeps a mistake for ever, and Python would take "Dave" for four members and "no" for true. So each argument
is read according to its annotation. A form that can mean only one thing is accepted, and any other is refused.
"""

from __future__ import annotations

import functools
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any, TypeVar

from mrvkit import Period
from mrvkit.project.header import STAGES
from mrvkit.project.scalars import read_choice
from mrvkit.text.numbers import checked_number
from mrvkit_app.typed import read_country, read_date, read_period, read_tonnes
from mrvkit_ledger.errors import bad_input
from mrvkit_ledger.keys import PublicKey, SigningKey
from mrvkit_ledger.procedure.steps import Actor

File = str | os.PathLike[str]
Name = str | os.PathLike[str]
"""An id, or the name of a file."""
Country = str
"""Three letters of ISO 3166, or empty."""
Tonnes = Decimal | int | str
"""A number of tCO2e, or a text with its unit, such as "8.2 ktCO2e"."""

Reader = Callable[[Any, str], Any]
Jobs = TypeVar("Jobs", bound=type)


def _only(wanted: str, *kinds: type) -> Reader:
    def read(value: Any, key: str) -> Any:
        if not isinstance(value, kinds) or (isinstance(value, bool) and bool not in kinds):
            raise bad_input(f"{value!r:.60} is not {wanted}", f"pass {wanted}", key)
        return value

    return read


_text, _number = _only("a text", str), _only("a whole number", int)
_file = _only("a file's name", str, os.PathLike)


def _name(value: Any, key: str) -> Any:
    return os.fspath(_only("an id or a file's name", str, os.PathLike)(value, key))


def _day(value: Any, key: str) -> date:
    return read_date(_only("a date", date, str)(value, key), key)


def _period(value: Any, key: str) -> Period:
    period = _only("a Period", Period)(value, key)
    return read_period({"start": period.start, "end": period.end}, key)


def _tonnes(value: Any, key: str) -> Decimal:
    amount = _only('a Decimal, or a text such as "8,200 tCO2e"', Decimal, int, str)(value, key)
    return read_tonnes(amount, key) if isinstance(amount, str) else checked_number(Decimal(amount), key)


def _actor(value: Any, key: str) -> Any:
    actor = _only("an Actor", Actor, str)(value, key)
    return Actor(actor) if isinstance(actor, str) else actor


def _key_reader(kind: type[SigningKey | PublicKey]) -> Reader:
    def read(value: Any, key: str) -> Any:
        given = _only(f"a {kind.__name__} or its file", kind, str, os.PathLike)(value, key)
        return given if isinstance(given, kind) else kind.load(os.fspath(given))

    return read


def _each(read: Reader) -> Reader:
    def read_all(value: Any, key: str) -> list[Any]:
        is_one = isinstance(value, str | bytes) or not isinstance(value, Iterable)
        return [read(item, key) for item in ([value] if is_one else value)]

    return read_all


def _mapping(read_key: Reader, read_value: Reader) -> Reader:
    def read(value: Any, key: str) -> dict[Any, Any]:
        items = _only("a dictionary", Mapping)(value, key).items()
        return {read_key(name, key): read_value(item, key) for name, item in items}

    return read


def _path(value: Any, key: str) -> Path:
    return Path(_file(value, key))


_READERS: dict[str, Reader] = {
    "str": _text,
    "int": _number,
    "int | str": _only("an entry's number or a project's id", int, str),
    "bool": _only("True or False", bool),
    "date": _day,
    "Actor": _actor,
    "Country": lambda value, key: _text(value, key) and read_country(value, key),
    "File": _file,
    "Name": _name,
    "Period": _period,
    "PublicKey": _key_reader(PublicKey),
    "SigningKey": _key_reader(SigningKey),
    "Stage": lambda value, key: read_choice(value, key, STAGES),
    "Tonnes": _tonnes,
    "Iterable[File]": _each(_file),
    "Iterable[int]": _each(_number),
    "Sequence[str]": _each(_text),
    "Mapping[int, str]": _mapping(_number, _text),
    "Mapping[str, Any]": _mapping(_text, lambda value, _: os.fspath(value) if isinstance(value, Path) else value),
    "Mapping[str, Name]": _mapping(_name, _name),
    "Mapping[str, str]": _mapping(_text, _text),
    "Mapping[Path, bytes]": _mapping(_path, _only("bytes", bytes)),
}


def checking_arguments(jobs: Jobs) -> Jobs:
    """Make each public method of a class check its arguments. Every annotation must have a reader above."""
    for name, method in list(vars(jobs).items()):
        if inspect.isfunction(method) and not name.startswith("_"):
            setattr(jobs, name, _checked(method))
    return jobs


def _checked(method: Callable[..., Any]) -> Callable[..., Any]:
    annotations = {name: kind for name, kind in method.__annotations__.items() if name != "return"}
    readers = {name: _READERS[kind.removesuffix(" | None")] for name, kind in annotations.items()}

    @functools.wraps(method)
    def job(*arguments: Any, **keywords: Any) -> Any:
        call = inspect.signature(method).bind(*arguments, **keywords)
        for name, value in call.arguments.items():
            if name in readers and not (value is None and annotations[name].endswith(" | None")):
                call.arguments[name] = readers[name](value, name)
        return method(*call.args, **call.kwargs)

    return job
