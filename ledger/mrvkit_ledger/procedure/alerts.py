"""Alerts that only the ledger can raise: a figure against its plan, its earlier periods and the other projects.

An alert goes into the entry, and so into its bundles. It must therefore not name another borrower.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import attrs

from mrvkit import Calculation, MrvError, Notice, Period, Registry, UnitError, show
from mrvkit.compat import notice_from_text
from mrvkit.quantities.numbers import exact_text
from mrvkit.quantities.units import parse_unit
from mrvkit_ledger.entry import CALCULATION, Entry, canonical, reading, sha256
from mrvkit_ledger.names import key_of, person_key
from mrvkit_ledger.schema import (
    LOOSE_KEY,
    PERIOD_END,
    PERIOD_START,
    PROJECT_KEY,
    READINGS_KEY,
    REDUCTIONS,
    STAGE,
    TOTAL_KEY,
    WHOLE_TONNES,
)
from mrvkit_ledger.state import lookup
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.kinds import EXTERNAL, FIGURES, WITHDRAWAL
from mrvkit_ledger.state.lookup import NOT_SUPERSEDED, numbers_of
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.store import Ledger

_FINGERPRINT_DIGITS = 5
Amounts = tuple[tuple[str, str], ...]


@attrs.frozen(kw_only=True)
class Measurements:
    project: str
    stage: str
    period: Period
    reductions: Decimal
    amounts: Amounts = ()  # each monitored amount's number and unit
    metered: Amounts = ()  # the same, of all that was read from meters
    kind: str = ""  # its methodology and its country; empty for another institution's figure
    meters: tuple[tuple[str, str], ...] = ()  # each metered input's key, with each of its `Input.channels`

    @classmethod
    def of(cls, calculation: Calculation) -> Measurements:
        project = calculation.project
        kind = f"{calculation.methodology.id} {project.country}"
        facts = cls(
            project=project.id, stage=project.stage, period=project.period, reductions=calculation.reductions, kind=kind
        )
        if project.stage != "monitored":
            return facts
        measured = (item for item in calculation.inputs if item.role == "monitored" or item.channels)
        return facts._with(attrs.asdict(item, recurse=False) for item in measured)

    @classmethod
    def of_entry(cls, entry: Entry) -> Measurements:
        figure = Figure.of(entry)
        facts = cls(project=entry.project, stage=figure.stage, period=figure.period, reductions=figure.reductions)
        if entry.kind != CALCULATION:
            return facts
        return attrs.evolve(facts, kind=f"{figure.methodology} {figure.country}")._with(entry.body["inputs"])

    def _with(self, inputs: Iterable[Mapping[str, Any]]) -> Measurements:
        figures = [item for item in inputs if item.get("symbol") and Decimal(item["value"])]
        metered = [item for item in figures if item.get("channels")]
        return attrs.evolve(
            self,
            amounts=_sorted(item for item in figures if item["role"] == "monitored" and _is_amount(item)),
            metered=_sorted(metered),
            meters=tuple((item["key"], meter) for item in metered for meter in item["channels"]),
        )

    @property
    def amounts_key(self) -> str:
        """A hash of the period and the measured totals, which a copy of the file saved another way shares."""
        totals = self.metered or self.amounts
        return sha256(canonical([str(self.period), totals]).encode()) if totals else ""

    @property
    def sizes(self) -> list[tuple[str, str]]:
        """The measured totals, whatever unit each was written in: a size, and a kind of quantity."""
        units = [(Fraction(number), parse_unit(unit)) for number, unit in self.amounts]
        return sorted((str(number * unit.size), str(unit.dimension)) for number, unit in units)

    @property
    def duplicate_fingerprint(self) -> str:
        """A hash of the total with the most digits. Empty if it has so few that two plants might share it by chance."""
        digits, amount = max(
            ((len(number.replace(".", "").strip("0")), (number, unit)) for number, unit in self.amounts),
            default=(0, ("", "")),
        )
        if digits < _FINGERPRINT_DIGITS:
            return ""
        return sha256(canonical([self.kind, attrs.evolve(self, amounts=(amount,)).sizes]).encode())[:32]


def _sorted(inputs: Iterable[Mapping[str, Any]]) -> Amounts:
    return tuple(sorted((item["value"], item.get("unit", "")) for item in inputs))


def _is_amount(item: Mapping[str, Any]) -> bool:
    """Hours, counts, levels and yearly references may well be the same in two years, or at two plants."""
    if item.get("nature") not in ("amount", "", None):
        return False
    try:
        unit = parse_unit(item.get("unit", ""))
    except UnitError:
        return False
    is_state = (
        unit.is_ratio
        or unit.is_rate
        or unit.is_temperature
        or any(unit.fits(parse_unit(kind)) for kind in ("h", "Pa", ""))
    )
    return item["origin"] != "default" and not is_state


_OF_ANOTHER = f"{PROJECT_KEY} != ? AND {NOT_SUPERSEDED} LIMIT 1"
_SAME_COLUMN = f"""SELECT number FROM entries
JOIN (SELECT entry AS holder FROM entry_files WHERE sha256 = ?) ON number = holder
WHERE project != ? AND (instr(entry, ?) OR instr(entry, ?))
AND {STAGE} = 'monitored' AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND {_OF_ANOTHER}"""
_SAME_AMOUNTS = f"SELECT number FROM entries WHERE {READINGS_KEY} = ? AND {_OF_ANOTHER}"
_AT_THE_SAME_TIME = f"{STAGE} = 'monitored' AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND {_OF_ANOTHER}"
_SAME_TOTAL = f"SELECT number FROM entries WHERE {TOTAL_KEY} = ? AND {_AT_THE_SAME_TIME}"
# Another institution's figure is often in whole tonnes.
_SAME_REDUCTIONS = f"""SELECT number FROM entries WHERE {WHOLE_TONNES} IN (?, ?)
AND ({REDUCTIONS} = ? OR ? AND abs({REDUCTIONS} - ?) < 1
AND (? OR kind = '{EXTERNAL}' AND instr({REDUCTIONS}, '.') = 0))
AND {_AT_THE_SAME_TIME}"""
_FEWEST_DISTINCTIVE_TONNES = 1000
_LIKE_KEY = f"{LOOSE_KEY} = ? AND +kind IN {FIGURES!r} AND {NOT_SUPERSEDED}"
_SIMILAR_IDS = " UNION ALL ".join(
    f"SELECT number, {PROJECT_KEY} FROM entries WHERE {_LIKE_KEY} AND {PROJECT_KEY} {sign} ?" for sign in "<>"
)
# A sign-off accepts an alert by its text, and an old entry gets its alerts only then, so these words must stay.
_ONCE = (
    "If it is the same plant, it would be counted twice, so withdraw one of the two entries. If you withdraw the other "
    "one, record this file again with --supersedes to clear this alert"
)


def similar_id(ledger: Ledger, project: str) -> list[Notice]:
    """Return an alert if an earlier project has nearly the same id.

    ridge_wind looks like ridge-wind, but plant-1-2 does not look like plant-12.
    """
    key, loose = key_of(project), person_key(project)
    alike = (
        number
        for number, other in ledger.query(_SIMILAR_IDS, (loose, key) * 2)
        if re.findall(r"\d+", other) == re.findall(r"\d+", key)
    )
    if (number := min(alike, default=None)) is None or min(
        numbers_of(ledger, project, FIGURES), default=number
    ) < number:
        return []  # the id that came first is the real one
    message = (
        f"'{project}' differs from the id in entry {number} only by a space, a dash or the like, so it counts "
        "as another project. If it is the same one, withdraw this entry and use that id"
    )
    return [Notice.of("similar-id", message, "id", severity="alert")]


def claimed_by_others(ledger: Ledger, facts: Measurements) -> list[Notice]:
    own, period = key_of(facts.project), facts.period
    if found := list(dict.fromkeys(_same_columns(ledger, facts))):
        return found
    for (number,) in ledger.query(_SAME_AMOUNTS, (facts.amounts_key, own)) if facts.amounts_key else ():
        return [_claimed_twice("exactly the same totals for this period", number)]
    then = (str(period.start), str(period.end), own)
    total_key = facts.duplicate_fingerprint
    for (number,) in ledger.query(_SAME_TOTAL, (total_key, *then)) if total_key else ():
        return [_claimed_twice("exactly the same measured total for this time", number)]
    tonnes = facts.reductions
    is_rounded = not facts.kind and tonnes == int(tonnes)
    near = (int(tonnes), int(tonnes) + (-1 if is_rounded else 1))
    parameters = (*near, exact_text(tonnes), tonnes >= _FEWEST_DISTINCTIVE_TONNES, float(tonnes), is_rounded, *then)
    for (number,) in ledger.query(_SAME_REDUCTIONS, parameters) if 0 < tonnes < 2**62 else ():
        return [_claimed_twice("the same reductions for this time", number)]
    return []


def _same_columns(ledger: Ledger, facts: Measurements) -> Iterator[Notice]:
    period = facts.period
    for key, meter in facts.meters:
        digest, _, column = meter.partition(":")
        # A meter that names no column has the file's only one, whatever another project calls it.
        spellings = (canonical(meter), f'"{digest}:"') if column else (f'"{meter}',) * 2
        parameters = (digest, facts.project, *spellings, str(period.start), str(period.end), key_of(facts.project))
        for (number,) in ledger.query(_SAME_COLUMN, parameters):
            yield _claimed_twice("the same readings for the same time", number, key)


def _claimed_twice(what: str, number: int, key: str = "") -> Notice:
    message = f"another project claims {what} in entry {number}. {_ONCE}"
    return Notice.of("claimed-twice", message, key, severity="alert").named({})


# A monsoon month can give three times the year's average, so a short period has more room.
_TIMES_FOR_A_YEAR, _TIMES_FOR_A_SEASON, _DAYS_OF_A_YEAR = 3, 6, 300
_NEAR_THE_PLAN = Decimal("1.5")
_MOST_TONNES_A_YEAR = 150_000_000  # the largest hydropower plants stay below this
_THOUSANDFOLD = 300


def ledger_alerts(
    ledger: Ledger, facts: Measurements, but: int | None = None, *, is_recorded: bool = False
) -> list[Notice]:
    """Return the alerts that a figure gets from the other entries.

    `but` is an entry to pass over: the one that is superseded or, if it `is_recorded`, this figure's own.
    """
    alerts = [*similar_id(ledger, facts.project), *_larger_than_any(facts)]
    if facts.stage == "monitored":
        others = [ledger.entry(number) for number in lookup.latest_monitored(ledger, facts.project, but)]
        earlier = [entry for entry in others if not is_recorded or entry.number < (but or 0)]
        alerts += [*_far_above(ledger, facts, others), *claimed_by_others(ledger, facts), *_repeated(facts, earlier)]
    return alerts


def alerts_at_sign_off(ledger: Ledger, entry: Entry, registry: Registry | None = None) -> list[str]:
    """Return an entry's recorded alerts. An entry from before there were alerts gets its checks now."""
    from mrvkit_ledger.replaying import Replayer

    stated = ledger.omissions.alerts.get(entry.number, ()) if ledger.omissions else ()
    with reading(entry):
        if entry.filing.get("screened"):
            return list(Figure.of(entry).alerts)
        facts = Measurements.of_entry(entry)
    try:
        own = Replayer(ledger.file, registry).recalculate(entry).alerts if entry.kind == CALCULATION else ()
    except MrvError:
        own = ()  # its plugin is not installed, which the sign-off records as its depth
    raised = ledger_alerts(ledger, facts, but=entry.number, is_recorded=True)
    return list(dict.fromkeys([*stated, *own, *(alert.text for alert in raised)]))


