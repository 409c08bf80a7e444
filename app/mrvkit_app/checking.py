"""Proofs: checks a ledger or a bundle, replays entries, and writes checkpoints and bundles."""

from __future__ import annotations

import functools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import attrs

from mrvkit import (
    InputError,
    Notice,
    Problem,
    Registry,
)
from mrvkit_app.keeping import CopyCheck
from mrvkit_app.outcomes import Refusal, warnings_json
from mrvkit_app.output_files import may_be_evidence, not_replaced, writing
from mrvkit_app.progress import ShowProgress
from mrvkit_app.step_words import headline
from mrvkit_app.wording import tonnes
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.copies import Copies, parted_copies
from mrvkit_ledger.entry import CALCULATION, Entry
from mrvkit_ledger.errors import Altered, LedgerError, bad_input
from mrvkit_ledger.integrity import Integrity as Integrity
from mrvkit_ledger.integrity import verify
from mrvkit_ledger.keys import PublicKey, SigningKey
from mrvkit_ledger.opening import is_ledger, is_zip, looks_like_bundle
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.proof.bundles import BundleCheck, BundleLedger, verify_bundle, write_bundle
from mrvkit_ledger.proof.checkpoints import Checkpoint, OnHash, make_checkpoint, verify_against
from mrvkit_ledger.replaying import DEPTHS, Replay, Replayer, replay_all
from mrvkit_ledger.state.entry_states import EntryState, State, lapsed_in, state_of
from mrvkit_ledger.state.trust import Verifier
from mrvkit_ledger.store import Ledger


def _claim(entry: Entry) -> tuple[dict[str, Any], str]:
    """Return what an entry says, as JSON and as a line."""
    signer = signer_of(entry)
    data: dict[str, Any] = {
        "hash": entry.hash,
        "kind": entry.kind,
        "project": entry.project,
        "recorded_by": entry.recorded_by,
    }
    data |= {"signed_with": signer.key or None}
    if entry.kind != CALCULATION:
        text = str(entry.body.get("text") or "")
        line = f"{entry.project or 'No project'}: {entry.kind}, by {signer}"
        what = ": ".join(filter(None, [headline(entry) if headline(entry) != entry.kind else "", text]))
        return data | {"text": text}, f"{line}. {what[0].upper()}{what[1:]}" if what else line
    calculation = entry.calculation
    what = f"{calculation.project.stage}, {calculation.project.period}, {calculation.methodology.pin}"
    what += f", by {signer}" if signer.key else ""
    try:
        return data | calculation.summary(), f"{entry.project}: {what}: {tonnes(calculation.reductions)} tCO2e reduced"
    except ArithmeticError:
        raise Altered(f"entry {entry.number} has an absurdly large result") from None


def _held_by(path: Path) -> Checkpoint | None:
    """Return the checkpoint in a file that would be written over. It may be the only evidence of a rewrite."""
    if not may_be_evidence(path):
        return None
    try:
        return Checkpoint.load(path)
    except InputError:
        raise not_replaced(path, "checkpoint") from None


def load_checkpoint(path: str | os.PathLike[str]) -> Checkpoint:
    """Read a checkpoint from its own file, or from an earlier bundle, or make it from a copy of the ledger."""
    if is_ledger(path):
        with Ledger(path) as copy:
            return make_checkpoint(copy)
    if not is_zip(path):
        return Checkpoint.load(path)
    with BundleLedger(path) as bundle:
        return bundle.checkpoint


class ReplayView(NamedTuple):
    """How one entry replayed, and a few words on what has become of it. In a bundle, `claim` is what the entry says."""

    replay: Replay
    state: str = ""
    claim: str = ""
    claim_json: Mapping[str, Any] | None = None
    verifier: Verifier | None = None  # in a bundle, of a figure that is verified

    @property
    def verdict(self) -> str:
        found = self.replay
        if found.identical:
            return f"Entry {found.entry}: identical at depth {found.depth} of 3: {DEPTHS[found.depth]}."
        return f"Entry {found.entry}: DIFFERS at depth {found.depth + 1} of 3: {found.difference.rstrip('.')}."

    @property
    def next_step(self) -> NextStep | None:
        """The step that would record the corrected figure, if a correction explains the difference."""
        return NextStep(Action.CORRECT, entry=self.replay.entry) if self.replay.corrections else None

    def to_json(self) -> dict[str, Any]:
        replayed = {"identical": self.replay.identical, **attrs.asdict(self.replay), "state": self.state or None}
        return {**(self.claim_json or {}), **replayed, **({"trust": self.verifier.trust} if self.verifier else {})}


def replay_chosen(ledger: Ledger, numbers: Iterable[int], registry: Registry | None) -> Iterator[ReplayView | Refusal]:
    replayer = Replayer(ledger.file, registry)
    for number in numbers:
        try:
            outcome = replayer.in_ledger(ledger, number)
            state = state_of(ledger, ledger.entry(number)) if outcome.depth else None
            yield ReplayView(outcome, state.brief if state and not state.counts else "")
        except LedgerError as error:
            yield Refusal.of(error)


