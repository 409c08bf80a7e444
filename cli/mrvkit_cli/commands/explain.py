from __future__ import annotations

import attrs
import click

from mrvkit import Calculation
from mrvkit_cli import step_text
from mrvkit_cli.finding_text import print_threads
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, say_wrapped, warn
from mrvkit_cli.standing import Standing
from mrvkit_cli.step_text import print_list
from mrvkit_cli.summary import print_summary
from mrvkit_cli.term_tree import branch, described, print_tree
from mrvkit_ledger import Entry, Ledger
from mrvkit_ledger.entry import CALCULATION
from mrvkit_ledger.procedure.errors import reading
from mrvkit_ledger.procedure.finding_log import project_threads
from mrvkit_ledger.procedure.kinds import FIGURES, FINDING, WITHDRAWAL
from mrvkit_ledger.procedure.lookup import successor_of
from mrvkit_ledger.procedure.states import lapse_of
from mrvkit_ledger.procedure.steps import signer_of


@click.command("explain", epilog="Example: mrv explain 1 --term EG_p")
@click.argument("number", metavar="N", type=int)
@click.option("--term", metavar="SYMBOL", help="Show only the steps that lead to this term.")
@json_option
@ledger_option()
def command(number: int, term: str | None, as_json: bool, ledger: Ledger) -> None:
    """Show every step of an entry, from its reductions down to each input's source."""
    entry = ledger.entry(number)
    successor = successor_of(ledger, number)
    later = ledger.entry(successor) if successor else None
    left_out = ledger.omissions.about(number, "superseded", "withdrawn") if ledger.omissions else []
    record = step_text.described(entry) | {"superseded_by": left_out[0].entry if left_out else successor}
    standing = Standing.of(ledger, entry) if entry.kind in FIGURES else _of_step(ledger, entry)
    record |= {"state": standing.state} if standing.state else {}
    record |= {"findings": [thread.to_json() for thread in standing.findings]}
    if term is not None and not standing.counts:
        warn(f"entry {number}: {standing.state}")
    if term is None and not as_json:
        print_list("ALERTS", [f"{place}. {alert}" for place, alert in enumerate(standing.alerts, 1)])
    if entry.kind != CALCULATION and term is None:
        if as_json:
            print_json(record | {"body": entry.body, "files": [attrs.asdict(file) for file in entry.files]})
        else:
            _print_step(entry, later, standing)
        return
    calculation = entry.calculation
    if term is None:
        roots = [calculation.results["reductions"], *_beside_the_result(calculation)]
    else:
        roots = [calculation.results[term]] if term in calculation.results else calculation.graph.find(term)
    seen: set[int] = set()
    if as_json:
        positions = dict.fromkeys(position for root in roots for position, _, _ in branch(calculation, root, seen))
        print_json(
            record
            | step_text.summary_of(entry)
            | {"checks": [attrs.asdict(check) for check in calculation.checks]}
            | {"screenings": [attrs.asdict(item) for item in calculation.screenings]}
            | {"boundary": [attrs.asdict(item) for item in calculation.boundary]}
            | {"inputs": [attrs.asdict(item) for item in calculation.inputs]}
            | {"terms": [described(calculation, position) for position in positions]}
        )
    elif term is None:
        _print_whole(entry, later, standing, roots)
    else:
        for root in roots:
            print_tree(calculation, root, seen)


def _of_step(ledger: Ledger, entry: Entry) -> Standing:
    lapse = lapse_of(ledger, entry)
    threads = project_threads(ledger, entry.project) if entry.kind == FINDING else ()
    return attrs.evolve(
        Standing.alone(None, entry),
        state=f"This {entry.kind} no longer counts: {lapse}." if lapse else "",
        counts=not lapse,
        findings=tuple(thread for thread in threads if thread.finding.entry == entry.number),
    )


def _beside_the_result(calculation: Calculation) -> list[int]:
    """Terms that nothing else is computed from, such as those that serve a check."""
    nodes = calculation.graph.nodes
    inner = {
        arg for position, node in enumerate(nodes) if node.symbol for arg in calculation.graph.named_arguments(position)
    }
    inner.add(calculation.results["reductions"])
    return [at for at in calculation.names().values() if nodes[at].op in ("term", "input") and at not in inner]


def _print_step(entry: Entry, later: Entry | None, standing: Standing) -> None:
    say(": ".join(filter(None, [entry.project, step_text.headline(entry)])), bold=True)
    with reading(entry):
        step_text.print_step(entry)
    say()
    _print_record(entry, later, standing)
    say()
    print_threads(standing.findings)
    print_list("Warnings", standing.warnings)
    _print_files(entry)


def _print_record(entry: Entry, later: Entry | None, standing: Standing) -> None:
    def because(correction: Entry) -> str:
        return f": {correction.filing['reason']}" if "reason" in correction.filing else ""

    signer = signer_of(entry)
    say(f"Entry {entry.number}, recorded at {entry.recorded_at} by {signer}")
    if signer.key:
        say(f"Key {signer.key}")
    if isinstance(made := entry.filing.get("response"), dict):
        say(f"Written in a response at {made.get('at')}, and imported by {entry.filing.get('imported_by')}")
    say(f"Hash {entry.hash}")
    if earlier := entry.filing.get("supersedes"):
        say(f"{'Withdraws' if entry.kind == WITHDRAWAL else 'Supersedes'} entry {earlier}{because(entry)}")
    if later:
        fate = "Withdrawn" if later.kind == WITHDRAWAL else "Superseded"
        say(f"{fate} by entry {later.number}{because(later)}", bold=True)
    elif standing.state:
        say(standing.state, bold=not standing.counts)


def _print_whole(entry: Entry, later: Entry | None, standing: Standing, roots: list[int]) -> None:
    calculation = entry.calculation
    print_summary(calculation)
    say()
    _print_record(entry, later, standing)
    for used in (calculation.methodology, *calculation.rules):
        say_wrapped(f"{used.title}: {used.citation}", "", "  ")
    say()
    print_threads(standing.findings)
    print_list("Eligibility", [f"met: {check.name} ({check.ref})" for check in calculation.checks])
    print_list(
        "Boundary",
        [
            f"{item.source.scope}, {'included' if item.included else 'excluded'}: "
            f"{item.source.name} ({item.source.gas}). {item.reason}"
            for item in calculation.boundary
        ],
    )
    print_list("Checks for slips", [f"{item.outcome}: {item.name}. {item.detail}" for item in calculation.screenings])
    print_list(
        "Selected from lists (a report names each item)",
        [f"{one.title}: {one.summary}" for one in calculation.selections],
    )
    stated = [item for item in calculation.inputs if not item.symbol and item.origin == "given"]
    evidence = {item.key: f" (evidence: {', '.join(item.evidence)})" for item in stated if item.evidence}
    print_list("Choices and statements", [f"{item.key} = {item.value}{evidence.get(item.key, '')}" for item in stated])
    say("Calculation", bold=True)
    seen: set[int] = set()
    print_tree(calculation, roots[0], seen)
    if roots[1:]:
        say("Beside the result", bold=True)
    for root in roots[1:]:
        print_tree(calculation, root, seen)
    print_list("Warnings", standing.warnings)
    _print_files(entry)


def _print_files(entry: Entry) -> None:
    print_list(
        "Stored files", [f"{file.name} ({file.size:,} bytes, SHA-256 {file.sha256[:16]}…)" for file in entry.files]
    )
