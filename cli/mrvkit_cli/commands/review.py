from __future__ import annotations

from pathlib import Path

import click

from mrvkit_cli.finding_text import print_threads
from mrvkit_cli.options import by_option, json_option, ledger_option
from mrvkit_cli.output import print_json, say, say_wrapped, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.procedure_options import FILE, evidence_option, note_option, step_options
from mrvkit_cli.proof_options import public_key_option
from mrvkit_cli.responding import Desk, print_response, show_response_in, who_signed
from mrvkit_cli.standing import warn_of_left_out
from mrvkit_cli.step_text import described, headline, report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.procedure import kinds, verification
from mrvkit_ledger.procedure.finding_log import Verified, finding_log
from mrvkit_ledger.procedure.findings import CORRECTIVE
from mrvkit_ledger.procedure.steps import Actor, signer_of
from mrvkit_ledger.responses import Response, import_response

number_argument = click.argument("number", metavar="N", type=int)
response_option = click.option(
    "-o", "--output", metavar="FILE.json", type=FILE, help="With a bundle as --ledger: the response file to add to."
)
shown_with_option = click.option(
    "--response", metavar="FILE.json", type=FILE, help="With a bundle as --ledger: include your response's steps."
)


@click.group("review", epilog="Example: mrv review sign-off 3 --key verifier.key")
@ledger_option(on_group=True)
def command() -> None:
    """Verify an entry: raise findings, answer and close them, and sign it off.

    A verifier who has only a bundle adds --ledger BUNDLE.zip -o response.json, and the lender imports that file.
    """


@command.command("raise", epilog='Example: mrv review raise 3 "March does not match the invoice" --at EG_y')
@number_argument
@click.argument("text")
@click.option(
    "--kind",
    metavar="KIND",
    default=CORRECTIVE,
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
    ledger: Ledger,
) -> None:
    """Raise a finding on entry N.

    If the entry was signed off, it is no longer verified, unless the finding is a forward action.
    """
    desk = Desk(ledger, output)
    desk.take(verification.prepare_finding(ledger, number, text, evidence=evidence, kind=kind, at=at), actor, as_json)


@command.command("answer", epilog='Example: mrv review answer 4 "Corrected in entry 5" --evidence invoice.pdf')
@number_argument
@click.argument("text")
@evidence_option
@step_options
def answer(number: int, text: str, evidence: tuple[Path, ...], actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Answer the finding that is entry N."""
    report_steps([verification.answer_finding(ledger, number, text, actor, evidence=evidence)], as_json)


@command.command("close", epilog="Example: mrv review close 4")
@number_argument
@note_option
@response_option
@step_options
def close(number: int, note: str, output: Path | None, actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Accept the answer to the finding that is entry N."""
    desk = Desk(ledger, output)
    desk.take(verification.prepare_closure(ledger, number, note=note), actor, as_json)


@command.command("sign-off", epilog="Example: mrv review sign-off 3 --key verifier.key")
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
    ledger: Ledger,
) -> None:
    """Replay entry N, and record it as verified.

    Refused if the replay differs, if an alert is open, if a finding is not closed, or if you recorded the entry.
    """
    desk = Desk(ledger, output)
    step = verification.prepare_sign_off(ledger, number, actor, note=note, evidence=evidence, accept=dict(accept))
    entry = ledger.entry(number)
    accepted = {item["alert"] for item in step.body.get("accepted", ())}
    warnings = [
        text for text in (*entry.body.get("warnings", ()), *entry.filing.get("warnings", ())) if text not in accepted
    ]
    if entry.kind == kinds.EXTERNAL:
        warnings.append("another institution calculated this, so it was not replayed")
    elif step.body["depth"] < 3:
        warnings.append("its methodology is not installed, so only its recorded graph was replayed")
    desk.take(step, actor, as_json, [f"entry {number}: {warning}" for warning in warnings])


@command.command("show", epilog="Example: mrv review show response.json")
@click.argument("file", type=FILE)
@json_option
@ledger_option(used=False)
def show(file: Path, as_json: bool) -> None:
    """Check a response file, and list its steps."""
    response = Response.load(file)
    if as_json:
        print_json({"file": str(file), "key": response.key or None, "steps": [s.to_json() for s in response.steps]})
    else:
        print_response(response)
        say(who_signed(response, None))


