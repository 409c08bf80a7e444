"""Runs the hooks for the whole period or for one part of it, with the inputs as they are in that part."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import attrs

from mrvkit.declarations.fields import fields_of
from mrvkit.engine.plausibility import screen_results
from mrvkit.engine.stages import Outcome, Participant, run_stages
from mrvkit.errors import MrvError
from mrvkit.project.courses import Course
from mrvkit.project.session import Session
from mrvkit.quantities.amounts import Doubling
from mrvkit.quantities.averages import Averaging
from mrvkit.quantities.graph import GraphBuilder
from mrvkit.quantities.period import Period, figure_for
from mrvkit.quantities.trace import Trace, tracing
from mrvkit.quantities.value import Value
from mrvkit.registry import plugin_at_fault


@attrs.frozen(eq=False)
class Run:
    period: Period
    outcome: Outcome
    trace: Trace


class Runner:
    def __init__(self, participants: Sequence[Participant], session: Session) -> None:
        self.session, self.period, self._participants = session, session.header.project.period, participants
        self.is_by_year = any(course.is_by_year for course in session.courses)
        self._runs: dict[Period, Run] = {}

    def run(self, part: Period, *, screened: bool = True) -> Run:
        """A part that only shares a total between two years is not `screened`, for its notes are not kept."""
        if part not in self._runs:
            with tracing(self.session.trace.for_a_run()) as trace:
                try:
                    self._runs[part] = Run(part, self._outcome(part, trace, screened), trace)
                except MrvError as error:
                    error.corrections = (*error.corrections, *trace.corrections)
                    raise
        return self._runs[part]

    def _outcome(self, part: Period, trace: Trace, screened: bool) -> Outcome:
        trace.averaging = averaging = Averaging(part, trace)
        context = attrs.evolve(self.session.context, trace=trace, part=part)
        participants = self._participants
        if part != self.period or self.is_by_year:
            participants = [_participant_in(participant, part, trace) for participant in participants]
        outcome = run_stages(participants, context, trace)
        if screened:
            sized = [course for course in self.session.courses if course.capacity and not course.spec.yearly]
            screen_results(participants, outcome, context, trace, [course.within(part) for course in sized])
            if self.session.meters:
                averaging.warn_of_time_averages(outcome.results.values())
        return outcome

    def settle_amounts(self, part: Period) -> None:
        """Asks the equations which of the typed figures are totals. `part` is twelve months or less."""
        courses = self.session.courses
        # A total is more often monitored than fixed.
        doubtful = sorted(
            (course for course in courses if course.is_doubtful),
            key=lambda course: course.is_amount == (course.spec.role == "monitored"),
        )
        if not doubtful:
            return
        builder, run = GraphBuilder(), self.run(part)
        emissions = [builder.add(emission.value) for emission in run.outcome.emissions]
        graph = builder.build([], [])
        yearly = [at for at in map(builder.add, run.trace.whole_years) if at < len(graph.nodes)]
        doubling = Doubling(graph, emissions, yearly)
        likely = [course.key for course in courses if course.is_amount or (course.spec.yearly and part.is_year)]
        amounts = doubling.amounts(likely, [course.key for course in doubtful])
        for course in (course for course in doubtful if course.is_by_year):
            self._settle_pair(course, doubtful, doubling, amounts)
        for course in doubtful:
            course.enters_emissions = course.key in doubling
            if course.is_amount != (course.key in amounts):
                course.is_amount = not course.is_amount
                self._runs = {
                    days: run for days, run in self._runs.items() if days == self.period and not self.is_by_year
                }

    def _settle_pair(self, course: Course, doubtful: Sequence[Course], doubling: Doubling, amounts: set[str]) -> None:
        """Trips times a trip's length, or lorries times each one's distance: the equations cannot tell."""
        other = next((each for each in doubtful if doubling.could_swap(amounts, course.key, each.key)), None)
        if other is None:
            return
        if course.key not in amounts and not other.is_by_year and course.spec.role == "monitored":
            amounts ^= {course.key, other.key}
        total, level = (course, other) if course.key in amounts else (other, course)
        self.session.trace.assume(
            f"this was taken as a total that grows with time, and {level.key.removeprefix('inputs.')} as a figure that "
            "does not. To settle it, give the one that grows with time per year, with /yr in its unit",
            total.key,
        )


def _participant_in(participant: Participant, part: Period, trace: Trace) -> Participant:
    with plugin_at_fault(f"{participant.loaded.declared.pin}, while checking its inputs"):
        return Participant(participant.loaded, _in_part(participant.inputs, part, trace))


def _in_part(given: Any, part: Period, trace: Trace) -> Any:
    """A figure, a list or a table of inputs. What is the same in every year stays the same object."""
    if isinstance(given, Value):
        return figure_for(given, part)
    if isinstance(given, list):
        items = [_in_part(item, part, trace) for item in given]
        return given if all(new is old for new, old in zip(items, given, strict=True)) else items
    if id(given) not in trace.sections:
        return given
    kind: type = type(given)
    values = {field.name: _in_part(getattr(given, field.name), part, trace) for field in fields_of(kind)}
    if all(value is getattr(given, name) for name, value in values.items()):
        return given
    table = kind(**values)
    trace.sections[id(table)] = trace.sections[id(given)][0], table
    if hasattr(table, "validate"):
        table.validate()
    return table
