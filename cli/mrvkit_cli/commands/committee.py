"""The advisory committee's members, rules and meetings."""

from __future__ import annotations

from datetime import date
from pathlib import Path
from typing import Any

import click

from mrvkit_app import Actor, Workspace
from mrvkit_cli.options import (
    FILE,
    correction_options,
    date_option,
    evidence_option,
    json_option,
    ledger_option,
    note_option,
    step_options,
)
from mrvkit_cli.output import (
    print_json,
    print_list,
    print_table,
    say,
    say_indented,
    show_recorded,
    tell,
)


@click.group("committee", epilog="Example: mrv committee meet meeting.toml")
@ledger_option(on_group=True)
def committee() -> None:
    """Appoint the advisory committee, prepare its meetings and record its opinions."""


@committee.command("appoint", epilog='Example: mrv committee appoint "Member A" "Member B" --date 2025-04-01')
@click.argument("names", metavar="NAME...", nargs=-1, required=True)
@date_option("--date", "day", help="The first day of the term.")
@step_options
def appoint(names: tuple[str, ...], day: date, actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """Appoint or reappoint members, for three years."""
    show_recorded(workspace.appoint(names, day, actor), as_json)


@committee.command("dismiss", epilog='Example: mrv committee dismiss "Member B" --date 2026-01-01 --reason Resigned')
@click.argument("name")
@date_option("--date", "day", help="The first day on which they are not a member.")
@click.option("--reason", metavar="TEXT", required=True, help="Why the term ends.")
@step_options
def dismiss(name: str, day: date, reason: str, actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """End a member's term early."""
    show_recorded([workspace.dismiss(name, day, reason, actor)], as_json)


@committee.command("members", epilog="Example: mrv committee members --date 2025-06-30")
@date_option("--date", "day", help="Default: today.", required=False)
@json_option
@ledger_option()
def members(day: date | None, as_json: bool, workspace: Workspace) -> None:
    """List the members and the chair, and say whether the yearly review is due."""
    view = workspace.committee(day)
    tell(view.notices)
    if as_json:
        print_json(view.to_json())
    elif not view.members:
        say(f"The committee has no members on {view.day}. `mrv committee appoint` adds them.")
    else:
        print_table(
            ("Member", "From", "To", "Office"), ([*term, "chair" * (term[0] == view.chair)] for term in view.members)
        )
        say(f"A quorum is {view.quorum}." + ("" if view.chair else " A chair has yet to be elected."))
        last = f"The last was for {view.last_review}." if view.last_review else "None has been held."
        review = f"due. {last}" if view.is_review_due else "done."
        say(f"The review of the methodologies for {view.day.year} is {review}")


@committee.command("rules", epilog="Example: mrv committee rules --date 2026-01-01 --conflicts-in-quorum yes")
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
    day: date | None,
    note: str,
    evidence: tuple[Path, ...],
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
    **given: Any,
) -> None:
    """Show the committee's rules of procedure, or record its own.

    They settle what Annex 1 leaves open. A rule that you do not give stays as it is.
    """
    if changes := {name: value for name, value in given.items() if value is not None}:
        if day is None:
            raise click.UsageError("give --date, the first day on which the rules hold")
        show_recorded([workspace.adopt_rules(day, actor, note=note, evidence=evidence, **changes)], as_json)
    elif note or evidence:
        raise click.UsageError("give at least one rule to record, such as --abstentions ignored")
    view = workspace.committee(day)
    tell(view.notices)
    if not as_json:
        whose = (
            f"the committee's own, in entry {view.rules.entry}" if view.rules.entry else "mrvkit's reading of Annex 1"
        )
        print_list(f"The rules on {view.day} are {whose}", view.rules.in_words())
    elif not changes:
        print_json(view.rules_json())


@committee.command("pack", epilog="Example: mrv committee pack meeting.toml -o pack.html")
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
def pack(file: Path, output: Path, as_json: bool, workspace: Workspace) -> None:
    """Write a meeting's agenda, with a report of each entry on it.

    FILE needs only the date and the items' subjects, so it can be written before the meeting.
    """
    written = workspace.agenda(file, output)
    tell(written.notices)
    if as_json:
        print_json(written.to_json())
    else:
        reports = f" Its reports are in {written.reports[0].parent}." if written.reports else ""
        say(f"Wrote the agenda to {output}.{reports}")


@committee.command("meet", epilog="Example: mrv committee meet meeting.toml")
@click.argument("file", type=FILE)
@click.option("--dry-run", is_flag=True, help="Check the votes and show the minutes, but record nothing.")
@correction_options
@step_options
def meet(
    file: Path,
    dry_run: bool,
    supersedes: int | None,
    reason: str | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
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
    held = workspace.hold_meeting(file, actor, dry_run=dry_run, supersedes=supersedes, reason=reason)
    tell(held.notices)
    if not as_json:
        say_indented(held.lines)
    if held.recorded:
        show_recorded([held.recorded], as_json)
    elif as_json:
        print_json(held.to_json())
    else:
        say("Dry run: nothing was recorded.")


@committee.command("minutes", epilog="Example: mrv committee minutes 12 -o minutes.html")
@click.argument("number", metavar="N", type=int)
@click.option("-o", "--output", metavar="FILE.html", type=FILE, help="Write the minutes to this .html file.")
@json_option
@ledger_option()
def minutes(number: int, output: Path | None, as_json: bool, workspace: Workspace) -> None:
    """Show the minutes of the meeting that is entry N."""
    held = workspace.minutes(number, output)
    tell(held.notices)
    if as_json:
        print_json(held.to_json())
    elif output:
        say(f"Wrote the minutes of {held.body['date']} to {output}.")
    else:
        say(f"Minutes of the advisory committee, {held.body['date']}", bold=True)
        say_indented(held.lines)
