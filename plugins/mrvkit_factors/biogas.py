"""The IPCC gives biogas the calorific value of pure methane. It holds only for the methane in the gas."""

from __future__ import annotations

from typing import Any, Protocol

from mrvkit import Context, Note, Range, Value, cited, fixed, key_of, term

BIOGASES = ("landfill-gas", "sludge-gas", "other-biogas")
NOTE = Note(
    "Calorific value of biogas",
    "The default is that of pure methane, so it is applied to the methane in the gas only. The rest of the gas is "
    "taken to be CO2. With no methane share, the whole amount counts as methane, with a warning.",
)
_MOLAR_MASSES = "Molar masses, from the standard atomic weights"
_TYPICAL_SHARE = "0.6"


class Biogas(Protocol):
    @property
    def methane_share(self) -> Value | None: ...


def methane_share_field() -> Any:
    description = "Biogas with no calorific value of its own: the methane in it, by volume"
    return fixed("x_CH4", "", description, within=Range(above=0, maximum=1), usual={"": ("0.2", 1)}, ratio_of="volume")


def methane_in(normal_volume: Value, share: Value) -> Value:
    """Return the mass of methane in a volume of biogas at 0 °C and 101.325 kPa."""
    density = cited(
        "ρ_CH4", "0.7156", "kg/Nm3", "16.04 kg/kmol over 22.414 Nm3/kmol, as an ideal gas", "Density of methane"
    )
    return normal_volume * share * density


def _by_mass(share: Value) -> Value:
    methane = share * cited("M_CH4", "16.04", "kg/kmol", _MOLAR_MASSES, "Molar mass of methane")
    rest = (1 - share) * cited("M_CO2", "44.01", "kg/kmol", _MOLAR_MASSES, "Molar mass of CO2")
    return methane / (methane + rest)


def of_biogas(pure: Value, gas: Biogas, context: Context) -> Value:
    """Return the calorific value of a mass of the gas, from that of pure methane."""
    if gas.methane_share is None:
        message = (
            f"this is not given, so the gas counts as pure methane, at {pure}. Give the share of methane by volume, or "
            "the gas's own calorific value. With 60 % methane, which is usual for raw biogas"
        )
        typical = pure * _by_mass(cited("x_CH4", _TYPICAL_SHARE, "", "For comparison only"))
        context.what_if(message, key_of(gas, "methane_share"), pure, typical, code="biogas-taken-as-methane")
        return pure
    return term(
        "NCV_biogas",
        pure * _by_mass(gas.methane_share),
        "GJ/t",
        ref="2006 IPCC Guidelines, Vol.2 Table 1.2",
        description="Net calorific value of the biogas",
        label=pure.info["label"],
        note=NOTE,
    )
