"""J-MRV No.1 Appendix (a): the CO2 and methane that come up with geothermal steam."""

from __future__ import annotations

import attrs

from mrvkit import (
    FRACTION,
    BoundaryItem,
    Context,
    Emission,
    InputError,
    Note,
    Problem,
    Source,
    Value,
    at_most_one,
    cited,
    fixed,
    forbid,
    monitored,
    refuse,
    required,
    setting,
)
from mrvkit_factors.gases import as_gas, gwp
from mrvkit_jmrv import common

STEAM_SHARES = Note(
    "eq. 8",
    "The shares are fractions of the steam's mass. With no steam data, footnote 13 applies; with a share for CO2 "
    "alone, methane is a tenth of it by mass. A binary cycle emits nothing.",
)
STEAM_CO2 = Source("project", "Geothermal steam", "CO2")
STEAM_CH4 = Source("project", "Geothermal steam", "CH4")
_FOOTNOTE = "J-MRV No.1, footnote 13"
_OWN_FACTOR = f"{_FOOTNOTE},"
_PLANNED = "J-MRV No.1, Appendix (a)"


@attrs.frozen
class Steam:
    binary_cycle: bool = setting("The steam goes back underground, as in a binary cycle", default=False)
    steam: Value | None = monitored(
        "M_s,y", "t", "Steam produced", method="Analytical data", planned_allowed=_PLANNED, nature="amount"
    )
    co2_share: Value | None = monitored(
        "W_main,CO2",
        "",
        "CO2 in the steam, by mass",
        within=FRACTION,
        usual={"%": ("0.01", 15)},
        ratio_of="mass",
        method="Analytical data",
        planned_allowed=_PLANNED,
    )
    ch4_share: Value | None = monitored(
        "W_main,CH4",
        "",
        "Methane in the steam, by mass",
        within=FRACTION,
        usual={"%": (0, 1)},
        ratio_of="mass",
        method="Analytical data",
        planned_allowed=_PLANNED,
    )
    co2_factor: Value | None = fixed(
        "EF_CO2",
        "tCO2/MWh",
        "CO2 per unit generated, if its share is not measured",
        usual={"tCO2/MWh": ("0.001", 2)},
        justify=_OWN_FACTOR,
    )
    ch4_factor: Value | None = fixed(
        "EF_CH4",
        "tCH4/MWh",
        "Methane per unit generated, if its share is not measured",
        usual={"tCH4/MWh": (0, "0.1")},
        justify=_OWN_FACTOR,
    )

    def validate(self) -> None:
        if self.binary_cycle:
            forbid(
                self,
                "steam",
                "co2_share",
                "ch4_share",
                "co2_factor",
                "ch4_factor",
                because="a binary cycle emits nothing",
            )
        at_most_one(self, "co2_share", "co2_factor")
        at_most_one(self, "ch4_share", "ch4_factor")
        if self.co2_share is not None or self.ch4_share is not None:
            required(self, "steam", "with the shares of its gases")
        if self.co2_share is not None and self.ch4_share is not None and self.co2_share + self.ch4_share > 1:
            refuse(self, "co2_share", "the two shares add up to more than 100 %", "correct them")


def boundary(steam: Steam | None) -> list[BoundaryItem]:
    if steam and steam.binary_cycle:
        return [source.excluded("The steam goes back underground (Appendix (a))") for source in (STEAM_CO2, STEAM_CH4)]
    return [source.included("Released with the steam (Appendix (a))") for source in (STEAM_CO2, STEAM_CH4)]


def emissions(given: Steam | None, generated: Value | None, key: str, context: Context) -> list[Emission]:
    steam = given or Steam()
    if steam.binary_cycle:
        return []

    def by_generation(factor: Value) -> Value:
        if generated is None:
            cause = "the factors of footnote 13 are per unit of electricity, and the project generates none"
            raise InputError(Problem(key, cause, "give steam and co2_share, or binary_cycle = true"))
        if not generated.number:
            message = "no electricity was generated, so footnote 13 counts no gas from the steam"
            context.assume(f"{message}. If steam was used for heat, give steam and co2_share", key)
        return generated * factor

    if steam.steam is not None and steam.co2_share is not None:
        co2, co2_ref = as_gas(steam.steam * steam.co2_share, "CO2"), "eq. 8"
    else:
        default = cited("EF_CO2", "0.122", "tCO2/MWh", _FOOTNOTE, "CO2 per unit generated")
        co2, co2_ref = by_generation(steam.co2_factor or default), "footnote 13"
    from_co2 = STEAM_CO2.emits("PE_OE,CO2", co2, ref=co2_ref, description="CO2 in the steam", note=STEAM_SHARES)
    if steam.steam is not None and steam.ch4_share is not None:
        methane, ref = as_gas(steam.steam * steam.ch4_share, "CH4"), "eq. 8"
    elif steam.ch4_factor is not None:
        methane, ref = by_generation(steam.ch4_factor), "footnote 13"
    else:
        ratio = cited("CH4/CO2", "0.1", "tCH4/tCO2", _FOOTNOTE, "Methane per unit of CO2, by mass")
        methane, ref = from_co2.value * ratio, "footnote 13"
    warming = methane * gwp("ch4-fossil", context, common.GWP_SET)
    return [
        from_co2,
        STEAM_CH4.emits("PE_OE,CH4", warming, ref=ref, description="Methane in the steam", note=common.METHANE_GWP),
    ]