def unscreened_alerts(ledger: Ledger, figures: Iterable[Figure]) -> list[Notice]:
    """Return a warning for each alert that an entry of the first release would get today, unless it is accepted."""
    entries = [(figure, ledger.entry(figure.entry)) for figure in figures if figure.stage == "monitored"]
    return [
        notice_from_text(alert, "warning")
        ._replace(code="alert-on-old-entry")
        .named({})
        .under(f"entry {entry.number} was recorded before there were alerts, and would now get this one")
        for figure, entry in entries
        if not entry.filing.get("screened")
        for alert in alerts_at_sign_off(ledger, entry)
        if alert not in figure.accepted
    ]


def _larger_than_any(facts: Measurements) -> Iterator[Notice]:
    """Yield an alert if another institution's figure is larger than any project. A calculation has its own check."""
    if not facts.kind and (yearly := facts.reductions * 365 / facts.period.day_count) > _MOST_TONNES_A_YEAR:
        yield Notice.of(
            "larger-than-any-project",
            f"the reductions come to {yearly:,.0f} tCO2e a year, which is more than any one project gives. The likely "
            "slip is a unit, such as kg typed as tonnes",
            severity="alert",
        )


def _plan_to_compare(ledger: Ledger, facts: Measurements) -> int | None:
    """The indexes give the plan that was recorded last, which is not the one that counts if an earlier came back."""
    if any("restores" in entry.body for entry in lookup.entries_of(ledger, facts.project, WITHDRAWAL)):
        history = History.of(ledger, facts.project)
        if plans := history.plans_in(facts.period) or history.standing("planned"):
            return max(plan.entry for plan in plans)
    return lookup.plan_to_compare(ledger, facts.project, facts.period)


