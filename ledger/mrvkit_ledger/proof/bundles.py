"""Bundles are zips of chosen entries with their proofs. This writes one, opens it as a ledger, and checks it."""

from __future__ import annotations

import hashlib
import os
import stat
import zipfile
from collections.abc import Callable, Iterable, Sequence
from contextlib import ExitStack
from importlib import resources
from pathlib import Path

import attrs

from mrvkit import InputError, Notice, Problem, Registry
from mrvkit.errors import suggest
from mrvkit_ledger.actions import SEE_LOG, Action, NextStep
from mrvkit_ledger.entry import Entry, FileRef, canonical
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.excerpt import Excerpt
from mrvkit_ledger.integrity import check_subject
from mrvkit_ledger.keys import PublicKey, SigningKey
from mrvkit_ledger.names import key_of
from mrvkit_ledger.omissions import UNSTATED
from mrvkit_ledger.proof import bundle_format as form
from mrvkit_ledger.proof.archive import Archive, open_zip
from mrvkit_ledger.proof.checkpoints import Checkpoint, OnEntry, OnHash, make_checkpoint
from mrvkit_ledger.proof.contents import omissions_of, with_needed
from mrvkit_ledger.proof.merkle import Tree, consistency_proof, extends
from mrvkit_ledger.proof.notes import Note
from mrvkit_ledger.proof.privacy import privacy_warnings
from mrvkit_ledger.replaying import Replay, Replayer, replay_all
from mrvkit_ledger.state.entry_states import EntryState, States
from mrvkit_ledger.state.subjects import is_tied_only_by_the_chain
from mrvkit_ledger.store import Ledger

__all__ = ["BundleCheck", "BundleLedger", "Bundled", "entries_of", "verify_bundle", "write_bundle"]


@attrs.frozen(kw_only=True)
class BundleCheck:
    """The result of checking a bundle. `fault` names the first thing found altered, and then nothing was replayed."""

    fault: str = ""
    files: int = 0
    checkpoint: Checkpoint | None = None
    replays: tuple[Replay, ...] = ()
    warnings: tuple[str, ...] = ()
    states: dict[int, str] = attrs.Factory(dict)  # what has become of each entry, in a few words
    pages: int = 0
    notices: tuple[Notice, ...] = ()  # the warnings, as data
    next_step: NextStep | None = None  # what would mend the fault
    entry_states: dict[int, EntryState] = attrs.Factory(dict)  # `states`, as data

    @property
    def intact(self) -> bool:
        return not self.fault

    @property
    def identical(self) -> bool:
        return self.intact and all(outcome.identical for outcome in self.replays)


class BundleLedger(Excerpt):
    """A bundle whose hashes, proofs and signatures hold, to be read as a ledger is. Opening it replays nothing."""

    def __init__(self, path: str | os.PathLike[str], public_key: PublicKey | None = None) -> None:
        """Raises Altered. A key, if given, must have signed it."""
        with ExitStack() as stack:
            try:
                archive, as_written = open_zip(stack.enter_context(open(path, "rb")), str(path))
                bundle = self._bundle = Archive(archive, public_key)
                super().__init__(path, bundle.checked_entries(), bundle.file, bundle.omissions, bundle.checkpoint.size)
                stack.callback(super().close)
                if not as_written:
                    raise Altered("the zip was changed after it was written")
                for entry in self.entries():
                    check_subject(self, entry)
            except Altered as error:
                raise _Fails(str(path), str(error)) from None
            self._closing = stack.pop_all()
        self.checkpoint, self.proofs = bundle.checkpoint, bundle.proofs

    def close(self) -> None:
        self._closing.close()

    def consistency_from(self, earlier: int) -> list[bytes] | None:
        """Return the proof that the ledger extends its first `earlier` entries, if the bundle has it or implies it."""
        if earlier == self.size:
            return []
        if earlier in self.proofs:
            return consistency_proof(bytes.fromhex(self.entry(earlier).hash), earlier, self.size, self.proofs[earlier])
        return self._bundle.consistency.get(earlier)

    def check_extends(self, kept: Checkpoint) -> None:
        """Raises Altered unless the bundle's ledger begins with the entries of a checkpoint."""
        sizes = f"its proofs are for a ledger of {self.size:,} entries, and the checkpoint covers {kept.size:,}"
        if kept.size > self.size:
            raise Altered(
                f"{sizes}: the bundle is older than the checkpoint, or the ledger was truncated. "
                "Fix: ask for a bundle that is made against this checkpoint"
            ).advising(NextStep(Action.BUNDLE_SINCE))
        if (proof := self.consistency_from(kept.size)) is None:
            raise Altered(
                f"{sizes}, and it has no proof that leads from one to the other. "
                "Fix: send the checkpoint, and ask for a bundle that is made against it"
            ).advising(NextStep(Action.BUNDLE_SINCE))
        if not extends(self.checkpoint.root, self.size, kept.root, kept.size, proof):
            raise Altered("it is not from the checkpoint's ledger, or that ledger was rewritten")


