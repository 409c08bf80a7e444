"""Sorting the items of a list, and taking or leaving each, so that a report can say which count and why."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from typing import TypeVar

from mrvkit.declarations.validation import key_of, required
from mrvkit.quantities.trace import Selected, SelectedItem, current_trace

Item = TypeVar("Item")


def may_go_unused(owner: object, *names: str) -> None:
    """Lets these fields of a table of inputs, or all of them, enter no term. The engine would refuse them otherwise."""
    if trace := current_trace():
        trace.spare.update(key_of(owner, name) for name in names or ("",))


class Selection:
    """Records which items of a list count. Reports show it as a table, under `title`."""

    def __init__(self, title: str, *, ref: str) -> None:
        self._title, self._ref = title, ref
        self._items: dict[int, SelectedItem] = {}
        self._dates: dict[int, str] = {}
        self._trace = current_trace()
        if self._trace:
            self._trace.selections.append(self._recorded)

    def take(self, item: object, because: str) -> None:
        """The last that is said of an item is what is recorded."""
        self._note(item, True, because)

    def leave_out(self, item: object, because: str) -> None:
        """Record that an item does not count. Its figures then need not enter any term."""
        self._note(item, False, because)
        may_go_unused(item)

    def by_date(self, items: Iterable[Item], field: str, *, newest_first: bool = False) -> list[Item]:
        """Return the items in the order of the date in `field`. Those of one day keep the order of the list."""
        dated = [(required(item, field, "to put the list in order of date"), item) for item in items]
        dated.sort(key=lambda pair: pair[0], reverse=newest_first)
        for day, item in dated:
            self._dates[id(item)] = str(day)
            self.take(item, "Newest first" if newest_first else "Oldest first")
        return [item for _, item in dated]

    def between(
        self, items: Iterable[Item], field: str, start: date | None = None, end: date | None = None
    ) -> list[Item]:
        """Return the items whose date in `field` is from `start` to `end`, both included. The others are left out."""
        kept, name = [], field.replace("_", " ").capitalize()
        limits = " and ".join(f"on or {side} {day}" for side, day in (("after", start), ("before", end)) if day)
        for item in items:
            day = required(item, field, "to select from the list by date")
            self._dates[id(item)] = str(day)
            if start and day.toordinal() < start.toordinal():
                self.leave_out(item, f"{name} before {start}")
            elif end and day.toordinal() > end.toordinal():
                self.leave_out(item, f"{name} after {end}")
            else:
                self.take(item, f"{name} {limits}".rstrip())
                kept.append(item)
        return kept

    def _note(self, item: object, included: bool, reason: str) -> None:
        key = key_of(item)
        name = self._trace.labels.get(key, key) if self._trace else key
        self._items[id(item)] = SelectedItem(name, included, reason, self._dates.get(id(item), ""))

    def _recorded(self) -> Selected:
        return Selected(self._title, self._ref, tuple(self._items.values()))
