from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

import attrs
import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, warn
from mrvkit_cli.procedure_options import (
    FILE,
    correction_options,
    date_option,
    evidence_option,
    note_option,
    step_options,
)
from mrvkit_cli.standing import warn_if_part
from mrvkit_cli.step_text import described, print_list, print_minutes, report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.procedure import committee, kinds, meetings
from mrvkit_ledger.procedure.errors import reading, wrong_kind
from mrvkit_ledger.procedure.lookup import successor_of
from mrvkit_ledger.procedure.meeting_file import read_meeting
from mrvkit_ledger.procedure.steps import Actor


@click.group("committee", epilog="Example: mrv committee meet meeting.toml")
@ledger_option(on_group=True)
def command() -> None:
    """Appoint the advisory committee, prepare its meetings and record its opinions."""


@command.command("appoint", epilog='Example: mrv committee appoint "Member A" "Member B" --date 2025-04-01')
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@date_option("--date", "day", help="The first day of the term.")
@step_options
def appoint(names: tuple[str, ...], day: date, actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """Appoint or reappoint members, for three years."""
    report_steps(committee.appoint(ledger, names, day, actor), as_json)


@command.command("dismiss", epilog='Example: mrv committee dismiss "Member B" --date 2026-01-01 --reason Resigned')
@click.argument("name")
@date_option("--date", "day", help="The first day on which they are not a member.")
@click.option("--reason", metavar="TEXT", required=True, help="Why the term ends.")
@step_options
def dismiss(name: str, day: date, reason: str, actor: Actor, as_json: bool, ledger: Ledger) -> None:
    """End a member's term early."""
    report_steps([committee.dismiss(ledger, name, day, reason, actor)], as_json)


@command.command("members", epilog="Example: mrv committee members --date 2025-06-30")
@date_option("--date", "day", help="Default: today.", required=False)
@json_option
@ledger_option()
def members(day: date | None, as_json: bool, ledger: Ledger) -> None:
    """List the members and the chair, and say whether the yearly review is due."""
    day, body = day or date.today(), committee.Committee.of(ledger)
    warn_if_part(ledger, "may leave out the committee's")
    chair, reviewed = body.chair(day), body.last_annual_review(day)
    due = reviewed is None or reviewed < day.year
    terms = [{"member": term.member, "start": str(term.start), "end": str(term.end)} for term in body.in_office(day)]
    if as_json:
        print_json({"date": str(day), "chair": chair, "members": terms, "annual_review": reviewed, "review_due": due})
    elif not terms:
        say(f"The committee has no members on {day}. `mrv committee appoint` adds them.")
    else:
        rows = ([*term.values(), "chair" if term["member"] == chair else ""] for term in terms)
        print_table(("Member", "From", "To", "Office"), rows)
        say(f"A quorum is {len(terms) // 2 + 1}." + ("" if chair else " A chair has yet to be elected."))
        last = f"The last was for {reviewed}." if reviewed else "None has been held."
        say(f"The review of the methodologies for {day.year} is {f'due. {last}' if due else 'done.'}")


@command.command("rules", epilog="Example: mrv committee rules --date 2026-01-01 --conflicts-in-quorum yes")
@date_option(
    "--date", "day", help="The first day on which they hold. To show them, the default is today.", required=False
)
@click.option("--proxies-in-quorum", type=bool, metavar="yes|no", help="Whether a proxy counts towards the quorum.")
@click.option(
    "--conflicts-in-quorum",
    type=bool,
    metavar="yes|no",
    help="Whether a member with a conflict of interest counts towards the quorum.",
)
@click.option(
    "--abstentions",
    type=click.Choice(["counted", "ignored"]),
    help="counted: an item needs more than half of all who may vote. ignored: more votes for than against.",
)
@click.option(
    "--tie",
    type=click.Choice(["half", "equal"]),
    help="half: exactly half of the counted votes are in favour. equal: as many are for as against.",
)
@note_option
@evidence_option
@step_options
def rules(
    day: date | None, note: str, evidence: tuple[Path, ...], actor: Actor, as_json: bool, ledger: Ledger, **given: Any
) -> None:
    """Show the committee's rules of procedure, or record its own.

    They settle what Annex 1 leaves open. A rule that you do not give stays as it is.
    """
    if changes := {name: value for name, value in given.items() if value is not None}:
        if day is None:
            raise click.UsageError("give --date, the first day on which the rules hold")
        report_steps([committee.adopt_rules(ledger, day, actor, note=note, evidence=evidence, **changes)], as_json)
    elif note or evidence:
        raise click.UsageError("give at least one rule to record, such as --abstentions ignored")
    day = day or date.today()
    warn_if_part(ledger, "may leave out the committee's")
    in_force = committee.Committee.of(ledger).rules(day)
    if not as_json:
        whose = f"the committee's own, in entry {in_force.entry}" if in_force.entry else "mrvkit's reading of Annex 1"
        print_list(f"The rules on {day} are {whose}", in_force.in_words())
    elif not changes:
        print_json({"date": str(day), **attrs.asdict(in_force)})


@command.command("pack", epilog="Example: mrv committee pack meeting.toml -o pack.html")
@click.argument("file", type=FILE)
@click.option(
    "-o",
    "--output",
    metavar="FILE.html",
    type=FILE,
    required=True,
    help="The agenda's .html file. The reports go in a folder beside it.",
)
@json_option
@ledger_option()
def pack(file: Path, output: Path, as_json: bool, ledger: Ledger) -> None:
    """Write a meeting's agenda, with a report of each entry on it.

    FILE needs only the date and the items' subjects, so it can be written before the meeting.
    """
    from mrvkit_cli.reports.committee_pages import write_pack

    written = write_pack(ledger, read_meeting(file, held=False), output)
    if as_json:
        print_json({"file": str(output), "reports": [str(path) for path in written]})
    else:
        say(f"Wrote the agenda to {output}." + (f" Its reports are in {written[0].parent}." if written else ""))


@command.command("meet", epilog="Example: mrv committee meet meeting.toml")
@click.argument("file", type=FILE)
@click.option("--dry-run", is_flag=True, help="Check the votes and show the minutes, but record nothing.")
@correction_options
@step_options
def meet(
    file: Path, dry_run: bool, supersedes: int | None, reason: str | None, actor: Actor, as_json: bool, ledger: Ledger
) -> None:
    """Check a meeting's votes against Annex 1, and record its decisions.

    \b
    FILE is like this:
      date = 2026-03-10
      present = ["Member A", "Member B"]
      proxies = ["Member C"]          # absent, and the chair votes for them
      [[items]]
      entry = 5                       # or elect, methodology, annual_review or matter
      opinion = "The reductions follow the methodology."
      for = "all"                     # or lists under for, against, abstain and conflicts
    """
    meeting = read_meeting(file)
    for warning in meeting.warnings:
        warn(f"{file}: {warning}")
    entry = None if dry_run else meetings.hold_meeting(ledger, meeting, actor, supersedes=supersedes, reason=reason)
    body = entry.body if entry else meetings.minutes_of(ledger, meeting, supersedes=supersedes)
    if not as_json:
        print_minutes(body)
    if entry:
        report_steps([entry], as_json)
    elif as_json:
        print_json({"entry": None, "body": body})
    else:
        say("Dry run: nothing was recorded.")


@command.command("minutes", epilog="Example: mrv committee minutes 12 -o minutes.html")
@click.argument("number", metavar="N", type=int)
@click.option("-o", "--output", metavar="FILE.html", type=FILE, help="Write the minutes to this .html file.")
@json_option
@ledger_option()
def minutes(number: int, output: Path | None, as_json: bool, ledger: Ledger) -> None:
    """Show the minutes of the meeting that is entry N."""
    entry = ledger.entry(number)
    if entry.kind != kinds.MEETING:
        raise wrong_kind(entry, "a meeting")
    if later := successor_of(ledger, number):
        warn(f"these minutes were corrected by entry {later}")
    with reading(entry):
        if output:
            from mrvkit_cli.reports.committee_pages import write_minutes

            write_minutes(entry, later, output)
        if as_json:
            print_json(described(entry) | {"superseded_by": later, "body": entry.body})
        elif output:
            say(f"Wrote the minutes of {entry.body['date']} to {output}.")
        else:
            say(f"Minutes of the advisory committee, {entry.body['date']}", bold=True)
            print_minutes(entry.body)
