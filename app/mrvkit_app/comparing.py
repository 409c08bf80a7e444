"""Sets calculations side by side, says why two entries differ, and how sure a result is."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any

import attrs

from mrvkit import RESULTS, Calculation, Files, MrvError, Notice, Registry, UnitError, calculate_from
from mrvkit.analysis import Difference, Uncertainty, difference, uncertainty
from mrvkit.quantities.numbers import CONTEXT, exact_text
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit_app.calculating import Job
from mrvkit_app.caveats import lapse_notices
from mrvkit_app.outcomes import Refusal, as_json, warnings_json
from mrvkit_app.wording import tonnes
from mrvkit_ledger.store import Ledger

GIVEN = "inputs"
_NATURE_GUESSED = (
    "an older release did not record whether this adds up over time, so that was guessed from the equations. The "
    "split between the lines may be wrong. To be sure, calculate the files again and compare the new entries"
)


@attrs.frozen
class Row:
    """One term or input of several calculations.

    `part` is the first total that a term goes into, or GIVEN. There is a value, or None, for each calculation.
    """

    part: str
    name: str
    unit: str
    description: str
    values: list[Decimal | None]


def side_by_side(calculations: Sequence[Calculation]) -> list[Row]:
    """Terms share a row if they have one symbol and one kind of unit; inputs, if they have one key."""
    rows: dict[tuple[str, str], list[Row]] = {}
    for column, calculation in enumerate(calculations):
        parts, totals = _parts(calculation), set(calculation.results.values())
        for symbol, position in calculation.graph.names().items():
            node = calculation.graph.nodes[position]
            if node.value is None or position in totals:
                continue
            part = parts.get(position, "reductions") if node.op == "term" else GIVEN
            name = node.key.removeprefix("inputs.") or symbol
            namesakes = rows.setdefault((part, name), [])
            for row in namesakes:
                if row.values[column] is None and (value := _converted(node.value, node.unit, row.unit)) is not None:
                    break
            else:
                row, value = Row(part, name, node.unit, node.description, [None] * len(calculations)), node.value
                namesakes.append(row)
            row.values[column] = value
    order = [*RESULTS, GIVEN]
    return sorted((row for namesakes in rows.values() for row in namesakes), key=lambda row: order.index(row.part))


def _parts(calculation: Calculation) -> dict[int, str]:
    parts: dict[int, str] = {}
    for name in RESULTS:
        pending = [calculation.results[name]]
        while pending:
            if (position := pending.pop()) not in parts:
                parts[position] = name
                pending += calculation.graph.nodes[position].args
    return parts


def _converted(number: Decimal, unit: str, to: str) -> Decimal | None:
    if unit == to:
        return number
    try:
        return rescale(number, scale_between(parse_unit(unit), parse_unit(to)))
    except UnitError:
        return None


@attrs.frozen(kw_only=True)
class Comparison:
    """Project files side by side, term by term. Those that could not be calculated are among the `refusals`."""

    calculations: Mapping[str, Calculation]  # by file
    rows: tuple[Row, ...]
    refusals: Mapping[str, Refusal]  # by file
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, jobs: Iterable[Job], registry: Registry) -> Comparison:
        done, refusals = dict[str, Calculation](), dict[str, Refusal]()
        for job in jobs:
            try:
                files = Files.in_folder(job.file.parent)
                done[str(job)] = calculate_from(job.name, files, registry=registry, shown_as=str(job))
            except MrvError as error:
                refusals[str(job)] = Refusal.of(error)
        notices = [notice.under(file) for file, calculation in done.items() for notice in calculation.notices]
        periods = [calculation.project.period for calculation in done.values()]
        if len({"a year" if period.is_year else period.day_count for period in periods}) > 1:
            message = "the periods differ in length, and each amount is the total for its own"
            notices.append(Notice.of("periods-differ", message))
        rows = tuple(side_by_side(list(done.values())))
        return cls(calculations=done, rows=rows, refusals=refusals, notices=tuple(notices))

    @property
    def against_first(self) -> list[Decimal] | None:
        """How far each later result is from the first, as a fraction of it. None if the first is zero."""
        first, *others = (calculation.reductions for calculation in self.calculations.values())
        return [CONTEXT.divide(other - first, abs(first)) for other in others] if first else None

    def to_json(self) -> dict[str, Any]:
        return {
            "calculations": [{"file": file, **each.summary()} for file, each in self.calculations.items()],
            "terms": [as_json(row) for row in self.rows],
        }


@attrs.frozen(kw_only=True)
class Diff:
    """What changed from one entry to another, and the tonnes that each change accounts for."""

    entries: tuple[int, int]
    calculations: tuple[Calculation, Calculation]
    difference: Difference
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, first: int, second: int) -> Diff:
        old, new = (ledger.entry(number).calculation for number in (first, second))
        found, notices = difference(old, new), [*lapse_notices(ledger, first, second)]
        if found.assumed:
            notices.append(Notice.of("nature-guessed", _NATURE_GUESSED, found.assumed).named({}))
        return cls(entries=(first, second), calculations=(old, new), difference=found, notices=tuple(notices))

    @property
    def like_for_like(self) -> Decimal:
        """The difference that is left when both entries are taken for the same days."""
        before, after = self.difference.same_days
        return after - before

    @property
    def of_the_periods(self) -> str:
        """Sentences that say which entry was taken for the other's days. They hold if the periods differ."""
        sides = list(zip(self.entries, self.calculations, strict=True))
        (number, cut), (other, kept) = sides if self.difference.same_days[1] == self.difference.after else sides[::-1]
        period, days = cut.project.period, kept.project.period
        text = (
            f"The periods differ. Entry {number} has {tonnes(cut.reductions)} tCO2e for {period}. The table takes it "
            f"for the days of entry {other}, {days}."
        )
        shared = period.shared_with(days)
        if beyond := days.day_count - (shared.day_count if shared else 0):
            text += f" It has no figure for {beyond:,} of those days, so its nearest daily rate is assumed for them."
        return text

    def to_json(self) -> dict[str, Any]:
        found = self.difference
        totals = {"before": found.before, "after": found.after, "difference": found.total}
        totals |= {"same_days": found.same_days[0], "like_for_like": self.like_for_like}
        return {
            "entries": list(self.entries),
            **{key: exact_text(total) for key, total in totals.items()},
            "changes": [as_json(change) for change in found.changes],
        } | warnings_json(self.notices)


@attrs.frozen
class UncertaintyView:
    """The 95% range of an entry's reductions, and the inputs that drive it."""

    entry: int
    uncertainty: Uncertainty
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, ledger: Ledger, number: int) -> UncertaintyView:
        return cls(number, uncertainty(ledger.entry(number).calculation), lapse_notices(ledger, number))

    def to_json(self) -> dict[str, Any]:
        found = self.uncertainty
        left_out = {"unstated": found.unstated, "unfollowed": found.unfollowed}
        return (
            {"entry": self.entry, **{name: exact_text(getattr(found, name)) for name in ("reductions", "low", "high")}}
            | {"drivers": [as_json(driver) for driver in found.drivers]}
            | {title: [{"name": node.name, "key": node.key} for node in nodes] for title, nodes in left_out.items()}
            | warnings_json(self.notices)
        )
