"""The top of the project file's `[inputs]`."""

from __future__ import annotations

from datetime import date
from typing import ClassVar, Literal

import attrs

from mrvkit import FRACTION, Need, Value, at_most_one, fixed, forbid, refuse, required, setting
from mrvkit_cdm.acm0012.appendices import AlternativeDesign, Benchmarks, OtherGas, Survey, Validation
from mrvkit_cdm.acm0012.cap import Cap
from mrvkit_cdm.acm0012.crediting import Abnormal
from mrvkit_cdm.acm0012.equipment import tables_in
from mrvkit_cdm.acm0012.flaring import Flaring
from mrvkit_cdm.acm0012.partial_recovery import PartialRecovery
from mrvkit_cdm.acm0012.recipients import Cogeneration, Facility, Motor, Process, Recipient, Turbine
from mrvkit_cdm.acm0012.waste_share import WasteShare
from mrvkit_cdm.tool01 import Additionality
from mrvkit_cdm.tool03 import Combustion
from mrvkit_cdm.tool05 import ElectricityUse
from mrvkit_cdm.tool27 import Analysis

WasteScenario = Literal["W1", "W2", "W3", "W4", "W5", "W6"]
# From the lowest baseline emissions to the highest: all used anyway, some used, vented, flared.
_BY_EMISSIONS = ("W3", "W4", "W6", "W5", "W1", "W2")
_PRACTICE = ("practice_factor", "practice_survey", "alternative_design")


@attrs.frozen
class Eligibility:
    recovery_required_by_law: bool = setting("Regulations required the waste energy to be recovered (para 7(a))")
    single_cycle_power_plant: bool = setting(
        "The waste energy comes from a single-cycle power plant (para 10)", conditional=True
    )
    capacity_expanded: bool | None = setting(
        "The figures include production capacity that was added (para 7(c))", conditional=True
    )
    years_in_operation: int | None = setting("Whole years that the facility had run before the project (para 24)")
    reaction_heat_recovered: bool | None = setting(
        "The baseline would recover some as heat of reaction (para 9)", conditional=True
    )


@attrs.frozen
class Investment(Analysis, Benchmarks):
    """The cash flows, with the benchmarks that Appendix 4 chooses between."""


@attrs.frozen
class Inputs:
    facility: Facility = setting("Whether the facility with the waste energy has run for three years, or is new")
    waste_energy: Literal["heat", "gas", "pressure"] = setting("The form of the waste energy")
    waste_energy_baseline: WasteScenario = setting("W1 (vented), W2 (flared or released) or W5 (partly used); para 36")
    waste_energy_alternatives: list[WasteScenario] = setting("Others that remain credible; the lowest baseline counts")
    equipment_lifetime_end: date = setting("Last day of the lifetime of the equipment that gives off the waste energy")
    eligibility: Eligibility = setting("The conditions of section 2.2")
    recipients: list[Recipient] = setting("The facilities that get the useful energy", at_least=1)
    cogeneration: Cogeneration | None = setting("The cogeneration plant that would have supplied every recipient")
    cap: Cap | None = setting("How f_cap is found; an existing facility needs it")
    waste_share: WasteShare | None = setting("How f_wcm is found, if fuel is fired with the waste energy")
    partial_recovery: PartialRecovery | None = setting("Electricity from the same streams before the project (W5)")
    practice_factor: Value | None = fixed(
        "f_practice", "", "Share that a facility like the Greenfield one would recover", within=FRACTION
    )
    practice_survey: Survey | None = setting("A survey of like facilities, which gives that share")
    alternative_design: AlternativeDesign | None = setting("Another design of the facility, which gives that share")
    flaring: Flaring | None = setting("The fuel or steam that flaring the waste gas took")
    abnormal_operation: list[Abnormal] = setting(
        "Emergencies, shutdowns and other hours that are not claimed", never_raises=True
    )
    fuels: list[Combustion] = setting("Auxiliary fossil fuel that waste_share does not account for", never_raises=True)
    supplementary_electricity: list[ElectricityUse] = setting(
        "Electricity that the project consumes", never_raises=True
    )
    gas_cleaning_electricity: list[ElectricityUse] = setting(
        "For gas cleaning, unless the baseline had it too", never_raises=True
    )
    replacement_electricity: list[ElectricityUse] = setting(
        "Imported in place of power once made from the waste energy", never_raises=True
    )
    other_gases: list[OtherGas] = setting("Waste gases that are interchangeable with the project's (Appendix 3)")
    investment: Investment | None = setting("Cash flows and benchmarks for the investment analysis")
    additionality: Additionality | None = setting("The steps of TOOL01, which are checked if this is given")
    validation: Validation | None = setting("Evidence for the validator; each item may name its files")

    needs: ClassVar = [Need("cap", when="facility", being="existing"), Need("supplementary_electricity")]

    @property
    def is_existing(self) -> bool:
        return self.facility == "existing"

    @property
    def waste_scenario(self) -> str:
        return min([self.waste_energy_baseline, *self.waste_energy_alternatives], key=_BY_EMISSIONS.index)

    @property
    def has_past_recovery(self) -> bool:
        return self.is_existing and self.waste_scenario == "W5"

    @property
    def is_idle(self) -> bool:
        """Return whether every supply, and every stream of heat, is zero."""
        amounts = (
            getattr(table, name, None) for table in tables_in(self.recipients) for name in ("supplied", "quantity")
        )
        return not any(amount is not None and amount.number for amount in amounts)

    def supplies(self, *kinds: str) -> bool:
        return any(getattr(recipient, kind) for recipient in self.recipients for kind in kinds)

    def is_new(self, recipient: Recipient) -> bool:
        return (recipient.facility or self.facility) == "greenfield"

    def heat_and_drives(self) -> list[Process | Motor | Turbine]:
        return [item for one in self.recipients for items in (one.heat, one.motors, one.turbines) for item in items]

    def validate(self) -> None:
        first: dict[str, Recipient] = {}
        for recipient in self.recipients:
            if first.setdefault(recipient.name, recipient) is not recipient:
                refuse(recipient, "name", "another recipient has this name", "merge the two, or rename one")
        if self.is_existing:
            required(self, "cap", "for an existing facility (para 118)")
            forbid(self, *_PRACTICE, because="an existing facility's own past counts, not the practice of others")
        elif not at_most_one(self, *_PRACTICE) and self.waste_scenario == "W5":
            required(self, "practice_factor", "under W5, unless practice_survey or alternative_design gives it")
        if self.has_past_recovery:
            if not any(item.past_supplied for item in self.heat_and_drives()):
                required(self, "partial_recovery", "under W5, unless heat, motors or turbines have past_supplied")
            if self.flaring is not None:
                required(self.flaring, "past_gas_used", "under W5")
        elif self.waste_scenario in ("W1", "W2", "W5"):
            because = "past recovery belongs to an existing facility under W5"
            forbid(self, "partial_recovery", because=because)
            for item in self.heat_and_drives():
                forbid(item, "past_supplied", because=because)
