"""Section 5.4.1.2, equations 23 to 30: only what is recovered beyond the baseline's own recovery counts."""

from __future__ import annotations

from collections.abc import Sequence

import attrs

from mrvkit import Note, Value, add_up, constant, mean, monitored, refuse, required, term
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import CreditedHours, Supply
from mrvkit_cdm.acm0012.recipients import Electricity, Motor, Process, Recipient, Turbine, three_years


@attrs.frozen
class PartialRecovery:
    electricity_generated: Value = monitored(
        "EG_PJ,y",
        "MWh",
        "All electricity that the plant generated, with the part that comes from any co-fired fuel",
        method="Electricity meter",
        frequency="Continuously",
        nature="amount",
    )
    past_electricity: list[Value] = three_years("EG_BL,x", "MWh", "Electricity from the same streams")


@attrs.frozen
class _Adjustment:
    symbol: str
    unit: str
    existing_ref: str
    greenfield_ref: str
    description: str
    note: Note | None = None


Supplied = Electricity | Motor | Turbine | Process
_ADJUSTMENTS: dict[type, _Adjustment] = {
    Electricity: _Adjustment("EG", "MWh", "eq. 23", "eq. 27", "Electricity"),
    Motor: _Adjustment("MG_mot", "MWh", "eq. 24", "eq. 29", "Mechanical energy", notes.MECHANICAL_UNITS),
    Turbine: _Adjustment("MG_tur", "TJ", "eq. 25", "eq. 28", "Mechanical energy"),
    Process: _Adjustment("HG", "TJ", "eq. 26", "eq. 30", "Heat"),
}


def supply_of(item: Electricity | Motor | Turbine, part: CreditedHours) -> Supply:
    supply = part.supply(item.supplied)
    if isinstance(item, Electricity) and item.share is not None:
        return Supply(part, supply.all_hours * item.share, supply.normal_hours * item.share)
    return supply


@attrs.frozen
class Recovery:
    """What the baseline would have recovered: by a facility's own past, by the practice of others, or nothing."""

    has_past: bool
    past_power: PartialRecovery | None
    practice: Value | None
    f_wcm: Value
    supplies_of_power: int

    def from_waste_energy(self, item: Supplied, supply: Supply, label: str, fraction: Value) -> Value:
        """Return what `additional` does, but always with the fraction that comes from waste energy applied."""
        return (
            self.additional(item, supply, label, fraction)
            if self.has_past
            else fraction * self.additional(item, supply, label)
        )

    def additional(self, item: Supplied, supply: Supply, label: str, fraction: Value | None = None) -> Value:
        """Return the supply beyond what the baseline would have recovered.

        With past recovery, f_wcm or `fraction` is applied first, and that recovery is then taken off. Otherwise no
        fraction is applied here.
        """
        fraction = self.f_wcm if fraction is None else fraction
        adjustment, label = _ADJUSTMENTS[type(item)], supply.part.named(label)
        if self.practice is not None:
            value, ref, note = supply.normal_hours * (1 - self.practice), adjustment.greenfield_ref, adjustment.note
        elif not self.has_past:
            return supply.normal_hours
        else:
            ref, note = adjustment.existing_ref, adjustment.note or notes.PAST_RECOVERY
            if fraction.number != 1:
                notes.PAST_RECOVERY_WHOLE.applies()
            if isinstance(item, Electricity):
                value = self._additional_power(supply, label)
            else:
                past = required(item, "past_supplied", "under W5; write zeros if this had no waste energy before")
                value = fraction * supply.normal_hours - supply.reference(mean(past))
        description = f"{adjustment.description} beyond what the baseline would have recovered"
        return term(adjustment.symbol, value, adjustment.unit, ref=ref, description=description, label=label, note=note)

    def _additional_power(self, supply: Supply, label: str) -> Value:
        assert self.past_power is not None  # paragraph 4(b) has been checked
        generated = supply.part.in_all_hours(self.past_power.electricity_generated)
        description = "Share of the generation that goes to this recipient"
        # In a period with no generation, each supply bears an equal part of the loss.
        share = supply.normal_hours / generated if generated > 0 else constant(1) / self.supplies_of_power
        share = term("F_j", share, "", ref="eq. 23", description=description, label=label, whole_year=True)
        return share * (self.f_wcm * generated - supply.part.yearly(mean(self.past_power.past_electricity)))


def check_generation(power: PartialRecovery, recipients: Sequence[Recipient], credited: CreditedHours) -> None:
    supplied = add_up((supply_of(item, credited).all_hours for each in recipients for item in each.electricity), "MWh")
    if supplied > credited.in_all_hours(power.electricity_generated):
        cause = f"this is less than the {supplied} that the recipients are supplied with"
        refuse(
            power,
            "electricity_generated",
            cause,
            "give all that the plant generated; f_wcm takes off the share of any co-fired fuel",
        )
