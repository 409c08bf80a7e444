"""The record of which items of a list a calculation took, and why."""

from __future__ import annotations

import attrs


@attrs.frozen
class SelectedItem:
    """`date` is the one that the item was sorted or selected by, if any."""

    name: str
    included: bool
    reason: str
    date: str = ""


@attrs.frozen
class Selected:
    """The items in the order in which they were looked at. `ref` is the place in the text that selects them."""

    title: str
    ref: str
    items: tuple[SelectedItem, ...]

    @property
    def summary(self) -> str:
        return f"{sum(item.included for item in self.items):,} of {len(self.items):,} are in"
