"""A verifier's findings and sign-off, and the lender's answers and import."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click

from mrvkit_app import Actor, PublicKey, Workspace
from mrvkit_app.entries import Recorded
from mrvkit_app.reviewing import Responded
from mrvkit_app.step_words import Thread, headline, title_of, turns_of, who_and_when
from mrvkit_cli.options import (
    FILE,
    by_option,
    evidence_option,
    json_option,
    ledger_option,
    note_option,
    public_key_option,
    step_options,
)
from mrvkit_cli.output import (
    print_json,
    say,
    say_wrapped,
    show_recorded,
    tell,
)

number_argument = click.argument("number", metavar="N", type=int)


response_option = click.option(
    "-o", "--output", metavar="FILE.json", type=FILE, help="With a bundle as --ledger: the response file to add to."
)


shown_with_option = click.option(
    "--response", metavar="FILE.json", type=FILE, help="With a bundle as --ledger: include your response's steps."
)


@click.group("review", epilog="Example: mrv review sign-off 3 --key verifier.key")
@ledger_option(on_group=True)
def review() -> None:
    """Verify an entry: raise findings, answer and close them, and sign it off.

    A verifier who has only a bundle adds --ledger BUNDLE.zip -o response.json, and the lender imports that file.
    """


@review.command("raise", epilog='Example: mrv review raise 3 "March does not match the invoice" --at EG_y')
@number_argument
@click.argument("text")
@click.option(
    "--kind",
    metavar="KIND",
    default="corrective",
    help="corrective (the default), clarification, or forward, which blocks only the next period. Or CAR, CL, FAR.",
)
@click.option("--at", "--input", "--term", metavar="NAME", default="", help="The input or the term that it is about.")
@evidence_option
@response_option
@step_options
def raise_(
    number: int,
    text: str,
    kind: str,
    at: str,
    evidence: tuple[Path, ...],
    output: Path | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Raise a finding on entry N.

    If the entry was signed off, it is no longer verified, unless the finding is a forward action.
    """
    _show(workspace.raise_finding(number, text, actor, kind=kind, at=at, evidence=evidence, response=output), as_json)


@review.command("answer", epilog='Example: mrv review answer 4 "Corrected in entry 5" --evidence invoice.pdf')
@number_argument
@click.argument("text")
@evidence_option
@step_options
def answer(
    number: int, text: str, evidence: tuple[Path, ...], actor: Actor, as_json: bool, workspace: Workspace
) -> None:
    """Answer the finding that is entry N."""
    _show(workspace.answer_finding(number, text, actor, evidence=evidence), as_json)


