"""Replays a recorded calculation, as deep as what is installed allows."""

from __future__ import annotations

import errno
from collections.abc import Iterable
from decimal import Decimal

import attrs

from mrvkit import RESULTS, Calculation, FactorTable, Files, MrvError, Overrides, PluginError, Registry, calculate_from
from mrvkit.graph import Graph
from mrvkit.numbers import exact_text
from mrvkit.operations import RELATIONS
from mrvkit_ledger.entry import CALCULATION, FIRST_PREVIOUS, Entry
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.integrity import Fetch, check_file, check_link
from mrvkit_ledger.store import Ledger

DEPTHS = (
    "nothing holds",
    "the hashes hold",
    "the recorded graph recomputes",
    "the installed plugin gives the same terms",
)


@attrs.frozen(kw_only=True)
class Replay:
    """`depth` is the last of DEPTHS that held. `difference` is what stopped it, if that was a fault."""

    entry: int
    depth: int
    difference: str = ""
    term: str = ""  # the first that differs
    remarks: tuple[str, ...] = ()

    @property
    def identical(self) -> bool:
        return not self.difference


def replay(ledger: Ledger, number: int, registry: Registry | None = None) -> Replay:
    """Uses only the ledger: the original files and today's factor tables play no part."""
    try:
        entry = ledger.entry(number)
        before = ledger.query("SELECT hash FROM entries WHERE number = ?", (number - 1,))
        check_link(entry, before[0][0] if before else FIRST_PREVIOUS)
        after = ledger.query(
            "SELECT instr(entry, ?) FROM entries WHERE number = ?", (f'"previous":"{entry.hash}"', number + 1)
        )
        if after == [(0,)]:
            raise Altered(
                f"entry {number} or {number + 1} was altered: the later one does not hold the hash of the earlier"
            )
    except Altered as error:
        return Replay(entry=number, depth=0, difference=str(error))
    return replay_entry(entry, ledger.file, registry)


def replay_entry(entry: Entry, fetch: Fetch, registry: Registry | None = None) -> Replay:
    """For an entry whose own hash the caller has checked."""
    number = entry.number
    try:
        for file in entry.files:
            check_file(entry, file, fetch)
    except Altered as error:
        return Replay(entry=number, depth=0, difference=str(error))
    if entry.kind != CALCULATION:
        return Replay(
            entry=number, depth=1, remarks=(f"an entry of the kind '{entry.kind}' has no calculation to replay",)
        )
    try:
        recorded = entry.calculation
    except Altered as error:
        return Replay(entry=number, depth=1, difference=str(error))
    if fault := _recompute(recorded.graph):
        return Replay(entry=number, depth=1, term=fault[0], difference=fault[1])
    registry = registry or Registry.installed()
    absent = [recorded.methodology.pin] if recorded.methodology.pin not in registry.methodologies else []
    if absent := absent + [rule.pin for rule in recorded.rules if rule.pin not in registry.rules]:
        return Replay(entry=number, depth=2, remarks=(f"not installed, so not run: {', '.join(absent)}",))
    try:
        again = recalculate(entry, fetch, registry)
    except MrvError as error:
        verb = "fails" if isinstance(error, PluginError) else "refuses the stored files"
        return Replay(entry=number, depth=2, difference=f"the installed plugin {verb}: {error}")
    digests = {code.package: code.digest for code in again.code}
    changed = [code.package for code in recorded.code if digests.get(code.package, code.digest) != code.digest]
    remarks = (f"the source has changed since this was recorded: {', '.join(changed)}",) if changed else ()
    if fault := _first_difference(recorded, again):
        return Replay(entry=number, depth=2, term=fault[0], difference=fault[1], remarks=remarks)
    return Replay(entry=number, depth=3, remarks=remarks)


def recalculate(entry: Entry, fetch: Fetch, registry: Registry, instead: Overrides | None = None) -> Calculation:
    """Runs the installed plugins on the stored files, with the recorded versions and factors, apart from `instead`."""
    recorded, instead = entry.calculation, instead or Overrides()
    digests = {file.name: file.sha256 for file in entry.files}

    def stored(name: str) -> Iterable[bytes]:
        if name not in digests:
            raise OSError(errno.ENOENT, "it is not among the entry's files")
        return fetch(digests[name])

    tables = {
        used.name: FactorTable(
            id=used.id, version=used.version, default=False, title=used.title, citation=used.citation, data=used.cells
        )
        for used in recorded.tables
        if not used.file
    }
    versions = {used.id: used.version for used in (recorded.methodology, *recorded.rules)}
    overrides = Overrides(versions={**versions, **instead.versions}, tables={**tables, **instead.tables})
    return calculate_from(recorded.project.file, Files(stored), registry=registry, overrides=overrides)


def _recompute(graph: Graph) -> tuple[str, str] | None:
    """The first term that is not what its arguments give, and how."""
    try:
        data = graph.evaluate()
    except ArithmeticError:
        return "", "the recorded graph cannot be computed"
    for position, (node, computed) in enumerate(zip(graph.nodes, data, strict=True)):
        if node.value != (None if isinstance(computed, tuple) else computed):
            name = _term_above(graph, position)
            step = name if node.symbol else f"a step of {name}"
            return (
                name,
                f"{step} is recorded as {_text(node.value)}, but recomputes as {_text(computed)} {node.unit}".rstrip(),
            )
    for branch in graph.comparisons:
        left, right = data[branch.left], data[branch.right]
        assert isinstance(left, Decimal) and isinstance(right, Decimal)
        if RELATIONS[branch.relation](left, right) != branch.outcome:
            return _term_above(
                graph, branch.left
            ), f"{_text(left)} {branch.relation} {_text(right)} is recorded as {branch.outcome}"
    return None


def _term_above(graph: Graph, position: int) -> str:
    reached = {position}
    for at, node in enumerate(graph.nodes[position:], position):
        if at == position or reached.intersection(node.args):
            if node.symbol:
                return node.name
            reached.add(at)
    return f"node {position}"


def _text(data: object) -> str:
    return exact_text(data) if isinstance(data, Decimal) else "a series"


def _first_difference(recorded: Calculation, again: Calculation) -> tuple[str, str] | None:
    """Terms first, in the order that they were computed; then the totals, the inputs and the project itself."""
    new_names, new_nodes = again.graph.names(), again.graph.nodes
    named = [(name, recorded.graph.nodes[position]) for name, position in recorded.graph.names().items()]
    pairs = [(name, node, new_nodes[new_names[name]] if name in new_names else None) for name, node in named]
    totals = [(name, recorded.graph.nodes[recorded.results[name]], new_nodes[again.results[name]]) for name in RESULTS]
    terms = [pair for pair in pairs if pair[1].op == "term"]
    for name, old, new in [*terms, *totals, *(pair for pair in pairs if pair[1].op == "input")]:
        if new is None:
            return name, f"{name} is recorded, but the installed plugin does not give it"
        if (old.recorded, old.unit) != (new.recorded, new.unit):
            then, now = (f"{_text(node.recorded)} {node.unit}".rstrip() for node in (old, new))
            return (
                name,
                f"{name} is recorded as {then}, but the installed plugin gives {now}",
            )
    if recorded.project != again.project:
        return "", "the stored project file does not have the recorded id, stage, country or period"
    return None