def replay_every(ledger: Ledger, registry: Registry | None, workers: int) -> Iterator[ReplayView]:
    lapsed, replayer = lapsed_in(ledger), Replayer(ledger.file, registry)
    own = (replayer.in_ledger(ledger, number) for number in ledger.numbers())
    for outcome in own if registry else replay_all(ledger, workers):
        yield ReplayView(outcome, lapsed[outcome.entry].brief if outcome.entry in lapsed else "")


@attrs.frozen(kw_only=True)
class LedgerCheck:
    """Whether a ledger is intact, and whether it agrees with the `checkpoint` or the `copy` that was given.

    `parted` are the other copies in its folder that have entries which it lacks.
    """

    path: Path
    integrity: Integrity
    checkpoint: Checkpoint | None = None
    key: PublicKey | None = None
    copy: CopyCheck | None = None
    parted: tuple[tuple[Path, Notice], ...] = ()

    @classmethod
    def of(
        cls, ledger: Ledger, checkpoint: Checkpoint | None, key: PublicKey | None, progress: ShowProgress, workers: int
    ) -> LedgerCheck:
        with _verifying(ledger, progress) as on_hash:
            if checkpoint:
                integrity = verify_against(ledger, checkpoint, key, on_hash=on_hash, workers=workers)
            else:
                integrity = verify(ledger, on_hash=on_hash, workers=workers)
        parted = tuple(parted_copies(ledger)) if integrity.intact else ()
        return cls(path=ledger.path, integrity=integrity, checkpoint=checkpoint, key=key, parted=parted)

    @classmethod
    def of_copies(cls, ledger: Ledger, other: Path, progress: ShowProgress, workers: int) -> LedgerCheck:
        """Check the ledger and another copy of it, and say what each has alone."""
        if ledger.path.exists() and other.samefile(ledger.path):
            raise InputError(Problem("", "this is the ledger itself", "name another copy of it", str(other)))
        with Ledger(other) as copy:
            copy.on_wait = ledger.on_wait
            if not (integrity := checked(ledger, progress, workers)).intact:
                return cls(path=ledger.path, integrity=integrity)
            theirs = checked(copy, progress, workers)
            damage = theirs.fault.partition(" Fix: ")[0].rstrip(".")
            if not theirs.entries:
                raise Altered(f"the copy {other} is NOT intact, so it cannot be compared: {damage}.")
            copies = Copies.of(ledger, copy, theirs.entries)
            found = CopyCheck.of(copies, ledger, copy, damage)
        fault = copies.fault or (damage and "the copy is not intact")
        return cls(path=ledger.path, integrity=attrs.evolve(integrity, fault=fault), copy=found)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return tuple(notice for _, notice in self.parted)

    @property
    def next_steps(self) -> list[NextStep]:
        return [NextStep(Action.COMPARE_COPIES, "To compare the two", name=str(file)) for file, _ in self.parted]

    @property
    def holds(self) -> bool:
        return self.integrity.intact

    @property
    def signing(self) -> str:
        """A sentence that says who signed the checkpoint, and whether that was checked."""
        return _signing("checkpoint", self.checkpoint, self.key) if self.checkpoint else ""

    def to_json(self) -> dict[str, Any]:
        return {
            "intact": self.holds,
            **attrs.asdict(self.integrity),
            **_signed_json(self.checkpoint, self.key, self.holds),
            **({"copy": self.copy.to_json()} if self.copy else {}),
            **warnings_json(self.notices),
        }


@attrs.frozen(kw_only=True)
class BundleView:
    """Whether a bundle is intact, and how its entries replay. `agrees_with` is the checkpoint that was given."""

    path: Path
    check: BundleCheck
    replays: tuple[ReplayView, ...]
    agrees_with: Checkpoint | None
    key: PublicKey | None

    @classmethod
    def of(
        cls, path: Path, checkpoint: Checkpoint | None, key: PublicKey | None, registry: Registry | None, workers: int
    ) -> BundleView:
        claims: dict[int, tuple[dict[str, Any], str]] = {}

        def note(entry: Entry) -> None:
            claims[entry.number] = _claim(entry)

        check = verify_bundle(path, key, checkpoint=checkpoint, registry=registry, on_entry=note, workers=workers)
        replays = []
        for each in check.replays:
            (data, line), state = claims[each.entry], check.entry_states.get(each.entry, EntryState(State.RECORDED))
            replays.append(ReplayView(each, state.brief, line, data, state.verifier))
        return cls(path=path, check=check, replays=tuple(replays), agrees_with=checkpoint, key=key)

    @property
    def holds(self) -> bool:
        return self.check.identical

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.check.notices

    @property
    def signing(self) -> str:
        """A sentence that says who signed the bundle, and whether that was checked."""
        return _signing("bundle", self.check.checkpoint, self.key) if self.check.checkpoint else ""

    def to_json(self) -> dict[str, Any]:
        check = self.check
        return {
            "intact": check.intact,
            "identical": check.identical,
            "fault": check.fault,
            "entries": len(self.replays),
            "files": check.files,
            "replays": [replay.to_json() for replay in self.replays],
            "pages": check.pages,
            **warnings_json(self.notices),
            **_signed_json(check.checkpoint, self.key, check.intact),
        }