class _Fails(Altered):
    def __init__(self, path: str, fault: str) -> None:
        super().__init__(path, fault)
        self.path, self.fault = path, fault

    def __str__(self) -> str:
        return f"{self.path} FAILS: {self.fault.rstrip('.')}. Fix: ask the sender for the bundle again."


def verify_bundle(
    path: str | os.PathLike[str],
    public_key: PublicKey | None = None,
    *,
    checkpoint: Checkpoint | None = None,
    registry: Registry | None = None,
    on_entry: Callable[[Entry], object] | None = None,
    workers: int = 1,
) -> BundleCheck:
    """Checks and replays a bundle with no ledger at hand. A key, if given, must have signed it and `checkpoint`."""
    if not Path(path).is_file():
        cause = "this is a folder, and only the zip can be checked" if Path(path).is_dir() else "there is no such file"
        raise InputError(Problem("", cause, "give the bundle's zip, as you received it", str(path)))
    untied: list[int] = []
    try:
        with BundleLedger(path, public_key) as ledger:
            if checkpoint and public_key:
                checkpoint.note.require(public_key, "the checkpoint")
            if checkpoint:
                ledger.check_extends(checkpoint)
            replayer, replays, states = Replayer(ledger.file, registry), [], States(ledger)
            for outcome in map(replayer.replay, ledger.entries()) if registry else replay_all(ledger, workers):
                if not outcome.depth:
                    raise Altered(outcome.difference)
                replays.append(outcome)
                states.add(entry := ledger.entry(outcome.entry))
                if (
                    is_tied_only_by_the_chain(entry)
                    and isinstance(subject := entry.body.get("entry"), int)
                    and not all(each in ledger.proofs for each in range(subject, entry.number))
                ):
                    untied.append(entry.number)
                if on_entry:
                    on_entry(entry)
    except Altered as error:
        return BundleCheck(fault=error.fault if isinstance(error, _Fails) else str(error), next_step=error.next_step)
    bundle, notices = ledger._bundle, [item.notice for item in ledger.omissions.left_out]
    of_note, stated = states.of_note(), ledger.omissions.notices
    notices += (each.under(f"entry {number}, the sender says") for number, own in stated.items() for each in own)
    for number in untied:
        message = (
            f"entry {number} is from an earlier release, and this bundle cannot show which entry it was signed for"
        )
        notices.append(Notice.of("subject-not-shown", message))
    if bundle.digests[form.CHECKER] != hashlib.sha256(form.checker_source()).hexdigest():
        message = f"its {form.CHECKER} differs from the one in your mrvkit: read it before you run it"
        notices.append(Notice.of("checker-differs", message))
    if not ledger.omissions.stated:
        notices.append(UNSTATED)
    return BundleCheck(
        files=len(bundle.files),
        checkpoint=bundle.checkpoint,
        replays=tuple(replays),
        warnings=tuple(notice.text for notice in notices),
        notices=tuple(notices),
        states={number: state.brief for number, state in of_note.items()},
        entry_states=of_note,
        pages=len(bundle.pages),
    )


Pages = Callable[[Ledger, Checkpoint], Iterable[tuple[str, bytes]]]
"""Renders the chosen entries for people: each page's name in the bundle, and its bytes."""


@attrs.frozen(kw_only=True)
class Bundled:
    numbers: tuple[int, ...]
    files: int
    checkpoint: Checkpoint
    warnings: tuple[str, ...]  # for the sender; they name other projects, so they are not in the bundle
    notices: tuple[Notice, ...] = ()  # the same, as data


