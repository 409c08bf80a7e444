"""All that exists only for older plugins, files and entries. Every guess about time is here, and says what it assumed.

A unit does not always show a figure's nature: 300 km may be the year's distance or one trip's, and 40 may count trips
or lorries. But emissions double when the period does. So where nothing is declared, the amounts are taken to be those
figures which, doubled together, double every emission.
"""

from __future__ import annotations

import inspect
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from decimal import Decimal
from functools import cache

import attrs

from mrvkit.declarations.fields import ANY_UNIT, Nature, Role, Spec, fields_of, walk_fields
from mrvkit.errors import UnitError
from mrvkit.files import Snapshot
from mrvkit.notices import Notice, Severity, item_labels
from mrvkit.quantities.corrections import DECLARED_NATURE
from mrvkit.quantities.graph import Graph, GraphBuilder
from mrvkit.quantities.numbers import is_close
from mrvkit.quantities.operations import Data, apply, rows_of
from mrvkit.quantities.trace import Trace
from mrvkit.quantities.units import Unit, parse_unit
from mrvkit.quantities.value import AMOUNTS, Value, for_all_days
from mrvkit.record import Calculation, Input
from mrvkit.text.encodings import detect_encoding

UNDECLARED_NAMING_FIELDS = ("fuel", "waste", "vehicle")
"""They name the items of a table that declares no field with `names_item`."""
UNDECLARED_GOVERNING_FIELDS = ("fuel",)
"""They govern a table that declares no field with `governs_table`."""

_UNCODED = ("plugin-warning", "plugin-alert", "plugin-assumption")
_NUMBER = re.compile(r"(?<![\[\w])-?\d[\d,.]*")
_KEY = re.compile(r"(?:inputs|rules)(?:\.[\w@-]+(?:\[\d+\])?)+|period")
# The words by which the messages of earlier releases are known, where anything depends on their kind.
_RECORDED_CODES = {
    "the file is not UTF-8, and was read as": "recorded-old-encoding",
    "takes its place and needs a new sign-off": "needs-new-sign-off",
    "is in the latest public disclosure, which is now out of date": "disclosure-out-of-date",
    "comes up in this period, and must be closed before its sign-off": "forward-action-due",
    "no monitoring plan is agreed, so this cannot be signed off": "no-agreed-plan",
    ": outside the tolerance of ": "cross-check-failed",
    "readings cover ": "data-gap",
    "the meter had no valid calibration for ": "late-calibration",
}
_TWO = Decimal(2)
_MOST_TRIED = 60
_UNKNOWN = 1000.0
_ITEM = re.compile(r"\[\d+\]")
_TAKEN_AS = {
    "amount": "a total that adds up over time",
    "level": "a level that holds at each moment, and does not grow with time",
    "yearly": "a figure for one year",
}


@cache
def is_older(inputs: type) -> bool:
    """Return whether a plugin was written before fields had a nature. Tables that it borrows do not count."""
    package = inputs.__module__.partition(".")[0]
    for table in {inputs, *(field.type for _, field in walk_fields(inputs) if field.is_table)}:
        own = [base for base in table.__mro__ if base.__module__.partition(".")[0] == package]
        names = {name for base in own for name in inspect.get_annotations(base)}
        if any(field.spec.declared_nature for field in fields_of(table) if field.name in names):
            return False
    return True


def undeclared_fields(inputs: type) -> list[str]:
    """Return the keys of the fields whose nature has to be guessed. Monitored energy leaves no real doubt."""
    specs = ((key, field.spec) for key, field in walk_fields(inputs) if field.is_quantity)
    return [key for key, spec in specs if spec.nature is None and not _is_monitored_energy(spec)]


def _is_monitored_energy(spec: Spec) -> bool:
    is_energy = (name != ANY_UNIT and parse_unit(name).fits(parse_unit("J")) for name in spec.units)
    return spec.role == "monitored" and all(is_energy)


def looks_like_a_total(role: Role, unit: Unit) -> bool:
    """Return whether the unit suggests an amount. The second release took any other figure as a level."""
    if unit.is_ratio or unit.is_rate or unit.is_temperature or not unit.dimension:
        return False
    return role == "monitored" or not any(unit.fits(parse_unit(kind)) for kind in ("m", "m2", "yr", "h"))


