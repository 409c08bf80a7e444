"""Calculates project files, on all cores if there are many, and records each in the order given."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, nullcontext
from decimal import Decimal
from functools import cache, partial
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from mrvkit import RESULTS, Calculation, Files, MrvError, Notice, Registry, Snapshot, calculate_from
from mrvkit.files import CHUNK_SIZE
from mrvkit.notices import distinct
from mrvkit.project.document import project_names
from mrvkit.quantities.numbers import EXACT, add_exactly
from mrvkit_app.outcomes import Refusal, alerts_json
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.recording import Claim, Receipt
from mrvkit_ledger.store import Ledger
from mrvkit_ledger.workers import in_workers

_FEWEST_FOR_WORKERS = 64
_GROUP = 200


class Job(NamedTuple):
    """One project: a file, or a row of a table."""

    file: Path
    name: str

    def __str__(self) -> str:
        return str(self.file) + self.name.removeprefix(self.file.name)


class Summary(NamedTuple):
    """A calculation's totals without its graph, so that those of thousands can be kept. `data` is their JSON."""

    data: dict[str, Any]
    name: str
    finance_share: tuple[tuple[int, Decimal], ...]

    @classmethod
    def of(cls, calculation: Calculation) -> Summary:
        return cls(calculation.summary(), calculation.project.name, calculation.project.finance_share)

    @property
    def title(self) -> str:
        return ": ".join(filter(None, [self.data["project"], self.name]))

    @property
    def subtitle(self) -> str:
        return "{methodology}@{version}, {stage}, {period[start]} to {period[end]}".format_map(self.data)

    @property
    def totals(self) -> dict[str, Decimal]:
        """The baseline, the project emissions, the leakage, the deductions and the reductions, in tCO2e."""
        return {name: Decimal(self.data[name]) for name in RESULTS}

    @property
    def whole_tonnes(self) -> int:
        return int(self.data["whole_tonnes"])

    @property
    def by_year(self) -> dict[int, Decimal]:
        return {int(year): Decimal(amount) for year, amount in self.data["by_year"].items()}

    @property
    def is_shared_by_days(self) -> bool:
        return bool(self.data["shared_by_days"])

    @property
    def attributed(self) -> Decimal | None:
        """The lender's part of the reductions, if the file states a finance share."""
        years = self.by_year if self.finance_share else {}
        return add_exactly(EXACT.multiply(years[year], share) for year, share in self.finance_share) if years else None


class Result(NamedTuple):
    """What became of one project: its `summary`, or else a `refusal`. It has no `entry` after a dry run."""

    file: str
    summary: Summary | None = None
    entry: int | None = None
    notices: tuple[Notice, ...] = ()  # the calculation's own, and the ledger's
    refusal: Refusal | None = None

    @property
    def has_alerts(self) -> bool:
        return any(notice.severity == "alert" for notice in self.notices)

    @property
    def undo(self) -> NextStep | None:
        """The step that takes the entry back, if it may have been recorded by accident."""
        is_trial = self.entry and any(notice.code == "agreed-plan-replaced" for notice in self.notices)
        return NextStep(Action.WITHDRAW, "To bring the agreed plan back", self.entry) if is_trial else None

    def to_json(self) -> dict[str, Any]:
        figures = self.summary.data if self.summary else {}
        return {"entry": self.entry, "file": self.file, **figures} | alerts_json(self.notices)


class _Calculated(NamedTuple):
    result: Result
    claim: Claim | None = None  # what to record, unless it was refused


Settle = Callable[[Claim], Receipt]
"""Records a claim, or only checks it against the ledger."""


def jobs_in(paths: Iterable[Path], registry: Callable[[], Registry]) -> list[Job]:
    """Return a job for each project in these files."""
    jobs = []
    for path in paths:
        try:
            names = project_names(
                path.name, Files.in_folder(path.parent), None if path.suffix == ".toml" else registry()
            )
        except MrvError:
            names = [path.name]  # calculating it gives the same error, in its turn
        jobs += [Job(path, name) for name in names]
    return jobs


def calculate_one(path: Path, registry: Registry, settle: Settle) -> Result:
    """Calculate and settle one project, and raise what refuses it."""
    calculated = _calculated(Job(path, path.name), Files.in_folder(path.parent), registry)
    assert calculated.claim
    return _with_receipt(calculated.result, settle(calculated.claim))


