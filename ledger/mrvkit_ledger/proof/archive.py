"""Reads a bundle's zip. It is someone else's file: no name in it becomes a path, and nothing in it is run."""

from __future__ import annotations

import hashlib
import os
import re
import stat
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

import attrs

from mrvkit import InputError, Problem
from mrvkit.files import CHUNK_SIZE
from mrvkit_ledger.entry import Entry, canonical, parse_json
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.integrity import check_canonical, check_link, check_signature
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.omissions import Omissions
from mrvkit_ledger.proof import bundle_format as form
from mrvkit_ledger.proof.checkpoints import Checkpoint
from mrvkit_ledger.proof.merkle import includes
from mrvkit_ledger.proof.notes import Note

_END_WITH_NO_COMMENT = re.compile(rb"PK\x05\x06.{16}\x00\x00\Z", re.DOTALL)
_LITTER = re.compile(r"(\A|/)(\.DS_Store|Thumbs\.db|desktop\.ini|\._[^/]*|~\$[^/]*\.xlsx)\Z")
_LEAVES_FOLDER = re.compile(r"\A/|:|(\A|/)\.\./")
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, RuntimeError, ValueError, OSError, OverflowError)
_SHAPE_FAULTS = (ValueError, KeyError, TypeError, AttributeError, RecursionError, InputError)


@contextmanager
def _altered_by(faults: tuple[type[Exception], ...], message: str) -> Iterator[None]:
    try:
        yield
    except faults:
        raise Altered(message) from None


def open_zip(file: BinaryIO, shown_as: str) -> tuple[zipfile.ZipFile, bool]:
    """Open a bundle's zip, and say whether its own bytes are whole.

    Also tells if the zip's own bytes are whole. One that was packed again has no seal to show that.
    """
    start, size = file.read(2), file.seek(0, os.SEEK_END)
    file.seek(max(0, size - form.SEAL_SIZE))
    tail = file.read()
    sealed = tail.startswith(form.SEAL_PREFIX)
    if not sealed and start != b"PK":
        raise InputError(Problem("", "this is not a bundle", "give the bundle's zip, as you received it", shown_as))
    with _altered_by(_ZIP_FAULTS, "the zip is damaged or was cut short"):
        archive = zipfile.ZipFile(file)
    members = archive.infolist()
    if excess := form.excess_of_members([(info.filename, info.file_size) for info in members], size):
        raise Altered(f"it is past a bundle's limits: {excess}")
    if any(info.flag_bits & 1 for info in members):
        raise Altered("the zip has a password, or is damaged")
    if sealed:
        as_written = tail == form.seal(file, size - form.SEAL_SIZE)
    else:
        as_written = bool(_END_WITH_NO_COMMENT.search(tail)) and any(not info.header_offset for info in members)
    return archive, as_written


def _named(archive: zipfile.ZipFile) -> list[tuple[str, zipfile.ZipInfo]]:
    """Return the members under the bundle's own names, without what a program adds when it zips the files again."""
    named = [(info.orig_filename.replace("\\", "/"), info) for info in archive.infolist()]
    named = [
        (name, info) for name, info in named if not (_LITTER.search(name) or (name[-1:] == "/" and not info.file_size))
    ]
    tops = [name.removesuffix(form.MANIFEST_NOTE) for name, _ in named if f"/{name}".endswith(f"/{form.MANIFEST_NOTE}")]
    top = min(tops, key=len, default="")
    is_within = all(name.startswith(top) for name, _ in named) and not _LEAVES_FOLDER.search(top)
    return [(name.removeprefix(top) if is_within else name, info) for name, info in named]