@command.command("import", epilog="Example: mrv review import response.json --public-key verifier.pub")
@click.argument("file", type=FILE)
@public_key_option
@click.option("--dry-run", is_flag=True, help="Check every step, but record nothing.")
@by_option
@json_option
@ledger_option()
def import_(
    file: Path, public_key: PublicKey | None, dry_run: bool, by: str | None, as_json: bool, ledger: Ledger
) -> None:
    """Record a verifier's response: all of its steps, or none.

    The rules are those of any other step, and each sign-off is replayed here too. A step is never recorded twice.
    """
    response = Response.load(file)
    imported = import_response(ledger, response, public_key=public_key, by=by, dry_run=dry_run)
    warnings = [text for entry in imported.entries for text in entry.filing.get("warnings", ())]
    warnings += [
        f"entry {entry.body['entry']}: the verifier replayed it only to depth {entry.body['depth']} of 3"
        for entry in imported.entries
        if entry.body.get("depth") == 2
    ]
    for warning in warnings:
        warn(warning)
    if as_json:
        steps = [described(entry) | {"body": entry.body} for entry in imported.entries]
        recorded = [step | {"entry": None, "hash": None} for step in steps] if dry_run else steps
        signed = {"key": response.key or None, "signature_verified": bool(public_key)}
        print_json({"file": str(file), "imported": recorded, "known": imported.known, **signed, "warnings": warnings})
        return
    for entry in imported.entries:
        fate = "Would be recorded" if dry_run else f"Recorded as entry {entry.number}"
        say(f"{fate}: {entry.project}: {headline(entry)}. By {signer_of(entry)}.")
        if entry.body["text"]:
            say_wrapped(entry.body["text"], "  ")
    if known := ", ".join(map(str, imported.known)):
        rest = "" if imported.entries else " Nothing was added."
        say(f"Already imported: {'entries' if imported.known[1:] else 'entry'} {known}.{rest}")
    say(who_signed(response, public_key))
    if dry_run:
        say("Dry run: nothing was recorded.")


@command.command("log", epilog="Example: mrv review log kiln-2 -o findings.xlsx")
@click.argument("project", required=False)
@click.option("-o", "--output", metavar="FILE", type=FILE, help="Write it as .html, .xlsx or .csv.")
@shown_with_option
@json_option
@ledger_option()
def log(project: str | None, output: Path | None, response: Path | None, as_json: bool, ledger: Ledger) -> None:
    """List the findings with their answers and closures, for one project or for all."""
    show_response_in(ledger, response)
    threads = finding_log(ledger, project)
    warn_of_left_out(ledger, project)
    if output:
        from mrvkit_cli.reports.review_pages import finding_log_file

        data = finding_log_file(threads, output)
        with writing(output) as partial:
            partial.write_bytes(data)
    if as_json:
        print_json([thread.to_json() for thread in threads])
    elif output:
        say(f"Wrote {output}. Findings: {len(threads):,}.")
    elif threads:
        print_threads(threads, with_projects=True)
    else:
        say("No findings.")


@command.command("statement", epilog="Example: mrv review statement 5 -o statement.html")
@number_argument
@click.option("-o", "--output", metavar="FILE.html", type=FILE, required=True, help="The page to write.")
@shown_with_option
@json_option
@ledger_option()
def statement(number: int, output: Path, response: Path | None, as_json: bool, ledger: Ledger) -> None:
    """Write the verification statement for entry N, which must be signed off."""
    from mrvkit_cli.reports.linked import check_is_page
    from mrvkit_cli.reports.review_pages import render_statement

    check_is_page(output)
    show_response_in(ledger, response)
    verified = Verified.of(ledger, number)
    with writing(output) as partial:
        partial.write_bytes(render_statement(verified).encode())
    if as_json:
        print_json({"entry": number, "hash": verified.entry.hash, "sign_off": verified.said.entry, "file": str(output)})
    else:
        say(f"Wrote the verification statement for entry {number} to {output}.")
