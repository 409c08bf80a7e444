"""How a monitored calculation departs from its plan. Both are given as an entry's JSON."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from decimal import Context, Decimal
from typing import Any

from mrvkit import Calculation, UnitError
from mrvkit.analysis.figures import inputs_in
from mrvkit.declarations.tables import fold
from mrvkit.quantities.numbers import CONTEXT, exact_text
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit_ledger.procedure.figures import period_from

Json = Mapping[str, Any]
_POSITION = re.compile(r"\[\d+\]")
# Only the rounding of a conversion between units is forgiven.
_ROUNDING = Decimal("1e-25")
_SHOWN = Context(prec=28)  # without the noise of taking a figure for some of its days


def deviations(plan: Json, monitored: Json, named: str) -> Iterator[str]:
    """`named` is what to call the plan."""
    before, now = _setup(plan), _setup(monitored)
    for key in {**before, **now}:
        shared = not key.startswith("tables.") or (key in before and key in now)
        if shared and before.get(key) != now.get(key):
            yield f"{key}: {now.get(key) or 'none'} differs from {before.get(key) or 'none'} in {named}"
    planned, measured = _inputs(_for_its_years(plan, monitored)), _inputs(_stated(monitored))
    for identity, item in measured.items():
        earlier = planned.get(identity)
        if earlier is None:
            if item["origin"] != "default":
                yield f"{_name(item)}: {_text(item)} is not in {named}"
        elif item["role"] == "fixed" and not _equal(earlier, item):
            yield f"{_name(item)}: the fixed value {_text(item)} differs from {_text(earlier)} in {named}"
        elif item["role"] == "monitored" and (doubt := _unmeasured(earlier, item)):
            yield f"{_name(item)}: {_text(item)} {doubt} {named}; check that it was measured"
    for identity, item in planned.items():
        if identity not in measured and item["origin"] != "default":
            yield f"{_name(item)}: this is left out of the monitored file, but is {_text(item)} in {named}"


def _stated(body: Json) -> Iterator[Json]:
    """Without a figure that only joins its years, which are listed themselves."""
    return (item for item in body["inputs"] if item["origin"] != "by_year")


def _for_its_years(plan: Json, monitored: Json) -> Iterator[Json]:
    """The plan's inputs for the monitored years. Where the monitored file has one plain figure, so has this."""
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
    """A user's table has its content's hash for a version, wherever it lies."""
    return f"version {table['version']}" if table.get("file") else f"{table['id']}@{table['version']}"


def _inputs(items: Iterable[Json]) -> dict[tuple[str, str, int], Json]:
    """By key and label, so that the order of a list makes no difference."""
    seen: Counter[tuple[str, str]] = Counter()
    found = {}
    for item in items:
        place = _POSITION.sub("[]", item["key"]), fold(item.get("label", ""))
        seen[place] += 1
        found[*place, seen[place]] = item
    return found


def _name(item: Json) -> str:
    label = item.get("label", "")
    return f"{item['key']} ({label})" if label and not label.isdigit() else str(item["key"])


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
