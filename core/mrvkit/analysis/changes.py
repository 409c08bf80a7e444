"""What differs between two calculations beside their figures: settings, versions, meter files and calibrations."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from typing import Literal

import attrs

from mrvkit.record import Calculation, Input

Kind = Literal["input", "factor", "setting", "version", "method", "period", "date", "meter"]

_DATE = re.compile(r"\d{4}-\d\d-\d\d")


@attrs.frozen(kw_only=True)
class Change:
    """One thing that differs between two calculations.

    `before` or `after` is empty where that side has no such thing. `tonnes` is None if it has no share.
    """

    kind: Kind
    name: str
    before: str
    after: str
    key: str = ""
    description: str = ""
    tonnes: Decimal | None = None


def other_changes(old: Calculation, new: Calculation) -> Iterator[Change]:
    kinds: dict[Kind, Callable[[Calculation], dict[str, str]]] = {"setting": _settings, "version": _versions}
    for kind, listed in kinds.items():
        before, after = listed(old), listed(new)
        for name in before | after:
            if before.get(name) != after.get(name):
                yield Change(kind=kind, name=name, before=before.get(name, ""), after=after.get(name, ""))
    meters = {item.key: item for item in old.inputs if item.channels}
    for item in new.inputs:
        if item.channels and item.key in meters:
            yield from _of_meter(meters[item.key], item)


def is_option(change: Change) -> bool:
    """Return whether it could change the equations. A package that only one side uses, to read a file, cannot."""
    if change.kind == "version":
        return bool(change.before and change.after) or change.name.startswith("rule ")
    return change.kind == "setting" and change.name not in ("id", "stage", "period")


def of_dates(options: Sequence[Change], tonnes: Decimal) -> tuple[Change, list[Change]] | None:
    """Return one change with these tonnes, and the dates that it stands for, if no other option has changed."""
    dates = [change for change in options if _DATE.match(change.before) or _DATE.match(change.after)]
    others = (change for change in options if change not in dates and not change.name.startswith("package "))
    if not dates or not all(_is_beside(change, dates) for change in others):
        return None
    name, before, after = (
        ", ".join(getattr(change, side) or "none" for change in dates) for side in ("name", "before", "after")
    )
    return Change(kind="date", name=name, before=before, after=after, tonnes=tonnes), dates


def _is_beside(change: Change, dates: Sequence[Change]) -> bool:
    """Return whether it belongs to the same item of a list as one of the dates, as a stoppage's name does."""
    item = change.name.rpartition(".")[0]
    return item.endswith("]") and any(date.name.startswith(item) for date in dates)


def _settings(calculation: Calculation) -> dict[str, str]:
    project = calculation.project
    own = {
        "id": project.id,
        "stage": project.stage,
        "period": str(project.period),
        "country": project.country,
        "gwp": project.gwp,
    }
    return own | {item.key: item.value for item in calculation.inputs if not item.symbol}


def _versions(calculation: Calculation) -> dict[str, str]:
    return {
        "methodology": calculation.methodology.pin,
        **{f"rule {rule.id}": rule.version for rule in calculation.rules},
        **{f"table {table.name}": table.pin for table in calculation.tables},
        **{f"package {code.package}": f"{code.version} ({code.digest[:8]})" for code in calculation.code},
    }


def _of_meter(old: Input, new: Input) -> Iterator[Change]:
    # Before 0.3.0 an entry had the outcome of the check on a calibration, and not its dates.
    is_dated = all("calibration" in (item.readings or {}) for item in (old, new))
    for name, before, after in (
        ("meter file", _files(old), _files(new)),
        ("meter column", _columns(old), _columns(new)),
        ("calibration", _calibration(old, is_dated), _calibration(new, is_dated)),
    ):
        if before != after:
            yield Change(kind="meter", name=name, key=new.key, description=new.description, before=before, after=after)


def _files(item: Input) -> str:
    """Return each file's name and the start of its SHA-256, which tells apart two files of one name."""
    hashes = dict.fromkeys(channel.partition(":")[0][:8] for channel in item.channels)
    names = dict.fromkeys(map(str, (item.readings or {}).get("files", ())))
    return f"{', '.join(names)} ({', '.join(hashes)})".strip()


def _columns(item: Input) -> str:
    return " + ".join(map(str, (item.readings or {}).get("columns", ())))


def _calibration(item: Input, is_dated: bool) -> str:
    readings = item.readings or {}
    checked = [str(check["detail"]) for check in readings.get("checks", ()) if check.get("name") == "calibration"]
    return str(readings["calibration"]) if is_dated else "; ".join(checked)