def entries_of(ledger: Ledger, project: str) -> list[int]:
    """Return the numbers of a project's entries of every kind, however its id was spelt."""
    key, names = key_of(project), ledger.project_ids()
    spellings = [name for name in names if key_of(name) == key]
    if not spellings:
        raise InputError(Problem("project", f"the ledger has no project '{project}'", suggest(project, names)))
    return sorted(entry.number for name in spellings for entry in ledger.entries(project=name))


def write_bundle(
    ledger: Ledger,
    numbers: Iterable[int],
    path: str | os.PathLike[str],
    key: SigningKey | None = None,
    *,
    checkpoint: Checkpoint | None = None,
    on_entry: OnEntry | None = None,
    since: Sequence[Checkpoint] = (),
    pages: Pages | None = None,
    on_hash: OnHash | None = None,
    workers: int = 1,
) -> Bundled:
    """Writes a new file, with proofs that its ledger extends each checkpoint `since`.

    The entries that trust or revoke a key are always included. The entries' proofs lead to `checkpoint` if that covers
    them all. If it does not, it counts as one of `since`.
    """
    chosen = sorted(set(numbers))
    if not chosen:
        raise LedgerError("a bundle needs at least one entry. Fix: choose some.").advising(SEE_LOG)
    chosen, added = with_needed(ledger, chosen)
    for number in chosen:
        if excess := form.excess_of_entry(ledger.entry(number)):
            raise _too_large(excess)
    earlier = [*since, *([checkpoint] if checkpoint else ())]
    if isinstance(ledger, BundleLedger):
        proved = _pass_on(ledger, chosen, key, earlier)
    else:
        covers_all = checkpoint and not since and chosen[-1] <= checkpoint.size
        size = checkpoint.size if checkpoint and covers_all else None
        proved = _prove(ledger, chosen, key, earlier, size, on_entry, on_hash, workers)
    omissions = omissions_of(ledger, chosen)
    file = Path(path).open("x+b")  # noqa: SIM115
    try:
        with file, Excerpt(ledger.path, map(ledger.entry, chosen), ledger.file, omissions, proved.head.size) as excerpt:
            excerpt.registry = ledger.registry
            with zipfile.ZipFile(file, "w") as archive:
                files = _fill(_Members(archive), excerpt, proved, key, pages)
                archive.comment = bytes(form.SEAL_SIZE)
            end = file.tell()
            if excess := form.excess_of_members([(info.filename, info.file_size) for info in archive.infolist()], end):
                raise _too_large(excess)
            file.write(form.seal(file, end - form.SEAL_SIZE))
    except BaseException:
        os.unlink(path)
        raise
    notices = (*added, *privacy_warnings(ledger, chosen), *(item.notice for item in omissions.left_out))
    warnings = tuple(notice.text for notice in notices)
    return Bundled(numbers=tuple(chosen), files=files, checkpoint=proved.head, warnings=warnings, notices=notices)


def _too_large(excess: str) -> LedgerError:
    return LedgerError(f"the bundle would be past its limits: {excess}. Fix: choose fewer or smaller entries.")


@attrs.frozen
class _Proved:
    head: Checkpoint
    inclusion: dict[int, list[bytes]]  # by entry
    consistency: dict[int, list[bytes]]  # by the earlier size


def _prove(
    ledger: Ledger,
    chosen: Sequence[int],
    key: SigningKey | None,
    earlier: Sequence[Checkpoint],
    size: int | None,
    on_entry: OnEntry | None,
    on_hash: OnHash | None,
    workers: int,
) -> _Proved:
    """Make the proofs, which lead to the root of the first `size` entries, or else of them all."""
    tree, ends = Tree(), {checkpoint.size for checkpoint in earlier if checkpoint.size}
    wanted = ends.union(chosen)

    def add(number: int, digest: str) -> None:
        if size is None or number <= size:
            tree.add(bytes.fromhex(digest), prove=number in wanted)
        if on_hash:
            on_hash(number, digest)

    origin = make_checkpoint(ledger, key, after=earlier, on_entry=on_entry, on_hash=add, workers=workers).origin
    root, paths = tree.head()
    consistency = {
        end: consistency_proof(bytes.fromhex(ledger.entry(end).hash), end, tree.size, paths[end - 1])
        for end in sorted(ends - {tree.size})
    }
    inclusion = {number: paths[number - 1] for number in chosen}
    return _Proved(Checkpoint.of(origin, tree.size, root, key), inclusion, consistency)


