"""Runs the hooks for one twelve months, with the inputs as they are in those days, and then looks for slips."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import attrs

from mrvkit.declarations.context import Context
from mrvkit.declarations.fields import fields_of
from mrvkit.declarations.plugin import Results
from mrvkit.engine.stages import Outcome, Participant, run_stages
from mrvkit.errors import InputError, MrvError
from mrvkit.project.session import Session
from mrvkit.quantities.averages import Averaging
from mrvkit.quantities.period import Period, figure_for
from mrvkit.quantities.plausibility import Plausible
from mrvkit.quantities.trace import Trace, tracing
from mrvkit.quantities.value import Value, for_all_days
from mrvkit.registry import plugin_at_fault

Figures = Callable[[Value, Period], Value]
"""Gives an input as it is in some of the period's days."""


@attrs.frozen(eq=False, repr=False, slots=False)
class Run:
    period: Period
    outcome: Outcome
    trace: Trace

    @property
    def has_whole_year_terms(self) -> bool:
        return any(term.by_days is for_all_days for term in self.trace.terms)


@attrs.frozen(eq=False, repr=False, slots=False)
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
    """Return a figure, a list or a table of inputs. What is the same in every year stays the same object."""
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


_LOAD = Plausible("Load factor", "that is a load factor of {} for the stated capacity", "%", (None, 120), ("0.1", 100))
# A meter of imports may well see almost nothing, but a plant that earns the baseline does not.
_LOAD_OF_OUTPUT = attrs.evolve(_LOAD, possible=("0.12", 120), usual=(2, 100))
_LONGER_THAN_AN_OUTAGE = 180  # days


def screen_results(
    participants: Sequence[Participant],
    outcome: Outcome,
    context: Context,
    trace: Trace,
    with_capacity: Sequence[Value],
) -> None:
    totals = {name: value for name, value in outcome.results.items() if name != "deductions"}
    results, before, told = Results(**totals, terms=list(trace.terms)), len(trace.screened), len(trace.notices)
    with trace.unrecorded():
        _screen_loads(with_capacity, results, context)
        for participant in participants:
            # What a calculation did not need, such as a fuel's density, may be missing. That is no fault of the file.
            with suppress(InputError):
                participant.call("plausibility", object, context, results=results)
        screened, notices = trace.screened[before:], trace.notices[told:]
    trace.screened += screened
    trace.notices += notices


def _screen_loads(amounts: Sequence[Value], results: Results, context: Context) -> None:
    if not amounts:
        return
    earning = {leaf.key for leaf in results.baseline.inputs()} - {
        leaf.key for leaf in results.project_emissions.inputs()
    }
    for amount in amounts:
        assert amount.capacity is not None
        plausible = (
            _LOAD_OF_OUTPUT if amount.key in earning and context.period.day_count >= _LONGER_THAN_AN_OUTAGE else _LOAD
        )
        named = attrs.evolve(plausible, name=f"{plausible.name} of {amount.key.removeprefix('inputs.')}")
        context.screen(named, amount, per=amount.capacity * context.period.hours)