@attrs.frozen(kw_only=True)
class Proof:
    """A checkpoint or a bundle that was written. A checkpoint has no `numbers` of entries, and no `files`."""

    file: Path
    checkpoint: Checkpoint
    numbers: tuple[int, ...] = ()
    files: int = 0
    notices: tuple[Notice, ...] = ()

    def to_json(self) -> dict[str, Any]:
        contents = {"numbers": self.numbers, "files": self.files} | warnings_json(self.notices) if self.numbers else {}
        return {"file": str(self.file), **contents, **_checkpoint_json(self.checkpoint)}


def write_checkpoint(
    ledger: Ledger, output: Path, key: SigningKey | None, progress: ShowProgress, workers: int
) -> Proof:
    """Write the ledger's checkpoint, or the one that a bundle holds. It must extend any that it is written over."""
    if isinstance(ledger, BundleLedger) and key:
        raise bad_input("a bundle's checkpoint is its sender's, and cannot be signed with your key", "give no key")
    _refuse_own_file(ledger, output)
    with writing(output) as partial, _verifying(ledger, progress) as on_hash:
        earlier = _held_by(output)
        try:
            if isinstance(ledger, BundleLedger):
                checkpoint = ledger.checkpoint
                if earlier:
                    ledger.check_extends(earlier)
            else:
                checkpoint = make_checkpoint(ledger, key, after=earlier, on_hash=on_hash, workers=workers)
        except Altered as error:
            kept = Altered(f"{str(error).rstrip('.')}. The checkpoint in {output} was kept.")
            raise (kept.advising(error.next_step) if earlier else error) from None
        partial.write_bytes(str(checkpoint).encode())
    return Proof(file=output, checkpoint=checkpoint)


def write_bundle_file(
    ledger: Ledger, numbers: Sequence[int], output: Path, with_pages: bool, progress: ShowProgress, **proving: Any
) -> Proof:
    """Write a bundle, over no file but another bundle. `proving` are the further arguments of `write_bundle`."""
    from mrvkit_app.documents.bundle_pages import bundle_pages

    _refuse_own_file(ledger, output)
    lost: list[Notice] = []
    pages = functools.partial(bundle_pages, tell=lost.append) if with_pages else None
    with writing(output) as partial, _verifying(ledger, progress) as on_hash:
        if may_be_evidence(output) and not looks_like_bundle(output):
            raise not_replaced(output, "bundle")
        made = write_bundle(ledger, numbers, partial, pages=pages, on_hash=on_hash, **proving)
    return Proof(
        file=output, checkpoint=made.checkpoint, numbers=made.numbers, files=made.files, notices=(*lost, *made.notices)
    )


def checked(ledger: Ledger, progress: ShowProgress, workers: int) -> Integrity:
    """Verify a ledger, and show how that goes."""
    with _verifying(ledger, progress) as on_hash:
        return verify(ledger, on_hash=on_hash, workers=workers)


def _refuse_own_file(ledger: Ledger, output: Path) -> None:
    if ledger.omissions and output.exists() and output.samefile(ledger.path):
        raise InputError(Problem("", "this is the bundle which is being read", "name another file", str(output)))


@contextmanager
def _verifying(ledger: Ledger, progress: ShowProgress) -> Iterator[OnHash]:
    """Show progress, and yield what to call for each entry."""
    try:
        total = len(ledger)
    except Altered:
        total = None  # the check itself will say what is wrong
    with progress(total, "Verifying") as bar:
        yield lambda _number, _hash: bar.step()


def _checkpoint_json(checkpoint: Checkpoint) -> dict[str, Any]:
    signers = checkpoint.note.signers
    tree = {"origin": checkpoint.origin, "size": checkpoint.size, "root": checkpoint.root_text}
    return tree | {"signed": bool(signers), "signers": signers}


def _signed_json(checkpoint: Checkpoint | None, key: PublicKey | None, intact: bool) -> dict[str, Any]:
    if not checkpoint:
        return {}
    return {"checkpoint": _checkpoint_json(checkpoint), "signature_verified": bool(key) and intact}


def _signing(what: str, checkpoint: Checkpoint, key: PublicKey | None) -> str:
    if key:
        return f"The {what} is signed by {key.name}, the key that you gave."
    if signers := ", ".join(checkpoint.note.signers):
        return f"The {what} claims a signature by {signers}, which was NOT checked."
    return f"The {what} is unsigned: it does not show who made it."
