"""The little of a figure that the ledger compares with its other entries."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from mrvkit import Calculation, Period, UnitError
from mrvkit.quantities.units import parse_unit
from mrvkit_ledger.entry import CALCULATION, Entry, canonical, sha256
from mrvkit_ledger.procedure.figures import Figure

_TELLING_DIGITS = 5
Amounts = tuple[tuple[str, str], ...]


@attrs.frozen(kw_only=True)
class Facts:
    project: str
    stage: str
    period: Period
    reductions: Decimal
    amounts: Amounts = ()  # each monitored amount's number and unit
    metered: Amounts = ()  # the same, of all that was read from meters
    kind: str = ""  # its methodology and its country; empty for another institution's figure
    meters: tuple[tuple[str, str], ...] = ()  # each metered input's key, with each of its `Input.channels`

    @classmethod
    def of(cls, calculation: Calculation) -> Facts:
        project = calculation.project
        kind = f"{calculation.methodology.id} {project.country}"
        facts = cls(
            project=project.id, stage=project.stage, period=project.period, reductions=calculation.reductions, kind=kind
        )
        if project.stage != "monitored":
            return facts
        measured = (item for item in calculation.inputs if item.role == "monitored" or item.channels)
        return facts._with(attrs.asdict(item, recurse=False) for item in measured)

    @classmethod
    def of_entry(cls, entry: Entry) -> Facts:
        figure = Figure.of(entry)
        facts = cls(project=entry.project, stage=figure.stage, period=figure.period, reductions=figure.reductions)
        if entry.kind != CALCULATION:
            return facts
        return attrs.evolve(facts, kind=f"{figure.methodology} {figure.country}")._with(entry.body["inputs"])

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

    @property
    def sizes(self) -> list[tuple[str, str]]:
        """The measured totals, whatever unit each was written in: a size, and a kind of quantity."""
        units = [(Fraction(number), parse_unit(unit)) for number, unit in self.amounts]
        return sorted((str(number * unit.size), str(unit.dimension)) for number, unit in units)

    @property
    def telling_key(self) -> str:
        """A hash of the total with the most digits. Empty if it has so few that two plants might share it by chance."""
        digits, amount = max(
            ((len(number.replace(".", "").strip("0")), (number, unit)) for number, unit in self.amounts),
            default=(0, ("", "")),
        )
        if digits < _TELLING_DIGITS:
            return ""
        return sha256(canonical([self.kind, attrs.evolve(self, amounts=(amount,)).sizes]).encode())[:32]


def _sorted(inputs: Iterable[Mapping[str, Any]]) -> Amounts:
    return tuple(sorted((item["value"], item.get("unit", "")) for item in inputs))


def _is_amount(item: Mapping[str, Any]) -> bool:
    """Hours, counts, levels and yearly references may well be the same in two years, or at two plants."""
    if item.get("nature") not in ("amount", "", None):
        return False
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
