"""Replays a recorded calculation, as deep as what is installed allows."""

from __future__ import annotations

import errno
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from functools import cache, cached_property, lru_cache, partial
from itertools import chain, islice
from pathlib import Path

import attrs

from mrvkit import (
    Calculation,
    Correction,
    FactorTable,
    Files,
    MrvError,
    Overrides,
    PluginError,
    Registry,
    Snapshot,
    calculate_from,
    show,
)
from mrvkit.compat import has_garbled_text
from mrvkit.quantities.corrections import CALENDAR_YEARS
from mrvkit.quantities.numbers import exact_text
from mrvkit.record import UsedTable
from mrvkit.registry import code_of
from mrvkit.text.code_pages import FIRST_PAGES_ONLY
from mrvkit_ledger import differences
from mrvkit_ledger.entry import CALCULATION, FIRST_PREVIOUS, Entry, FileRef, reading
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.integrity import (
    Fetch,
    check_canonical,
    check_link,
    check_signature,
    check_size,
    check_subject,
    naming,
)
from mrvkit_ledger.store import Ledger
from mrvkit_ledger.workers import in_workers

DEPTHS = (
    "nothing holds",
    "the hashes hold",
    "the recorded graph recomputes",
    "the installed plugin gives the same terms",
)
_MOST_FILES_KEPT = 32
_MOST_BYTES_KEPT = 2**30
_FEWEST_FOR_WORKERS, _FEWEST_BYTES_FOR_WORKERS = 200, 8 * 2**20
_MOST_IN_A_PART = 200


@attrs.frozen(kw_only=True)
class Replay:
    """The result of replaying one entry.

    `depth` is the last of DEPTHS that held. `difference` is what stopped it, if that was a fault.
    """

    entry: int
    depth: int
    difference: str = ""
    term: str = ""  # the first that differs
    remarks: tuple[str, ...] = ()
    corrections: tuple[Correction, ...] = ()  # those, made since the entry was recorded, that explain the difference
    recorded_reductions: str = ""  # with corrections: the old figure in tCO2e, as a decimal
    corrected_reductions: str = ""  # and the new, unless the project is now refused

    @property
    def identical(self) -> bool:
        return not self.difference


class Replayer:
    """Replays many entries. It keeps the files that it used last, so one that they share is read and checked once."""

    def __init__(self, fetch: Fetch, registry: Registry | None = None) -> None:
        self._fetch, self._given_registry = fetch, registry
        self._kept: dict[FileRef, Snapshot] = {}  # the most recently used is last

    @cached_property
    def _registry(self) -> Registry:
        return self._given_registry or Registry.installed()

    def in_ledger(self, ledger: Ledger, number: int) -> Replay:
        try:
            entry = ledger.entry(number)
            _check_neighbours(ledger, entry)
        except Altered as error:
            return Replay(entry=number, depth=0, difference=str(error))
        return self.replay(entry)

    def replay(self, entry: Entry) -> Replay:
        """Replay an entry whose own hash the caller has checked."""
        depth = 0
        try:
            check_canonical(entry)
            check_signature(entry)
            files = self._files_of(entry)
            depth = 1
            if entry.kind != CALCULATION:
                remark = f"an entry of the kind '{entry.kind}' has no calculation to replay"
                return Replay(entry=entry.number, depth=depth, remarks=(remark,))
            recorded = entry.calculation
        except Altered as error:
            return Replay(entry=entry.number, depth=depth, difference=str(error))
        if fault := differences.from_own_arithmetic(recorded):
            return Replay(entry=entry.number, depth=1, term=fault.term, difference=fault.how)
        return self._with_plugins(entry.number, recorded, files)

    def has_same_code(self, entry: Entry) -> bool:
        """Return whether the installed source is, to the letter, that which calculated an entry."""
        if self._given_registry or not self._registry.plugins:
            return False
        with reading(entry):
            used = entry.body["code"]
            return bool(used) and all(code.get("digest") == code_of(code["package"], "").digest != "" for code in used)

    def recalculate(self, entry: Entry, instead: Overrides | None = None) -> Calculation:
        """Runs the installed plugins on the stored files, with the recorded versions and factors, but for `instead`."""
        return _run(entry.calculation, self._files_of(entry), self._registry, instead or Overrides())

    def _with_plugins(self, number: int, recorded: Calculation, files: Sequence[Snapshot]) -> Replay:
        if absent := _absent(recorded, self._registry):
            return Replay(entry=number, depth=2, remarks=absent)
        try:
            again = _run(recorded, files, self._registry, Overrides())
        except MrvError as error:
            if later := _later(error.corrections, recorded):
                return _corrected(number, recorded, later, error)
            if gone := _packages_gone(recorded, self._registry):
                return Replay(entry=number, depth=2, remarks=(f"not installed, so not run: {', '.join(gone)}",))
            verb = "fails" if isinstance(error, PluginError) else "refuses the stored files"
            return Replay(
                entry=number, depth=2, difference=f"the installed plugin {verb}: {' '.join(error.messages())}"
            )
        digests = {code.package: code.digest for code in again.code}
        changed = [code.package for code in recorded.code if digests.get(code.package, code.digest) != code.digest]
        remarks = (f"the source has changed since this was recorded: {', '.join(changed)}",) if changed else ()
        return _compared(number, recorded, again, remarks)

    def _files_of(self, entry: Entry) -> list[Snapshot]:
        kept, files = self._kept, []
        for file in entry.files:
            with naming(entry, file):
                snapshot = kept.pop(file, None) or Snapshot(file.name, self._fetch(file.sha256))
                check_size(file, snapshot.size)
            kept[file] = snapshot
            files.append(snapshot)
        while len(kept) > len(files) and (
            len(kept) > _MOST_FILES_KEPT or sum(file.size for file in kept) > _MOST_BYTES_KEPT
        ):
            del kept[next(iter(kept))]
        return files


