"""Writes a bundle: a zip of chosen entries, their files, and proofs that they are in the ledger."""

from __future__ import annotations

import hashlib
import os
import stat
import zipfile
from collections.abc import Iterable, Sequence
from importlib import resources
from pathlib import Path

import attrs

from mrvkit import InputError, Problem
from mrvkit.errors import suggest
from mrvkit_ledger.entry import Entry, FileRef, canonical
from mrvkit_ledger.errors import LedgerError
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.names import key_of
from mrvkit_ledger.proof import bundle_format as form
from mrvkit_ledger.proof.checkpoints import Checkpoint, OnEntry, make_checkpoint
from mrvkit_ledger.proof.disclosure import doubts_about, project_ids
from mrvkit_ledger.proof.merkle import Tree
from mrvkit_ledger.proof.notes import Note
from mrvkit_ledger.store import Ledger


@attrs.frozen(kw_only=True)
class Bundled:
    numbers: tuple[int, ...]
    files: int
    checkpoint: Checkpoint
    warnings: tuple[str, ...]  # for the sender; they name other projects, so they are not in the bundle


def entries_of(ledger: Ledger, project: str) -> list[int]:
    """The numbers of a project's entries of every kind, however its id was spelt."""
    key, names = key_of(project), project_ids(ledger)
    spellings = [name for name in names if key_of(name) == key]
    if not spellings:
        raise InputError(Problem("--project", f"the ledger has no project '{project}'", suggest(project, names)))
    return sorted(entry.number for name in spellings for entry in ledger.entries(project=name))


def write_bundle(
    ledger: Ledger,
    numbers: Iterable[int],
    path: str | os.PathLike[str],
    key: SigningKey | None = None,
    *,
    checkpoint: Checkpoint | None = None,
    on_entry: OnEntry | None = None,
) -> Bundled:
    """Writes a new file. The proofs lead to `checkpoint` if one is given, and else to the whole ledger's root."""
    chosen = sorted(set(numbers))
    if not chosen:
        raise LedgerError("a bundle needs at least one entry. Fix: `mrv log` lists them.")
    for number in chosen:
        if excess := form.excess_of_entry(ledger.entry(number)):
            raise _too_large(excess)
    if checkpoint and chosen[-1] > checkpoint.size:
        raise LedgerError(
            f"entry {chosen[-1]} is later than the checkpoint, which ends at {checkpoint.size}. Fix: give a newer one."
        )
    head, proofs = _prove(ledger, chosen, key, checkpoint, on_entry)
    file = Path(path).open("x+b")  # noqa: SIM115
    try:
        with file:
            with zipfile.ZipFile(file, "w") as archive:
                files = _fill(_Members(archive), ledger, head, proofs, key)
                archive.comment = bytes(form.SEAL_SIZE)
            size = file.tell()
            if excess := form.excess_of_members([(info.filename, info.file_size) for info in archive.infolist()], size):
                raise _too_large(excess)
            file.write(form.seal(file, size - form.SEAL_SIZE))
    except BaseException:
        os.unlink(path)
        raise
    return Bundled(numbers=tuple(chosen), files=files, checkpoint=head, warnings=doubts_about(ledger, chosen))


def _too_large(excess: str) -> LedgerError:
    return LedgerError(f"the bundle would be past its limits: {excess}. Fix: choose fewer or smaller entries.")


def _prove(
    ledger: Ledger, chosen: Sequence[int], key: SigningKey | None, earlier: Checkpoint | None, on_entry: OnEntry | None
) -> tuple[Checkpoint, dict[int, list[bytes]]]:
    tree, wanted = Tree(), set(chosen)

    def add(entry: Entry) -> None:
        if not earlier or entry.number <= earlier.size:
            tree.add(bytes.fromhex(entry.hash), prove=entry.number in wanted)
        if on_entry:
            on_entry(entry)

    origin = make_checkpoint(ledger, key, after=earlier, on_entry=add).origin
    root, proofs = tree.head()
    return Checkpoint.of(origin, tree.size, root, key), {index + 1: proof for index, proof in proofs.items()}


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


def _fill(
    members: _Members, ledger: Ledger, head: Checkpoint, proofs: dict[int, list[bytes]], key: SigningKey | None
) -> int:
    """Returns how many stored files it wrote."""
    files: dict[str, FileRef] = {}
    contents = []
    for entry in map(ledger.entry, proofs):
        members.add_bytes(form.entry_member(entry.number), entry.text)
        contents.append(f"{form.entry_member(entry.number)}: {entry.kind}, {canonical(entry.project)}\n")
        contents += (f"    {form.file_member(files.setdefault(file.sha256, file))}\n" for file in entry.files)
    for file in files.values():
        members.add(form.file_member(file), ledger.file(file.sha256), file.size)
    signing = f"It is signed by a key named {key.name}." if key else "It is UNSIGNED, so it does not show who made it."
    readme = resources.files(__package__).joinpath("bundle_readme.txt").read_text(encoding="utf-8")
    members.add_bytes(form.README, readme.format(signing=signing, contents="".join(contents)).encode())
    members.add_bytes(form.CHECKER, form.checker_source())
    members.add_bytes(form.CHECKPOINT, str(head).encode())
    manifest = {
        "format": form.FORMAT,
        "entries": [{"number": number, "proof": [node.hex() for node in proof]} for number, proof in proofs.items()],
        "members": members.digests,
        "public_key": str(key.public) if key else None,
    }
    text = canonical(manifest).encode()
    members.add_bytes(form.MANIFEST, text)
    members.add_bytes(form.MANIFEST_NOTE, str(Note.of(form.manifest_text(text), key)).encode())
    return len(files)