def _far_above(ledger: Ledger, facts: Measurements, others: Sequence[Entry]) -> Iterator[Notice]:
    if number := _plan_to_compare(ledger, facts):
        with reading(entry := ledger.entry(number)):
            plan = Figure.of(entry)
        expected = plan.expected_in(facts.period)
        if _is_far_above(facts, expected, plan.period):
            yield Notice.of(
                "far-above-plan", _compared(facts, expected, f"the plan (entry {number})"), severity="alert"
            )
            return
        if 0 < facts.reductions <= expected * _NEAR_THE_PLAN:
            return  # a plant that is starting up grows into its plan
    earlier = [figure for figure in map(Figure.of, others) if figure.period.end < facts.period.start]
    if best := max(earlier, key=lambda figure: figure.reductions / figure.period.day_count, default=None):
        expected = best.expected_in(facts.period)
        if _is_far_above(facts, expected, best.period):
            message = _compared(facts, expected, f"the best earlier period (entry {best.entry})")
            yield Notice.of("far-above-earlier-period", message, severity="alert")


def _is_far_above(facts: Measurements, expected: Decimal, other: Period) -> bool:
    is_long = min(facts.period.day_count, other.day_count) >= _DAYS_OF_A_YEAR
    return expected > 0 and facts.reductions >= expected * (_TIMES_FOR_A_YEAR if is_long else _TIMES_FOR_A_SEASON)


def _compared(facts: Measurements, expected: Decimal, other: str) -> str:
    times = facts.reductions / expected
    slip = (
        "a unit, such as kWh typed as MWh" if times > _THOUSANDFOLD else "a digit too many, or a total for other dates"
    )
    return (
        f"the reductions of {facts.reductions:,.0f} tCO2e are {show(round(times, 1))} times the {expected:,.0f} tCO2e "
        f"that {other} gives for as many days. The likely slip is {slip}"
    )


def _repeated(facts: Measurements, others: Sequence[Entry]) -> Iterator[Notice]:
    for entry in others:
        with reading(entry):
            other = Measurements.of_entry(entry)
        if entry.kind == CALCULATION:
            is_copy = bool(facts.amounts) and (
                facts.sizes == other.sizes or facts.duplicate_fingerprint == other.duplicate_fingerprint != ""
            )
        else:
            is_copy = not facts.amounts and facts.reductions == other.reductions > 0
        if is_copy:
            yield Notice.of(
                "repeated-measurements",
                f"the measurements, or the main one, are exactly those of entry {entry.number}, for "
                f"{other.period}. The likely slip is a copy of that file in which only the dates were changed",
                severity="alert",
            )
            return
