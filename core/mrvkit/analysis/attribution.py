"""Splits the difference between two results among the changes that made it.

The figures are changed one at a time in the first graph, once in order and once in reverse, and each is given the
mean of its two steps. So what two changes do together is shared between them, and the parts add up to the whole.
"""

from __future__ import annotations

import decimal
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from itertools import pairwise
from typing import Literal

import attrs

from mrvkit.analysis.figures import Figure, figures_of, paired
from mrvkit.analysis.same_days import as_one_number, made_up_of, own_figures
from mrvkit.quantities.numbers import CONTEXT, ZERO
from mrvkit.quantities.operations import Data
from mrvkit.record.calculation import Calculation

Kind = Literal["input", "factor", "setting", "version", "method", "period", "date"]
Step = dict[int, Data]
_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_SMALLEST = Decimal("1e-9")
# A figure that only one side has counts as zero on the other, if that explains the rest. The likeliest are tried first.
_ABSENT_AS_ZERO: tuple[Callable[[Figure], bool], ...] = (
    lambda figure: figure.monitored,
    lambda figure: figure.monitored or (figure.node.op == "default" and not figure.node.key),
    lambda figure: figure.node.op in ("input", "default"),
)


@attrs.frozen(kw_only=True)
class Change:
    """`before` or `after` is empty where that side has no such thing. `tonnes` is None if it has no share."""

    kind: Kind
    name: str
    before: str
    after: str
    key: str = ""
    description: str = ""
    tonnes: Decimal | None = None


@attrs.frozen(kw_only=True)
class Difference:
    """The changes' tonnes add up to `total`. `same_days` is what each calculation gives for the days that are compared.

    Those are the second's days, unless the second is a plan that takes in the whole of the first.
    """

    before: Decimal
    after: Decimal
    total: Decimal
    changes: tuple[Change, ...]
    same_days: tuple[Decimal, Decimal] = attrs.field(
        default=attrs.Factory(lambda self: (self.before, self.after), takes_self=True)
    )


def difference(old: Calculation, new: Calculation) -> Difference:
    inner, outer = old.project, new.project
    if (
        outer.stage == "planned" != inner.stage
        and inner.period.shared_with(outer.period) == inner.period != outer.period
    ):
        return _reversed(difference(new, old))
    periods, others = (old.project.period, new.project.period), list(_other_changes(old, new))
    with decimal.localcontext(CONTEXT):
        total = new.reductions - old.reductions
        same_days = old.reductions if periods[0] == periods[1] else old.reductions_in(periods[1])
        are_alike = periods[0] == periods[1] or (
            periods[0].is_year and periods[1].is_year and not periods[0].shared_with(periods[1])
        )
        if (
            are_alike
            and made_up_of(old) == made_up_of(new)
            and (periods[0] == periods[1] or not made_up_of(old))
            and same_days == old.reductions
        ):
            found = list(_figure_changes(old, new))
        else:
            found = list(_changes_in_the_same_days(old, new))
        changes = sorted(
            (change for change in found if change.kind != "date"), key=lambda change: -abs(change.tonnes or ZERO)
        )
        rest = new.reductions - same_days - sum((change.tonnes or ZERO for change in changes), ZERO)
        if changes and changes[0].tonnes is not None and abs(rest) <= _SMALLEST * (len(changes) + 1):
            changes[0] = attrs.evolve(changes[0], tonnes=changes[0].tonnes + rest)
        elif rest:
            of_dates = sum((change.tonnes or ZERO for change in found if change.kind == "date"), ZERO)
            changes += _remainder(rest, of_dates, others)
        if same_days != old.reductions:
            (period,) = (change for change in others if change.name == "period")
            others.remove(period)
            changes.insert(0, attrs.evolve(period, kind="period", tonnes=same_days - old.reductions))
    return Difference(
        before=old.reductions,
        after=new.reductions,
        total=total,
        changes=(*changes, *others),
        same_days=(same_days, new.reductions),
    )


def _reversed(found: Difference) -> Difference:
    changes = (
        attrs.evolve(
            change, before=change.after, after=change.before, tonnes=change.tonnes and change.tonnes.copy_negate()
        )
        for change in found.changes
    )
    return Difference(
        before=found.after,
        after=found.before,
        total=found.total.copy_negate(),
        changes=tuple(changes),
        same_days=found.same_days[::-1],
    )


def _remainder(rest: Decimal, of_dates: Decimal, others: list[Change]) -> Iterator[Change]:
    """What no figure explains goes to the dates that changed, which then leave `others`, or to the equations."""
    settings = [
        change
        for change in others
        if change.name not in ("id", "stage", "period") and not change.name.startswith("package ")
    ]
    dates = [change for change in settings if _DATE.match(change.before) or _DATE.match(change.after)]
    if dates and (tonnes := rest if all(_is_beside(change, dates) for change in settings) else of_dates):
        rest -= tonnes
        for change in dates:
            others.remove(change)
        texts = {
            side: ", ".join(getattr(change, side) or "none" for change in dates) for side in ("name", "before", "after")
        }
        yield Change(kind="date", name=texts["name"], before=texts["before"], after=texts["after"], tonnes=tonnes)
    if rest:
        description = "Other options, versions, branches or lists, and timing within the period"
        yield Change(kind="method", name="the equations", description=description, before="", after="", tonnes=rest)