@review.command("close", epilog="Example: mrv review close 4")
@number_argument
@note_option
@response_option
@step_options
def close(number: int, note: str, output: Path | None, actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """Accept the answer to the finding that is entry N."""
    _show(workspace.close_finding(number, actor, note=note, response=output), as_json)


@review.command("sign-off", epilog="Example: mrv review sign-off 3 --key verifier.key")
@number_argument
@click.option(
    "--accept",
    type=(int, str),
    metavar="K REASON",
    multiple=True,
    help="Accept alert number K, and say why the figure is right. May be repeated.",
)
@note_option
@evidence_option
@response_option
@step_options
def sign_off(
    number: int,
    accept: tuple[tuple[int, str], ...],
    note: str,
    evidence: tuple[Path, ...],
    output: Path | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Replay entry N, and record it as verified.

    Refused if the replay differs, if an alert is open, if a finding is not closed, or if you recorded the entry.
    If the ledger trusts any key, it needs one of those.
    """
    _show(
        workspace.sign_off(number, actor, accept=dict(accept), note=note, evidence=evidence, response=output), as_json
    )


def _show(step: Recorded | Responded, as_json: bool) -> None:
    if isinstance(step, Recorded):
        show_recorded([step], as_json)
        return
    tell(step.notices)
    if as_json:
        print_json(step.to_json())
    else:
        added = step.statement
        say(f"Added to {step.file} as step {step.place}: {added.project}: {headline(added)}. By {added.signer}.")


@review.command("show", epilog="Example: mrv review show response.json")
@click.argument("file", type=FILE)
@json_option
@ledger_option(used=False)
def show_response(file: Path, as_json: bool, workspace: Workspace) -> None:
    """Check a response file, and list its steps."""
    response = workspace.read_response(file)
    if as_json:
        print_json(response.to_json())
        return
    for place, step in enumerate(response.steps, 1):
        say(f"Step {place}: {step.project}: {headline(step)}. By {step.signer}, at {step.made['at']}.", bold=True)
        accepted = [f"Accepts: {item['alert']}. Reason: {item['reason']}" for item in step.body.get("accepted", ())]
        for line in filter(None, [step.body["text"], *accepted, *(f"Evidence: {each['name']}" for each in step.files)]):
            say_wrapped(line, "  ")
    say(response.signing)


@review.command("import", epilog="Example: mrv review import response.json --public-key verifier.pub")
@click.argument("file", type=FILE)
@public_key_option
@click.option("--dry-run", is_flag=True, help="Check every step, but record nothing.")
@by_option
@json_option
@ledger_option()
def import_(
    file: Path, public_key: PublicKey | None, dry_run: bool, by: str | None, as_json: bool, workspace: Workspace
) -> None:
    """Record a verifier's response: all of its steps, or none.

    The rules are those of any other step, and each sign-off is replayed here too. A step is never recorded twice.
    """
    imported = workspace.import_response(file, public_key=public_key, by=by, dry_run=dry_run)
    tell(imported.notices)
    if as_json:
        print_json(imported.to_json())
        return
    for step in imported.recorded:
        say(f"{'Would be recorded' if dry_run else f'Recorded as entry {step.number}'}: {step.description}.")
        if step.entry.body["text"]:
            say_wrapped(step.entry.body["text"], "  ")
    if known := ", ".join(map(str, imported.known)):
        rest = "" if imported.recorded else " Nothing was added."
        say(f"Already imported: {'entries' if imported.known[1:] else 'entry'} {known}.{rest}")
    say(imported.response.signing)
    if dry_run:
        say("Dry run: nothing was recorded.")


@review.command("log", epilog="Example: mrv review log kiln-2 -o findings.xlsx")
@click.argument("project", required=False)
@click.option("-o", "--output", metavar="FILE", type=FILE, help="Write it as .html, .xlsx or .csv.")
@shown_with_option
@json_option
@ledger_option()
def log(project: str | None, output: Path | None, response: Path | None, as_json: bool, workspace: Workspace) -> None:
    """List the findings with their answers and closures, for one project or for all."""
    found = workspace.findings(project, output, response=response)
    tell(found.notices)
    if as_json:
        print_json(found.to_json())
    elif output:
        say(f"Wrote {output}. Findings: {len(found.threads):,}.")
    elif found.threads:
        print_threads(found.threads, with_projects=True)
    else:
        say("No findings.")


def print_threads(threads: Sequence[Thread], with_projects: bool = False) -> None:
    for thread in threads:
        say((f"{thread.project}: " if with_projects else "") + title_of(thread), bold=True)
        if not thread.raised:
            say_wrapped(thread.finding.text, "  ")
        for verb, said in turns_of(thread):
            evidence = f" (evidence: {', '.join(said.evidence)})" if said.evidence else ""
            say_wrapped(
                f"{verb} by {who_and_when(said)}{': ' if said.text else ''}{said.text}{evidence}", "  ", "      "
            )
        say()


@review.command("statement", epilog="Example: mrv review statement 5 -o statement.html")
@number_argument
@click.option("-o", "--output", metavar="FILE.html", type=FILE, required=True, help="The page to write.")
@shown_with_option
@json_option
@ledger_option()
def statement(number: int, output: Path, response: Path | None, as_json: bool, workspace: Workspace) -> None:
    """Write the verification statement for entry N, which must be signed off."""
    written = workspace.statement(number, output, response=response)
    if as_json:
        print_json(written.to_json())
    else:
        say(f"Wrote the verification statement for entry {number} to {output}.")
