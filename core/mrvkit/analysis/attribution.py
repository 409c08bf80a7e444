"""Splits the difference between two results among the changes that made it.

Each input of the second calculation is set to what the first has for the same days. That is done one input at a time,
once in order and once in reverse, and each is given the mean of its two steps. So what two changes do together is
shared between them, and the parts add up to the whole.
"""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise

import attrs

from mrvkit import compat
from mrvkit.analysis.changes import Change, is_option, of_dates, other_changes
from mrvkit.analysis.live_graph import LiveGraph
from mrvkit.analysis.same_days import ROUNDING, Figure, Step, figures_of, paired, reached
from mrvkit.quantities.numbers import CONTEXT, ONE, ZERO
from mrvkit.quantities.operations import RELATIONS, Data, rows_of
from mrvkit.record import Calculation

_SMALLEST = Decimal("1e-9")
_SHOWN = Decimal("0.005")
_ABSURD = Decimal("1e15")  # tCO2e, which only dividing by next to nothing gives
_READ_WITH = ("unit", "multiplier", "calibration", "stamp", "timezone", "decimal")
_ENGINE_REFS = (
    "average while running",
    "scaling to a year",
    "share of the calendar year",
    "shared by days",
    "sum of the years",
    "weighted average",
)
# A figure that only one side has counts as zero on the other, if that explains the rest. The likeliest are tried first.
_ABSENT_AS_ZERO: tuple[Callable[[Figure], bool], ...] = (
    lambda figure: figure.nature != "level",
    lambda figure: figure.nature != "level" or (figure.node.op == "default" and not figure.node.key),
    lambda figure: figure.nature != "level" or figure.node.op in ("input", "default"),
    lambda figure: figure.nature == "amount",
    lambda figure: False,
)


@attrs.frozen(kw_only=True)
class Difference:
    """The changes' tonnes add up to `total`. `same_days` is what each calculation gives for the days that are compared.

    Those are the second's days, unless the second is a plan that takes in the whole of the first. `assumed` has the
    keys of the inputs whose nature had to be guessed, because an older release recorded none.
    """

    before: Decimal
    after: Decimal
    total: Decimal
    changes: tuple[Change, ...]
    same_days: tuple[Decimal, Decimal] = attrs.field(
        default=attrs.Factory(lambda self: (self.before, self.after), takes_self=True)
    )
    assumed: tuple[str, ...] = ()


def difference(old: Calculation, new: Calculation) -> Difference:
    """Explain how the second calculation's reductions differ from the first's, input by input."""
    inner, outer = old.project, new.project
    if (
        outer.stage == "planned" != inner.stage
        and inner.period.shared_with(outer.period) == inner.period != outer.period
    ):
        return _reversed(difference(new, old))
    with decimal.localcontext(CONTEXT):
        return _Comparison(old, new).difference()


def _reversed(found: Difference) -> Difference:
    changes = (
        attrs.evolve(
            change, before=change.after, after=change.before, tonnes=change.tonnes and change.tonnes.copy_negate()
        )
        for change in found.changes
    )
    return attrs.evolve(
        found,
        before=found.after,
        after=found.before,
        total=found.total.copy_negate(),
        changes=tuple(changes),
        same_days=found.same_days[::-1],
    )