def _is_beside(change: Change, dates: Sequence[Change]) -> bool:
    """Whether it is one of the dates, or belongs to the same item of a list, as a stoppage's name does."""
    item = change.name.rpartition(".")[0]
    return change in dates or (item.endswith("]") and any(date.name.startswith(item) for date in dates))


def _changes_in_the_same_days(old: Calculation, new: Calculation) -> Iterator[Change]:
    """Here the second graph is changed, to the figures that the first has for its days."""
    period = new.project.period
    old_figures, new_figures = [*map(as_one_number, own_figures(old, period))], own_figures(new, period)
    pairs = paired(new_figures, old_figures)
    steps = {figure: step for figure, twin in pairs.items() if figure.differs_from(step := figure.set_to(twin) or {})}
    added = [figure for figure in new_figures if figure not in pairs]
    tonnes: dict[Figure, Decimal] = {}
    for tried in (steps | {figure: figure.zeroed() for figure in added if figure.monitored}, steps):
        with suppress(ArithmeticError):
            tonnes = {figure: -share for figure, share in _shares(new, tried).items()}
            break
    for figure in [*steps, *added]:
        yield _change(pairs.get(figure), as_one_number(figure), tonnes.get(figure))
    yield from (_change(figure, None, None) for figure in old_figures if figure not in set(pairs.values()))


def _figure_changes(old: Calculation, new: Calculation) -> Iterator[Change]:
    old_figures, new_figures = figures_of(old), figures_of(new)
    pairs = paired(old_figures, new_figures)
    moved = {figure: step for figure, twin in pairs.items() if figure.differs_from(step := figure.set_to(twin) or {})}
    removed = [figure for figure in old_figures if figure not in pairs]
    added = [figure for figure in new_figures if figure not in set(pairs.values())]
    tonnes: dict[Figure, Decimal] = {}
    for is_zero in (*_ABSENT_AS_ZERO, None):
        forward = moved | {figure: figure.zeroed() for figure in removed if is_zero and is_zero(figure)}
        backward = {figure: figure.zeroed() for figure in added if is_zero and is_zero(figure)}
        try:
            if (
                is_zero is None
                or abs(_result(old, [*forward.values()]) - _result(new, [*backward.values()])) < _SMALLEST
            ):
                tonnes = _shares(old, forward) | {figure: -share for figure, share in _shares(new, backward).items()}
                break
        except ArithmeticError:
            continue
    for figure in [*moved, *removed]:
        yield _change(figure, pairs.get(figure), tonnes.get(figure))
    for figure in added:
        yield _change(None, figure, tonnes.get(figure))


def _result(calculation: Calculation, steps: Sequence[Step]) -> Decimal:
    changed = {position: data for step in steps for position, data in step.items()}
    result = calculation.graph.evaluate(changed)[calculation.results["reductions"]]
    assert isinstance(result, Decimal)
    return result


def _shares(calculation: Calculation, steps: Mapping[Figure, Step]) -> dict[Figure, Decimal]:
    shares = dict.fromkeys(steps, ZERO)
    for order in (list(steps), list(reversed(list(steps)))):
        results = [_result(calculation, [steps[figure] for figure in order[:done]]) for done in range(len(order) + 1)]
        for figure, (before, after) in zip(order, pairwise(results), strict=True):
            shares[figure] += (after - before) / 2
    return {figure: (share / _SMALLEST).to_integral_value() * _SMALLEST for figure, share in shares.items()}


def _change(before: Figure | None, after: Figure | None, tonnes: Decimal | None) -> Change:
    figure = after or before
    assert figure
    is_input = figure.node.op in ("input", "term") and not figure.node.cell
    return Change(
        # The only constants with a name are the hours and the shares that follow from dates.
        kind="date" if figure.node.op == "constant" else "input" if is_input else "factor",
        name=figure.name if not before or before.name == figure.name else f"{before.name}, now {figure.name}",
        key=figure.node.key,
        description=figure.node.description,
        before=before.amount if before else "",
        after=after.amount if after else "",
        tonnes=tonnes,
    )


def _other_changes(old: Calculation, new: Calculation) -> Iterator[Change]:
    kinds: dict[Kind, Callable[[Calculation], dict[str, str]]] = {"setting": _settings, "version": _versions}
    for kind, listed in kinds.items():
        before, after = listed(old), listed(new)
        for name in before | after:
            if before.get(name) != after.get(name):
                yield Change(kind=kind, name=name, before=before.get(name, ""), after=after.get(name, ""))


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
