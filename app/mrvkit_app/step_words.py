"""The procedure's entries and findings in words, for the terminal and for pages."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING, Any

from mrvkit import Calculation
from mrvkit_app.wording import tonnes
from mrvkit_ledger import Entry
from mrvkit_ledger.entry import reading
from mrvkit_ledger.procedure.finding_log import Said
from mrvkit_ledger.procedure.finding_log import Thread as Thread
from mrvkit_ledger.procedure.voting import Rules
from mrvkit_ledger.replaying import DEPTHS
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.recorded_figures import CORRECTIVE, TITLES
from mrvkit_ledger.state.trust import key_label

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
    kinds.TRUST: "trust in the {role}'s key",
    kinds.REVOCATION: "revocation of the key",
}
_TEXTS = ("text", "name", "institution", "mechanism", "equivalence", "source")
_SUBJECTS = {
    "elect": "Election of {elect} as chair",
    "entry": "Opinion on entry {entry}, of {project}",
    "methodology": "Opinion on the methodology {methodology}",
    "annual_review": "Yearly review of the methodologies, {annual_review}",
    "matter": "Opinion on: {matter}",
}


def headline(entry: Entry | Statement) -> str:
    body = entry.body
    try:
        text = _HEADLINES[entry.kind].format_map(body)
        if entry.kind == kinds.FINDING:
            kind = TITLES[body["kind"]] if body.get("kind", CORRECTIVE) != CORRECTIVE else ""
            text += (f" at {body['at']}" if body.get("at") else "") + (f" ({kind})" if kind else "")
        elif entry.kind in kinds.ON_KEYS:
            text += f" {key_label(body['key'])}" + (f", from {body['date']}" if "date" in body else "")
    except (KeyError, TypeError, ValueError, AttributeError):
        return entry.kind
    return text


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


def title_of(thread: Thread) -> str:
    found = thread.finding
    place = f" at {found.at}" if found.at else ""
    kind = f"{found.title}, " if thread.raised else ""
    return f"Finding {thread.label} ({kind}{found.state}), on entry {found.on}{place}"


def who_and_when(said: Said) -> str:
    return f"{said.signer}, {said.at[:10]}, {f'entry {said.entry}' if said.entry else 'not yet imported'}"


def turns_of(thread: Thread) -> Iterator[tuple[str, Said]]:
    turns = [("Raised", thread.raised), *(("Answered", answer) for answer in thread.answers), ("Closed", thread.closed)]
    return ((verb, said) for verb, said in turns if said)


def by_place(threads: Sequence[Thread], calculation: Calculation) -> dict[str | int, list[Thread]]:
    """Group findings by the key of the input that each points at, or else by the position of its term."""
    keys, names = {item.key for item in calculation.inputs}, calculation.graph.names() if threads else {}
    found: dict[str | int, list[Thread]] = {}
    for thread in threads:
        if (at := thread.finding.at) in keys or at in names:
            found.setdefault(at if at in keys else names[at], []).append(thread)
    return found


def details_of(entry: Entry) -> Iterator[str]:
    """Yield what a step says, line by line."""
    body = entry.body
    with reading(entry):
        for name in filter(body.get, _TEXTS):
            yield str(body[name]) if name == "text" else f"{name.capitalize()}: {body[name]}"
        if entry.kind in (kinds.FUND, kinds.EXTERNAL):
            yield f"Reductions: {tonnes(Decimal(body['reductions']))} tCO2e"
        elif entry.kind == kinds.SIGN_OFF:
            yield f"Replayed to depth {body['depth']} of 3: {DEPTHS[body['depth']]}."
            yield from (
                f"Alert accepted: {item['alert']}. Reason: {item['reason']}" for item in body.get("accepted", ())
            )
        elif entry.kind == kinds.AGREEMENT:
            yield from plan_lines(body["items"])
        elif entry.kind in kinds.ON_KEYS:
            yield f"Public key: {body['key']}"
        elif entry.kind == kinds.WITHDRAWAL:
            yield from (f"The agreed plan of entry {each['entry']} counts again." for each in body.get("restores", ()))
        elif entry.kind == kinds.RULES:
            yield from Rules(**body["rules"]).in_words()
        elif entry.kind == kinds.MEETING:
            yield from minutes_lines(body)
        elif entry.kind == kinds.DISCLOSURE:
            yield f"Verified reductions disclosed: {tonnes(Decimal(body['summary']['verified']))} tCO2e"
            yield from (f"The publisher accepted that {exposure}." for exposure in body["exposures"])


def plan_lines(items: Sequence[Json]) -> Iterator[str]:
    """Yield a monitoring plan as text: a line for each item, and its details indented beneath it."""
    for item in items:
        yield f"{item['key'].removeprefix('inputs.')} ({item['symbol']}): {item['description']}"
        rows = {"Planned": item["planned"], "Method": item["method"] or "NOT STATED", "Frequency": item["frequency"]}
        if item["planned_allowed"]:
            rows["Fallback"] = f"The planned value, as {item['planned_allowed']} allows"
        yield from (f"  {title:<10} {text}" for title, text in rows.items())
    if not items:
        yield "The methodology has no monitored item for this project."


def minutes_lines(minutes: Json) -> list[str]:
    """Return a meeting's minutes as text: who was there, and each item with its votes indented beneath it."""
    lines = [f"{title}: {text}" for title, text in attendance_of(minutes)]
    for position, item in enumerate(minutes["items"], 1):
        said = filter(None, (item["opinion"], outcome_of(item), *map(": ".join, votes_of(item))))
        lines += [f"{position}. {subject_of(item)}", *(f"   {line}" for line in said)]
    return lines
