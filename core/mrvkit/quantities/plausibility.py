"""Compares a figure with what is physically possible, and finds the slip that would explain an impossible one."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

import attrs

from mrvkit.notices import Notice
from mrvkit.quantities.graph import GraphBuilder
from mrvkit.quantities.numbers import show
from mrvkit.quantities.operations import Data, by_row, rows_of
from mrvkit.quantities.terms import constant
from mrvkit.quantities.trace import Screened, Screening
from mrvkit.quantities.units import parse_unit, product
from mrvkit.quantities.value import Value, operate

Bounds = tuple[int | str | None, int | str | None]
_MOST_INPUTS_TRIED, _MOST_NAMED = 40, 3
_THOUSANDFOLD = [
    names.split()
    for names in (
        "Wh kWh MWh GWh TWh",
        "kJ MJ GJ TJ PJ",
        "W kW MW GW",
        "g kg t kt Mt",
        "l m3",
        "kcal Mcal Gcal",
        "m km",
    )
]


@attrs.frozen
class Plausible:
    """What a figure can be. `says` puts it into words, with {} for the figure: "that is {} on average, from one kiln".

    Outside `possible` there is an alert, and outside `usual` a warning. Each is the lowest and the highest, in `unit`,
    with None for no limit. Leave room in `possible`: a false alarm teaches people to ignore alerts.
    """

    name: str
    says: str
    unit: str = ""
    possible: Bounds = (None, None)
    usual: Bounds = (None, None)


def screen(plausible: Plausible, value: Value | None, per: Value | None = None, *, lacking: str = "") -> Screened:
    """Compare a figure with what is plausible. Zero passes, because a plant may stand idle."""
    if value is None or (per is not None and not per.number):
        return Screened(Screening(plausible.name, "not checked", lacking or "The file does not have the figures."))
    unit = value.unit if per is None else product(value.unit, per.unit, -1)
    if not unit.fits(parse_unit(plausible.unit)):
        return Screened(Screening(plausible.name, "not checked", "The figures are in other kinds of unit."))
    figure = (value if per is None else operate("divide", [value, per], unit)).to(plausible.unit)
    said = plausible.says.format(_words(figure.number, plausible.unit))
    for bounds, is_alert in ((plausible.possible, True), (plausible.usual, False)):
        if figure.number > 0 and not _within(figure.number, bounds):
            return _failed(plausible, figure, said, bounds, is_alert)
    return Screened(Screening(plausible.name, "passed", _sentence(said)))


def _failed(plausible: Plausible, figure: Value, said: str, bounds: Bounds, is_alert: bool) -> Screened:
    is_high = bounds[1] is not None and figure.number > Decimal(bounds[1])
    limit = constant(bounds[is_high] or 0, plausible.unit)
    verdict = "is not believable" if is_alert else "is unusual"
    said += f". {'More' if is_high else 'Less'} than {_words(limit.number, plausible.unit)} {verdict}"
    inputs = [leaf for leaf in figure.inputs() if leaf.op == "input" and leaf.key != "period"]
    slips = list(_slips(figure, inputs, plausible, is_alert))
    suspects = tuple(leaf.key for leaf, _ in slips)
    # A ratio has a range of its own, which it has passed, so an amount is the likelier.
    slips = ([slip for slip in slips if not slip[0].unit.is_ratio] or slips)[:_MOST_NAMED]
    advice = "Check the figures and their units"
    if slips:
        lead = "The likely slip" if is_alert else "If this is a slip"
        advice = f"{lead}: {'; or '.join(words for _, words in slips)}"
    keys = list(dict.fromkeys([*(leaf.key for leaf, _ in slips), *(leaf.key for leaf in inputs)]))
    message, named = f"{said}. {advice}", keys[: len(slips) or _MOST_NAMED]
    return Screened(
        Screening(plausible.name, "alert" if is_alert else "unusual", _sentence(said)),
        Notice.of("implausible-figure", message, named, severity="alert")
        if is_alert
        else Notice.of("unusual-figure", message, named),
        (figure, ">" if is_high else "<", limit, True),
        suspects,
    )


def _within(number: Decimal, bounds: Bounds) -> bool:
    low, high = bounds
    return (low is None or number >= Decimal(low)) and (high is None or number <= Decimal(high))


def _words(number: Decimal, unit: str) -> str:
    return f"{show(number, 4) if number < 1000 else f'{number:,.0f}'} {parse_unit(unit)}".rstrip()


def _sentence(words: str) -> str:
    return f"{words[:1].upper()}{words[1:]}."


def _slips(figure: Value, inputs: list[Value], plausible: Plausible, is_alert: bool) -> Iterator[tuple[Value, str]]:
    """Yield each input which, with another prefix or without its percent sign, would give a possible figure."""
    builder = GraphBuilder()
    position, graph = builder.add(figure), builder.build([], [])
    leaves = list({leaf.key: leaf for leaf in inputs}.values())
    for factor in (1000, 1_000_000):
        found = False
        for leaf in leaves[:_MOST_INPUTS_TRIED]:
            for scale in _scales(leaf, factor):
                changed: dict[int, Data] = {
                    at: by_row(scale.__mul__, [node.recorded])
                    for at, node in enumerate(graph.nodes)
                    if node.op == "input" and node.key == leaf.key and node.recorded is not None
                }
                with suppress(ArithmeticError):
                    other = rows_of(graph.evaluate(changed)[position])[0]
                    fits = (
                        other > 0
                        and _within(other, plausible.possible)
                        and (is_alert or _within(other, plausible.usual))
                    )
                    if fits:
                        found = True
                        yield leaf, _slip_in(leaf, scale)
        if found:
            return


def _scales(leaf: Value, factor: int) -> list[Decimal]:
    if leaf.unit.is_temperature:
        return []
    if leaf.unit.text == "%":
        return [Decimal(100)] if max(rows_of(leaf.data)) <= 1 else []
    is_fraction = not leaf.unit.text and max(rows_of(leaf.data)) <= 1
    return [] if is_fraction else [Decimal(1) / factor, Decimal(factor)]


def _slip_in(leaf: Value, scale: Decimal) -> str:
    name, unit = leaf.key.removeprefix("inputs."), leaf.unit.text
    if unit == "%":
        return f"{name} is a fraction, and the percent sign is too much"
    words = f"{name} is {max(scale, 1 / scale):,.0f} times too {'large' if scale < 1 else 'small'}"
    first = re.match(r"[A-Za-z]+3?", unit)
    for names in _THOUSANDFOLD:
        if first and first[0] in names and 0 <= (at := names.index(first[0]) + scale.adjusted() // 3) < len(names):
            return f"{words} ({names[at]}{unit[first.end() :]} typed as {unit})"
    return words