def calculate_all(
    jobs: Sequence[Job], registry: Callable[[], Registry], settle: Settle, ledger: Ledger | None, workers: int
) -> Iterator[list[Result]]:
    """Yield the results in groups. Those of a group share one commit to the `ledger`, which is done by then."""
    groups: Iterator[list[_Calculated]]
    if len(jobs) < _FEWEST_FOR_WORKERS or workers < 2:
        calculated, size = _outcomes(jobs, registry()), 1 if len(jobs) < _FEWEST_FOR_WORKERS else _GROUP
        groups = iter(lambda: list(islice(calculated, size)), [])
    else:
        size = min(_GROUP, len(jobs) // (4 * workers) + 1)
        groups = _in_workers([jobs[start : start + size] for start in range(0, len(jobs), size)], workers)
    for group in groups:
        is_shared = sum(each.claim is not None for each in group) > 1
        with ledger.writing() if ledger is not None and is_shared else nullcontext():
            results = [_settled(each, settle) for each in group]
        yield results


def _calculated(job: Job, files: Files, registry: Registry) -> _Calculated:
    calculation = calculate_from(job.name, files, registry=registry, shown_as=str(job))
    return _Calculated(Result(str(job), Summary.of(calculation), None, calculation.notices), Claim.of(calculation))


def _outcomes(jobs: Sequence[Job], registry: Registry) -> Iterator[_Calculated]:
    for file, same_file in groupby(jobs, lambda job: job.file):
        files = Files.in_folder(file.parent)
        for job in same_file:
            try:
                yield _calculated(job, files, registry)
            except MrvError as error:
                yield _Calculated(Result(str(job), refusal=Refusal.of(error)))


def _settled(calculated: _Calculated, settle: Settle) -> Result:
    """Record one project, or note its refusal. A fault of the ledger itself is raised, and ends the run."""
    result, claim = calculated
    try:
        return _with_receipt(result, settle(claim)) if claim else result
    except (Altered, LedgerError):
        raise
    except MrvError as error:
        return Result(result.file, refusal=Refusal.of(error, result.file))


def _with_receipt(result: Result, receipt: Receipt) -> Result:
    notices = distinct([*result.notices, *receipt.notices]) if receipt.notices else result.notices
    return result._replace(entry=receipt.number or None, notices=notices)


def _in_workers(groups: Sequence[Sequence[Job]], workers: int) -> Iterator[list[_Calculated]]:
    with tempfile.TemporaryDirectory(prefix="mrvkit-") as spool:
        tasks = (partial(_work, group, Path(spool)) for group in groups)
        with closing(in_workers(tasks, workers, "the files not yet reported were not recorded")) as results:
            for outcomes in results:
                yield [_with_files(outcome, _taken_back) for outcome in outcomes]


_workers_registry = cache(Registry.installed)


def _work(jobs: Sequence[Job], spool: Path) -> list[_Calculated]:
    outcomes = _outcomes(jobs, _workers_registry())
    return [_with_files(outcome, lambda file: _handed_over(file, spool)) for outcome in outcomes]


def _with_files(outcome: _Calculated, change: Callable[[Any], Any]) -> _Calculated:
    claim = outcome.claim
    if claim is None or (files := [change(file) for file in claim.draft.files]) == list(claim.draft.files):
        return outcome
    draft = attrs.evolve(claim.draft, files=files)
    return outcome._replace(claim=attrs.evolve(claim, draft=draft))


def _handed_over(file: Snapshot, spool: Path) -> Snapshot | tuple[str, Path]:
    """Return a file in a form that can pass to the parent process.

    A large snapshot's own temporary file goes when the worker drops it, so the parent gets a copy.
    """
    if file.size <= CHUNK_SIZE // 16:
        return file
    with tempfile.NamedTemporaryFile(dir=spool, delete=False) as copy:
        copy.writelines(file.chunks())
    return file.name, Path(copy.name)


def _taken_back(handed: Snapshot | tuple[str, Path]) -> Snapshot:
    if isinstance(handed, Snapshot):
        return handed
    name, content = handed
    with content.open("rb") as copy:
        snapshot = Snapshot(name, iter(lambda: copy.read(CHUNK_SIZE), b""))
    content.unlink()
    return snapshot
