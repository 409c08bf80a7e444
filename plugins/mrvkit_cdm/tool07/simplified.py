"""Sections 6.6.2 and 6.6.3: the defaults that stand in for missing data."""

from __future__ import annotations

from collections.abc import Callable

from mrvkit import Value, add_up, cited, constant, forbid, refuse, required, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.emissions import FACTOR
from mrvkit_cdm.tool07.inputs import Grid, IsolatedGrid

_APPENDIX_4 = {
    "liquid_combined_cycle": ("EF_LCC", "0.42"),
    "gas_open_cycle": ("EF_G", "0.47"),
    "gas_combined_cycle": ("EF_GCC", "0.32"),
}
_KINDS = ("liquid_or_solid", *_APPENDIX_4, "renewable")
# By kind of grid: the place, the default without gaseous fuel, and that with it.
_DEFAULTS = {"mixed": ("para 96(b)", "0.40", "0.32"), "combined-cycle": ("para 97(b)", "0.27", "0.20")}


def default_build_margin(grid: Grid) -> Value:
    because = "for the default build margin (TOOL07 para 91)"
    if required(grid, "renewable_share", because) >= constant("0.2"):
        default = cited("EF_BM,default", 0, FACTOR, "TOOL07 para 91(b)", "Renewables are at least 20% of capacity")
    elif required(grid, "natural_gas_used", because):
        default = cited("EF_BM,default", "0.326", FACTOR, "TOOL07 para 91(a)", "A combined cycle on natural gas")
    else:
        default = cited("EF_BM,default", "0.568", FACTOR, "TOOL07 para 91(a)", "A combined cycle on oil")
    return term(
        "EF_grid,BM", default, FACTOR, ref="TOOL07 para 91", description="Build margin", note=notes.RENEWABLE_SHARE
    )


def isolated_margin(isolated: IsolatedGrid, weighted: Callable[[Value, Value], Value]) -> tuple[Value, str]:
    """The combined margin, and its place in the text. `weighted` joins an operating and a build margin."""

    def on_liquid_fuel() -> Value:
        source = "TOOL07 para 94(b), 95(b)"
        operating = cited("EF_OM,default", "0.79", FACTOR, source, "Operating margin of liquid fuel plants")
        return weighted(operating, cited("EF_BM,default", "0.58", FACTOR, source, "Build margin of liquid fuel plants"))

    if isolated.plants is not None:
        forbid(isolated, *_KINDS, because="plants chooses a default")
        if isolated.plants == "liquid-fuel":
            return on_liquid_fuel(), "TOOL07 para 95(b)"
        place, without_gas, with_gas = _DEFAULTS[isolated.plants]
        number = with_gas if required(isolated, "gaseous_fuel", f"to choose the default of {place}") else without_gas
        return cited(
            "EF_CM,default", number, FACTOR, f"TOOL07 {place}", "Default for an isolated grid"
        ), f"TOOL07 {place}"
    if not (amounts := {name: amount for name in _KINDS if (amount := getattr(isolated, name)) is not None}):
        refuse(isolated, "plants", "this is missing", f"add it, or the generation by kind: {', '.join(_KINDS)}")
    ref, parts = "TOOL07 appendix 4", []
    if "liquid_or_solid" in amounts:
        description = "Factor of liquid and solid fuel plants"
        factor = term("EF_LS", on_liquid_fuel(), FACTOR, ref=ref, description=description, note=notes.ISOLATED)
        parts.append(amounts["liquid_or_solid"] * factor)
    for name, (symbol, number) in _APPENDIX_4.items():
        if name in amounts:
            parts.append(
                amounts[name] * cited(symbol, number, FACTOR, ref, f"Factor of {name.replace('_', ' ')} plants")
            )
    return add_up(parts, "tCO2") / add_up(amounts.values()), ref
