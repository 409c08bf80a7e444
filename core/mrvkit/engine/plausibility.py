"""Looks for slips once the figures are known: the plugins' own screenings, and those that suit any methodology."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import attrs

from mrvkit.declarations.context import Context
from mrvkit.declarations.plugin import Results
from mrvkit.engine.stages import Outcome, Participant
from mrvkit.errors import InputError
from mrvkit.notices import Notice
from mrvkit.quantities.screening import Plausible
from mrvkit.quantities.trace import Screened, Trace
from mrvkit.quantities.value import Value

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
    results, before = Results(**totals, terms=list(trace.terms)), len(trace.screened)
    with trace.unrecorded():
        _screen_loads(with_capacity, results, context)
        for participant in participants:
            # What a calculation did not need, such as a fuel's density, may be missing. That is no fault of the file.
            with suppress(InputError):
                participant.call("plausibility", object, context, results=results)
        screened = trace.screened[before:]
    trace.screened += screened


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


def one_for_each_slip(screened: Sequence[Screened]) -> list[Notice]:
    """Return the notices of failed screenings. One slip often fails several, and the first then speaks for the rest."""
    said: list[Notice] = []
    suspected: set[str] = set()
    for item in sorted(screened, key=lambda item: not (item.notice and item.notice.severity == "alert")):
        if item.notice and not suspected.intersection(item.suspects):
            said.append(item.notice)
            suspected.update(item.suspects)
    return said
