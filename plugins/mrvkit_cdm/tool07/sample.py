"""Para 75: the sample group of the build margin, by steps (a) to (f)."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date
from decimal import Decimal

import attrs

from mrvkit import Context, Selection, Value, add_up, refuse, term
from mrvkit_cdm.tool07 import notes
from mrvkit_cdm.tool07.emissions import warn_of
from mrvkit_cdm.tool07.supplies import Plant


@attrs.frozen(eq=False)
class Unit:
    """A plant that has all that the procedure needs."""

    plant: Plant
    commissioned: date
    generation: Value


@attrs.define
class Sample:
    """`reasons` has each unit of the sample. `old` are those of more than ten years, which step (e) alone adds."""

    reasons: dict[Unit, str]
    old: Sequence[Unit] = ()


def years_before(day: date, years: int) -> date:
    return day.replace(year=day.year - years, day=28 if (day.month, day.day) == (2, 29) else day.day)


@attrs.frozen
class Procedure:
    """`fifth` is the 20% that the sample must reach. `owner` and `key` name the list of units, for messages."""

    fifth: Value
    as_of: date
    selection: Selection
    context: Context
    owner: object
    key: str

    def sample(self, newest_first: Sequence[Unit]) -> Sample:
        others = [unit for unit in newest_first if not unit.plant.cdm]
        five, twenty = others[:5], self._topping_up([], others)
        of_five = _generation("AEG_SET-5-units", five, "(a)", "Generation of the five newest units")
        of_twenty = _generation("AEG_SET-20%", twenty, "(b)", "Generation of the newest units that make up 20%")
        if of_twenty < self.fifth:
            cause = f"the units that can enter the build margin supply {of_twenty}, and 20% of the grid is {self.fifth}"
            refuse(self.owner, self.key, cause, "list older units too, each with commissioned and generation")
        if of_five > of_twenty:
            chosen, reason = five, "Step (a): one of the five newest units"
        else:
            chosen, reason = twenty, "Step (b): among the newest units that make up 20%"
        cutoff = years_before(self.as_of, 10)
        sample = Sample({unit: reason for unit in chosen if unit.commissioned >= cutoff})
        if len(sample.reasons) == len(chosen):
            self._doubt_the_cut(chosen, others)
            return sample
        for unit in chosen[len(sample.reasons) :]:
            self.selection.leave_out(unit.plant, f"Step (d): more than ten years old on {self.as_of}")
        registered = [unit for unit in newest_first if unit.plant.cdm]
        added = self._topping_up(sample.reasons, registered)
        sample.reasons |= dict.fromkeys(added, "Step (d): a CDM unit, in place of old units")
        description = "Generation of the sample without old units, and with CDM units"
        if _generation("AEG_SET-sample-CDM", sample.reasons, "(d)", description) >= self.fifth:
            self._doubt_the_cut(added, registered)
            return sample
        old = [unit for unit in others if unit.commissioned < cutoff]
        sample.old = self._topping_up(sample.reasons, old)
        self._doubt_the_cut(sample.old, old)
        sample.reasons |= dict.fromkeys(sample.old, "Step (e): more than ten years old, but needed to reach 20%")
        return sample

    def _topping_up(self, taken: Iterable[Unit], candidates: Sequence[Unit]) -> list[Unit]:
        """The first of the candidates, until they and those taken reach 20%."""
        before, added = list(taken), list[Unit]()
        reached = sum((unit.generation.number for unit in before), Decimal(0))
        for unit in candidates:
            if reached >= self.fifth.number:
                break
            added.append(unit)
            reached += unit.generation.number
        # Comparing values records the branch, so that a workbook can tell when an edit makes the last unit needless.
        if added:
            _ = add_up((unit.generation for unit in (*before, *added[:-1])), "MWh") < self.fifth
        return added

    def _doubt_the_cut(self, taken: Sequence[Unit], candidates: Sequence[Unit]) -> None:
        if taken:
            last = taken[-1]
            rest = candidates[len(taken) :]
            twins = [
                one.plant for one in rest if one.commissioned == last.commissioned and one.plant.name != last.plant.name
            ]
            what = (
                f"commissioned on the same day as {last.plant.name}, which is the last in the build margin, but left "
            )
            warn_of(twins, f"{what}out by the order of their names. Give the exact days", self.context)


def _generation(symbol: str, units: Iterable[Unit], step: str, description: str) -> Value:
    amount = add_up((unit.generation for unit in units), "MWh")
    return term(symbol, amount, "MWh", ref=f"TOOL07 para 75{step}", description=description, note=notes.SAMPLE)
