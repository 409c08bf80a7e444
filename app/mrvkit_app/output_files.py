"""Writes a file that the user asked for: whole or not at all, and never over a ledger, a key or a project."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path

from mrvkit import Files, InputError, Problem
from mrvkit_ledger.keys import PRIVATE_PREFIX

_EVIDENCE = re.compile(rb"(\xef\xbb\xbf)?\s*(\{|PK|.+\n\d+\r?\n)")
_IRREPLACEABLE = {b"SQLite format 3\0": "a database, and may be a ledger", PRIVATE_PREFIX.encode(): "a private key"}


@contextmanager
def writing(path: Path, *, over_project: bool = False) -> Iterator[Path]:
    """Gives a path to write to, which takes the place of `path` if nothing goes wrong."""
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(Problem("", "a file cannot be written here", "name a file in a folder that exists", str(path)))
    if path.is_file():
        with _unless_locked(path), path.open("rb") as existing:
            start = existing.read(max(map(len, _IRREPLACEABLE)))
        for mark, what in _IRREPLACEABLE.items():
            if start.startswith(mark):
                raise InputError(Problem("", f"this is {what}", "name another file", str(path)))
        if not over_project and _is_project_sheet(path):
            cause = "this file holds a project's inputs, which would be lost"
            raise InputError(Problem("", cause, "name another file", str(path)))
    partial = path.with_name(f".{os.getpid()}.{path.name}")
    try:
        yield partial
        with _unless_locked(path):
            partial.replace(path)
    except OSError as error:
        if error.filename and Path(error.filename) == partial:
            error.filename = str(path)  # the user knows nothing of the temporary file
        raise
    finally:
        partial.unlink(missing_ok=True)


def _is_project_sheet(path: Path) -> bool:
    """Reports have the same endings as the spreadsheets that users fill in."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        return False
    from mrvkit_sheets.projects import holds_projects

    return holds_projects(Files.in_folder(path.parent).open(path.name))


def may_be_evidence(path: Path) -> bool:
    """Return whether it starts as a response, a bundle, a workbook or a checkpoint does."""
    if not path.is_file():
        return False
    with path.open("rb") as existing:
        return bool(_EVIDENCE.match(existing.read(1024)))


def not_replaced(path: Path, kind: str) -> InputError:
    """Return the refusal to write over a file of another kind, for a job that takes a name with any ending."""
    return InputError(
        Problem("", f"this file exists, and is not a {kind}, so it was kept", "name another file", str(path))
    )


@contextmanager
def _unless_locked(path: Path) -> Iterator[None]:
    """Windows lets no one replace a file that another program has open."""
    try:
        yield
    except PermissionError:
        what, program = (
            ("workbook", "Excel") if path.suffix.lower() in (".xlsx", ".csv") else ("file", "another program")
        )
        cause = f"this {what} cannot be replaced: it is open in {program}, or it is read-only"
        fix = f"close the {what} and run the command again, or name another file"
        raise InputError(Problem("", cause, fix, str(path))) from None


def write_new(files: Mapping[Path, bytes], *, force: bool = False, fix: str = "name another") -> None:
    """Writes none of them if any exists with other content, unless `force`."""
    taken = [path for path, data in files.items() if path.exists() and (path.is_dir() or path.read_bytes() != data)]
    if taken and not force:
        raise InputError(*(Problem("", "this exists already", fix, str(path)) for path in taken))
    if blocked := next((folder for path in files for folder in path.parents if folder.is_file()), None):
        raise InputError(Problem("", "this is a file, and not a folder", "name another folder", str(blocked)))
    with ExitStack() as all_written:
        for path, data in files.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            all_written.enter_context(writing(path, over_project=True)).write_bytes(data)


def write(path: Path, data: bytes) -> None:
    with writing(path) as partial:
        partial.write_bytes(data)


def ending_of(path: Path, *allowed: str) -> str:
    """Return the ending that says which format to write. Refuse a name that has none of those allowed."""
    ending = path.suffix.lower()
    if (ending := ".html" if ending == ".htm" else ending) in allowed:
        return ending
    listed = " or ".join(filter(None, [", ".join(allowed[:-1]), allowed[-1]]))
    cause = (
        "the name's ending does not say which format to write" if allowed[1:] else f"this is written only as {listed}"
    )
    raise InputError(Problem("", cause, f"end the name with {listed}", str(path)))
