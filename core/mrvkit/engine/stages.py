"""The six calculating hooks, in order, and the totals that follow from them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from mrvkit.declarations.context import Context
from mrvkit.declarations.plugin import EMISSIONS_UNIT, BoundaryItem, Emission, NotEligible, Scope, Source
from mrvkit.quantities.terms import add_up, term
from mrvkit.quantities.trace import Check, Trace
from mrvkit.quantities.value import AMOUNTS, Value
from mrvkit.registry import Loaded, plugin_at_fault

_EMITTING: dict[str, tuple[Scope, str]] = {
    "baseline": ("baseline", "Baseline emissions"),
    "project_emissions": ("project", "Project emissions"),
    "leakage": ("leakage", "Leakage"),
}


@attrs.frozen(eq=False, repr=False, slots=False)
class Participant:
    loaded: Loaded
    inputs: object

    def call(self, hook: str, expected: type[Any], context: Context, **arguments: object) -> list[Any]:
        if hook not in self.loaded.implemented:
            return []
        return self.loaded.call(hook, expected, inputs=self.inputs, context=context, **arguments)


@attrs.frozen(eq=False, repr=False, slots=False)
class Outcome:
    boundary: tuple[BoundaryItem, ...]
    emissions: list[Emission]
    results: dict[str, Value]


def run_stages(participants: Sequence[Participant], context: Context, trace: Trace) -> Outcome:
    """Call the calculating hooks in order. The first participant is the methodology."""
    for participant in participants:
        trace.checks += participant.call("applicability", Check, context)
    if failed := [check for check in trace.checks if not check.passed]:
        raise NotEligible(failed)
    boundaries = [participant.call("boundary", BoundaryItem, context) for participant in participants]
    totals = participants[0].loaded.totals
    emissions: list[Emission] = []
    results: dict[str, Value] = {}
    for hook, (scope, description) in _EMITTING.items():
        emitted = [
            emission
            for participant, boundary in zip(participants, boundaries, strict=True)
            for emission in _emissions(participant, hook, scope, boundary, context)
        ]
        emissions += emitted
        results[hook] = _total(getattr(totals, hook), [emission.value for emission in emitted], description)
    net = results["baseline"] - results["project_emissions"] - results["leakage"]
    deducted = [value for participant in participants for value in _deductions(participant, net, context)]
    results["deductions"] = _total(("DE", "sum of the deductions"), deducted, "Deductions")
    results["reductions"] = _total(totals.reductions, [net - results["deductions"]], "Emission reductions")
    return Outcome(tuple(dict.fromkeys(item for boundary in boundaries for item in boundary)), emissions, results)


def _over_years(values: Sequence[Value], total: Value | None = None) -> Value:
    total = add_up(values) if total is None else total
    about = {name: values[0].info[name] for name in ("symbol", "label", "description")}
    return Value("term", total.data, total.unit, (total,), {**about, "ref": "sum of the years"})


def added_up(years: Sequence[Outcome]) -> Outcome:
    """Return the whole period's emissions and totals, from those of its years."""
    alike: dict[tuple[Source, str, str], list[Value]] = defaultdict(list)
    for emission in (emission for year in years for emission in year.emissions):
        alike[emission.source, emission.value.info["symbol"], emission.value.info["label"]].append(emission.value)
    emissions = [Emission(source, _over_years(values)) for (source, _, _), values in alike.items()]
    results = {name: _over_years([year.results[name] for year in years]) for name in (*_EMITTING, "deductions")}
    results["reductions"] = _over_years([years[0].results["reductions"]], reductions_from(results))
    return Outcome(tuple(dict.fromkeys(item for year in years for item in year.boundary)), emissions, results)


def over_the_years(years: Sequence[Sequence[Value]], but: Sequence[Value]) -> list[Value]:
    """Return the sum of each named amount of the years, except for those that `but` has already."""

    def name_of(value: Value) -> tuple[str, str]:
        return value.info["symbol"], value.info["label"]

    alike: dict[tuple[str, str], list[Value]] = defaultdict(list)
    unclear = set(map(name_of, but))
    for values in years:
        found: dict[tuple[str, str], Value] = {}
        for value in (value for value in values if value.nature in AMOUNTS):
            named = value if "symbol" in value.info else value.args[0]
            if found.setdefault(name_of(named), named).data != named.data:
                unclear.add(name_of(named))
        for name, value in found.items():
            alike[name].append(value)
    return [_over_years(values) for name, values in alike.items() if name not in unclear]


def reductions_from(results: Mapping[str, Value]) -> Value:
    return results["baseline"] - results["project_emissions"] - results["leakage"] - results["deductions"]


def _total(place: tuple[str, str], values: Sequence[Value], description: str) -> Value:
    """Return the sum of these emissions as a term.

    A methodology's only emission may itself be the total, as in RE_p = EG_p x EF_elec.
    """
    symbol, ref = place
    if (
        len(values) == 1
        and values[0].op == "term"
        and (values[0].info["symbol"], values[0].info["label"]) == (symbol, "")
    ):
        return values[0]
    return term(symbol, add_up(values, EMISSIONS_UNIT), EMISSIONS_UNIT, ref=ref, description=description)


def _emissions(
    participant: Participant, hook: str, scope: Scope, boundary: Sequence[BoundaryItem], context: Context
) -> list[Emission]:
    emissions: list[Emission] = participant.call(hook, Emission, context)
    if emissions:
        included: set[Source] = {item.source for item in boundary if item.included}
        included -= {item.source for item in boundary if not item.included}
        with plugin_at_fault(f"{participant.loaded.declared.pin}, in its hook {hook}"):
            for emission in emissions:
                source = emission.source
                if source not in included or source.scope != scope:
                    raise ValueError(f"its boundary does not include {source.gas} from '{source.name}' under {scope}")
                _check_tonnes(emission.value)
    return emissions


def _deductions(participant: Participant, net: Value, context: Context) -> list[Value]:
    values: list[Value] = participant.call("deductions", Value, context, net=net)
    if values:
        with plugin_at_fault(f"{participant.loaded.declared.pin}, in its hook deductions"):
            for value in values:
                _check_tonnes(value)
                if value.number < 0:
                    raise ValueError(f"a deduction of {value} is negative")
    return values


def _check_tonnes(value: Value) -> None:
    if value.interval or not value.fits(EMISSIONS_UNIT):
        raise ValueError(f"{value} is not one figure in {EMISSIONS_UNIT}")
