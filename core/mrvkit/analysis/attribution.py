"""Splits the difference between two results among the changes that made it.

The figures are changed one at a time in the first graph, once in order and once in reverse, and each is given the
mean of its two steps. So what two changes do together is shared between them, and the parts add up to the whole.
"""

from __future__ import annotations

import decimal
from collections.abc import Callable, Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import pairwise
from typing import Literal

import attrs

from mrvkit.analysis.figures import Figure, figures_of, paired
from mrvkit.quantities.numbers import CONTEXT, ZERO
from mrvkit.quantities.operations import Data
from mrvkit.record.calculation import Calculation

Kind = Literal["input", "factor", "setting", "version", "method"]
Step = dict[int, Data]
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
    """The changes' tonnes add up to `total`."""

    before: Decimal
    after: Decimal
    total: Decimal
    changes: tuple[Change, ...]


def difference(old: Calculation, new: Calculation) -> Difference:
    with decimal.localcontext(CONTEXT):
        total = new.reductions - old.reductions
        changes = sorted(_figure_changes(old, new), key=lambda change: -abs(change.tonnes or ZERO))
        rest = total - sum((change.tonnes or ZERO for change in changes), ZERO)
        if changes and changes[0].tonnes is not None and abs(rest) <= _SMALLEST * (len(changes) + 1):
            changes[0] = attrs.evolve(changes[0], tonnes=changes[0].tonnes + rest)
        elif rest:
            description = "Other options, versions, branches or lists, together"
            changes.append(
                Change(kind="method", name="the equations", description=description, before="", after="", tonnes=rest)
            )
    return Difference(
        before=old.reductions, after=new.reductions, total=total, changes=(*changes, *_other_changes(old, new))
    )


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
    return Change(
        kind="input" if figure.node.op == "input" and not figure.node.cell else "factor",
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
