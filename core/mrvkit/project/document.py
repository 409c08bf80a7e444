"""A project file's bytes as a document: from TOML, or through the plugin for its format."""

from __future__ import annotations

import re

import attrs

from mrvkit.declarations.readers import Document, ProjectFormat
from mrvkit.errors import InputError, Problem
from mrvkit.files import Files
from mrvkit.project.toml import read_toml
from mrvkit.registry import Registry, module_of, plugin_at_fault
from mrvkit.text.encodings import LEGACY_ENCODINGS, decode, detect_encoding, encoding_named, encoding_notices

LARGEST_PROJECT_FILE = 4 * 2**20
_STATES_ITS_ENCODING = re.compile(rb"""^[ \t]*encoding[ \t]*=[ \t]*["']([\w -]*)["']""", re.MULTILINE)
_NAMES_ITS_METHODOLOGY = re.compile(rb"^[ \t]*(methodology|extends)[ \t]*=", re.MULTILINE)


def project_names(name: str, files: Files, registry: Registry | None = None) -> list[str]:
    """Return the projects in a file, each by a name that `load_document` takes.

    A single project has the file's own name.
    """
    if (declared := _format_of(name, files.for_one_project(), registry)) is None:
        return [name]
    with plugin_at_fault(f"for {declared.title}, while reading {name}"):
        names = getattr(module_of(declared), "project_names", None)
        return list(names(name, files)) if names else [name]


def load_document(name: str, files: Files, registry: Registry | None = None) -> Document:
    if (declared := _format_of(name, files, registry)) is None:
        return _load_toml(name, files)
    with plugin_at_fault(f"for {declared.title}, while reading {name}"):
        document = module_of(declared).read_project(name, files)
        if not isinstance(document, Document):
            raise TypeError(f"it returned {type(document).__name__} where Document is expected")
    return attrs.evolve(document, format=declared)


def restated(problem: Problem, document: Document) -> list[Problem]:
    """Return a problem that has its place, in the words of the document's format."""
    if (declared := document.format) is None:
        return [problem]
    with plugin_at_fault(f"for {declared.title}, while reading {document.name}"):
        restate = getattr(module_of(declared), "restate", None)
        return (list(restate(problem, document)) if restate else []) or [problem]


def _format_of(name: str, files: Files, registry: Registry | None) -> ProjectFormat | None:
    if name.lower().endswith(".toml"):
        return None
    registry = registry or Registry.installed()
    if (declared := registry.format_of(name)) is None:
        return registry.format_of(name.rpartition("#")[0])
    if registry.is_standard(declared):
        return declared
    # TOML may have any ending, and installing a plugin for that ending must not change how it is read.
    snapshot = files.open(name)
    is_toml = snapshot.size <= LARGEST_PROJECT_FILE and _NAMES_ITS_METHODOLOGY.search(snapshot.read())
    return None if is_toml else declared


def _load_toml(name: str, files: Files) -> Document:
    snapshot = files.open(name)
    if snapshot.size > LARGEST_PROJECT_FILE:
        cause = f"a project file may have {LARGEST_PROJECT_FILE // 2**20} MB at most"
        raise InputError(Problem("", cause, "keep meter readings in files of their own"))
    try:
        return parse_toml(snapshot.name, snapshot.read())
    except InputError as error:
        if name.lower().endswith(".toml") or _NAMES_ITS_METHODOLOGY.search(snapshot.read()):
            raise
        other = "If the file has another format, install the plugin that reads it"
        raise InputError(
            *(attrs.evolve(each, fix=f"{each.fix.rstrip('.')}. {other}") for each in error.problems)
        ) from None


def parse_toml(name: str, data: bytes) -> Document:
    """Raises InputError with problems that name no file."""
    stated = (
        _STATES_ITS_ENCODING.search(re.split(rb"(?m)^[ \t]*\[", data, maxsplit=1)[0]) if b"encoding" in data else None
    )
    named = encoding_named(stated[1].decode(), "encoding") if stated else ""
    # An editor that saves the file again as UTF-8 leaves the key behind.
    text, encoding = decode(data, "", named if named and detect_encoding(data) in LEGACY_ENCODINGS else "")
    content = read_toml(text)
    content.pop("encoding", None)
    return Document(name, content, notices=() if stated else encoding_notices(encoding))
