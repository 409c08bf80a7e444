"""Decides whether a figure may be recorded, and says how it departs from its plan."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Context, Decimal
from typing import Any

from mrvkit import Calculation, Notice, UnitError, show
from mrvkit.declarations.tables import fold
from mrvkit.notices import item_labels
from mrvkit.quantities.numbers import CONTEXT, exact_text
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit_ledger.actions import SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import filed, parse_json, reading, wrong_kind
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.alerts import Measurements, ledger_alerts
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.history import History, forward_actions_due
from mrvkit_ledger.state.lookup import published_in
from mrvkit_ledger.state.recorded_figures import Agreement, Figure, agreement_for, period_from
from mrvkit_ledger.store import Ledger


def filing_for(
    ledger: Ledger,
    facts: Measurements,
    calculation: str | None,
    supersedes: int | None = None,
    reason: str | None = None,
) -> dict[str, Any]:
    """Return what to file with the entry.

    `calculation` is its body, which is read only if there is a plan to compare.
    """
    filing: dict[str, Any] = {"project_key": key_of(facts.project)} | correction(supersedes, reason)
    warnings: list[Notice] = []
    if supersedes is not None:
        warnings += _check_superseded(ledger, facts, supersedes)
    if facts.stage == "monitored":
        _refuse_overlap(ledger, facts, supersedes)
        warnings += forward_actions_due(ledger, facts.project, facts.period)
        if calculation is not None:
            warnings += _against_the_plan(ledger, facts, calculation)
        filing |= {"total_key": total_key} if (total_key := facts.duplicate_fingerprint) else {}
        filing |= {"readings_key": facts.amounts_key} if facts.amounts_key else {}
    elif lookup.has_plan(ledger, facts.project):
        from mrvkit_ledger.procedure.replanning import against_earlier_plans

        notices, kept = against_earlier_plans(ledger, facts.project, facts.period, calculation, supersedes)
        warnings, filing = warnings + notices, filing | kept
    if calculation and '"confidential":false' in calculation:  # most files do not say, and need not be read again
        warnings += _made_public(ledger, facts.project, parse_json(calculation))
    alerts = ledger_alerts(ledger, facts, but=supersedes)
    return filed([*alerts, *warnings], filing | {"screened": True})


def _made_public(ledger: Ledger, project: str, body: Json) -> list[Notice]:
    is_public = body["project"].get("confidential") is False
    if not (
        is_public and lookup.numbers_of(ledger, project, kinds.FIGURES) and History.of(ledger, project).confidential
    ):
        return []
    message = "the project was confidential, and this entry makes it public, so a disclosure will name it"
    return [Notice.of("no-longer-confidential", message)]


def correction(supersedes: int | None, reason: str | None) -> dict[str, Any]:
    reason = (reason or "").strip()
    if supersedes is None:
        if reason:
            raise bad_input(
                "a reason is given, but no entry is superseded", "name the entry to supersede, or leave the reason out"
            )
        return {}
    return {"supersedes": supersedes} | ({"reason": reason} if reason else {})


def _check_superseded(ledger: Ledger, facts: Measurements, number: int) -> list[Notice]:
    if not 0 < number <= len(ledger):
        raise bad_input(f"there is no entry {number} to supersede", "check its number").advising(SEE_LOG)
    entry = ledger.entry(number)
    if entry.kind not in kinds.FIGURES:
        raise wrong_kind(entry, "a figure of reductions")
    with reading(entry):
        stage = Figure.of(entry).stage
    rule = "Section 3(2)" if stage == "planned" else "Section 3(4)"
    if key_of(entry.project) != key_of(facts.project):
        cause = f"entry {number} is of the project {entry.project}, not of {facts.project}"
        raise AgainstProcedure(cause, rule, "check the number; if its id was wrong, withdraw it").advising(
            NextStep(Action.WITHDRAW, entry=number)
        )
    if stage != facts.stage:
        cause = f"entry {number} is {stage}, so a {facts.stage} figure cannot correct it"
        raise AgainstProcedure(cause, rule, "check the number, or record this without superseding")
    if later := lookup.successor_of(ledger, number):
        withdrawn = ledger.entry(later).kind == kinds.WITHDRAWAL
        cause = f"entry {number} was already {'withdrawn' if withdrawn else 'superseded'} by entry {later}"
        raise AgainstProcedure(
            cause, rule, "record this without superseding" if withdrawn else f"supersede entry {later}"
        )
    if any(step.body.get("entry") == number for step in lookup.entries_of(ledger, facts.project, kinds.SIGN_OFF)):
        return [
            Notice.of(
                "needs-new-sign-off",
                f"entry {number} was signed off, but this entry takes its place and needs a new sign-off",
            ),
            *published_in(ledger, number),
        ]
    return []


def _refuse_overlap(ledger: Ledger, facts: Measurements, supersedes: int | None) -> None:
    if number := lookup.monitored_in(ledger, facts.project, facts.period, but=supersedes):
        entry = ledger.entry(number)
        other = f"entry {number} of {entry.project}, {Figure.of(entry).period}"
        action = Action.SUPERSEDE if supersedes is None else Action.WITHDRAW
        cause = f"the period {facts.period} overlaps {other}, and would be counted twice"
        refusal = AgainstProcedure(cause, "Section 3(3)", f"change the period, or {action} that entry")
        raise refusal.advising(NextStep(action, entry=number))


def _against_the_plan(ledger: Ledger, facts: Measurements, calculation: str) -> list[Notice]:
    number: int | None
    if agreement := _agreement_for(ledger, facts):
        number, named, warnings = agreement.plan, f"the agreed plan (entry {agreement.plan})", []
    elif number := lookup.planned_for(ledger, facts.project, facts.period):
        named = f"the plan (entry {number})"
        attachments = lookup.numbers_of(ledger, facts.project, [kinds.ATTACHMENT])
        exempt = attachments and not lookup.successor_of(ledger, attachments[-1])
        unagreed = "no monitoring plan is agreed, so this cannot be signed off (Section 3(2))"
        warnings = [] if exempt else [Notice.of("no-agreed-plan", f"{unagreed}. Agree one for entry {number}")]
    else:
        return []
    plan = ledger.entry(number)
    with reading(plan):
        return [*deviations(plan.body, parse_json(calculation), named), *warnings]


def _agreement_for(ledger: Ledger, facts: Measurements) -> Agreement | None:
    agreements = []
    for entry in lookup.entries_of(ledger, facts.project, kinds.AGREEMENT):
        with reading(entry):
            agreements.append(Agreement.of(entry))

    def is_withdrawn(plan: int) -> bool:
        later = lookup.successor_of(ledger, plan) if agreements[1:] else None
        return bool(later and ledger.entry(later).kind == kinds.WITHDRAWAL)

    return agreement_for(facts.period, agreements, is_withdrawn)


Json = Mapping[str, Any]
_POSITION = re.compile(r"\[\d+\]")
# Only the rounding of a conversion between units is forgiven.
_ROUNDING = Decimal("1e-25")
_SHOWN = Context(prec=28)  # without the noise of taking a figure for some of its days


def deviations(plan: Json, monitored: Json, named: str) -> Iterator[Notice]:
    """Yield a warning for each way in which a monitored entry departs from its plan.

    `named` is what to call the plan.
    """
    before, now = _setup(plan), _setup(monitored)
    for key in {**before, **now}:
        shared = not key.startswith("tables.") or (key in before and key in now)
        if shared and before.get(key) != now.get(key):
            message = f"{now.get(key) or 'none'} differs from {before.get(key) or 'none'} in {named}"
            yield Notice.of("setup-differs-from-plan", message, key)
    yield from _of_finance_share(plan, monitored, named)
    planned, measured = _inputs(_for_its_years(plan, monitored)), _inputs(_stated(monitored))
    # A figure that the monitored file gives by year, and the plan as one, is in both.
    wholes = {identity[:2]: item for identity, item in planned.items()}
    by_year = set[tuple[str, str]]()
    for identity, item in measured.items():
        earlier, (whole, mark, _) = planned.get(identity), identity[0].partition(".by_year.")
        if mark and not earlier and (earlier := wholes.get((whole, identity[1]))):
            by_year.add((whole, identity[1]))
            if item["role"] != "fixed" or item.get("nature") != "level":
                continue
        if earlier is None:
            if item["origin"] != "default":
                yield _about(item, f"{_text(item)} is not in {named}", code="not-in-plan")
        elif item["role"] == "fixed" and not _equal(earlier, item):
            message = f"the fixed value {_text(item)} differs from {_text(earlier)} in {named}"
            yield _about(item, message, code="fixed-value-differs")
        elif item["role"] == "monitored" and (doubt := _unmeasured(earlier, item)):
            yield _about(
                item, f"{_text(item)} {doubt} {named}; check that it was measured", code="perhaps-not-measured"
            )
    for identity, item in planned.items():
        if identity not in measured and identity[:2] not in by_year and item["origin"] != "default":
            message = f"this is left out of the monitored file, but is {_text(item)} in {named}"
            yield _about(item, message, code="left-out-of-plan")


def _of_finance_share(plan: Json, monitored: Json, named: str) -> Iterator[Notice]:
    """Warn if the lender's share is not the plan's. Beyond its own years, a plan has the share of the nearest."""
    before, now = (
        {int(year): Decimal(share) for year, share in body["project"].get("finance_share", ())}
        for body in (plan, monitored)
    )
    differing = []
    for year, share in now.items():
        planned = before.get(min(before, key=lambda other: abs(other - year), default=0))
        if share != planned:
            then = "none is stated" if planned is None else f"it is {show(planned * 100)} %"
            differing.append(f"the lender's share is {show(share * 100)} % for {year}, but {then} in {named}")
    if differing:
        more = f". It differs for {len(differing)} years in all" if differing[1:] else ""
        yield Notice.of("share-differs-from-plan", differing[0] + more)._replace(keys=("finance_share",))


def _stated(body: Json) -> Iterator[Json]:
    """Yield the inputs, without a figure that only joins its years, which are listed themselves."""
    return (item for item in body["inputs"] if item["origin"] != "by_year")


def _for_its_years(plan: Json, monitored: Json) -> Iterator[Json]:
    """Yield the plan's inputs for the monitored years. Where the monitored file has one plain figure, so has this."""
    from mrvkit.analysis.same_days import inputs_in

    period = monitored["project"]["period"]
    years = [str(year) for year in range(int(period["start"][:4]), int(period["end"][:4]) + 1)]
    made_up, still = ({item["part_of"] for item in body["inputs"] if "part_of" in item} for body in (plan, monitored))
    in_its_days = inputs_in(Calculation.from_json(plan), period_from(period)) if made_up - still else {}
    for item in plan["inputs"]:
        year = item["key"].partition(".by_year.")[2]
        if item["key"] in made_up - still:
            number, unit = in_its_days.get(item["key"], (Decimal(item["value"]), item.get("unit", "")))
            yield {**item, "value": exact_text(_SHOWN.plus(number)), "unit": unit}
        elif item["origin"] != "by_year" and item.get("part_of", "") in (*still, "") and year[:4] in (*years, ""):
            yield item