def _whole_key(key: str) -> str:
    """Return the key of the figure itself, also for one of its years."""
    return key.partition(".by_year.")[0]


class _Doubling:
    """Doubles some of a graph's figures, by key, and sees how far the emissions are from doubling."""

    def __init__(self, graph: Graph, emissions: Sequence[int], scaled: Sequence[int] = ()) -> None:
        """`scaled` are the nodes that grow with the period, though the graph of a whole year does not show it."""
        self._graph, self._emissions = graph, emissions
        self._doubled: dict[str, dict[int, Data]] = defaultdict(dict)
        for at, node in enumerate(graph.nodes):
            if node.key and node.recorded is not None:
                self._doubled[_whole_key(node.key)][at] = apply("multiply", [node.recorded, _TWO])
        for at in scaled:
            if (value := graph.nodes[at].value) is not None:
                self._doubled["period"][at] = apply("multiply", [value, _TWO])

    def misfit(self, keys: Collection[str]) -> float:
        """Return how far the emissions are from doubling. It only guides a search, so it need not be exact."""
        changed = {at: twice for key in (*keys, "period") for at, twice in self._doubled.get(key, {}).items()}
        try:
            data = self._graph.evaluate(changed)
        except ArithmeticError:
            return _UNKNOWN
        pairs = ((rows_of(data[at])[0], _TWO * (self._graph.nodes[at].value or 0)) for at in self._emissions)
        return sum(abs(math.log(got / due)) if got * due > 0 else 1 for got, due in pairs if not is_close(got, due))

    def amounts(self, likely: Collection[str], doubtful: Sequence[str]) -> set[str]:
        """Return the keys which, doubled together, come closest to doubling the emissions.

        It starts from the `likely` keys, and changes its mind only about the `doubtful`, the earlier ones first.
        """
        by_field: dict[str, set[str]] = defaultdict(set)
        doubtful = [key for key in doubtful if key in self._doubled]
        for key in doubtful:
            by_field[_ITEM.sub("", key)].add(key)
        changes = [*(keys for keys in by_field.values() if len(keys) > 1), *({key} for key in doubtful)][:_MOST_TRIED]
        amounts = set(likely)
        left = self.misfit(amounts) if changes else 0
        while left:
            less, change = min(((self.misfit(amounts ^ keys), keys) for keys in changes), key=lambda trial: trial[0])
            if less > left * 0.99:
                break
            left, amounts = less, amounts ^ change
        return amounts

    def could_swap(self, amounts: set[str], one: str, other: str) -> bool:
        """Return whether either could be the amount, as with a count times a distance."""
        is_pair = {one, other} <= self._doubled.keys() and (one in amounts) != (other in amounts)
        return is_pair and not self.misfit(amounts ^ {one, other})


@attrs.define(eq=False, repr=False)
class _Guess:
    spec: Spec
    is_likely_amount: bool
    nature: Nature
    form: str = ""  # "readings" or "by year", if it is not one typed figure
    rival: str = ""  # the key of a figure that could be the amount in its place


