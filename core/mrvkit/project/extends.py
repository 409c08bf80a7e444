"""`extends`: the chain of files that a project file builds on, and the keys outside `inputs` that it inherits."""

from __future__ import annotations

import posixpath
from collections.abc import Callable
from typing import Any

import attrs

from mrvkit.declarations.readers import Document
from mrvkit.errors import InputError, Problem
from mrvkit.files import Files, Snapshot
from mrvkit.notices import Notice
from mrvkit.project.document import load_document
from mrvkit.project.factor_tables import is_table_file
from mrvkit.project.header import STAGES, read_period
from mrvkit.project.scalars import read_choice, read_table, read_text, read_texts
from mrvkit.quantities.period import Period
from mrvkit.registry import Registry

_MOST_FILES = 50
# A measurement must never pass for a plan, nor cite the plan's source as its own.
_OWN_KEYS = ("stage", "source", "extends", "without", "inputs")
_BY_NAME = ("tables", "rules")


@attrs.frozen(kw_only=True, eq=False, repr=False, slots=False)
class Layer:
    """One file of the chain. Its name is relative to the project file's folder."""

    document: Document
    stage: str
    source: str
    period: Period | None
    without: tuple[str, ...]

    @property
    def name(self) -> str:
        return self.document.name

    def path_to(self, name: str) -> str:
        return _beside(self.name, name)

    def table_named(self, name: Any, registry: Registry) -> Any:
        return self.path_to(name.strip()) if isinstance(name, str) and is_table_file(name.strip(), registry) else name


class FilesBeside(Files):
    """Opens the files that an extended file names, which are relative to it."""

    def __init__(self, files: Files, layer: Layer) -> None:
        self._files: Files = files._files if isinstance(files, FilesBeside) else files
        self._layer, self.opened, self.to_be_stored = layer, files.opened, files.to_be_stored

    def open(self, name: str, key: str = "", *, meanwhile: Callable[[], object] | None = None) -> Snapshot:
        return self._files.open(self._layer.path_to(name), key, meanwhile=meanwhile)


@attrs.define(eq=False, repr=False)
class Lineage:
    """The chain of files that a project file extends.

    `layers` end with the project file. `origins` gives the extended file that each inherited key came from.
    """

    registry: Registry
    layers: list[Layer] = attrs.Factory(list)
    origins: dict[str, Layer] = attrs.Factory(dict)
    capacities: dict[str, object] = attrs.Factory(dict)  # by key: those that any of the files states

    def follow(self, document: Document, files: Files) -> Document:
        """Reads the chain, and gives the project file with the header that it inherits. Inputs are merged later."""
        chain = [document]
        while "extends" in chain[-1].content:
            chain.append(_extended_by(chain, files, self.registry))
        for link in reversed(chain):
            try:
                self.layers.append(_layer(link, self.layers[-1].period if self.layers else None))
            except InputError as error:
                raise error if link is document else _in_file(error, link.name) from None
        content: dict[str, Any] = {}
        for layer in self.layers:
            self._take_header(content, layer)
        notices = [notice.under(link.name) for link in chain[1:] for notice in link.all_notices]
        if "period" in self.origins and self.layers[-1].stage == "monitored":
            message = f"taken from {self.origins['period'].name}; give the period that was measured"
            notices.append(Notice.of("period-inherited", message, "period"))
        return attrs.evolve(document, content=content, warnings=(), notices=(*document.all_notices, *notices))

    def _take_header(self, content: dict[str, Any], layer: Layer) -> None:
        is_own = layer is self.layers[-1]
        for key in layer.without:
            section, _, name = key.partition(".")
            if section == "inputs" or any(key.startswith(f"rules.{rule}.") for rule in content.get("rules", ())):
                continue  # inside some inputs, which are merged later
            holder, inner = (content.get(section, {}), name) if section in _BY_NAME and name else (content, key)
            if holder.pop(inner, None) is None:
                raise InputError(nothing_to_leave_out(key, "" if is_own else layer.name))
        for key, raw in layer.document.content.items():
            if key in _OWN_KEYS and not is_own:
                continue
            if key == "tables":
                raw = {name: layer.table_named(table, self.registry) for name, table in raw.items()}
            content[key] = content.get(key, {}) | raw if key in _BY_NAME else raw
            if is_own or key in _BY_NAME:
                self.origins.pop(key, None)
            else:
                self.origins[key] = layer

    def located(self, problem: Problem) -> Problem:
        """Names the extended file, if the fault is written there."""
        key = problem.key.partition(", ")[0]
        while key and not problem.file:
            if layer := self.origins.get(key):
                return attrs.evolve(problem, file=layer.name, place=layer.document.place_of(problem.key))
            key = key[: max(key.rfind("."), key.rfind("["), 0)]
        return problem


def nothing_to_leave_out(key: str, file: str) -> Problem:
    fix = 'name one of its keys, such as "inputs.heat", "inputs.fuels[2]" or "rules.sampling"'
    return Problem("without", f"the extended file has no {key}", fix, file)


def _beside(file: str, name: str) -> str:
    name = name.replace("\\", "/")
    has_drive = name[1:3] == ":/"
    return posixpath.normpath(name if has_drive else posixpath.join(posixpath.dirname(file), name))


def _extended_by(chain: list[Document], files: Files, registry: Registry) -> Document:
    document, where = chain[-1], chain[-1].name if chain[1:] else ""
    try:
        written = read_text(document.content["extends"], "extends")
    except InputError as error:
        raise _in_file(error, where) from None
    name = _beside(document.name, written)
    names = [link.name for link in chain]
    if name in names or len(chain) == _MOST_FILES:
        cause = f"the files extend each other without end: {' -> '.join([*names, name][:6])}"
        raise InputError(Problem("extends", cause, "remove extends from the plan's file", where))
    try:
        return load_document(name, files, registry)
    except InputError as error:
        if name in files.opened:
            raise _in_file(error, name) from None
        raise InputError(*(attrs.evolve(problem, key="extends", file=where) for problem in error.problems)) from None


def _layer(document: Document, period_before: Period | None) -> Layer:
    content = document.content
    for key in ("inputs", "rules", "tables"):
        read_table(content.get(key, {}), key)
    return Layer(
        document=document,
        stage=read_choice(content["stage"], "stage", STAGES) if "stage" in content else "",
        source=read_text(content["source"], "source") if "source" in content else "",
        period=read_period(content["period"], "period") if "period" in content else period_before,
        without=read_texts(content.get("without", []), "without"),
    )


def _in_file(error: InputError, name: str) -> InputError:
    return InputError(*(attrs.evolve(problem, file=problem.file or name) for problem in error.problems))
