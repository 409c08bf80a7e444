"""Runs the hooks for one twelve months, with the inputs as they are in those days."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import attrs

from mrvkit.declarations.fields import fields_of
from mrvkit.engine.plausibility import screen_results
from mrvkit.engine.stages import Outcome, Participant, run_stages
from mrvkit.errors import MrvError
from mrvkit.project.session import Session
from mrvkit.quantities.averages import Averaging
from mrvkit.quantities.period import Period, figure_for
from mrvkit.quantities.trace import Trace, tracing
from mrvkit.quantities.value import Value, for_all_days
from mrvkit.registry import plugin_at_fault

Figures = Callable[[Value, Period], Value]
"""Gives an input as it is in some of the period's days."""


@attrs.frozen(eq=False)
class Run:
    period: Period
    outcome: Outcome
    trace: Trace

    @property
    def has_whole_year_terms(self) -> bool:
        return any(term.by_days is for_all_days for term in self.trace.terms)


@attrs.frozen(eq=False)
class Runner:
    participants: Sequence[Participant]
    session: Session
    _runs: dict[tuple[Period, Figures], Run] = attrs.Factory(dict)

    @property
    def period(self) -> Period:
        return self.session.header.project.period

    def without_deductions(self) -> Runner:
        methodology, *rules = self.participants
        return Runner(
            [methodology, *(rule for rule in rules if "deductions" not in rule.loaded.implemented)], self.session
        )

    def run(self, days: Period, figures: Figures = figure_for) -> Run:
        if (days, figures) not in self._runs:
            with tracing(self.session.trace.for_a_run()) as trace:
                try:
                    self._runs[days, figures] = Run(days, self._outcome(days, figures, trace), trace)
                except MrvError as error:
                    error.corrections = (*error.corrections, *trace.corrections)
                    error.notices = (*error.notices, *trace.all_notices)
                    raise
        return self._runs[days, figures]

    def _outcome(self, days: Period, figures: Figures, trace: Trace) -> Outcome:
        trace.averaging = averaging = Averaging(days, trace)
        context = attrs.evolve(self.session.context, trace=trace, part=days)
        participants = self.participants
        if days != self.period:
            participants = [_participant_in(each, lambda given: figures(given, days), trace) for each in participants]
        outcome = run_stages(participants, context, trace)
        sized = [profile for profile in self.session.profiles if profile.capacity and profile.nature != "yearly"]
        screen_results(participants, outcome, context, trace, [figures(each.for_hooks(), days) for each in sized])
        if self.session.meters:
            averaging.warn_of_time_averages(outcome.results.values())
        return outcome


def _participant_in(participant: Participant, figure: Callable[[Value], Value], trace: Trace) -> Participant:
    with plugin_at_fault(f"{participant.loaded.declared.pin}, while checking its inputs"):
        return Participant(participant.loaded, _in_part(participant.inputs, figure, trace))


def _in_part(given: Any, figure: Callable[[Value], Value], trace: Trace) -> Any:
    """A figure, a list or a table of inputs. What is the same in every year stays the same object."""
    if isinstance(given, Value):
        return figure(given)
    if isinstance(given, list):
        items = [_in_part(item, figure, trace) for item in given]
        return given if all(new is old for new, old in zip(items, given, strict=True)) else items
    if id(given) not in trace.sections:
        return given
    kind: type = type(given)
    values = {field.name: _in_part(getattr(given, field.name), figure, trace) for field in fields_of(kind)}
    if all(value is getattr(given, name) for name, value in values.items()):
        return given
    table = kind(**values)
    trace.sections[id(table)] = trace.sections[id(given)][0], table
    if hasattr(table, "validate"):
        table.validate()
    return table
