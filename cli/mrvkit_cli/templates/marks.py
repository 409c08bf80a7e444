"""Which inputs a template marks as needed: those that are required, and those that a methodology's `needs` name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache

import attrs

from mrvkit import Need, PluginError
from mrvkit.declarations.fields import Field, fields_of
from mrvkit.declarations.needs import needs_of

Path = tuple[str, ...]


@attrs.frozen
class Reason:
    """A `Need`, with its keys counted from the top. `owner` is the table that declares it."""

    owner: Path
    keys: tuple[Path, ...]
    when: tuple[Path, ...] = ()
    being: tuple[str, ...] = ()
    items: int = 1

    def condition(self, name: Callable[[Path], str]) -> str:
        if self.being:
            return f"if {name(self.when[0])} is {' or '.join(self.being)}"
        names = list(dict.fromkeys(map(name, self.when)))
        return f"with {' or '.join(names if len(names) <= 3 else [names[0], 'the like'])}" if names else ""


@attrs.frozen
class Mark:
    """A `usual` key is needed by a project that takes the first of each set of alternatives, and the usual choices.

    `switches` has, for the key of a choice, the values under which that is reversed.
    """

    usual: bool = False
    reasons: tuple[Reason, ...] = ()
    switches: Mapping[Path, Sequence[str]] = attrs.Factory(dict)

    @property
    def items(self) -> int:
        return max((reason.items for reason in self.reasons), default=1)


@cache
def marks_of(inputs: type) -> Mapping[Path, Mark]:
    fields = dict(_fields_below(inputs, ()))
    reasons = _merged(list(_reasons_below(inputs, ())))
    for reason in reasons:
        if unknown := [path for path in (*reason.keys, *reason.when) if path not in fields]:
            raise PluginError(f"the needs of {inputs.__name__} name {'.'.join(unknown[0])}, which is not an input")
    chosen: dict[Path, str] = {}
    for reason in (reason for reason in reasons if reason.being):
        chosen.setdefault(reason.when[0], str(fields[reason.when[0]].spec.default or reason.being[0]))
    usual = _needed(reasons, chosen)
    switches: dict[Path, dict[Path, list[str]]] = defaultdict(lambda: defaultdict(list))
    for choice in (choice for choice in chosen if choice in usual or choice[:-1] in usual):
        for value in map(str, fields[choice].choices):
            for path in usual ^ _needed(reasons, chosen | {choice: value}):
                switches[path][choice].append(value)
    by_key: dict[Path, list[Reason]] = defaultdict(list)
    for reason in reasons:
        for path in reason.keys:
            by_key[path].append(reason)
    return {path: Mark(path in usual, tuple(by_key[path]), dict(switches[path])) for path in fields}


def _fields_below(table: type, owner: Path) -> Iterator[tuple[Path, Field]]:
    for field in fields_of(table):
        yield (*owner, field.name), field
        if field.is_table:
            yield from _fields_below(field.type, (*owner, field.name))


def _reasons_below(table: type, owner: Path) -> Iterator[Reason]:
    def paths(keys: Sequence[str]) -> tuple[Path, ...]:
        return tuple((*owner, *key.split(".")) for key in keys)

    fields = fields_of(table)
    needs = needs_of(table)
    # A table that a word can stand for needs that word, as a fuel needs its name.
    named = [field for field in fields if field.name == getattr(table, "shorthand", None) and not needs]
    plain = [Need(field.name) for field in fields if field.required or (field in named and not field.spec.default)]
    yield from (Reason(owner, paths(need.keys), paths(need.when), need.being, need.items) for need in (*plain, *needs))
    for field in fields:
        if field.is_table:
            yield from _reasons_below(field.type, (*owner, field.name))


def _merged(reasons: Sequence[Reason]) -> list[Reason]:
    """One reason for all the choices that need the same keys."""
    merged: dict[object, Reason] = {}
    for reason in reasons:
        same = reason.owner, reason.keys, reason.when
        merged[same] = attrs.evolve(
            reason, being=(*merged[same].being, *reason.being) if same in merged else reason.being
        )
    return list(merged.values())


def _needed(reasons: Sequence[Reason], chosen: Mapping[Path, str]) -> set[Path]:
    needed: set[Path] = {()}

    def applies(reason: Reason) -> bool:
        if reason.being:
            return chosen[reason.when[0]] in reason.being
        return not reason.when or not needed.isdisjoint(reason.when)

    while unmet := next(
        (one for one in reasons if one.owner in needed and needed.isdisjoint(one.keys) and applies(one)), None
    ):
        needed.update(unmet.keys[0][:length] for length in range(1, len(unmet.keys[0]) + 1))
    return needed
