"""Findings and their answers in words, for the terminal and for pages."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from mrvkit import Calculation
from mrvkit_cli.output import say, say_wrapped
from mrvkit_ledger.procedure.finding_log import Said, Thread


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
    """By the key of the input that each points at, or else by the position of its term."""
    keys, names = {item.key for item in calculation.inputs}, calculation.graph.names() if threads else {}
    found: dict[str | int, list[Thread]] = {}
    for thread in threads:
        if (at := thread.finding.at) in keys or at in names:
            found.setdefault(at if at in keys else names[at], []).append(thread)
    return found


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
