"""The one object between a ledger and its front ends. Each method is a job that a user does, and returns a view.

A method imports its job's module only when it is called, so that one short command starts quickly.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from datetime import date
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import attrs

from mrvkit import FactorTable, Notice, Period, Registry
from mrvkit.files import cores
from mrvkit.project.scalars import read_choice
from mrvkit_app import calculating
from mrvkit_app.arguments import Country, File, Name, Tonnes, checking_arguments
from mrvkit_app.outcomes import Refusal, Written
from mrvkit_app.progress import ShowProgress, no_progress
from mrvkit_ledger.errors import bad_input
from mrvkit_ledger.omissions import UNSTATED
from mrvkit_ledger.opening import is_ledger, is_zip, new_ledger_notices, open_ledger, signs_of_damage
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.recording import Claim, Receipt, admit, rehearse
from mrvkit_ledger.store import Ledger

if TYPE_CHECKING:
    from mrvkit.declarations.context import Stage
    from mrvkit_app.catalogue import Methodologies, TableView
    from mrvkit_app.checking import BundleView, LedgerCheck, Proof, ReplayView
    from mrvkit_app.committee import CommitteeView, Minutes
    from mrvkit_app.comparing import Comparison, Diff, UncertaintyView
    from mrvkit_app.entries import EntryView, Log, MonitoringPlan, Recorded, StoredFiles
    from mrvkit_app.grid_factor import GridView
    from mrvkit_app.keeping import Backup
    from mrvkit_app.portfolio import DisclosureView, PortfolioView, Preview
    from mrvkit_app.projects import FundView, ProjectView
    from mrvkit_app.reviewing import Findings, Import, Responded, ResponseView
    from mrvkit_app.starting import Schema
    from mrvkit_app.trusted_keys import KeyList
    from mrvkit_ledger.entry import Entry
    from mrvkit_ledger.integrity import Integrity
    from mrvkit_ledger.keys import PublicKey, SigningKey


@checking_arguments
class Workspace:
    """A ledger or a bundle, and everything that can be done with it. The file is opened when it is first needed.

    `registry` takes the place of the installed plugins. `progress` is told of long jobs. Large jobs are shared between
    `workers` processes, or with None between all cores. They use the installed plugins, so a workspace with its own
    `registry` works alone. `on_wait` gets a notice when another program keeps a job waiting.
    """

    def __init__(
        self,
        path: File = "mrv.db",
        *,
        registry: Registry | None = None,
        progress: ShowProgress = no_progress,
        workers: int | None = 1,
        on_wait: Callable[[Notice], object] | None = None,
    ) -> None:
        self._as_given, self._in_full = Path(path), Path(path).absolute()
        self._own_registry, self._progress, self._on_wait = registry, progress, on_wait
        self._workers = 1 if registry else workers or cores()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if (ledger := self.__dict__.pop("ledger", None)) is not None:
            ledger.close()

    @property
    def path(self) -> Path:
        """The file, as it was named, unless the program has since moved to another folder."""
        return self._as_given if self._as_given.absolute() == self._in_full else self._in_full

    @cached_property
    def ledger(self) -> Ledger:
        ledger = open_ledger(self.path)
        ledger.registry, ledger.on_wait = self._own_registry, self._on_wait
        return ledger

    @cached_property
    def registry(self) -> Registry:
        return self._own_registry or Registry.installed()

    @property
    def is_bundle(self) -> bool:
        return is_zip(self.path)

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What holds for every answer from this file. A bundle is checked to find that out."""
        if not (omissions := self.ledger.omissions):
            return tuple(signs_of_damage(self.ledger))
        return () if omissions.stated else (UNSTATED.under(str(self.path)),)

    # Preparing a project file

    def methodologies(self, query: str = "") -> Methodologies:
        """List the methodologies and rules, or find those that have an id or are about some words."""
        from mrvkit_app.catalogue import Methodologies

        return Methodologies.of(self.registry, query)

    def plugins(self) -> list[dict[str, Any]]:
        """Describe each plugin, with what it provides and any errors."""
        from mrvkit_app.catalogue import describe_plugin

        return [describe_plugin(plugin, self.registry) for plugin in self.registry.plugins]

    def factor_tables(self) -> tuple[FactorTable, ...]:
        """List the installed factor tables."""
        return tuple(self.registry.tables)

    def factor_table(self, name: Name, row: str | None = None) -> TableView:
        """Show an installed table or a file of the user's own, or one row of it."""
        from mrvkit_app.catalogue import TableView

        return TableView.of(self.registry, str(name), row)

    def grid_factor(self, file: File, keys: Mapping[str, str] | None = None) -> GridView:
        """Calculate a grid's margins from its file. `keys` take the place of the file's own."""
        from mrvkit_app.grid_factor import GridView

        return GridView.of(Path(file), keys or {})

    def readings(
        self, stated: Mapping[str, Any], period: Period | None = None, country: Country = ""
    ) -> dict[str, Any]:
        """Show how a meter's files would be read. `stated` is what a project file would have, such as `readings`."""
        from mrvkit_readings.preview import preview

        if "readings" not in stated:
            raise bad_input("no meter file is named", 'give its name under "readings"', "stated")
        with self._progress(None, "Reading"):
            return preview({"minimum_coverage": 0, **stated}, period, country)

    def template(
        self,
        methodology: str | None,
        output: File,
        *,
        extends: File | None = None,
        example: bool = False,
        table: bool = False,
        rules: Sequence[str] = (),
        wanted: Sequence[str] = (),
        full: bool = False,
    ) -> dict[Path, bytes]:
        """Make a project file to fill in, and any files that it reads. `save` writes them.

        It can be a workbook for a monitored period that `extends` a plan, a filled-in `example`, or a `table` with a
        row for each project. `wanted` names rarely needed tables to add, and `full` adds them all.
        """
        from mrvkit_app.starting import TemplateOptions, template_files

        options = TemplateOptions(_path(extends), example, table, rules, wanted, full)
        return template_files(self.registry, methodology, Path(output), options)

    def examples(self, folder: File) -> dict[Path, bytes]:
        """Return the example projects, as they would lie in a folder. `save` writes them."""
        from mrvkit_app.starting import example_files

        return {Path(folder, name): data for name, data in example_files().items()}

    def save(self, files: Mapping[Path, bytes], *, force: bool = False, fix: str = "name another") -> None:
        """Write all of these files or, if one exists with other content, none. `fix` is the advice in that case."""
        from mrvkit_app.output_files import write_new

        write_new(files, force=force, fix=fix)

    def schema(self, methodology: str | None = None, output: File | None = None) -> Schema:
        """Make a JSON Schema of project files for an editor, and write it if there is an `output`."""
        from mrvkit_app.output_files import write
        from mrvkit_app.starting import Schema

        schema = Schema.of(self.registry, methodology)
        if output:
            write(Path(output), schema.text.encode())
        return schema

    def new_plugin(self, name: str, within: File = "") -> Path:
        """Write a package with a working methodology, and return the methodology's file."""
        from mrvkit_app.starting import write_plugin

        return write_plugin(self.registry, name, Path(within))

    # Calculating and recording

    def calculate(
        self,
        file: File,
        actor: Actor | None = None,
        *,
        dry_run: bool = False,
        supersedes: int | None = None,
        reason: str | None = None,
    ) -> calculating.Result:
        """Calculate a project file and record it, or raise what refuses it. A dry run checks it against the ledger."""
        return calculating.calculate_one(Path(file), self.registry, self._settle(actor, dry_run, supersedes, reason))

    def calculate_each(
        self,
        files: Iterable[File],
        actor: Actor | None = None,
        *,
        dry_run: bool = False,
        supersedes: int | None = None,
        reason: str | None = None,
    ) -> Iterator[list[calculating.Result]]:
        """Calculate and record each project in these files. A refusal is one project's result, and stops no other.

        The results come in groups, each once it is safely on disk. Nothing is done until you loop over them.
        """
        jobs = calculating.jobs_in(map(Path, files), lambda: self.registry)
        if supersedes is not None and len(jobs) != 1:
            raise bad_input("an entry is superseded by one project at a time", "give one project")
        settle, ledger = self._settle(actor, dry_run, supersedes, reason), None if dry_run else self.ledger
        with self._progress(len(jobs) if len(jobs) > 1 else None, "Calculating") as bar:
            for results in calculating.calculate_all(jobs, lambda: self.registry, settle, ledger, self._workers):
                with bar.aside():
                    yield results
                bar.step(len(results))

    def _settle(
        self, actor: Actor | None, dry_run: bool, supersedes: int | None, reason: str | None
    ) -> calculating.Settle:
        if reason is not None and supersedes is None:
            raise bad_input("a reason is given, but no entry is superseded", "name that entry, or leave the reason out")
        who = actor or Actor()
        if dry_run:
            return lambda claim: rehearse(self.ledger, claim, supersedes=supersedes)
        if_new = new_ledger_notices(self.path)

        def settle(claim: Claim) -> Receipt:
            receipt = admit(self.ledger, claim, by=who.name, supersedes=supersedes, reason=reason, key=who.key)
            return attrs.evolve(receipt, notices=(*if_new, *receipt.notices)) if receipt.number == 1 else receipt

        return settle

    def monitoring_plan(
        self,
        number: int,
        actor: Actor | None = None,
        *,
        agreed_with: str | None = None,
        methods: Mapping[str, str] | None = None,
        frequencies: Mapping[str, str] | None = None,
        evidence: Iterable[File] = (),
    ) -> MonitoringPlan:
        """Draft the monitoring plan for a planned entry, or record it as `agreed_with` the other party."""
        from mrvkit_app.entries import MonitoringPlan

        return MonitoringPlan.of(
            self.ledger, number, actor or Actor(), agreed_with, methods, frequencies, _paths(evidence)
        )

    def report_change(
        self, project: str, text: str, day: date, actor: Actor, *, evidence: Iterable[File] = ()
    ) -> Recorded:
        """Record a material change from the plan, which calls for a new measurement from that day."""
        from mrvkit_ledger.procedure.plans import report_change

        return _recorded(report_change(self.ledger, project, text, day, actor, evidence=_paths(evidence)))

    def record_external(
        self,
        actor: Actor,
        *,
        project: str,
        stage: Stage,
        period: Period,
        reductions: Tonnes,
        institution: str,
        mechanism: str,
        equivalence: str,
        name: str = "",
        country: Country = "",
        confidential: bool | None = None,
        evidence: Iterable[File] = (),
        supersedes: int | None = None,
        reason: str | None = None,
    ) -> Recorded:
        """Record another institution's figure. `equivalence` says how its mechanism was found as good as J-MRV."""
        from mrvkit_ledger.procedure.external import ExternalFigure, record_external

        figure = ExternalFigure(
            project=project,
            stage=stage,
            period=period,
            reductions=Decimal(reductions),
            institution=institution,
            mechanism=mechanism,
            equivalence=equivalence,
            name=name,
            country=country,
            confidential=confidential,
            evidence=_paths(evidence),
        )
        if_new = new_ledger_notices(self.path)
        return _recorded(record_external(self.ledger, figure, actor, supersedes=supersedes, reason=reason), if_new)

    def plan_fund(
        self,
        fund: str,
        reductions: Tonnes,
        period: Period,
        actor: Actor,
        *,
        source: str,
        name: str = "",
        country: Country = "",
        evidence: Iterable[File] = (),
        supersedes: int | None = None,
        reason: str | None = None,
    ) -> Recorded:
        """Record a fund's planned total for the whole period, with the document that is its `source`."""
        from mrvkit_ledger.procedure.funds import plan_fund

        about: dict[str, Any] = {"source": source, "name": name, "country": country, "evidence": _paths(evidence)}
        about |= {"supersedes": supersedes, "reason": reason}
        if_new = new_ledger_notices(self.path)
        return _recorded(plan_fund(self.ledger, fund, Decimal(reductions), period, actor, **about), if_new)

    def attach(self, fund: str, projects: Sequence[str], actor: Actor) -> list[Recorded]:
        """Attach all of these projects to a fund, or none."""
        from mrvkit_ledger.procedure.funds import attach

        return [*map(_recorded, attach(self.ledger, fund, projects, actor))]

    def withdraw(self, number: int, reason: str, actor: Actor) -> Recorded:
        """Take back a figure, a material change or an attachment to a fund. A plan gives way to the agreed one."""
        from mrvkit_ledger.procedure.verification import withdraw

        return _recorded(withdraw(self.ledger, number, reason, actor))

    # Examining

    def entry(self, number: int, term: str | None = None) -> EntryView:
        """Show an entry with its state and every step, or only the steps that lead to one term."""
        from mrvkit_app.entries import EntryView

        return EntryView.of(self.ledger, number, term)

    def count_entries(self) -> int:
        """Return how many entries there are."""
        return len(self.ledger)

    def log(self, project: str | None = None) -> Log:
        """List all entries, or one project's."""
        from mrvkit_app.entries import Log

        return Log.of(self.ledger, project)

    def files(self, number: int, folder: File | None = None) -> StoredFiles:
        """List an entry's stored files, and write them if there is a `folder`."""
        from mrvkit_app.entries import StoredFiles

        return StoredFiles.of(self.ledger, number, _path(folder))

    def report(self, subject: int | str, output: File) -> Written:
        """Write the report of an entry, given its number, or of a project, given its id."""
        from mrvkit_app.reporting import write_entry_report, write_project_report

        if isinstance(subject, int):
            return write_entry_report(self.ledger, subject, Path(output))
        return write_project_report(self.ledger, subject, Path(output), self._progress)

    def compare(self, files: Iterable[File]) -> Comparison:
        """Set project files side by side, term by term. Nothing is recorded."""
        from mrvkit_app.comparing import Comparison

        return Comparison.of(calculating.jobs_in(map(Path, files), lambda: self.registry), self.registry)

    def diff(self, first: int, second: int) -> Diff:
        """Say what changed between two entries, and the tonnes that each change accounts for."""
        from mrvkit_app.comparing import Diff

        return Diff.of(self.ledger, first, second)

    def uncertainty(self, number: int) -> UncertaintyView:
        """Give a 95% range for an entry's reductions, and the inputs that drive it."""
        from mrvkit_app.comparing import UncertaintyView

        return UncertaintyView.of(self.ledger, number)

    # Verifying. On a bundle, each step goes into the file `response`

    def raise_finding(
        self,
        number: int,
        text: str,
        actor: Actor,
        *,
        kind: str = "corrective",
        at: str = "",
        evidence: Iterable[File] = (),
        response: File | None = None,
    ) -> Recorded | Responded:
        """Raise a finding on an entry. `at` names the input or the term that it is about."""
        from mrvkit_app.reviewing import ReviewTarget
        from mrvkit_ledger.procedure.verification import prepare_finding

        with self._adding_to(response) as ledger:
            target = ReviewTarget(ledger, _path(response))
            step = prepare_finding(ledger, number, text, evidence=_paths(evidence), kind=kind, at=at)
            return target.take(step, actor)

    def answer_finding(self, number: int, text: str, actor: Actor, *, evidence: Iterable[File] = ()) -> Recorded:
        """Answer the finding that is this entry."""
        from mrvkit_ledger.procedure.verification import answer_finding

        return _recorded(answer_finding(self.ledger, number, text, actor, evidence=_paths(evidence)))

    def close_finding(
        self, number: int, actor: Actor, *, note: str = "", response: File | None = None
    ) -> Recorded | Responded:
        """Accept the answer to the finding that is this entry."""
        from mrvkit_app.reviewing import ReviewTarget
        from mrvkit_ledger.procedure.verification import prepare_closure

        with self._adding_to(response) as ledger:
            return ReviewTarget(ledger, _path(response)).take(prepare_closure(ledger, number, note=note), actor)

    def sign_off(
        self,
        number: int,
        actor: Actor,
        *,
        accept: Mapping[int, str] | None = None,
        note: str = "",
        evidence: Iterable[File] = (),
        response: File | None = None,
    ) -> Recorded | Responded:
        """Replay an entry, and record it as verified. `accept` has the reason for each alert, by its number from 1."""
        from mrvkit_app.reviewing import ReviewTarget, sign_off_caveats
        from mrvkit_ledger.procedure.verification import prepare_sign_off

        with self._adding_to(response) as ledger:
            target = ReviewTarget(ledger, _path(response))
            step = prepare_sign_off(
                ledger, number, actor, note=note, evidence=_paths(evidence), registry=self._own_registry, accept=accept
            )
            return target.take(step, actor, sign_off_caveats(ledger, ledger.entry(number), step))

    @contextmanager
    def _with_response(self, response: File | None) -> Iterator[Ledger]:
        """Give the ledger for one job. A response's steps are added to the open bundle, so it is closed afterwards."""
        try:
            yield self.ledger
        finally:
            if response is not None:
                self.close()

    @contextmanager
    def _adding_to(self, response: File | None) -> Iterator[Ledger]:
        """Do as `_with_response`, while no other program adds to that file."""
        from mrvkit_ledger.locks import taking_turns

        with self._with_response(response) as ledger, ExitStack() as lock:
            if response is not None and Path(response).parent.is_dir() and not Path(response).is_dir():
                lock.enter_context(taking_turns(Path(response), self._on_wait))
            yield ledger

    def read_response(self, file: File) -> ResponseView:
        """Check a response file, and list its steps."""
        from mrvkit_app.reviewing import ResponseView
        from mrvkit_ledger.responses import Response

        return ResponseView.of(Path(file), Response.load(file))

    def import_response(
        self, file: File, *, public_key: PublicKey | None = None, by: str | None = None, dry_run: bool = False
    ) -> Import:
        """Record all the steps of a verifier's response, or none. A key, if given, must have signed it."""
        from mrvkit_app.reviewing import Import

        return Import.of(self.ledger, Path(file), public_key, by, self._own_registry, dry_run)

    def findings(
        self, project: str | None = None, output: File | None = None, *, response: File | None = None
    ) -> Findings:
        """List the findings of one project or of all, and write them if there is an `output`."""
        from mrvkit_app.reviewing import Findings

        with self._with_response(response) as ledger:
            return Findings.of(ledger, project, _path(output), _path(response))

    def statement(self, number: int, output: File, *, response: File | None = None) -> Written:
        """Write the verification statement for an entry that is signed off."""
        from mrvkit_app.reporting import write_statement
        from mrvkit_app.reviewing import include_response

        with self._with_response(response) as ledger:
            include_response(ledger, _path(response))
            return write_statement(ledger, number, Path(output))

    # The committee

    def committee(self, day: date | None = None) -> CommitteeView:
        """Show the members, the chair and the rules on a day, which is today unless given."""
        from mrvkit_app.committee import CommitteeView

        return CommitteeView.of(self.ledger, day or date.today())

    def appoint(self, members: Sequence[str], day: date, actor: Actor) -> list[Recorded]:
        """Appoint all of these members for three years from a day, or none."""
        from mrvkit_ledger.procedure.committee import appoint

        return [*map(_recorded, appoint(self.ledger, members, day, actor))]

    def dismiss(self, member: str, day: date, reason: str, actor: Actor) -> Recorded:
        """End a member's term, so that they are not a member from this day on."""
        from mrvkit_ledger.procedure.committee import dismiss

        return _recorded(dismiss(self.ledger, member, day, reason, actor))

    def adopt_rules(
        self,
        day: date,
        actor: Actor,
        *,
        proxies_in_quorum: bool | None = None,
        conflicts_in_quorum: bool | None = None,
        abstentions: str | None = None,
        tie: str | None = None,
        note: str = "",
        evidence: Iterable[File] = (),
    ) -> Recorded:
        """Record the committee's rules of procedure from a day on. A rule that is not given stays as it is.

        `abstentions` are "counted" or "ignored", and a `tie` is "half" or "equal".
        """
        from mrvkit_ledger.procedure.committee import adopt_rules

        given: dict[str, Any] = {
            "proxies_in_quorum": proxies_in_quorum,
            "conflicts_in_quorum": conflicts_in_quorum,
            "abstentions": abstentions and read_choice(abstentions, "abstentions", ("counted", "ignored")),
            "tie": tie and read_choice(tie, "tie", ("half", "equal")),
        }
        if not (changes := {name: rule for name, rule in given.items() if rule not in (None, "")}):
            raise bad_input("no rule is given", "give at least one rule to record")
        return _recorded(adopt_rules(self.ledger, day, actor, note=note, evidence=_paths(evidence), **changes))

    def agenda(self, meeting: File, output: File) -> Written:
        """Write a meeting's agenda, with a report of each entry on it."""
        from mrvkit_app.documents.committee_pages import write_pack
        from mrvkit_ledger.procedure.meeting_file import read_meeting

        return write_pack(self.ledger, read_meeting(Path(meeting), held=False), Path(output), self._progress)

    def hold_meeting(
        self,
        meeting: File,
        actor: Actor,
        *,
        dry_run: bool = False,
        supersedes: int | None = None,
        reason: str | None = None,
    ) -> Minutes:
        """Check a meeting's votes against the rules, and record its decisions."""
        from mrvkit_app.committee import Minutes

        who = None if dry_run else actor
        return Minutes.of_file(self.ledger, Path(meeting), who, supersedes, reason, self._own_registry)

    def minutes(self, number: int, output: File | None = None) -> Minutes:
        """Show the minutes of the meeting that is this entry, and write them if there is an `output`."""
        from mrvkit_app.committee import Minutes

        return Minutes.of_entry(self.ledger, number, _path(output))

    # Following and disclosing

    def status(self, name: str) -> ProjectView | FundView:
        """Say where a project or a fund stands, and what comes next."""
        from mrvkit_app.projects import project_or_fund

        return project_or_fund(self.ledger, name)

    def portfolio(
        self,
        output: File | None = None,
        *,
        as_of: date | None = None,
        group_by: Sequence[str] = (),
        with_reports: bool = True,
    ) -> PortfolioView:
        """Total the planned, monitored and verified reductions, and write them if there is an `output`."""
        from mrvkit_app.portfolio import PortfolioView

        return PortfolioView.of(self.ledger, as_of, group_by, _path(output), with_reports, self._progress)

    def preview(
        self,
        tables: Mapping[str, Name] | None = None,
        versions: Sequence[str] = (),
        output: File | None = None,
        *,
        as_of: date | None = None,
    ) -> Preview:
        """Show which figures would move with other factor tables, or other versions. Nothing is recorded."""
        from mrvkit_app.portfolio import Preview

        files = {name: str(file) for name, file in (tables or {}).items()}
        with self._progress(None, "Calculating again"):
            return Preview.of(self.ledger, self.registry, files, versions, as_of, _path(output))

    def disclose(
        self, actor: Actor, output: File | None = None, *, withhold: Sequence[str] = (), allow_inference: bool = False
    ) -> DisclosureView:
        """Make a public summary of the verified reductions. With an `output`, write it and record it."""
        from mrvkit_app.portfolio import DisclosureView

        return DisclosureView.of(self.ledger, actor, _path(output), withhold, allow_inference)

    # Proving

    def replay(self, numbers: Iterable[int] | None = None) -> Iterator[ReplayView | Refusal]:
        """Calculate these entries again from the ledger alone, or all of them. A wrong number gives a refusal."""
        from mrvkit_app.checking import replay_chosen, replay_every

        if numbers is None:
            return replay_every(self.ledger, self._own_registry, self._workers)
        return replay_chosen(self.ledger, numbers, self._own_registry)

    def verify(self, checkpoint: File | None = None, public_key: PublicKey | None = None) -> LedgerCheck | BundleView:
        """Check that nothing was altered in the ledger or the bundle, and since a checkpoint or an earlier bundle.

        If `checkpoint` is another copy of the ledger, the result also says what each of the two has alone.
        """
        from mrvkit_app.checking import LedgerCheck, load_checkpoint

        if self.is_bundle:
            return self.verify_bundle(self.path, checkpoint, public_key)
        if public_key and (not checkpoint or is_ledger(checkpoint)):
            raise bad_input("a ledger itself is not signed", "give a checkpoint or a bundle with the public key")
        if checkpoint and is_ledger(checkpoint):
            return LedgerCheck.of_copies(self.ledger, Path(checkpoint), self._progress, self._workers)
        kept = load_checkpoint(checkpoint) if checkpoint else None
        return LedgerCheck.of(self.ledger, kept, public_key, self._progress, self._workers)

    def verify_bundle(
        self, file: File, checkpoint: File | None = None, public_key: PublicKey | None = None
    ) -> BundleView:
        """Check a bundle, and calculate its entries again. A key, if given, must have signed it."""
        from mrvkit_app.checking import BundleView, load_checkpoint

        kept = load_checkpoint(checkpoint) if checkpoint else None
        with self._progress(None, "Verifying"):
            return BundleView.of(Path(file), kept, public_key, self._own_registry, self._workers)

    def checkpoint(self, output: File, key: SigningKey | None = None) -> Proof:
        """Write a fingerprint of the ledger, for someone else to keep."""
        from mrvkit_app.checking import write_checkpoint

        return write_checkpoint(self.ledger, Path(output), key, self._progress, self._workers)

    def bundle(
        self,
        output: File,
        numbers: Iterable[int] = (),
        *,
        project: str | None = None,
        key: SigningKey | None = None,
        checkpoint: File | None = None,
        since: Iterable[File] = (),
        with_pages: bool = True,
    ) -> Proof:
        """Zip these entries, and all of a `project`, with their files and proofs, for a verifier."""
        from mrvkit_app.checking import load_checkpoint, write_bundle_file
        from mrvkit_ledger.proof.bundles import entries_of

        kept, earlier = load_checkpoint(checkpoint) if checkpoint else None, [*map(load_checkpoint, since)]
        chosen = [*numbers, *(entries_of(self.ledger, project) if project else ())]
        proving = {"key": key, "checkpoint": kept, "since": earlier, "workers": self._workers}
        return write_bundle_file(self.ledger, chosen, Path(output), with_pages, self._progress, **proving)

    # Keeping the ledger

    def backup(self, output: File) -> Backup:
        """Write a copy of the ledger, and check it. Others may be recording meanwhile."""
        from mrvkit_app.keeping import Backup
        from mrvkit_ledger.backups import back_up

        return Backup(file=Path(output), integrity=back_up(self.ledger, Path(output), self._checked))

    def restore(self, backup: File) -> Backup:
        """Check a backup, and put a copy of it in the ledger's place. The old file and its journal are set aside."""
        from mrvkit_app.keeping import Backup
        from mrvkit_ledger.backups import restore

        self.close()
        if self.is_bundle:
            raise bad_input(f"{self.path} is a bundle, and only a ledger is restored", "name the ledger")
        return Backup.of_restored(self.path, restore(self.path, Path(backup), self._checked, self._on_wait))

    def _checked(self, copy: Ledger) -> Integrity:
        from mrvkit_app.checking import checked

        return checked(copy, self._progress, self._workers)

    # Keys

    def new_key(self, name: str, output: File, *, passphrase: str | None = None) -> PublicKey:
        """Write a new private key for the person of this name, and return its public half."""
        from mrvkit_ledger.keys import SigningKey

        return self.lock_key(SigningKey.generate(name), output, passphrase)

    def lock_key(self, key: SigningKey, output: File, passphrase: str | None) -> PublicKey:
        """Write a key into a new file, which has this passphrase or none. Return its public half."""
        key.save(Path(output), passphrase)
        return key.public

    def trust_key(self, key: PublicKey, actor: Actor, *, role: str = "verifier", note: str = "") -> Recorded:
        """Record that a key is a verifier's. From then on, every closure and every sign-off needs a trusted key."""
        from mrvkit_ledger.procedure.trusting import ROLES, trust_key

        role, if_new = read_choice(role, "role", ROLES), new_ledger_notices(self.path)
        return _recorded(trust_key(self.ledger, key, actor, role=role, note=note), if_new)

    def revoke_key(self, key: PublicKey, reason: str, actor: Actor, *, since: date | None = None) -> Recorded:
        """Record that a key is no longer trusted. With `since`, what it has signed from that day on is flagged."""
        from mrvkit_ledger.procedure.trusting import revoke_key

        return _recorded(revoke_key(self.ledger, key, reason, actor, since=since))

    def trusted_keys(self) -> KeyList:
        """List the keys that are trusted, and those that were revoked."""
        from mrvkit_app.trusted_keys import KeyList

        return KeyList.of(self.ledger)

    def public_key(self, file: File, output: File | None = None) -> PublicKey:
        """Return the public half of a key's file, and write it if there is an `output`."""
        from mrvkit_app.output_files import write
        from mrvkit_ledger.keys import public_half

        key = public_half(Path(file))
        if output:
            write(Path(output), f"{key}\n".encode())
        return key


def _recorded(entry: Entry, notices: Iterable[Notice] = ()) -> Recorded:
    from mrvkit_app.entries import Recorded

    return Recorded.of(entry, notices)


def _path(file: File | None) -> Path | None:
    return None if file is None else Path(file)


def _paths(files: Iterable[File]) -> list[Path]:
    return [*map(Path, files)]