@attrs.define(eq=False, repr=False)
class Guesses:
    """The natures that one project's plugins leave undeclared. They are settled once, on its first twelve months."""

    _older: set[str] = attrs.Factory(set)
    _doubts: dict[str, _Guess] = attrs.Factory(dict)
    _is_settled: bool = False

    def take_part(self, key: str, inputs: type) -> None:
        """Note the plugin whose inputs are under `key`."""
        if is_older(inputs):
            self._older.add(f"{key}.")

    def is_of_older_plugin(self, key: str) -> bool:
        return key.startswith(tuple(self._older))

    def nature_of(self, key: str, spec: Spec, unit: Unit, form: str = "") -> Nature:
        """Return the nature to read an undeclared figure with."""
        if key not in self._doubts:
            is_likely = looks_like_a_total(spec.role, unit)
            self._doubts[key] = _Guess(spec, is_likely, "amount" if is_likely or form == "readings" else "level")
        self._doubts[key].form = form or self._doubts[key].form
        return self._doubts[key].nature

    def settled(self, key: str) -> Nature | None:
        return self._doubts[key].nature if self._is_settled and key in self._doubts else None

    @property
    def are_open(self) -> bool:
        return bool(self._doubts) and not self._is_settled

    def settle(self, emissions: Sequence[Value], scaled: Sequence[Value], inputs: Iterable[Input]) -> list[str]:
        """Guess from the first twelve months, and return the keys that must be read again."""
        self._is_settled, doubts, builder = True, self._doubts, GraphBuilder()
        before = {key: doubt.nature for key, doubt in doubts.items()}
        # What the plugin scales to the period does not grow with it already.
        for value in scaled:
            for key in doubts.keys() & {_whole_key(leaf.key) for leaf in value.inputs()}:
                is_reference = key == value.key and bool(value.unit.dimension)
                doubts[key].nature = "yearly" if is_reference else "level"
                doubts[key].is_likely_amount = False
        spared = {_whole_key(leaf.key) for value in scaled for leaf in value.inputs()}
        roots = [*map(builder.add, emissions)]
        graph = builder.build([], [])
        doubling = _Doubling(graph, roots, [at for at in map(builder.add, scaled) if at < len(graph.nodes)])
        # A total is more often monitored than fixed.
        doubtful = sorted(
            (key for key in doubts if key not in spared),
            key=lambda key: doubts[key].is_likely_amount == (doubts[key].spec.role == "monitored"),
        )
        known = (item.part_of or item.key for item in inputs if item.nature == "amount")
        likely = [*(key for key in known if key not in doubts), *(k for k in doubtful if doubts[k].is_likely_amount)]
        used = {_whole_key(node.key) for node in graph.nodes}
        amounts = doubling.amounts(likely, doubtful)
        for key in (key for key in doubtful if doubts[key].form):
            rival = next((other for other in doubtful if doubling.could_swap(amounts, key, other)), "")
            if rival and key not in amounts and not doubts[rival].form and doubts[key].spec.role == "monitored":
                amounts ^= {key, rival}
            doubts[key].rival = rival
        for key in doubtful:
            if key in used:
                doubts[key].nature = "amount" if key in amounts else "level"
        return [key for key, doubt in doubts.items() if doubt.nature != before[key]]

    def tell(self, trace: Trace) -> None:
        """Say what was assumed, wherever it was more than that monitored energy adds up."""
        typed: dict[Nature, list[str]] = defaultdict(list)
        for key, doubt in self._doubts.items():
            if doubt.nature == "amount" and _is_monitored_energy(doubt.spec):
                continue
            if doubt.nature != "amount" or not doubt.is_likely_amount or doubt.form == "by year":
                DECLARED_NATURE.applies()
            if doubt.form:
                trace.assume("nature-guessed", _assumed(doubt.nature, doubt), key)
            else:
                typed[doubt.nature].append(key)
        for nature, keys in typed.items():
            trace.assume("nature-guessed", _assumed(nature), keys)


def _assumed(nature: Nature, doubt: _Guess | None = None) -> str:
    said = f"the plugin does not say how this figure stands to time, so it was taken as {_TAKEN_AS[nature]}"
    if doubt and doubt.form == "readings":
        said += f", and its readings were {'averaged' if nature == 'level' else 'added up'}"
    if doubt and doubt.rival:
        said += f". It may be the other way round with {doubt.rival.removeprefix('inputs.')}"
    advice = "If that is wrong, type one figure for each twelve months, and record each as a period of its own"
    return f"{said}. {advice}. The plugin's author can settle it by declaring the field's nature"


def hold_caps(trace: Trace, terms: Iterable[Value]) -> None:
    """Mark each ratio that a minimum or a maximum sets as holding for the whole twelve months, as a cap does."""
    for value in terms:
        inner = value.args[0]
        while inner.op == "convert":
            inner = inner.args[0]
        is_of_amounts = any(leaf.nature in AMOUNTS for leaf in inner.inputs())
        if (
            inner.op in ("min", "max")
            and not (value.unit.dimension or value.nature or value.interval)
            and is_of_amounts
        ):
            value.by_days = for_all_days
            trace.assume(
                "cap-guessed",
                f"the plugin does not say which of its terms hold for a whole twelve months. {value.info['symbol']} "
                "looks like a capping factor, so both calendar years take it as it is",
                "period",
            )


