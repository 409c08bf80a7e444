"""The agreed monitoring plan as it is shown: in a few rows, and beside the inputs that it is about."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import NamedTuple

import attrs

from mrvkit import Calculation, Input
from mrvkit_ledger.state.recorded_figures import Agreement

_POSITION = re.compile(r"\[\d+\]")
_MOST_NAMED = 3


class PlanRow(NamedTuple):
    """What is measured, how, and how often."""

    what: str
    method: str
    frequency: str


def plan_title(agreed: Agreement) -> str:
    return f"Agreed with {agreed.counterparty} in entry {agreed.entry}, for the plan of entry {agreed.plan}"


def plan_rows(agreed: Agreement) -> list[PlanRow]:
    """Return a row for each item. Those of a long list that are measured alike share one."""
    alike: dict[tuple[str, str, str], list[str]] = {}
    for item in agreed.items:
        alike.setdefault((_POSITION.sub("", item["key"]), item["method"], item["frequency"]), []).append(
            item["description"]
        )
    return [
        PlanRow(what, method, frequency)
        for (_, method, frequency), names in alike.items()
        for what in ([f"{names[0]}, and {len(names) - 1:,} more items"] if names[_MOST_NAMED:] else names)
    ]


def with_agreed_methods(calculation: Calculation, agreed: Agreement | None) -> Calculation:
    """Return the calculation with the agreed method and frequency of each item, in place of the methodology's."""
    if agreed is None:
        return calculation
    by_key = {item["key"]: item for item in agreed.items}
    by_name = {(_POSITION.sub("", item["key"]), item["description"]): item for item in reversed(agreed.items)}

    def item_for(given: Input) -> Mapping[str, str] | None:
        """An item of a list is found by its name, because a monitored file may give the list in another order."""
        key = given.part_of or given.key
        if not given.label:
            return by_key.get(key)
        if (in_place := by_key.get(key)) and in_place["description"].endswith(f" ({given.label})"):
            return in_place
        return by_name.get((_POSITION.sub("", key), f"{given.description} ({given.label})"))

    def as_agreed(given: Input) -> Input:
        if given.role != "monitored":
            return given
        if item := item_for(given):
            method = f"{item['method'].rstrip('.')} (agreed in entry {agreed.entry})"
            return attrs.evolve(given, method=method, frequency=item["frequency"])
        unagreed = f"{given.method.rstrip('.')} (the methodology's; the monitoring plan does not have this item)"
        return attrs.evolve(given, method=unagreed) if given.method else given

    return attrs.evolve(calculation, inputs=tuple(map(as_agreed, calculation.inputs)))