def replay(ledger: Ledger, number: int, registry: Registry | None = None) -> Replay:
    """Uses only the ledger: the original files and today's factor tables play no part."""
    return Replayer(ledger.file, registry).in_ledger(ledger, number)


def replay_all(ledger: Ledger, workers: int = 1) -> Iterator[Replay]:
    """Yield every entry in order, with the installed plugins. A large ledger is shared among `workers` processes."""
    ((count,),) = ledger.query("SELECT count(*) FROM entries") or [(0,)]
    is_large = count >= _FEWEST_FOR_WORKERS or (count > 1 and ledger.path.stat().st_size >= _FEWEST_BYTES_FOR_WORKERS)
    if workers < 2 or not is_large:
        replayer = Replayer(ledger.file)
        yield from (replayer.in_ledger(ledger, number) for number in ledger.numbers())
        return
    size, numbers = min(_MOST_IN_A_PART, count // (8 * workers) + 1), ledger.numbers()

    def tasks() -> Iterator[Callable[[], list[Replay]]]:
        while part := list(islice(numbers, size)):
            ledger.release()
            yield partial(_replay_part, type(ledger), ledger.path, part)

    with closing(in_workers(tasks(), workers)) as parts:
        yield from chain.from_iterable(parts)


@cache
def _workers_own(kind: Callable[[Path], Ledger], path: Path) -> tuple[Ledger, Replayer]:
    ledger = kind(path)
    return ledger, Replayer(ledger.file)


def _replay_part(kind: Callable[[Path], Ledger], path: Path, numbers: Sequence[int]) -> list[Replay]:
    ledger, replayer = _workers_own(kind, path)
    return [replayer.in_ledger(ledger, number) for number in numbers]


def _compared(number: int, recorded: Calculation, again: Calculation, remarks: tuple[str, ...]) -> Replay:
    """Compare a recorded calculation with today's.

    The same figures are identical in any layout. Other figures differ, and a later correction may say why.
    """
    in_figures, in_inputs = differences.in_figures(recorded, again), differences.in_inputs(recorded, again)
    in_project, later = differences.in_project(recorded, again), _later(again.corrections, recorded)
    if in_figures and later and not in_project:
        if differences.in_totals(recorded, again):
            later = tuple(each for each in later if each != CALENDAR_YEARS)  # which moves no total
        if later and (differences.in_totals(recorded, again) or differences.in_vintages(recorded, again)):
            found = _corrected(number, recorded, later, again)
            also = (in_inputs.how,) if in_inputs else ()
            return attrs.evolve(found, term=in_figures.term, remarks=(*also, *found.remarks))
        if later and not in_inputs:
            remark = f"a correction changes the step {in_figures.term}, but none of the totals. {_summaries(later)}"
            return Replay(entry=number, depth=3, remarks=(*remarks, remark.rstrip(".")))
    if fault := in_figures or in_inputs or in_project:
        return Replay(entry=number, depth=2, term=fault.term, difference=fault.how, remarks=remarks)
    if not differences.has_same_terms(recorded, again):
        remarks = (*remarks, "the figures are the same, but the steps that lead to them are now laid out differently")
    return Replay(entry=number, depth=3, remarks=remarks)


def _later(applied: Sequence[Correction], recorded: Calculation) -> tuple[Correction, ...]:
    known = {correction.id for correction in recorded.corrections}
    return tuple(correction for correction in applied if correction.id not in known)


def _summaries(corrections: Sequence[Correction]) -> str:
    return " ".join(f"{correction.summary.rstrip('.')} ({correction.id})." for correction in corrections)


def _corrected(
    number: int, recorded: Calculation, corrections: tuple[Correction, ...], now: Calculation | MrvError
) -> Replay:
    if isinstance(now, MrvError):
        outcome = f"the project is now refused: {' '.join(now.messages())}"
    else:
        outcome = f"they are now {show(now.reductions)} tCO2e"
        if not differences.in_totals(recorded, now):
            moved = (pair for pair in zip(recorded.by_year.items(), now.by_year.values(), strict=False))
            years = [
                f"{year} from {show(then)} to {show(new)}" for (year, then), new in moved if show(then) != show(new)
            ]
            outcome += f". Only the calendar years move{': ' if years else ' a little'}{'; '.join(years)}"
    return Replay(
        entry=number,
        depth=2,
        difference=(
            f"a correction has been made since this was recorded. {_summaries(corrections)} "
            f"The recorded reductions are {show(recorded.reductions)} tCO2e, and {outcome}"
        ),
        remarks=(f"to record the corrected figure, calculate its file again, superseding entry {number}",),
        corrections=corrections,
        recorded_reductions=exact_text(recorded.reductions),
        corrected_reductions="" if isinstance(now, MrvError) else exact_text(now.reductions),
    )


def _check_neighbours(ledger: Ledger, entry: Entry) -> None:
    number = entry.number
    check_subject(ledger, entry)
    if ledger.omissions:
        return  # a bundle has proofs in place of neighbours, which were checked as it was opened
    before = ledger.hash_of(number - 1)
    if number > 1 and not before:
        raise Altered(f"entry {number - 1} was removed")
    check_link(entry, before or FIRST_PREVIOUS)
    link = f'"previous":"{entry.hash}"'
    if ledger.query("SELECT instr(entry, ?) FROM entries WHERE number = ?", (link, number + 1)) == [(0,)]:
        raise Altered(f"entry {number} or {number + 1} was altered: the later does not hold the hash of the earlier")


def _absent(recorded: Calculation, registry: Registry) -> tuple[str, ...]:
    pins = [recorded.methodology.pin] if recorded.methodology.pin not in registry.methodologies else []
    pins += [rule.pin for rule in recorded.rules if rule.pin not in registry.rules]
    broken = (
        f"the plugin {plugin.name} failed to load ({plugin.error})" for plugin in registry.plugins if plugin.error
    )
    return (f"not installed, so not run: {', '.join(pins)}", *broken) if pins else ()


def _packages_gone(recorded: Calculation, registry: Registry) -> list[str]:
    """Return the plugins for its sources of figures and its format, if they are no longer there."""
    working = (plugin for plugin in (*registry.plugins, *Registry.installed().plugins) if not plugin.error)
    present = {"mrvkit", *(plugin.package for plugin in working)}
    return [code.package for code in recorded.code if code.package not in present]


@lru_cache(maxsize=256)
def _table_of(used: UsedTable) -> FactorTable:
    return FactorTable(
        id=used.id, version=used.version, default=False, title=used.title, citation=used.citation, data=used.cells
    )


def _run(recorded: Calculation, stored: Iterable[Snapshot], registry: Registry, instead: Overrides) -> Calculation:
    by_name = {file.name: file for file in stored}

    def fetch(name: str) -> Iterable[bytes]:
        if name not in by_name:
            raise OSError(errno.ENOENT, "it is not among the entry's files")
        return by_name[name].chunks()

    files = Files(fetch)
    files.opened.update(by_name)  # so that they are not copied and hashed again
    tables = {used.name: _table_of(used) for used in recorded.tables if not used.file}
    versions = {used.id: used.version for used in (recorded.methodology, *recorded.rules)}
    overrides = Overrides(versions={**versions, **instead.versions}, tables={**tables, **instead.tables})
    token = FIRST_PAGES_ONLY.set(has_garbled_text(recorded, by_name.get(recorded.project.file)))
    try:
        return calculate_from(recorded.project.file, files, registry=registry, overrides=overrides)
    finally:
        FIRST_PAGES_ONLY.reset(token)