class Archive:
    """A bundle whose manifest, signatures and list of members hold. Each member is checked whenever it is read."""

    def __init__(self, archive: zipfile.ZipFile, public_key: PublicKey | None) -> None:
        self._archive = archive
        self._named = _named(archive)
        self._members = dict(self._named)
        text, note = self._read_manifest()
        if public_key:
            note.require(public_key, "the bundle")
        with _altered_by(_SHAPE_FAULTS, f"{form.MANIFEST} is malformed"):
            manifest = parse_json(text)
            if manifest["format"] > form.FORMAT:
                raise LedgerError("this bundle is from a newer mrvkit. Fix: upgrade mrvkit.")
            self.digests = {str(name): str(digest) for name, digest in manifest["members"].items()}
            self.proofs = {int(item["number"]): list(map(bytes.fromhex, item["proof"])) for item in manifest["entries"]}
            states_more = manifest["format"] > 1
            self.consistency = {
                int(item["size"]): list(map(bytes.fromhex, item["proof"]))
                for item in (manifest["consistency"] if states_more else ())
            }
            omitted = manifest["omissions"] if states_more else None
            self.omissions = Omissions(stated=False) if omitted is None else Omissions.from_json(omitted)
            self.pages = [name for name in self.digests if states_more and form.is_page(name)]
            signer = PublicKey.parse(manifest["public_key"]) if manifest["public_key"] else None
            if canonical(manifest).encode() != text or len(self.proofs) != len(manifest["entries"]) or not self.proofs:
                raise ValueError
        self.files = {digest: name for name, digest in self.digests.items() if form.is_file_member(name, digest)}
        self._check_members()
        with _altered_by(_SHAPE_FAULTS, f"{form.CHECKPOINT} is malformed"):
            self.checkpoint = Checkpoint.parse(self._read(form.CHECKPOINT).decode())
        if len(self.proofs) == self.checkpoint.size:
            self.omissions = attrs.evolve(self.omissions, stated=True)
        # The key inside shows only that the signatures are whole, never who made them.
        for name, signed in ((form.MANIFEST_NOTE, note), (form.CHECKPOINT, self.checkpoint.note)):
            if len(signed.signatures) != bool(signer):
                raise Altered(f"a signature was added to or removed from {name}")
            if signer:
                signed.require(public_key or signer, name)

    def _read_manifest(self) -> tuple[bytes, Note]:
        text, signed = (b"".join(self._unchecked(name)) for name in (form.MANIFEST, form.MANIFEST_NOTE))
        with _altered_by(_SHAPE_FAULTS, f"{form.MANIFEST_NOTE} was altered"):
            note = Note.parse(signed.decode())
        if note.text != form.manifest_text(text):
            raise Altered(f"{form.MANIFEST} or {form.MANIFEST_NOTE} was altered: they do not agree")
        return text, note

    def _check_members(self) -> None:
        listed = {
            form.README,
            form.CHECKER,
            form.CHECKPOINT,
            *map(form.entry_member, self.proofs),
            *self.files.values(),
            *self.pages,
        }
        awaited = listed | {form.MANIFEST, form.MANIFEST_NOTE}
        # A zip program may write letters beyond ASCII in another way, so such a file is known by its hash.
        respelt = {form.file_mark(name): name for name in self.files.values() if not name.isascii()}
        for as_packed, info in self._named:
            if (name := respelt.get(form.file_mark(as_packed), as_packed)) not in awaited:
                raise Altered(f"the member {as_packed} was added")
            if stat.S_ISLNK(info.external_attr >> 16):
                raise Altered(f"the member {name} was made a link")
            awaited.remove(name)
            self._members[name] = info
        if awaited:
            raise Altered(f"the member {min(awaited)} was removed")
        if listed != self.digests.keys():
            raise Altered(f"{form.MANIFEST} does not list the members of a bundle")

    def checked_entries(self) -> Iterator[Entry]:
        """Yield the entries. By the end, everything that is cheaper than a replay has been checked."""
        unused, before = set(self.files), None
        for entry in self._entries():
            check_canonical(entry)
            check_signature(entry)
            if before and before.number + 1 == entry.number:
                check_link(entry, before.hash)
            if excess := form.excess_of_entry(entry):
                raise Altered(f"it is past a bundle's limits: {excess}")
            for file in entry.files:
                if file.sha256 not in self.files or self._members[self.files[file.sha256]].file_size != file.size:
                    raise Altered(f"the file {file.name} of entry {entry.number} was altered or removed")
                unused.discard(file.sha256)
            before = entry
            yield entry
        if unused:
            raise Altered(f"the member {self.files[min(unused)]} belongs to no entry")
        for name in (form.README, form.CHECKER, *self.files.values(), *self.pages):
            for _ in self._chunks(name):
                pass

    def _entries(self) -> Iterator[Entry]:
        head = self.checkpoint
        for number, proof in sorted(self.proofs.items()):
            text = self._read(form.entry_member(number))
            if not includes(head.root, head.size, number - 1, hashlib.sha256(text).digest(), proof):
                raise Altered(f"entry {number} was altered: its proof does not lead to the checkpoint's root")
            entry = Entry.parse(text, f"entry {number}")
            if entry.number != number:
                raise Altered(f"entry {number} was altered: it calls itself entry {entry.number}")
            yield entry

    def file(self, digest: str) -> Iterator[bytes]:
        return self._chunks(self.files[digest])

    def _read(self, name: str) -> bytes:
        return b"".join(self._chunks(name))

    def _chunks(self, name: str) -> Iterator[bytes]:
        digest = hashlib.sha256()
        for chunk in self._unchecked(name):
            digest.update(chunk)
            yield chunk
        if digest.hexdigest() != self.digests[name]:
            raise Altered(f"the member {name} was altered: it does not have its listed hash")

    def _unchecked(self, name: str) -> Iterator[bytes]:
        if not (info := self._members.get(name)):
            raise Altered(f"it has no {name}: that was removed, or this zip is not a bundle, or only has one inside it")
        # The other methods cannot be unpacked a bounded piece at a time.
        if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise Altered(f"the member {name} is packed by a method other than deflate")
        with _altered_by(_ZIP_FAULTS, f"the member {name} is damaged"), self._archive.open(info) as member:
            while chunk := member.read(CHUNK_SIZE):
                yield chunk