class _Comparison:
    def __init__(self, old: Calculation, new: Calculation) -> None:
        self.old, self.new, self.days = old, new, new.project.period
        self.has_same_days = old.project.period == self.days
        self.expected = old.reductions if self.has_same_days else old.reductions_in(self.days)
        natures, guessed = compat.natures_in([old, new])
        self.assumed = () if old.project.period.is_as_long_as(self.days) else tuple(guessed)
        opened = _calculated(old) & _calculated(new)
        earlier, self.figures = (figures_of(each, natures, opened) for each in (old, new))
        self.pairs = paired(self.figures, earlier)
        self.used, self.used_before = reached(new, self.figures), reached(old, earlier)
        self.added = [figure for figure in self.figures if figure not in self.pairs]
        twins = set(self.pairs.values())
        self.removed = dict.fromkeys(figure for figure in earlier if figure not in twins)
        self.steps = self._with_lookups(dict(self._steps()))

    def _steps(self) -> Iterator[tuple[Figure, Step]]:
        """Yield each figure that has changed, with the first calculation's numbers for its nodes."""
        for figure, twin in self.pairs.items():
            if _is_inherited_total(figure, twin) or _is_same_meter(figure, twin):
                continue
            # A typed total says nothing of its days, so it is compared with the other's total and not with its days.
            other = twin.as_one_total(figure) if figure.is_one_total and not self.has_same_days else twin
            step = figure.set_to(other, self.used)
            # Where it enters no equation, or the first has it in finer parts, the change shows elsewhere.
            if figure.differs_from(step or figure.set_to(other, [max(figure.nodes)])) or (
                self.has_same_days and twin.differs_from(twin.set_to(figure, self.used_before))
            ):
                yield figure, step

    def _with_lookups(self, steps: dict[Figure, Step]) -> dict[Figure, Step]:
        """Add the steps of look-ups. An enthalpy, for example, changes with the input that it is looked up from."""
        for lookup in [figure for figure in steps if figure.node.op == "lookup"]:
            beneath = self.new.graph.beneath(max(lookup.nodes))
            causes = (each for each in steps if each.item and not beneath.isdisjoint(each.nodes))
            if cause := next(causes, None):
                steps[cause] = steps[cause] | steps.pop(lookup)
            elif not self.has_same_days:
                del steps[lookup]
        return steps

    def difference(self) -> Difference:
        old, new, others = self.old, self.new, list(other_changes(self.old, self.new))
        tonnes, as_before = self._tonnes()
        if not self.has_same_days:
            tonnes = {figure: share for figure, share in tonnes.items() if self._shows(figure, share)}
        rest, same_days, of_rest = new.reductions - self.expected - sum(tonnes.values(), ZERO), self.expected, []
        is_noise = abs(rest) <= _SMALLEST * (len(tonnes) + 1) + abs(new.baseline) * ROUNDING
        changed = [figure for figure in tonnes if figure in self.steps]
        options = [change for change in others if is_option(change)]
        has_flipped = self._has_flipped(as_before)
        is_aligned = self.has_same_days or self.days in old.project.period.twelve_months()
        is_alone = len(changed) == 1 and not (options or self.added or self.removed)
        if not is_noise and (dates := of_dates(options, rest)):
            of_rest, others = [dates[0]], [change for change in others if change not in dates[1]]
        elif is_alone and (self.has_same_days or (is_aligned and has_flipped)):
            tonnes[changed[0]] += rest  # whatever branch was taken, that one input made it so
        elif not is_noise and (options or not as_before or self._takes_other_branch(has_flipped, bool(changed))):
            about = "Other options, versions, branches or lists"
            of_rest = [Change(kind="method", name="the equations", description=about, before="", after="", tonnes=rest)]
        elif tonnes and (is_noise or self.has_same_days):
            _share_out(rest, tonnes, self._timed(changed) or list(tonnes))
        elif not is_noise or same_days != old.reductions:
            same_days += rest  # the first's inputs, calculated for these days as a period of their own
        changes = [self._change(figure, share) for figure, share in tonnes.items()]
        changes.sort(key=lambda change: -abs(change.tonnes or ZERO))
        changes += [
            *of_rest,
            *(self._change(each, None) for each in (*self.removed, *self.added) if each not in tonnes),
        ]
        if same_days != old.reductions and not self.has_same_days:
            (period,) = (change for change in others if change.name == "period")
            others.remove(period)
            changes.insert(0, attrs.evolve(period, kind="period", tonnes=same_days - old.reductions))
        return Difference(
            before=old.reductions,
            after=new.reductions,
            total=new.reductions - old.reductions,
            changes=(*changes, *others),
            same_days=(same_days, new.reductions),
            assumed=self.assumed,
        )

    def _tonnes(self) -> tuple[dict[Figure, Decimal], list[Data]]:
        """Return each change's tonnes, and the second graph's numbers with all the changes undone."""
        tried: list[tuple[Decimal, dict[Figure, Step], dict[Figure, Decimal], list[Data]]] = []
        for is_zero in _ABSENT_AS_ZERO if self.added or self.removed else _ABSENT_AS_ZERO[:1]:
            with suppress(ArithmeticError):
                steps = self.steps | {figure: figure.zeroed() for figure in self.added if is_zero(figure)}
                lost = self._of_removed([figure for figure in self.removed if is_zero(figure)])
                data = self.new.graph.evaluate({at: one for step in steps.values() for at, one in step.items()})
                rest = rows_of(data[self.new.results["reductions"]])[0] - self.expected - sum(lost.values(), ZERO)
                tried.append((abs(rest), steps, lost, data))
                if abs(rest) < _SHOWN:
                    break
        for _, steps, lost, data in sorted(tried, key=lambda trial: trial[0] >= _SHOWN):
            with suppress(ArithmeticError):
                return {figure: -share for figure, share in _shares(self.new, steps).items()} | lost, data
        return dict.fromkeys(self.steps, ZERO), []

    def _of_removed(self, figures: Sequence[Figure]) -> dict[Figure, Decimal]:
        """Return what leaving each out does to the first calculation, in the days that are compared."""
        own = self.old.project.period
        if own.shared_with(self.days) == self.days and all(figure.is_amount for figure in figures):
            return _shares(self.old, {figure: figure.zeroed(self.days) for figure in figures})
        shares = _shares(self.old, {figure: figure.zeroed() for figure in figures})
        return {figure: own.amount_in(self.days, [(own, share)]) for figure, share in shares.items()}

    def _shows(self, figure: Figure, tonnes: Decimal) -> bool:
        """Return whether a difference counts as a change.

        The same total on other days does only if it moves the result.
        """
        twin = self.pairs.get(figure)
        return abs(tonnes) >= _SHOWN or twin is None or _differ_in_all(figure, twin)

    def _timed(self, changed: Sequence[Figure]) -> list[Figure]:
        """Return those that either side has in parts. The other side's graph cannot show all that they do."""
        return [each for each in changed if len(each.timeline.stretches) + len(self.pairs[each].timeline.stretches) > 2]

    def _has_flipped(self, as_before: Sequence[Data]) -> bool:
        """Return whether a comparison of the second calculation goes the other way with the first's inputs."""
        return any(
            RELATIONS[each.relation](rows_of(as_before[each.left])[0], rows_of(as_before[each.right])[0])
            != each.outcome
            for each in (self.new.graph.comparisons if as_before else ())
        )

    def _takes_other_branch(self, has_flipped: bool, has_changes: bool) -> bool:
        if (self.has_same_days and not has_changes) or _equations(self.old) != _equations(self.new):
            return True
        # Many comparisons decide only a warning. One that picks a formula changes what the result rests on.
        return has_flipped and _rests_on(self.new, [*self.pairs]) != _rests_on(self.old, [*self.pairs.values()])

    def _change(self, figure: Figure, tonnes: Decimal | None) -> Change:
        before = figure if figure in self.removed else self.pairs.get(figure)
        after = None if before is figure else figure
        like = after or attrs.evolve(figure, period=self.days)
        is_input = figure.node.op in ("input", "term") and not figure.node.cell
        is_moved = bool(before and after and tonnes and not _differ_in_all(figure, before))
        return Change(
            kind="input" if is_input else "factor",
            name=figure.name if not before or before.name == figure.name else f"{before.name}, now {figure.name}",
            key=figure.node.key,
            description=figure.node.description,
            before=before.in_words(like) if before else "",
            after=after.in_words(like) + ", on other days" * is_moved if after else "",
            tonnes=tonnes,
        )


