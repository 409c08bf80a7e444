"""What all baseline equipment at a recipient has: an efficiency, and a lifetime (paragraphs 41, 44 and 48)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any, ClassVar

import attrs

from mrvkit import Context, Value, cited, forbid, key_of, maximum, minimum, required, setting, term
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import CreditedHours, days_after
from mrvkit_cdm.efficiency import Rated, stated_efficiency
from mrvkit_factors.fuels import Fuel, fuel_factor

CITATION = "ACM0012 version 05.0 (draft)"


@attrs.frozen(slots=False)
class Equipment(Rated):
    equipment_lifetime_end: date | None = setting("Last day of the displaced equipment's lifetime")
    cleanest_fuel: Fuel | None = setting("The cleanest fuel available at the recipient, for the time after that day")


@attrs.frozen
class Plant(Equipment, Fuel):
    shorthand: ClassVar[str | None] = None


@attrs.frozen
class EquipmentKind:
    """A kind of equipment: the symbol and default of its efficiency, and the paragraphs on that and on its expiry."""

    symbol: str
    default: str
    ref: str
    expiry_ref: str

    def efficiency(self, equipment: Rated, label: str) -> Value:
        stated = stated_efficiency(equipment, ref=self.ref, label=label)
        if stated is not None:
            return stated
        default = cited(
            "η_default", self.default, "", f"{CITATION}, {self.ref}", "Default efficiency", label=self.symbol
        )
        description = "Efficiency of the baseline equipment, by default"
        return term(self.symbol, default, "", ref=self.ref, description=description, label=label, note=notes.DEFAULTS)

    @property
    def expired_efficiency(self) -> Value:
        number = self.default if self is POWER else 1
        description = "Default efficiency after the equipment's lifetime"
        return cited("η_expired", number, "", f"{CITATION}, {self.expiry_ref}", description, label=self.symbol)


POWER = EquipmentKind("η_Plant", "0.6", "para 75", "para 41")
HEAT = EquipmentKind("η_EP", "1", "para 86", "para 44")
MOTOR = EquipmentKind("η_mech,mot", "1", "data table 1", "para 48")
TURBINE = EquipmentKind("η_mech,tur", "1", "data table 1", "para 48")
COGENERATION = EquipmentKind("η_Cogen", "0.9", "para 90", "para 44")


def with_expiry(
    factor: Value, equipment: Equipment, kind: EquipmentKind, part: CreditedHours, label: str, context: Context
) -> Value:
    """Return the CO2 per unit of useful energy: `factor` within the equipment's lifetime, and the default after it."""
    last_day, expired = equipment.equipment_lifetime_end, part.is_after(equipment.equipment_lifetime_end)
    if last_day is None:
        forbid(equipment, "cleanest_fuel", because="equipment_lifetime_end is not given")
    if expired:
        required(equipment, "cleanest_fuel", f"after the equipment's lifetime ({kind.expiry_ref})")
        _warn_of_expiry(equipment, kind, context)
    if equipment.cleanest_fuel is None:
        return factor
    cleanest = fuel_factor(equipment.cleanest_fuel, context)
    if isinstance(equipment, Fuel):
        cleanest = minimum(cleanest, fuel_factor(equipment, context))
    default = term(
        "EF_expired",
        minimum(factor, cleanest / kind.expired_efficiency),
        None,
        ref=kind.expiry_ref,
        description=f"CO2 per unit of useful energy after {last_day}, on the cleanest fuel",
        label=label,
        note=notes.EXPIRY,
    )
    return default if expired else factor


def _warn_of_expiry(equipment: Equipment, kind: EquipmentKind, context: Context) -> None:
    assert equipment.equipment_lifetime_end is not None
    context.warn(
        f"after {equipment.equipment_lifetime_end} the default of {kind.expiry_ref} applies; "
        "footnote 14 would allow no claim at all for this equipment",
        key_of(equipment, "equipment_lifetime_end"),
        code="baseline-equipment-expired",
        days=days_after(equipment.equipment_lifetime_end, context),
    )


def tables_in(owner: object) -> Iterator[Any]:
    """Yield a table of inputs, or each in a list of them, and every table inside."""
    if isinstance(owner, list):
        for item in owner:
            yield from tables_in(item)
    elif attrs.has(kind := type(owner)):
        yield owner
        for field in attrs.fields(kind):
            yield from tables_in(getattr(owner, field.name))


def parts_for(owner: object, credited: CreditedHours) -> list[CreditedHours]:
    """Return the credited hours, divided wherever the lifetime of any equipment in `owner` ends."""
    ends = (table.equipment_lifetime_end for table in tables_in(owner) if isinstance(table, Equipment))
    return credited.split(end for end in ends if end is not None)


def labelled(items: Sequence[Any], label: str) -> Iterator[tuple[Any, str]]:
    """Yield each item of a list, with a label that tells its terms from those of the others."""
    for number, item in enumerate(items, 1):
        own = getattr(item, "name", None) or (str(number) if len(items) > 1 else "")
        yield item, ", ".join(filter(None, [label, own]))


def candidates(first: Any, label: str) -> list[tuple[Any, str]]:
    """Return a baseline and the alternatives to it that remain credible, each with a label."""
    others = enumerate(first.alternatives, 1)
    return [(first, label), *((other, f"{label}, alternative {number}") for number, other in others)]


def lowest(symbol: str, values: Sequence[Value], label: str, *, of_loss: bool = False) -> Value:
    """Return the value, among the alternatives, that gives the lowest baseline (section 5.2.3).

    `of_loss` is for factors that multiply a negative energy, where the highest gives the lowest baseline.
    """
    if len(values) == 1:
        return values[0]
    if of_loss:
        notes.LOWEST_ALTERNATIVE.applies()
        description = "The highest among the alternatives that remain, as less is supplied than before"
        return term(symbol, maximum(*values), None, ref="section 5.2.3", description=description, label=label)
    description = "The lowest among the alternatives that remain"
    return term(symbol, minimum(*values), None, ref="section 5.2.3", description=description, label=label)
