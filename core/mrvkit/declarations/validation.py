"""Refusing a combination of inputs, by key. `owner` is the table of inputs that holds the named fields."""

from __future__ import annotations

from typing import Any, NoReturn

from mrvkit.errors import InputError, Problem
from mrvkit.quantities.trace import current_trace


def key_of(owner: object, name: str = "") -> str:
    """Return the project file's key for a table of inputs, or for one of its fields. Lists count from 1."""
    trace = current_trace()
    section = trace.sections.get(id(owner)) if trace else None
    table = section[0] if section else ""
    return f"{table}.{name}" if table and name else table or name


def is_given(owner: object, name: str) -> bool:
    """Return whether the project file gives this field, as opposed to leaving it to its default."""
    trace = current_trace()
    if trace and id(owner) in trace.sections:
        return key_of(owner, name) in trace.given
    return getattr(owner, name) is not None


def consult(owner: object, name: str) -> Any:
    """Read a choice that is declared as conditional, at the place where it has a say."""
    if trace := current_trace():
        trace.consulted.add(key_of(owner, name))
    return getattr(owner, name)


def refuse(owner: object, name: str, cause: str, fix: str, *, code: str = "") -> NoReturn:
    """Raise an InputError that names a field's key. `code` is as for a `Problem`."""
    raise InputError(Problem(key_of(owner, name), cause, fix, code=code))


def required(owner: object, name: str, because: str) -> Any:
    """Return an optional field that this project needs after all. `because` completes "it is needed ..."."""
    value = getattr(owner, name)
    if value is None or (isinstance(value, list) and not value):
        raise InputError(
            Problem(key_of(owner, name), f"this is missing, and it is needed {because}", "add it", code="missing")
        )
    return value


def forbid(owner: object, *names: str, because: str) -> None:
    """Refuses those of the fields that are given. `because` completes "it would be ignored, because ...".

    The engine does this by itself for a quantity that enters no term; here the message can say why.
    """
    cause = f"this would be ignored, because {because}"
    fix = "remove it, or choose the option that uses it"
    if problems := [Problem(key_of(owner, name), cause, fix) for name in names if is_given(owner, name)]:
        raise InputError(*problems)


def at_most_one(owner: object, *names: str) -> str | None:
    """Return the name of the field that is given, among several ways to one figure."""
    given = [name for name in names if is_given(owner, name)]
    if len(given) > 1:
        keys = ", ".join(key_of(owner, name) for name in given)
        raise InputError(Problem(keys, "these are conflicting ways to one figure", "keep one of them"))
    return given[0] if given else None


def exactly_one(owner: object, *names: str) -> str:
    chosen = at_most_one(owner, *names)
    if chosen is None:
        raise InputError(
            Problem(key_of(owner), f"none of {', '.join(names)} is given", "add one of them", code="none-given")
        )
    return chosen
