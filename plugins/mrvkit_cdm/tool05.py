"""CDM TOOL05 version 03.0: the CO2 from consuming electricity, in the project, in the baseline or as leakage."""

from __future__ import annotations

from collections.abc import Sequence
from typing import ClassVar, Literal

import attrs

from mrvkit import (
    FRACTION,
    POSITIVE,
    Context,
    Default,
    Need,
    Note,
    Range,
    Value,
    add_up,
    at_most_one,
    cited,
    constant,
    fixed,
    forbid,
    is_given,
    maximum,
    minimum,
    monitored,
    refuse,
    required,
    setting,
    term,
)
from mrvkit_cdm.captive import CaptivePlant, captive_factor
from mrvkit_cdm.tool03 import Combustion, combustion_emissions
from mrvkit_factors.energy import electricity_factor_field

NOTE = Note(
    "TOOL05",
    "With no scenario, electricity is from the grid (scenario A), and losses are 20% by default. Scenario C with no "
    "case is C.III, as para 30 has it in case of doubt.",
)
BALANCE = Note(
    "TOOL05 para 20, 26, 28",
    "Where the baseline consumes electricity too, all uses of the grid take the defaults of the side that consumes "
    "more, and so do all uses of captive power. If both sides consume the same, each takes its own.",
)
NOTES = [NOTE, BALANCE]

Role = Literal["project", "baseline", "leakage"]
_SYMBOLS = {"project": "PE_EC", "baseline": "BE_EC", "leakage": "LE_EC"}
_FACTOR = "tCO2/MWh"
_WHOLE_PLANT = ("captive_fuels", "captive_capacity")


@attrs.frozen
class ElectricityUse:
    name: str | None = setting("What uses the electricity")
    consumed: Value | None = monitored(
        "EC_PJ", "MWh", "Electricity consumed", method="Electricity meter", nature="amount"
    )
    electricity_factor: Value | None = electricity_factor_field(symbol="EF_EL")
    grid_losses: Value = fixed(
        "TDL",
        "",
        "Transmission and distribution losses",
        within=Range(minimum=0, below=1),
        default=Default("0.2", "CDM TOOL05, default for a project's consumption"),
    )
    scenario: Literal["A", "B", "C", "C.I", "C.II", "C.III"] | None = setting(
        "A: the grid; B: off-grid captive plants; C: both, of which the project affects the grid (I), the plants (II) "
        "or both (III). With a scenario, a factor that is left out takes the tool's default"
    )
    hydro_share: Value | None = fixed(
        "s_hydro", "", "For a baseline's default factor: hydropower's share of the grid's generation", within=FRACTION
    )
    captive_plants: list[CaptivePlant] = setting("The captive plants, which give the factor (option B1)")
    captive_fuels: list[Combustion] = setting("In place of consumed: all the fuel of the captive plants (option B3)")
    captive_capacity: Value | None = fixed(
        "PP_CP", "MW", "In place of consumed: rated capacity of the captive plants (option B4)", within=POSITIVE
    )

    needs: ClassVar = [Need("consumed"), Need("electricity_factor")]

    @property
    def from_grid(self) -> bool:
        return self.scenario not in ("B", "C.II")

    @property
    def from_captive(self) -> bool:
        return self.scenario not in (None, "A", "C.I")

    def validate(self) -> None:
        if self.scenario != "B":
            forbid(self, *_WHOLE_PLANT, because='options B3 and B4 need scenario = "B" (TOOL05 para 32)')
        if not self.from_captive:
            forbid(self, "captive_plants", because="this scenario takes the grid's factor")
        if not self.from_grid:
            forbid(self, "grid_losses", because="captive power has no losses (TOOL05 data table 3)")
            at_most_one(self, "electricity_factor", "captive_plants", *_WHOLE_PLANT)
        if not at_most_one(self, "consumed", *_WHOLE_PLANT):
            required(self, "consumed", "as the electricity consumed, in MWh")
        if self.scenario is None:
            required(self, "electricity_factor", 'unless scenario = "A" or "B" asks for the default of 1.3 tCO2/MWh')


def consumption_emissions(uses: Sequence[ElectricityUse], purpose: str, context: Context | None = None) -> Value:
    """The project's CO2 from all the uses, with a term for each. `purpose` labels those that have no name.

    Captive plants need `context`. If the baseline's consumption is calculated by this tool too, use `Consumption`.
    """
    return Consumption(project=uses).emissions("project", purpose, context)


