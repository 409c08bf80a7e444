"""The little of a figure that the ledger compares with its other entries."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import attrs

from mrvkit import Calculation, Period, UnitError
from mrvkit.quantities.units import parse_unit
from mrvkit_ledger.entry import CALCULATION, Entry, canonical, sha256
from mrvkit_ledger.procedure.figures import Figure

Amounts = tuple[tuple[str, str], ...]


@attrs.frozen(kw_only=True)
class Facts:
    project: str
    stage: str
    period: Period
    reductions: Decimal
    amounts: Amounts = ()  # each monitored amount's number and unit
    metered: Amounts = ()  # the same, of all that was read from meters
    meters: tuple[tuple[str, str], ...] = ()  # each metered input's key, with each of its `Input.channels`

    @classmethod
    def of(cls, calculation: Calculation) -> Facts:
        project = calculation.project
        facts = cls(project=project.id, stage=project.stage, period=project.period, reductions=calculation.reductions)
        if project.stage != "monitored":
            return facts
        measured = (item for item in calculation.inputs if item.role == "monitored" or item.channels)
        return facts._with(attrs.asdict(item, recurse=False) for item in measured)

    @classmethod
    def of_entry(cls, entry: Entry) -> Facts:
        figure = Figure.of(entry)
        facts = cls(project=entry.project, stage=figure.stage, period=figure.period, reductions=figure.reductions)
        return facts._with(entry.body["inputs"]) if entry.kind == CALCULATION else facts

    def _with(self, inputs: Iterable[Mapping[str, Any]]) -> Facts:
        figures = [item for item in inputs if item.get("symbol") and Decimal(item["value"])]
        metered = [item for item in figures if item.get("channels")]
        return attrs.evolve(
            self,
            amounts=_sorted(item for item in figures if item["role"] == "monitored" and _is_amount(item)),
            metered=_sorted(metered),
            meters=tuple((item["key"], meter) for item in metered for meter in item["channels"]),
        )

    @property
    def amounts_key(self) -> str:
        """A hash of the period and the measured totals, which a copy of the file saved another way shares."""
        totals = self.metered or self.amounts
        return sha256(canonical([str(self.period), totals]).encode()) if totals else ""


def _sorted(inputs: Iterable[Mapping[str, Any]]) -> Amounts:
    return tuple(sorted((item["value"], item.get("unit", "")) for item in inputs))


def _is_amount(item: Mapping[str, Any]) -> bool:
    """Hours, counts, powers and ratios may well be the same in two years, or at two plants."""
    try:
        unit = parse_unit(item.get("unit", ""))
    except UnitError:
        return False
    is_state = (
        unit.is_ratio
        or unit.is_rate
        or unit.is_temperature
        or any(unit.fits(parse_unit(kind)) for kind in ("h", "Pa", ""))
    )
    return item["origin"] != "default" and not is_state
