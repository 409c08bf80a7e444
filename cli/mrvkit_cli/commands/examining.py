"""The log, and one entry: its steps, its report and its stored files."""

from __future__ import annotations

import re
import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from mrvkit import Calculation, Node
from mrvkit_app import Workspace
from mrvkit_app.calculating import Summary
from mrvkit_app.entries import EntryView, LogLine, branch, term_json
from mrvkit_app.wording import amount_of
from mrvkit_cli.commands.calc import print_summary
from mrvkit_cli.commands.review import print_threads
from mrvkit_cli.options import (
    json_option,
    ledger_option,
)
from mrvkit_cli.output import (
    print_json,
    print_list,
    print_table,
    say,
    say_indented,
    say_lines,
    say_wrapped,
    tell,
)

_ORIGINS = {"default": "default", "factor": "factor table", "lookup": "looked up"}


@click.command("log", epilog="Example: mrv log --project kiln-2")
@click.option("--project", metavar="ID", help="Only this project's entries.")
@json_option
@ledger_option()
def log(project: str | None, as_json: bool, workspace: Workspace) -> None:
    """List the ledger's entries, oldest first."""
    listed = workspace.log(project)
    if as_json:
        print_json(listed.to_json())
    elif not listed.lines:
        say("No entries.")
    else:
        headers = ("Entry", "Recorded (UTC)", "By", "Project", "What", "tCO2e", "State")
        columns = len(headers) - (not any(line.state.brief for line in listed.lines))
        print_table(headers[:columns], (_row(line)[:columns] for line in listed.lines), right=("Entry", "tCO2e"))
        if findings := [f"Entry {line.data['entry']}: {line.finding}" for line in listed.lines if line.finding]:
            say()
            print_list("Findings", findings)
    tell(listed.notices)


def _row(line: LogLine) -> list[object]:
    item = line.data
    signer = item["signer"]
    signed = " (signed)" if signer["key"] else ""
    return [
        item["entry"],
        item["recorded_at"][:16].replace("T", " "),
        item["recorded_by"] + (signed if signer["valid"] else " (BAD SIGNATURE)"),
        item["project"],
        line.what,
        f"{item['whole_tonnes']:,}" if "whole_tonnes" in item else "",
        line.state.label,
    ]


@click.command("explain", epilog="Example: mrv explain 1 --term EG_p")
@click.argument("number", metavar="N", type=int)
@click.option("--term", metavar="SYMBOL", help="Show only the steps that lead to this term.")
@json_option
@ledger_option()
def explain(number: int, term: str | None, as_json: bool, workspace: Workspace) -> None:
    """Show every step of an entry, from its reductions down to each input's source."""
    view = workspace.entry(number, term)
    if term is not None:
        tell(notice for notice in view.notices if notice.severity != "assumption")
    if as_json:
        print_json(view.to_json())
    elif view.calculation and term is not None:
        _print_trees(view.calculation, view.roots, set())
    else:
        print_list("ALERTS", [f"{place}. {alert}" for place, alert in enumerate(view.caveats.alerts, 1)])
        _print_entry(view)


def _print_entry(view: EntryView) -> None:
    calculation, caveats = view.calculation, view.caveats
    if calculation:
        print_summary(Summary.of(calculation))
    else:
        say(view.title, bold=True)
        say_indented(view.details)
    say()
    say_lines(view.record_lines)
    if view.state_line:
        say(view.state_line, bold=not caveats.counts)
    for used in (calculation.methodology, *calculation.rules) if calculation else ():
        say_wrapped(f"{used.title}: {used.citation}", "", "  ")
    say()
    print_threads(caveats.findings)
    if calculation:
        _print_calculation(calculation, view.roots)
    print_list("Warnings", caveats.warnings)
    stored = [f"{file.name} ({file.size:,} bytes, SHA-256 {file.sha256[:16]}…)" for file in view.entry.files]
    print_list("Stored files", stored)


def _print_calculation(calculation: Calculation, roots: Sequence[int]) -> None:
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
    _print_trees(calculation, roots[:1], seen)
    if roots[1:]:
        say("Beside the result", bold=True)
    _print_trees(calculation, roots[1:], seen)