@attrs.frozen(kw_only=True)
class Consumption:
    """All the uses of one site. The tool's defaults depend on which side consumes more."""

    project: Sequence[ElectricityUse] = ()
    baseline: Sequence[ElectricityUse] = ()
    leakage: Sequence[ElectricityUse] = ()

    def emissions(self, role: Role, purpose: str, context: Context | None) -> Value:
        """Eq. 1, 2 or 3, with a term for each use."""
        uses: Sequence[ElectricityUse] = getattr(self, role)
        grid_high, captive_high = (self._errs_high(role, supply) for supply in ("from_grid", "from_captive"))
        each = []
        for number, use in enumerate(uses, 1):
            label = use.name or (purpose if len(uses) == 1 else f"{purpose}, {number}")
            if role == "baseline":
                forbid(use, *_WHOLE_PLANT, because="options B3 and B4 are not for a baseline (TOOL05 para 32)")
            co2, ref = _one_use(use, label, grid_high, captive_high, context)
            note, description = BALANCE if self.baseline else NOTE, "CO2 from one use of electricity"
            each.append(term(_SYMBOLS[role], co2, "tCO2e", ref=ref, description=description, label=label, note=note))
        return add_up(each, "tCO2e")

    def _errs_high(self, role: Role, supply: str) -> bool:
        """Whether the higher figure is the conservative one."""
        sides = [
            [use.consumed for use in uses if getattr(use, supply) and use.consumed is not None]
            for uses in ((*self.project, *self.leakage), self.baseline)
        ]
        if not all(sides):
            return role != "baseline"
        added, saved = map(add_up, sides)
        return added > saved if role == "baseline" else added >= saved


def _one_use(
    use: ElectricityUse, label: str, grid_high: bool, captive_high: bool, context: Context | None
) -> tuple[Value, str]:
    if use.consumed is None:
        return _whole_plant(use, _context_for(use, context))
    if not use.from_grid:
        return use.consumed * (use.electricity_factor or _captive(use, label, captive_high, context)), "TOOL05"
    factor = use.electricity_factor or _grid_default(use, grid_high)
    if use.from_captive:
        factor = (maximum if grid_high else minimum)(factor, _captive(use, label, grid_high, context))
        description = "The more conservative of the grid's and the captive plants' factors"
        factor = term("EF_EL,C", factor, _FACTOR, ref="TOOL05 para 31", description=description, label=label)
    losses = use.grid_losses
    if not (grid_high or is_given(use, "grid_losses")):
        source = "TOOL05 data table 3, where the baseline consumes more"
        losses = cited("TDL", "0.03", "", source, "Transmission and distribution losses")
    return use.consumed * factor * (1 + losses), "TOOL05"


def _grid_default(use: ElectricityUse, errs_high: bool) -> Value:
    if errs_high:
        return cited("EF_EL,grid", "1.3", _FACTOR, "TOOL05 para 20(a), option A2", "Default factor of the grid")
    number = "0.4" if required(use, "hydro_share", "for the default factor (option A2)") < constant("0.5") else "0.25"
    return cited("EF_EL,grid", number, _FACTOR, "TOOL05 para 20(b), option A2", "Default factor of the grid")


def _captive(use: ElectricityUse, label: str, errs_high: bool, context: Context | None) -> Value:
    if use.captive_plants:
        return captive_factor(use.captive_plants, errs_high, label, _context_for(use, context))
    number, place = ("1.3", "(a)") if errs_high else ("0.4", "(b)")
    return cited("EF_EL,captive", number, _FACTOR, f"TOOL05 para 28{place}, option B2", "Default for captive power")


def _whole_plant(use: ElectricityUse, context: Context) -> tuple[Value, str]:
    if use.captive_capacity is None:
        return combustion_emissions(use.captive_fuels, context), "TOOL05 para 34"
    rate = cited("EF_CP", 11400, "tCO2/MW", "TOOL05 eq. 7, 8", "A year at the rated capacity, at 1.3 tCO2/MWh")
    return context.period.share_of(rate * use.captive_capacity), "TOOL05 eq. 7, 8"


def _context_for(use: ElectricityUse, context: Context | None) -> Context:
    if context is None:
        fix = "give consumed and electricity_factor, or update the methodology's plugin"
        refuse(use, "", "this methodology does not pass on what a captive plant's figures need", fix)
    return context