def _unmeasured(earlier: Json, item: Json) -> str:
    if item["origin"] == "default":
        return "" if earlier["origin"] == "default" else "is a default, where a measurement is in"
    typed = item["origin"] == "given" and not item.get("inherited_from") and Decimal(item["value"])
    return "is exactly the planned value in" if typed and _equal(earlier, item) else ""


def _setup(body: Json) -> dict[str, str]:
    def pin(used: Json) -> str:
        return f"{used['id']}@{used['version']}"

    return (
        {"methodology": pin(body["methodology"])}
        | {key: body["project"].get(key, "") for key in ("country", "gwp")}
        | {f"rules.{rule['id']}": pin(rule) for rule in body.get("rules", ())}
        | {f"tables.{table['name']}": _table_text(table) for table in body.get("tables", ())}
    )


def _table_text(table: Json) -> str:
    """Name a table by its version. A user's table has its content's hash for a version, wherever it lies."""
    return f"version {table['version']}" if table.get("file") else f"{table['id']}@{table['version']}"


def _inputs(items: Iterable[Json]) -> dict[tuple[str, str, int], Json]:
    """Return the inputs by key and label, so that the order of a list makes no difference."""
    seen: Counter[tuple[str, str]] = Counter()
    found = {}
    for item in items:
        place = _POSITION.sub("[]", item["key"]), fold(item.get("label", ""))
        seen[place] += 1
        found[*place, seen[place]] = item
    return found


def _about(item: Json, message: str, *, code: str) -> Notice:
    key, label = item["key"], item.get("label", "")
    subject = f"{key} ({label})" if label and not label.isdigit() else key
    return Notice.of(code, message, [key], subject=subject).named(item_labels(key, label))


def _text(item: Json) -> str:
    return f"{item['value']} {item.get('unit', '')}".rstrip() if item.get("symbol") else f"'{item['value']}'"


def _equal(one: Json, other: Json) -> bool:
    if not (one.get("symbol") and other.get("symbol")):
        return bool(one["value"] == other["value"] or fold(one["value"]) == fold(other["value"]) != "")
    try:
        scale = scale_between(*(parse_unit(item.get("unit", "").removesuffix("/yr")) for item in (one, other)))
    except UnitError:
        return False
    converted, stated = rescale(Decimal(one["value"]), scale), Decimal(other["value"])
    return CONTEXT.abs(CONTEXT.subtract(converted, stated)) <= CONTEXT.multiply(stated.copy_abs(), _ROUNDING)