def _calculated(calculation: Calculation) -> set[str]:
    """Return the keys of the figures that a tool calculates from inputs of their own."""
    made = {item.key for item in calculation.inputs if item.symbol and item.origin != "by_year"}
    inner = (item.key for item in calculation.inputs if item.symbol and not item.part_of)
    return made & {key[:at] for key in inner for at, mark in enumerate(key) if mark == "."}


def _is_inherited_total(figure: Figure, twin: Figure) -> bool:
    """Return whether this is the other's own total, which the engine has scaled to these days."""
    is_inherited = bool(figure.item and figure.item.inherited_from)
    return is_inherited and figure.is_one_total and _stated(figure) == _stated(twin)


def _is_same_meter(figure: Figure, twin: Figure) -> bool:
    """Return whether these are some of the other's own readings. Those of a level are recorded only as averages."""
    if figure.is_amount or figure.period == twin.period or twin.period.shared_with(figure.period) != figure.period:
        return False
    now, then = (
        each.item and (each.item.channels, [(each.item.readings or {}).get(key) for key in _READ_WITH])
        for each in (figure, twin)
    )
    return bool(now and now[0]) and now == then


def _stated(figure: Figure) -> object:
    return figure.item and (figure.item.value, figure.item.unit, figure.item.origin)


def _differ_in_all(figure: Figure, twin: Figure) -> bool:
    now, then = (each.as_for(figure, [figure.period.span], figure.node.unit)[0] for each in (figure, twin))
    return abs(now - then) > abs(now) * ROUNDING


