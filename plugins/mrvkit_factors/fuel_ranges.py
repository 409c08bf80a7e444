"""What a fuel's calorific value, density and CO2 factor can be, by the kind of fuel and in whatever unit."""

from __future__ import annotations

from typing import Literal

from mrvkit import Context, Plausible, Row, Value

Property = Literal["calorific value", "density", "CO2 factor"]
_Limits = dict[str, tuple[int | str, int | str]]

_SOLIDS = (
    "coal",
    "coke",
    "anthracite",
    "lignite",
    "briquettes",
    "patent",
    "shale-and",
    "peat",
    "wood",
    "solid",
    "wastes",
)
# A gas in plain m3 may be under pressure. Natural gas and LPG may even be liquid.
_GAS: _Limits = {"GJ/t": ("0.5", 150), "MJ/Nm3": (1, 160), "MJ/Sm3": (1, 160), "Btu/scf": (25, 4200)}
_GAS |= {"kg/Nm3": ("0.05", 4), "kg/Sm3": ("0.05", 4), "kg/scf": ("0.001", "0.12")}
_LIMITS: dict[str, _Limits] = {
    "a solid fuel": {"GJ/t": (1, 45), "GJ/m3": ("0.2", 70), "kg/m3": (30, 2500)},
    "a liquid fuel": {"GJ/t": (5, 60), "GJ/m3": (5, 55), "kg/m3": (400, 1600)},
    "a gas": _GAS | {"GJ/m3": ("0.001", 1), "kg/m3": ("0.05", 40)},
    "natural gas": _GAS | {"GJ/m3": ("0.005", 27), "kg/m3": ("0.3", 520)},
    "LPG": _GAS | {"GJ/m3": ("0.05", 32), "kg/m3": (1, 650)},
    "a fuel": _GAS | {"GJ/m3": ("0.001", 70), "kg/m3": ("0.05", 2500)},
}
_CO2: _Limits = {"tCO2/TJ": (8, 700)}


def _kind_of(key: str) -> str:
    if key in ("natural-gas", "liquefied-petroleum-gases"):
        return "natural gas" if key == "natural-gas" else "LPG"
    if key.endswith("gas") or key == "ethane":
        return "a gas"
    is_solid = key != "coal-tar" and any(word in key for word in _SOLIDS)
    return "a solid fuel" if is_solid else "a liquid fuel" if key else "a fuel"


def screened(value: Value, what: Property, key: str, context: Context) -> Value:
    """Check a fuel's own figure against what is usual.

    `key` is the fuel's row in ipcc-fuels, if it has one. The figures of a built-in table need no screening.
    """
    table = value.info.get("cell", ("",))[0].partition("@")[0]
    if table not in ("ipcc-fuels", "fuel-densities"):
        kind = _kind_of(key)
        for unit, limits in (_CO2 if what == "CO2 factor" else _LIMITS[kind]).items():
            if value.fits(unit):
                origin = f" in the table {table}" if table else ""
                says = f"the {what} of {key or 'the fuel'}{origin} is {{}}, for {kind}"
                context.screen(Plausible(f"Range of the {what} of {key or 'a fuel'}", says, unit, limits), value)
        if what != "density" and (row := context.find_row("ipcc-fuels", key) if key else None):
            _against_the_default(value, what, row, context)
    return value


def _against_the_default(value: Value, what: Property, row: Row, context: Context) -> None:
    """Return the plausible range around a fuel's default.

    A solid fuel or a process gas varies far more than a refined one.
    """
    column = "co2" if what == "CO2 factor" else "ncv"
    if not row.has(column) or row.text("biogenic").casefold() == "true" or "wastes" in row.key:
        return
    is_refined = _kind_of(row.key) in ("a liquid fuel", "LPG")
    if (default := row.value(column, "default", what)).unit.fits(value.unit) and (is_refined or column == "co2"):
        says = f"the {what} is {{}} times the IPCC's for {row.key}"
        believable = ("0.2", 3) if is_refined or _kind_of(row.key) == "a solid fuel" else (None, None)
        name = f"The {what} of {row.key}, against the IPCC's"
        context.screen(Plausible(name, says, "", believable, ("0.55", "1.7")), value, per=default)