def natures_in(calculations: Sequence[Calculation]) -> tuple[dict[str, Nature], list[str]]:
    """Return the nature of each input of these entries by its key, and the keys for which that is a guess.

    The releases before 0.3.0 recorded none. What one entry records or shows also serves the other.
    """
    known: dict[str, Nature] = {}
    for calculation in calculations:
        known = dict(_shown_natures(calculation)) | known
    known |= {item.key: item.nature for each in calculations for item in each.inputs if item.nature}
    guessed = []
    # Only the graph of a part year shows which figures the plugin scales by its days.
    for calculation in sorted(calculations, key=lambda each: each.project.period.is_year):
        if unknown := [item for item in _figures(calculation) if item.key not in known]:
            likely = [item.key for item in unknown if item.role == "monitored" and item.unit]
            certain = [key for key, nature in known.items() if nature == "amount"]
            doubling = _Doubling(calculation.graph, [emitted.node for emitted in calculation.emissions])
            amounts = doubling.amounts([*certain, *likely], [item.key for item in unknown])
            for item in unknown:
                is_amount = item.key in amounts and (item.role == "monitored" or not calculation.project.period.is_year)
                known[item.key] = "amount" if is_amount else "level"
                guessed += [item.key] * (is_amount != (item.key in likely))
    return known, guessed


def _figures(calculation: Calculation) -> Iterator[Input]:
    return (item for item in calculation.inputs if item.symbol and not item.part_of)


def _shown_natures(calculation: Calculation) -> Iterator[tuple[str, Nature]]:
    refs: dict[str, set[str]] = defaultdict(set)
    for node in calculation.graph.nodes:
        refs[node.key].add(node.ref)
    has_parts = any(found & {"shared by days", "from the yearly figure"} for found in refs.values())
    for item in _figures(calculation):
        if item.months or refs[item.key] & {"shared by days", "from the yearly figure"}:
            yield item.key, "amount"
        elif _is_state(item) or (has_parts and item.origin in ("given", "default") and Decimal(item.value)):
            yield item.key, "level"


def _is_state(item: Input) -> bool:
    try:
        unit = parse_unit(item.unit)
    except UnitError:
        return True
    return unit.is_ratio or unit.is_rate or unit.is_temperature or item.origin == "default"


def matter_of(notice: Notice) -> tuple[object, ...]:
    """Return what a notice has in common from year to year. With no code of its own, that is its words."""
    words = _NUMBER.sub("0", notice.message) if notice.code in _UNCODED else ""
    return notice.code, notice.severity, notice.keys, words


def notice_from_text(text: str, severity: Severity) -> Notice:
    """Return the notice for a message that an earlier release recorded only as text."""
    code = next((code for words, code in _RECORDED_CODES.items() if words in text), f"recorded-{severity}")
    subject, colon, message = text.partition(": ")
    if colon and all(map(_KEY.fullmatch, subject.split(", "))):
        return Notice(code, severity, message, tuple(subject.split(", ")), subject=subject)
    return Notice(code, severity, text)


def with_notices(calculation: Calculation) -> Calculation:
    """Give the record of an earlier release the notices that its warnings and alerts stand for."""
    if calculation.notices or not (calculation.warnings or calculation.alerts):
        return calculation
    labels = {key: name for item in calculation.inputs for key, name in item_labels(item.key, item.label).items()}
    notices = (
        notice_from_text(text, "alert" if text in calculation.alerts else "warning").named(labels)
        for text in dict.fromkeys([*calculation.alerts, *calculation.warnings])
    )
    return attrs.evolve(calculation, notices=tuple(notices))


def has_garbled_text(recorded: Calculation, project_file: Snapshot | None) -> bool:
    """Return whether the first release read the project file in another code page than today's would.

    Its names are then garbled, but its figures are right, so replay reads it in the same way again.
    """
    said = [notice.message for notice in recorded.notices if notice.code == "recorded-old-encoding"]
    return bool(said and project_file and not any(detect_encoding(project_file.read()) in text for text in said))