def _pass_on(
    bundle: BundleLedger, chosen: Sequence[int], key: SigningKey | None, earlier: Sequence[Checkpoint]
) -> _Proved:
    """Return the proofs for a bundle that is made from another.

    Part of a bundle has the same root. The first sender's signature cannot go with it.
    """
    for checkpoint in earlier:
        bundle.check_extends(checkpoint)
    head = bundle.checkpoint
    return _Proved(
        Checkpoint.of(head.origin, head.size, head.root, key),
        {number: bundle.proofs[number] for number in chosen},
        {kept.size: proof for kept in earlier if (proof := bundle.consistency_from(kept.size))},
    )


class _Members:
    """Adds members with no trace of this machine or this moment, and remembers their hashes."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._archive = archive
        self.digests: dict[str, str] = {}

    def add(self, name: str, chunks: Iterable[bytes], size: int) -> None:
        info = zipfile.ZipInfo(name)
        info.compress_type, info.file_size = zipfile.ZIP_DEFLATED, size
        info.create_system, info.external_attr = 3, (stat.S_IFREG | 0o644) << 16
        info._compresslevel = 1  # type: ignore[attr-defined]  # public as compress_level only from Python 3.13
        digest = hashlib.sha256()
        with self._archive.open(info, "w") as member:
            for chunk in chunks:
                digest.update(chunk)
                member.write(chunk)
        self.digests[name] = digest.hexdigest()

    def add_bytes(self, name: str, data: bytes) -> None:
        self.add(name, [data], len(data))


def _fill(members: _Members, chosen: Excerpt, proved: _Proved, key: SigningKey | None, pages: Pages | None) -> int:
    """Returns how many stored files it wrote. As it has only the chosen entries, it can tell nothing of any other."""
    files: dict[str, FileRef] = {}
    head, proofs, omissions, contents = proved.head, proved.inclusion, chosen.omissions, []
    states = States(chosen, chosen.entries()).of_note()
    for entry in chosen.entries():
        members.add_bytes(form.entry_member(entry.number), entry.text)
        state = f" ({states[entry.number].label})" if entry.number in states else ""
        contents.append(f"{form.entry_member(entry.number)}: {entry.kind}, {canonical(entry.project)}{state}\n")
        contents += (f"    {form.file_member(files.setdefault(file.sha256, file))}\n" for file in entry.files)
    for file in files.values():
        members.add(form.file_member(file), chosen.file(file.sha256), file.size)
    for name, data in pages(chosen, head) if pages else ():
        if not form.is_page(name):
            raise ValueError(f"{name} cannot name a page of a bundle")
        members.add_bytes(name, data)
    contents += (f"\nNote: {item}." for item in omissions.left_out)
    reading = f"\nTo read it, unzip it and open {form.INDEX} in a browser." if form.INDEX in members.digests else ""
    signing = f"It is signed by a key named {key.name}." if key else "It is UNSIGNED, so it does not show who made it."
    readme = resources.files(__package__).joinpath("bundle_readme.txt").read_text(encoding="utf-8")
    members.add_bytes(form.README, readme.format(signing=signing + reading, contents="".join(contents)).encode())
    members.add_bytes(form.CHECKER, form.checker_source())
    members.add_bytes(form.CHECKPOINT, str(head).encode())
    manifest = {
        "format": form.FORMAT,
        "entries": [{"number": number, "proof": [node.hex() for node in proof]} for number, proof in proofs.items()],
        "consistency": [
            {"size": size, "proof": [node.hex() for node in proof]} for size, proof in proved.consistency.items()
        ],
        "omissions": omissions.to_json() if omissions.stated else None,
        "members": members.digests,
        "public_key": str(key.public) if key else None,
    }
    text = canonical(manifest).encode()
    members.add_bytes(form.MANIFEST, text)
    members.add_bytes(form.MANIFEST_NOTE, str(Note.of(form.manifest_text(text), key)).encode())
    return len(files)
