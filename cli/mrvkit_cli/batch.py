"""Calculates many projects on all cores, and hands the outcomes back in the order given."""

from __future__ import annotations

import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import attrs

from mrvkit import Calculation, Files, MrvError, Registry, Snapshot, calculate_from
from mrvkit.files.snapshots import CHUNK_SIZE
from mrvkit.files.threads import cores
from mrvkit.project.document import project_names
from mrvkit_ledger.recording import Claim
from mrvkit_ledger.workers import in_workers

Describe = Callable[[Calculation], Any]
_FEWEST_FOR_WORKERS = 64
_GROUP = 200


@attrs.frozen
class Job:
    """One project: a file, or a row of a table."""

    file: Path
    name: str

    def __str__(self) -> str:
        return str(self.file) + self.name.removeprefix(self.file.name)


@attrs.frozen
class Outcome:
    """Either a claim with its description, or the messages and exit code of an error."""

    place: str
    claim: Claim | None = None
    description: Any = None
    warnings: Sequence[str] = ()
    alerts: Sequence[str] = ()
    errors: Sequence[str] = ()
    exit_code: int = 0

    @classmethod
    def failed(cls, place: str, error: MrvError) -> Outcome:
        return cls(place, errors=error.messages(), exit_code=error.exit_code)


def jobs_in(paths: Sequence[Path]) -> list[Job]:
    jobs, registry = [], cache(Registry.installed)
    for path in paths:
        try:
            names = project_names(
                path.name, Files.in_folder(path.parent), None if path.suffix == ".toml" else registry()
            )
        except MrvError:
            names = [path.name]  # calculating it gives the same error, in its turn
        jobs += [Job(path, name) for name in names]
    return jobs


def calculate_all(jobs: Sequence[Job], describe: Describe) -> Iterator[list[Outcome]]:
    """In groups that may be recorded together. `describe` keeps what is to be printed of each calculation."""
    if len(jobs) < _FEWEST_FOR_WORKERS:
        return ([outcome] for outcome in _outcomes(jobs, describe, Registry.installed()))
    size = min(_GROUP, len(jobs) // (4 * cores()) + 1)
    groups = [jobs[start : start + size] for start in range(0, len(jobs), size)]
    return _in_workers(groups, describe)


def _outcomes(jobs: Sequence[Job], describe: Describe, registry: Registry) -> Iterator[Outcome]:
    for file, same_file in groupby(jobs, lambda job: job.file):
        files = Files.in_folder(file.parent)
        for job in same_file:
            place = str(job)
            try:
                calculation = calculate_from(job.name, files, registry=registry, shown_as=place)
                yield Outcome(
                    place, Claim.of(calculation), describe(calculation), calculation.warnings, calculation.alerts
                )
            except MrvError as error:
                yield Outcome.failed(place, error)


def _in_workers(groups: Sequence[Sequence[Job]], describe: Describe) -> Iterator[list[Outcome]]:
    with tempfile.TemporaryDirectory(prefix="mrvkit-") as spool:
        tasks = (partial(_work, group, describe, Path(spool)) for group in groups)
        with closing(in_workers(tasks, cores(), "the files not yet reported were not recorded")) as results:
            for outcomes in results:
                yield [_with_files(outcome, _taken_back) for outcome in outcomes]


_workers_registry = cache(Registry.installed)


def _work(jobs: Sequence[Job], describe: Describe, spool: Path) -> list[Outcome]:
    outcomes = _outcomes(jobs, describe, _workers_registry())
    return [_with_files(outcome, lambda file: _handed_over(file, spool)) for outcome in outcomes]


def _with_files(outcome: Outcome, change: Callable[[Any], Any]) -> Outcome:
    claim = outcome.claim
    if claim is None or (files := [change(file) for file in claim.draft.files]) == list(claim.draft.files):
        return outcome
    draft = attrs.evolve(claim.draft, files=files)
    return attrs.evolve(outcome, claim=attrs.evolve(claim, draft=draft))


def _handed_over(file: Snapshot, spool: Path) -> Snapshot | tuple[str, Path]:
    """A large snapshot's own temporary file goes when the worker drops it, so the parent gets a copy."""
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