def _equations(calculation: Calculation) -> set[tuple[str, str]]:
    """Return the methodology's own terms, each with its place in the text."""
    terms = (node for node in calculation.graph.nodes if node.op == "term" and not node.key)
    return {(term.symbol, term.ref) for term in terms if term.ref not in _ENGINE_REFS}


def _rests_on(calculation: Calculation, figures: Sequence[Figure]) -> object:
    """Return which of the figures the result is calculated from, and with which of a formula's own numbers."""
    used = reached(calculation, figures, with_branches=False)
    nodes = calculation.graph.nodes
    # The engine's own numbers are days and hours, the count of rows in an average, and 0 and 1.
    counts = {nodes[at].args[1] for at in used if nodes[at].op == "divide" and nodes[nodes[at].args[0]].op == "total"}
    constants = (nodes[at] for at in used - counts if nodes[at].op == "constant" and not nodes[at].symbol)
    numbers = {node.value for node in constants if node.unit not in ("d", "h")} - {ZERO, ONE}
    return [not used.isdisjoint(figure.nodes) for figure in figures], numbers


def _share_out(rest: Decimal, tonnes: dict[Figure, Decimal], among: Sequence[Figure]) -> None:
    """Add what is left to these figures' tonnes, in proportion. The largest takes up the rounding."""
    largest, *smaller = sorted(among, key=lambda figure: -abs(tonnes[figure]))
    size = sum(abs(tonnes[figure]) for figure in among)
    for figure, share in [(figure, _rounded(rest * abs(tonnes[figure]) / size)) for figure in smaller if size]:
        tonnes[figure] += share
        rest -= share
    tonnes[largest] += rest


def _shares(calculation: Calculation, steps: Mapping[Figure, Step]) -> dict[Figure, Decimal]:
    shares, most = dict.fromkeys(steps, ZERO), max(_ABSURD, abs(calculation.reductions) * 1_000_000)
    for order in (list(steps), list(reversed(list(steps)))) if steps else ():
        graph = LiveGraph(calculation.graph, calculation.results["reductions"])
        results = [graph.result, *(graph.set(steps[figure]) for figure in order)]
        if max(map(abs, results)) > most:
            raise ArithmeticError("a divisor was left out")
        for figure, (before, after) in zip(order, pairwise(results), strict=True):
            shares[figure] += (after - before) / 2
    return {figure: _rounded(share) for figure, share in shares.items()}


def _rounded(tonnes: Decimal) -> Decimal:
    return (tonnes / _SMALLEST).to_integral_value() * _SMALLEST