def _print_trees(calculation: Calculation, roots: Sequence[int], seen: set[int]) -> None:
    for root in roots:
        _print_tree(calculation, root, seen)


def _print_tree(calculation: Calculation, root: int, seen: set[int]) -> None:
    graph = calculation.graph
    for position, path, repeated in branch(calculation, root, seen):
        node = graph.nodes[position]
        stems = "".join("   " if last else "│  " for last in path)
        twig = stems[:-3] + ("└─ " if path[-1] else "├─ ") if path else ""
        about = "as above" if repeated else " ".join(filter(None, [node.description, node.ref and f"({node.ref})"]))
        say_wrapped(f"{node.name} = {amount_of(node)}   {about}".rstrip(), twig, stems + "│    ")
        if not repeated:
            under = stems + ("│  " if graph.named_arguments(position) else "   ")
            for line in _details(node, term_json(calculation, position)):
                say_wrapped(line, under, under + "  ", dim=not line.startswith("="))
    say()


def _details(node: Node, item: dict[str, Any]) -> Iterator[str]:
    if node.args and (node.op == "lookup" or item["formula"] != amount_of(node)):
        yield f"= {item['formula']}"
        if item["numbers"] not in (item["formula"], amount_of(node)):
            yield f"= {item['numbers']}"
    if node.note:
        yield f"our reading of {node.note}"
    if node.op != "term" and node.op != "constant":
        origin = _ORIGINS.get(node.op) or ", ".join(filter(None, [item.get("role"), node.key]))
        yield f"{origin}; source: {item['source'] or 'none given'}"
        if item.get("readings"):
            yield f"readings: {item['readings'].get('summary', '')}"
        if item.get("evidence"):
            yield f"evidence: {', '.join(item['evidence'])}"
        if item.get("uncertainty"):
            yield f"uncertainty: {item['uncertainty']}"


@click.command("report", epilog="Examples: mrv report 1 -o kiln-2.xlsx; mrv report kiln-2 -o kiln-2.html")
@click.argument("subject", metavar="N|PROJECT")
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    required=True,
    help="A report (.html or .md), or a workbook of live formulas (.xlsx).",
)
@json_option
@ledger_option()
def report(subject: str, output: Path, as_json: bool, workspace: Workspace) -> None:
    """Write an entry, or a project with all its years, as a report or a workbook.

    Give an entry's number, or a project's id. For a project whose id is a number, write project:ID.
    """
    is_number = subject.isascii() and subject.lstrip("+-").isdigit()
    written = workspace.report(int(subject) if is_number else subject.removeprefix("project:"), output)
    tell(written.notices)
    if as_json:
        print_json(written.to_json())
    else:
        what = "entry {entry} ({project})" if is_number else "the report of {project}"
        say(f"Wrote {what.format_map(written.about)} to {output}.")


@click.command("files", epilog="Example: mrv files 3 -o kiln-2 --ledger kiln-2.zip")
@click.argument("number", metavar="N", type=int)
@click.option(
    "-o",
    "--output",
    metavar="FOLDER",
    type=click.Path(path_type=Path),
    help="The folder to write into. Without it, the files are only listed.",
)
@json_option
@ledger_option()
def files(number: int, output: Path | None, as_json: bool, workspace: Workspace) -> None:
    """Write an entry's stored files under their own names, to read or to calculate again.

    Nothing is written outside the folder, or over a file.
    """
    stored = workspace.files(number, output)
    tell(stored.notices)
    if as_json:
        print_json(stored.to_json())
    elif not stored.files:
        say(f"Entry {number} has no stored files.")
    else:
        rows = ([stored.paths.get(file.name, file.name), f"{file.size:,}", file.sha256] for file in stored.files)
        print_table(("File", "Bytes", "SHA-256"), rows, right=("Bytes",))
        if project := str(stored.project or ""):
            quoted = project if re.fullmatch(r"[\w./\\:#-]+", project) else shlex.quote(project)
            # Against its own ledger, a monitored period would be refused as counted twice.
            elsewhere = "" if workspace.is_bundle else " --ledger unused.db"
            say(f"To calculate it again, run: mrv calc {quoted} --dry-run{elsewhere}")
        elif not output:
            say("Add -o FOLDER to write them.")
