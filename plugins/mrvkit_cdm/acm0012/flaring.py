"""Section 5.4.2, equations 31 to 35: the fuel or steam that flaring the waste gas would have taken."""

from __future__ import annotations

from typing import ClassVar, Literal

import attrs

from mrvkit import Context, Value, add_up, forbid, maximum, monitored, setting, term
from mrvkit_cdm.acm0012 import notes
from mrvkit_cdm.acm0012.crediting import CreditedHours
from mrvkit_cdm.acm0012.equipment import EquipmentKind
from mrvkit_cdm.acm0012.recipients import three_years
from mrvkit_cdm.acm0012.waste_share import MEDIUM_UNITS
from mrvkit_cdm.efficiency import Rated
from mrvkit_factors.fuels import Fuel, fuel_factor

_BOILER = EquipmentKind("η_Boiler,fl", "1", "para 86", "para 44")


@attrs.frozen
class Flaring(Rated, Fuel):
    shorthand: ClassVar[str | None] = None

    support: Literal["fuel", "steam"] = setting("What the flare was supported with")
    gas_used: Value = monitored(
        "Q_WG,y",
        MEDIUM_UNITS,
        "Waste gas used for energy",
        method="Flow meter",
        frequency="Continuously",
        nature="amount",
    )
    past_gas_flared: list[Value] = three_years("Q_WG,Fl,B", MEDIUM_UNITS, "Waste gas flared")
    past_support_energy: list[Value] = three_years("Q_fl,B", "TJ", "Fuel or steam for the flare")
    past_gas_used: list[Value] | None = three_years("Q_WG,x", MEDIUM_UNITS, "Waste gas used for energy, under W5")

    def validate(self) -> None:
        if self.support == "fuel":
            forbid(self, "efficiency", "quoted_efficiencies", "efficiency_curve", because="no boiler serves the flare")


def flaring_emissions(flaring: Flaring, credited: CreditedHours, context: Context) -> Value:
    supply = credited.supply(flaring.gas_used)
    gas = supply.normal_hours
    if flaring.past_gas_used:
        description = "Waste gas that was used before the project, in the highest of three years"
        before = supply.reference(maximum(*flaring.past_gas_used))
        gas = gas - term("Q_WG,BL", before, None, ref="eq. 32", description=description, note=notes.FLARING)
    ratio = add_up(flaring.past_support_energy) / add_up(flaring.past_gas_flared)
    if flaring.support == "fuel":
        fuel, ref = gas * term("FF_WG", ratio, None, ref="eq. 33", description="Fuel per unit of gas flared"), "eq. 32"
    else:
        steam = gas * term("SF_WG", ratio, None, ref="eq. 35", description="Steam per unit of gas flared")
        fuel, ref = steam / _BOILER.efficiency(flaring, "flare"), "eq. 34"
    needed = term("Q_ff,st", fuel, "TJ", ref=ref, description="Fuel that flaring the gas would have taken")
    return needed * fuel_factor(flaring, context)
