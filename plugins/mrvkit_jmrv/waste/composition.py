"""What the waste is made of: the project's own analysis, or the IPCC's figures for a region (footnote 20)."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

import attrs

from mrvkit import (
    FRACTION,
    POSITIVE,
    Context,
    Note,
    Plausible,
    Row,
    Value,
    add_up,
    exactly_one,
    fixed,
    key_of,
    monitored,
    refuse,
    setting,
    term,
)
from mrvkit_factors.shares import refuse_excess_readings

COMPONENTS = "ipcc-waste-components"
REGIONS = "ipcc-waste-composition"
# The IPCC's rows are rounded means, and add up to as much as 100.7%.
_ROUNDING = Decimal("0.01")

REGIONAL_SHARES = Note(
    "Footnote 20",
    "A region's shares are used as the IPCC prints them, whatever they add up to. A blank is missing data, not zero: "
    "that waste is left out with a warning, and for incineration and RDF a missing share of plastic is an error.",
)

WasteType = Literal[
    "food",
    "garden",
    "paper-cardboard",
    "wood",
    "textiles",
    "nappies",
    "rubber-leather",
    "plastic",
    "metal",
    "glass",
    "other",
]


@attrs.frozen
class Component:
    waste: WasteType = setting(
        "The type of waste, whose defaults are in the table ipcc-waste-components", names_item=True
    )
    name: str | None = setting("A name, to tell two items of one type apart")
    share: Value = monitored(
        "C_j",
        "",
        "Share of the waste treated, by wet weight",
        within=FRACTION,
        ratio_of="mass",
        usual={"": (0, 1)},  # a share under 1 % is no slip here
        method="Analysis of the waste's composition; or the IPCC's default",
    )
    degradable_carbon: Value | None = fixed(
        "DOC_j", "", "Degradable organic carbon, as a share of wet weight", within=FRACTION, usual={"": (0, "0.6")}
    )
    decomposable_share: Value | None = fixed(
        "DOC_f", "", "Share of this waste's degradable carbon that decomposes", within=FRACTION
    )
    decay_rate: Value | None = fixed(
        "k_j", "1/yr", "Decay rate in a landfill", within=POSITIVE, usual={"1/yr": ("0.01", "0.7")}
    )
    carbon: Value | None = fixed("CCW_j", "", "Total carbon, as a share of weight", within=FRACTION)
    fossil_share: Value | None = fixed("FCF_j", "", "Share of the carbon that is fossil", within=FRACTION)


@attrs.frozen(slots=False)
class Composition:
    composition: list[Component] = setting("The types of waste, with shares that add up to at most 100%")
    region: str | None = setting("With no analysis of the waste: a row of the table ipcc-waste-composition")

    def check_composition(self) -> None:
        exactly_one(self, "composition", "region")
        names = [item.name or item.waste for item in self.composition]
        for position, item in enumerate(self.composition):
            if names[position] in names[:position]:
                refuse(item, "waste", f"{names[position]} is listed twice", "join the two, or give each its own name")
        if self.composition and (whole := _total_share(item.share for item in self.composition)) > 1:
            cause = f"the shares add up to {whole.to('%')}"
            refuse(self, "composition", cause, "make them add up to at most 100 %")


@attrs.frozen
class Part:
    """One type of waste. The figures that the project states replace the IPCC's defaults."""

    label: str
    share: Value
    defaults: Row
    stated: Component | None = None

    def own(self, key: str) -> Value | None:
        value: Value | None = getattr(self.stated, key, None)
        return value

    def figure(self, key: str, column: str, symbol: str, description: str) -> Value:
        own = self.own(key)
        return self.defaults.value(column, symbol, description) if own is None else own

    @property
    def decays(self) -> bool:
        return self.defaults.has("decays as") or any(map(self.own, ("decay_rate", "degradable_carbon")))

    @property
    def has_carbon(self) -> bool:
        return self.defaults.has("carbon") or any(map(self.own, ("carbon", "fossil_share")))


def parts_of(inputs: Composition, context: Context) -> list[Part]:
    if inputs.region is None:
        refuse_excess_readings(inputs, "composition", [item.share for item in inputs.composition])
        return [
            Part(item.name or item.waste, item.share, context.row(COMPONENTS, item.waste, key_of(item)), item)
            for item in inputs.composition
        ]
    at = key_of(inputs, "region")
    region = context.row(REGIONS, inputs.region, at)
    if blanks := [waste for waste in region.table.factors if not region.has(waste)]:
        context.warn(
            f"the table has no share of {', '.join(blanks)} for {region.key}, so they are left out",
            at,
            code="regional-shares-missing",
        )
    parts = []
    for waste in region.table.factors:
        if waste not in blanks:
            listed = region.value(waste, "C_region", f"The region's share of one type of waste, {waste}")
            about = "Share of the waste treated"
            share = term("C_j", listed, "", ref="footnote 20", description=about, label=waste, note=REGIONAL_SHARES)
            parts.append(Part(waste, share, context.row(COMPONENTS, waste, at)))
    if (whole := _total_share(part.share for part in parts)) > 1 + _ROUNDING:
        refuse(inputs, "region", f"the table's shares add up to {whole.to('%')}", "correct the table")
    return parts


def check_fit_to_burn(inputs: Composition, parts: list[Part], context: Context) -> None:
    """Refuse a composition that lists no plastic, and warn of one that is incomplete.

    Waste that is not accounted for emits no fossil CO2, which would overstate the reductions.
    """
    key = "composition" if inputs.region is None else "region"
    if not any(part.defaults.key == "plastic" for part in parts):
        cause = "there is no share of plastic, which gives most of the fossil CO2 when waste is burned"
        refuse(inputs, key, cause, "give a composition that lists plastic, at 0 % if there is none")
    if (whole := _total_share(part.share for part in parts)) < 1 - _ROUNDING:
        message = f"the shares add up to {whole.to('%')}; any fossil carbon in the rest is not counted"
        context.warn(message, key_of(inputs, key), code="waste-composition-incomplete")


def screen_carbon(inputs: Composition, context: Context) -> None:
    """Compare the project's own carbon figures for each type of waste with the IPCC's."""
    for item in inputs.composition:
        defaults = context.row(COMPONENTS, item.waste)
        for key, column in (("carbon", "carbon"), ("fossil_share", "fossil share"), ("degradable_carbon", "doc")):
            if (own := getattr(item, key)) is not None and defaults.has(column):
                what = f"{key.replace('_', ' ')} of {item.name or item.waste}"
                limits = Plausible(
                    f"Range of the {what}", f"the {what} is {{}} of the IPCC's", "%", (4, None), (20, None)
                )
                context.screen(limits, own, per=defaults.value(column, "default"))


def _total_share(shares: Iterable[Value]) -> Value:
    return term("C_all", add_up(shares), "", ref="footnote 20", description="Share of the waste that is accounted for")
