"""What a choice of entries for a bundle leaves out, and what it gives away of other projects."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence, Set
from contextlib import suppress

from mrvkit import Notice
from mrvkit_ledger.entry import CALCULATION, FileRef
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import LeftOut, Omissions
from mrvkit_ledger.procedure.alerts import alerts_at_sign_off
from mrvkit_ledger.state import kinds, lookup
from mrvkit_ledger.state.entry_states import States
from mrvkit_ledger.state.history import History
from mrvkit_ledger.state.recorded_figures import Figure
from mrvkit_ledger.store import Ledger


def omissions_of(ledger: Ledger, numbers: Sequence[int]) -> Omissions:
    chosen, states = set(numbers), States(ledger)
    projects, unscreened = {}, set()
    facts = {item for item in ledger.omissions.left_out if item.about in chosen} if ledger.omissions else set()
    for entry in map(ledger.entry, numbers):
        if entry.kind in kinds.OF_A_PROJECT:
            projects[key_of(entry.project)] = entry.project
        elif later := lookup.successor_of(ledger, entry.number):
            facts.add(LeftOut(later, "superseded", entry.number))
        if not entry.filing.get("screened"):
            unscreened.add(entry.number)
    alerts = {}
    for key, project in projects.items():
        answers = []
        for entry in lookup.entries_of(ledger, project, *kinds.OF_A_PROJECT):
            states.add(entry)
            if entry.kind == kinds.ANSWER and entry.body.get("entry") in chosen:
                answers.append(LeftOut(entry.number, "answer", entry.body["entry"]))
        history = states.histories.get(key, History())
        facts.update(answers, _facts(history, chosen))
        for figure in history.standing("monitored"):
            if figure.entry in chosen and figure.entry in unscreened and not figure.verified:
                with suppress(Altered):  # the verifier's replay reports that
                    if found := alerts_at_sign_off(ledger, ledger.entry(figure.entry)):
                        alerts[figure.entry] = tuple(found)
    left_out = tuple(sorted(item for item in facts if item.entry not in chosen))
    return Omissions(left_out, alerts, stated=not ledger.omissions or ledger.omissions.stated)


def _facts(history: History, chosen: Set[int]) -> Iterator[LeftOut]:
    signed = {number: on for number, (on, _) in history.sign_offs.items() if number in chosen}
    for number, (later, fate) in history.ended.items():
        if number in chosen or number in signed.values():
            yield LeftOut(later, fate, number)
    taking = {found.entry: found for number in signed if (found := history.taken_away_by(number))}
    yield from (LeftOut(found.entry, "finding", found.on) for found in taking.values())
    for found in history.findings.values():
        if found.closure and (found.entry in chosen or found.entry in taking):
            yield LeftOut(found.closure, "closure", found.entry)
    for figure in history.figures.values():
        if figure.entry in chosen and figure.stands:
            yield from _about_figure(history, figure, chosen)


def _about_figure(history: History, figure: Figure, chosen: Set[int]) -> Iterator[LeftOut]:
    number = figure.entry
    yield from (LeftOut(found.entry, "finding", number) for found in history.open_findings(figure))
    if figure.sign_off:
        yield LeftOut(figure.sign_off, "sign-off", number)
    if figure.stage != "monitored":
        return
    for change in history.changes:
        if change.entry > number and change.precedes(figure):
            yield LeftOut(change.entry, "material-change", number)
    agreed = [entry for entry in history.agreements if entry < number]
    if figure.replayable and chosen.isdisjoint([*agreed, history.attachment]):
        if agreed:
            yield LeftOut(agreed[-1], "monitoring-plan", number)
        elif history.fund and history.attachment:
            yield LeftOut(history.attachment, "attachment", number)


_MOST_NAMED = 5
_USERS_OF_FILE = "SELECT DISTINCT project FROM entry_files JOIN entries ON number = entry_files.entry WHERE sha256 = ?"


def privacy_warnings(ledger: Ledger, numbers: Sequence[int]) -> list[Notice]:
    """Say where the chosen entries hold other projects' data. To cut it out would break their hashes."""
    projects: dict[str, str] = {}
    files: dict[str, tuple[FileRef, int]] = {}
    notices: list[Notice] = []
    words: list[str] = []
    for entry in map(ledger.entry, numbers):
        if entry.project:
            projects.setdefault(key_of(entry.project), entry.project)
        else:
            message = f"entry {entry.number} ({entry.kind}) belongs to no one project, and may speak of others"
            notices.append(Notice.of("entry-of-no-project", message))
        for file in entry.files:
            files.setdefault(file.sha256, (file, entry.number))
        said = {name: part for name, part in entry.filing.items() if name != "notices"}  # `warnings` has their words
        words += _texts_in([said, None if entry.kind == CALCULATION else entry.body])
    if len(projects) > 1:
        message = f"the entries are of {len(projects):,} projects ({_listed(projects.values())}), not one"
        notices.insert(0, Notice.of("several-projects", message))
    for file, number in files.values():
        users = ledger.query(_USERS_OF_FILE, (file.sha256,))
        if others := [project for (project,) in users if project and key_of(project) not in projects]:
            message = f"the file {file.name} of entry {number} is also stored for {_listed(others)}"
            notices.append(Notice.of("file-of-other-projects", f"{message}, and may hold their data"))
    if named := [name for name in _projects_named(ledger, "\n".join(words)) if key_of(name) not in projects]:
        message = f"the entries' notes or warnings name {_listed(named)}, which the bundle is not about"
        notices.append(Notice.of("names-other-projects", message))
    return notices


def _projects_named(ledger: Ledger, text: str) -> list[str]:
    return [
        name
        for name in ledger.project_ids()
        if name in text and re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", text, re.ASCII)
    ]


def _texts_in(data: object) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif isinstance(data, dict | list):
        for item in data.values() if isinstance(data, dict) else data:
            yield from _texts_in(item)


def _listed(names: Iterable[str]) -> str:
    listed = sorted(names)
    more = f" and {len(listed) - _MOST_NAMED:,} more" if len(listed) > _MOST_NAMED else ""
    return ", ".join(listed[:_MOST_NAMED]) + more
