"""The procedure's entries in words, for the commands that record them and for `log` and `explain`."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

import attrs

from mrvkit_cli.output import caution, print_json, say, say_wrapped, tonnes
from mrvkit_ledger import Entry
from mrvkit_ledger.procedure import kinds
from mrvkit_ledger.procedure.findings import CORRECTIVE, TITLES
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.procedure.voting import Rules
from mrvkit_ledger.replaying import DEPTHS

if TYPE_CHECKING:
    from mrvkit_ledger.responses import Statement

Json = Mapping[str, Any]

_HEADLINES = {
    kinds.EXTERNAL: "{project[stage]}, {project[period][start]} to {project[period][end]}, not replayable",
    kinds.AGREEMENT: "monitoring plan for entry {entry}, agreed with {with}",
    kinds.CHANGE: "material change from {date}",
    kinds.WITHDRAWAL: "withdrawal of entry {entry}",
    kinds.FINDING: "finding on entry {entry}",
    kinds.ANSWER: "answer to finding {entry}",
    kinds.CLOSURE: "closure of finding {entry}",
    kinds.SIGN_OFF: "sign-off of entry {entry}",
    kinds.ATTACHMENT: "attachment to the fund {fund}",
    kinds.FUND: "fund's planned total, {period[start]} to {period[end]}",
    kinds.APPOINTMENT: "appointment of {member}, {date} to {until}",
    kinds.DISMISSAL: "dismissal of {member} from {date}",
    kinds.RULES: "committee's rules of procedure, from {date}",
    kinds.MEETING: "committee meeting of {date}",
    kinds.DISCLOSURE: "disclosure of entries up to {summary[ledger_entries]}",
}
_SUBJECTS = {
    "elect": "Election of {elect} as chair",
    "entry": "Opinion on entry {entry}, of {project}",
    "methodology": "Opinion on the methodology {methodology}",
    "annual_review": "Yearly review of the methodologies, {annual_review}",
    "matter": "Opinion on: {matter}",
}
_TEXTS = ("text", "name", "institution", "mechanism", "equivalence", "source")


def headline(entry: Entry | Statement) -> str:
    body = entry.body
    try:
        text = _HEADLINES[entry.kind].format_map(body)
        if entry.kind == kinds.FINDING:
            kind = TITLES[body["kind"]] if body.get("kind", CORRECTIVE) != CORRECTIVE else ""
            text += (f" at {body['at']}" if body.get("at") else "") + (f" ({kind})" if kind else "")
    except (KeyError, TypeError):
        return entry.kind
    return text


def described(entry: Entry) -> dict[str, Any]:
    """What every entry has, for JSON."""
    return {
        "entry": entry.number,
        "hash": entry.hash,
        "kind": entry.kind,
        "project": entry.project,
        "recorded_at": entry.recorded_at,
        "recorded_by": entry.recorded_by,
        "signer": attrs.asdict(signer_of(entry)),
        "supersedes": entry.filing.get("supersedes"),
        "reason": entry.filing.get("reason"),
    }


def summary_of(entry: Entry) -> dict[str, Any]:
    """A calculation's result as `mrv calc --json` printed it, with the ledger's warnings."""
    summary = entry.calculation.summary()
    return summary | {name: [*summary[name], *entry.filing.get(name, ())] for name in ("alerts", "warnings")}


def report_steps(entries: Iterable[Entry], as_json: bool, warnings: Iterable[str] = ()) -> None:
    """A line for each entry that was just recorded."""
    for entry in entries:
        cautions = [*warnings, *entry.filing.get("warnings", ())]
        alerts = entry.filing.get("alerts", [])
        caution(cautions, alerts)
        if as_json:
            print_json(described(entry) | {"alerts": alerts, "warnings": cautions, "body": entry.body})
        else:
            whose = f"{entry.project}: " if entry.project else ""
            say(f"Recorded as entry {entry.number}: {whose}{headline(entry)}. By {signer_of(entry)}.")


def print_step(entry: Entry) -> None:
    """What an entry of any kind but a calculation says."""
    body = entry.body
    for name in _TEXTS:
        if body.get(name):
            say_wrapped(f"{name.capitalize()}: {body[name]}" if name != "text" else str(body[name]), "", "  ")
    if entry.kind in (kinds.FUND, kinds.EXTERNAL):
        say(f"Reductions: {tonnes(Decimal(body['reductions']))} tCO2e")
    elif entry.kind == kinds.SIGN_OFF:
        say(f"Replayed to depth {body['depth']} of 3: {DEPTHS[body['depth']]}.")
        print_list(
            "Alerts accepted", [f"{item['alert']}. Reason: {item['reason']}" for item in body.get("accepted", ())]
        )
    elif entry.kind == kinds.AGREEMENT:
        print_monitoring_plan(body["items"])
    elif entry.kind == kinds.RULES:
        print_list("Rules", Rules(**body["rules"]).in_words())
    elif entry.kind == kinds.MEETING:
        print_minutes(body)
    elif entry.kind == kinds.DISCLOSURE:
        say(f"Verified reductions disclosed: {tonnes(Decimal(body['summary']['verified']))} tCO2e")
        for exposure in body["exposures"]:
            say_wrapped(f"The publisher accepted that {exposure}.", "", "  ")


def print_monitoring_plan(items: Sequence[Json]) -> None:
    for item in items:
        say(f"{item['key'].removeprefix('inputs.')} ({item['symbol']}): {item['description']}", bold=True)
        rows = {"Planned": item["planned"], "Method": item["method"] or "NOT STATED", "Frequency": item["frequency"]}
        if item["planned_allowed"]:
            rows["Fallback"] = f"The planned value, as {item['planned_allowed']} allows"
        for title, text in rows.items():
            say_wrapped(text, f"  {title:<10} ", " " * 13)
    if not items:
        say("The methodology has no monitored item for this project.")


def subject_of(item: Json) -> str:
    return next(text.format_map(item) for name, text in _SUBJECTS.items() if name in item)


def outcome_of(item: Json) -> str:
    count = f"{len(item['for'])} for, {len(item['against'])} against, {len(item['abstain'])} abstaining"
    deciding = (
        f"the chair's deciding vote was {item['deciding_vote']}" if item["deciding_vote"] else "no chair could vote"
    )
    return (
        f"{'Adopted' if item['adopted'] else 'Not adopted'}: {count}{f'; tied, and {deciding}' if item['tied'] else ''}"
    )


def attendance_of(minutes: Json) -> Iterator[tuple[str, str]]:
    absent = [name for name in minutes["members"] if name not in minutes["present"]]
    yield "Chair", minutes["chair"] or "None in office when the meeting opened"
    yield "Present", f"{', '.join(minutes['present'])} ({len(minutes['present'])} of {len(minutes['members'])})"
    if absent:
        yield "Absent", ", ".join(name + " (proxy to the chair)" * (name in minutes["proxies"]) for name in absent)
    if rules := minutes.get("rules"):
        yield "Rules", f"The committee's own, in entry {rules['entry']}. {' '.join(Rules(**rules).in_words())}"
    if minutes["notes"]:
        yield "Notes", minutes["notes"]


def votes_of(item: Json) -> Iterator[tuple[str, str]]:
    titles = {"for": "For", "against": "Against", "abstain": "Abstaining", "conflicts": "Conflict, no vote"}
    return ((title, ", ".join(item[name])) for name, title in titles.items() if item[name])


def print_minutes(minutes: Json) -> None:
    for title, text in attendance_of(minutes):
        say_wrapped(f"{title}: {text}", "", "  ")
    for position, item in enumerate(minutes["items"], 1):
        say(f"{position}. {subject_of(item)}", bold=True)
        for line in filter(None, (item["opinion"], outcome_of(item), *map(": ".join, votes_of(item)))):
            say_wrapped(line, "   ")


def print_list(title: str, lines: Sequence[str]) -> None:
    if lines:
        say(title, bold=True)
        for line in lines:
            say_wrapped(line, "  ", "      ")
        say()
