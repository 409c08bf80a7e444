"""From a project file to the record of its calculation."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import attrs

from mrvkit.compat import Guesses
from mrvkit.declarations.context import Context
from mrvkit.declarations.plugin import Methodology, NotEligible, Rule
from mrvkit.declarations.readers import Document, Meter
from mrvkit.declarations.tables import FactorTable
from mrvkit.engine.data_gaps import High, conservatively
from mrvkit.engine.gathering import gather, lay_out
from mrvkit.engine.runs import Run, Runner
from mrvkit.engine.spreading import attempt
from mrvkit.engine.stages import Participant
from mrvkit.engine.years import calculate_years
from mrvkit.errors import InputError, MrvError, PluginError, Problem
from mrvkit.files import Files
from mrvkit.notices import Notice, distinct
from mrvkit.project.document import load_document, restated
from mrvkit.project.extends import Lineage
from mrvkit.project.factor_tables import Tables
from mrvkit.project.header import Header, read_header
from mrvkit.project.inputs import in_its_row, read_inputs, with_its_row
from mrvkit.project.scalars import enclosing_keys
from mrvkit.project.session import Session
from mrvkit.quantities.averages import Averaging
from mrvkit.quantities.graph import Graph
from mrvkit.quantities.numbers import show
from mrvkit.quantities.trace import Trace, tracing
from mrvkit.record import Calculation, Code, Input, Used
from mrvkit.registry import AnyReader, Loaded, Registry, code_of, plugin_at_fault
from mrvkit.version import __version__

_OF_PROVENANCE = ("no-source", "no-justification")


@attrs.frozen(kw_only=True)
class Overrides:
    """What to use in place of what a project file names: for a replay, or to ask what a new version would change.

    `versions` maps the id of a methodology or a rule to a version. `tables` maps the name of a table to another.
    """

    versions: Mapping[str, str] = attrs.Factory(dict)
    tables: Mapping[str, str | FactorTable] = attrs.Factory(dict)

    def name_for(self, written: str) -> str:
        id_ = written.partition("@")[0].strip()
        return f"{id_}@{self.versions[id_]}" if id_ in self.versions else written


def calculate(
    path: str | os.PathLike[str], *, registry: Registry | None = None, overrides: Overrides | None = None
) -> Calculation:
    """Calculates a project file, and records nothing. Pass one `registry` to calculate many files faster."""
    file = Path(path)
    return calculate_from(
        file.name, Files.in_folder(file.parent), registry=registry, overrides=overrides, shown_as=str(file)
    )


def calculate_from(
    project: str | Document,
    files: Files,
    *,
    registry: Registry | None = None,
    overrides: Overrides | None = None,
    shown_as: str = "",
) -> Calculation:
    """Do as `calculate` does, for a project file that is one of `files`, or is already parsed."""
    document = project if isinstance(project, Document) else Document(project, {})
    shown_as = shown_as or document.name
    registry = registry or Registry.installed()
    lineage, files = Lineage(registry), files.for_one_project()
    try:
        if isinstance(project, str):
            document = load_document(project, files, registry)
        if "extends" in document.content:
            document = lineage.follow(document, files)
        run = _Calculating(document, lineage, files, registry, overrides or Overrides())
        return conservatively(run.once, run.meters)
    except InputError as error:
        located = [
            problem
            if problem.file and (problem.file != document.name or not lineage.layers)
            else attrs.evolve(problem, file=shown_as, place=problem.place or document.place_of(problem.key))
            for problem in map(lineage.located, error.problems)
        ]
        located = [new for one in located for new in (restated(one, document) if one.file == shown_as else [one])]
        raise _in_place_of(error, InputError(*located)) from None
    except NotEligible as error:
        raise _in_place_of(error, NotEligible(error.failed, shown_as)) from None
    except PluginError as error:
        raise PluginError(f"{shown_as}: {error}") from error.__cause__


def _in_place_of(error: MrvError, restated: MrvError) -> MrvError:
    restated.corrections, restated.notices = error.corrections, error.notices
    return restated


def _explaining(error: MrvError, notices: Iterable[Notice], trace: Trace) -> tuple[Notice, ...]:
    """Return the notices that may explain a refusal.

    A condition may fail because of any doubtful figure. A fault in the file itself is explained only by an alert, or by
    what was noted of the same input or table.
    """
    faulty = {key for problem in getattr(error, "problems", ()) for key in problem.key.split(", ")}
    near = {outer for key in faulty for outer in islice(enclosing_keys(key), 2)} - {"inputs"}

    def explains(notice: Notice) -> bool:
        is_near = any(not near.isdisjoint(enclosing_keys(key)) for key in notice.keys)
        return trace.has_all_inputs or is_near or notice.severity == "alert" or notice.code == "old-encoding"

    return tuple(notice for notice in notices if notice.code not in _OF_PROVENANCE and explains(notice))


class _Calculating:
    def __init__(
        self, document: Document, lineage: Lineage, files: Files, registry: Registry, overrides: Overrides
    ) -> None:
        self.lineage = lineage
        self.document, self.files, self.registry, self.overrides = document, files, registry, overrides
        sharing = lineage.origins.get("finance_share")
        self.header: Header = read_header(document, sharing.period if sharing else None)
        self.meters: dict[str, Meter] = {}
        self.guesses = Guesses()

    def once(self, high: High) -> Calculation:
        with tracing() as trace:
            try:
                return self._traced(high, trace) or self.once(high)
            except MrvError as error:
                if isinstance(error, InputError):
                    error.problems = tuple(in_its_row(problem, trace.rows) for problem in error.problems)
                error.corrections = tuple(dict.fromkeys([*trace.corrections, *error.corrections]))
                error.notices = _explaining(error, self._notices([*trace.all_notices, *error.notices], trace), trace)
                raise

    def _traced(self, high: High, trace: Trace) -> Calculation | None:
        """Calculate once. Return None if the inputs must be read again, because a guess at their nature has changed."""
        header = self.header
        tables = Tables(self.registry, self.files, {**header.tables, **self.overrides.tables})
        trace.averaging = Averaging(header.project.period, trace)
        context = Context(header.project, tables, trace)
        session = Session(
            header=header,
            files=self.files,
            registry=self.registry,
            context=context,
            trace=trace,
            meters=self.meters,
            filled_high=high,
            guesses=self.guesses,
            origins=self.lineage.origins,
            capacities=self.lineage.capacities,
        )
        participants = self._read_participants(session)
        trace.has_all_inputs = True
        runner = Runner(participants, session)
        if self.guesses.are_open and self._guess_again(runner):
            return None
        if session.depends_on_natures:
            self.guesses.tell(trace)
        years = calculate_years(runner)
        gather(years.runs, header.project.period, trace)
        for key in session.conditional:
            if key not in trace.consulted:
                trace.assume(
                    "choice-has-no-effect",
                    "this has no effect: with the options chosen, it enters no equation and no condition",
                    key,
                )
        outcome, laid_out = years.outcome, lay_out(years, header.project.period, trace)
        graph = laid_out.graph
        if idle := [name for name in header.tables if name not in tables.opened]:
            cause = "this calculation reads no table of that name"
            raise InputError(*(Problem(f"tables.{name}", cause, "remove it, or correct the name") for name in idle))
        if (reductions := outcome.results["reductions"].number) < 0:
            message = f"the reductions are negative: the project emits {show(-reductions)} tCO2e more than its baseline"
            trace.warn("negative-reductions", message)
        notices = self._notices(trace.notices, trace)
        methodology, *rules = (_used(participant.loaded.declared) for participant in participants)
        return Calculation(
            project=header.project,
            methodology=methodology,
            rules=tuple(rules),
            code=self._code(participants, tables, session.sources),
            tables=tables.used(),
            inputs=_inputs_used(session.inputs, graph, trace.spare),
            checks=tuple(dict.fromkeys(trace.checks)),
            boundary=outcome.boundary,
            emissions=laid_out.emissions,
            graph=graph,
            results=laid_out.results,
            vintages=laid_out.vintages,
            by_twelve_months=years.by_twelve_months,
            shared_by_days=years.shared_by_days,
            warnings=tuple(notice.text for notice in notices),
            alerts=tuple(notice.text for notice in notices if notice.severity == "alert"),
            notices=notices,
            screenings=tuple(dict.fromkeys(item.screening for item in trace.screened if item.screening)),
            selections=tuple(dict.fromkeys(one for selected in trace.selections if (one := selected()).items)),
            corrections=tuple(dict.fromkeys(trace.corrections)),
            files=tuple(self.files.opened.values()),
            unused_rows=session.lists.unused_rows(),
        )

    def _notices(self, noted: Sequence[Notice], trace: Trace) -> tuple[Notice, ...]:
        """Return the file's own notices and these, each once, with its row and the names of its inputs."""
        placed = (with_its_row(notice, trace.rows) for notice in noted)
        return tuple(notice.named(trace.labels) for notice in distinct([*self.document.all_notices, *placed]))

    def _guess_again(self, runner: Runner) -> bool:
        """Settle the natures that a plugin does not declare, and return whether any has changed."""
        if not isinstance(first := attempt(runner, runner.period.twelve_months()[0]), Run):
            return False
        emissions = [emission.value for emission in first.outcome.emissions]
        changed = self.guesses.settle(emissions, first.trace.scaled, runner.session.inputs)
        for key in changed:
            self.meters.pop(key, None)
        return bool(changed)

    def _read_participants(self, session: Session) -> list[Participant]:
        """Return the methodology, then the rules by name, each with its inputs."""
        header, registry = self.header, self.registry
        session.problems += header.problems
        wanted: list[tuple[Any, str, str, str, object]] = [
            (registry.rules, name, f"rules.{name}", f"rules.{name}", raw) for name, raw in sorted(header.rules.items())
        ]
        if header.methodology:
            wanted.insert(0, (registry.methodologies, header.methodology, "methodology", "inputs", header.inputs))
        participants: list[Participant] = []
        for catalogue, name, named_at, key, raw in wanted:
            try:
                loaded: Loaded = registry.load(catalogue.get(self.overrides.name_for(name), named_at))
            except InputError as error:
                session.problems += error.problems
                continue
            if key != "inputs" and any(other.loaded.declared.id == loaded.declared.id for other in participants):
                session.problems.append(Problem(key, "this rule is switched on twice", "keep one version of it"))
            self.guesses.take_part(key, loaded.inputs)
            if self.lineage.layers:
                from mrvkit.project.inheritance import merged_inputs

                raw = merged_inputs(self.lineage, key, loaded.inputs, session)
            with plugin_at_fault(f"{loaded.declared.pin}, while checking its inputs"):
                participants.append(Participant(loaded, read_inputs(raw, loaded.inputs, key, session)))
        if session.problems:
            raise InputError(*session.problems)
        return participants

    def _code(
        self, participants: Sequence[Participant], tables: Tables, sources: Sequence[AnyReader]
    ) -> tuple[Code, ...]:
        documents = [self.document, *(layer.document for layer in self.lineage.layers)]
        formats = [document.format for document in documents if document.format]
        used = [*tables.opened.values(), *(participant.loaded.declared for participant in participants)]
        plugins = [*map(self.registry.plugin_of, used), *map(self.registry.plugin_of, dict.fromkeys(sources))]
        plugins += map(self.registry.plugin_of, formats)
        packages = {("mrvkit", __version__), *((plugin.package, plugin.version) for plugin in plugins if plugin)}
        return tuple(code_of(*package) for package in sorted(packages))


def _used(declared: Methodology | Rule) -> Used:
    return Used(id=declared.id, version=declared.version, title=declared.title, citation=declared.citation)


def _inputs_used(inputs: Sequence[Input], graph: Graph, spare: set[str]) -> tuple[Input, ...]:
    """Drops the defaults that were not needed, and refuses a given figure that would count for nothing."""
    used = {node.key for node in graph.nodes}
    # A figure by year must have every year, even one in which nothing is credited.
    used |= {item.part_of for item in inputs if item.part_of and item.key in used}
    used |= {item.key for item in inputs if item.part_of in used and item.part_of}
    idle = [item for item in inputs if item.symbol and item.key not in used]
    idle = [item for item in idle if spare.isdisjoint(enclosing_keys(item.key))]
    cause = "this would be ignored: with the options chosen, it enters no equation"
    fix = "remove it, or add the inputs that it goes with"
    if problems := [Problem(item.key, cause, fix) for item in idle if item.origin != "default"]:
        raise InputError(*problems)
    return tuple(item for item in inputs if not item.symbol or item.key in used)
