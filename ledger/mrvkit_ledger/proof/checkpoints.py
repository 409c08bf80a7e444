"""A checkpoint: a ledger's size and Merkle root. Kept by someone else, it shows a truncation or a complete rewrite."""

from __future__ import annotations

import base64
import os
import re
from collections.abc import Callable, Sequence
from pathlib import Path

import attrs

from mrvkit import InputError, Problem
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.entry import FIRST_PREVIOUS, Entry
from mrvkit_ledger.errors import Altered, LedgerError
from mrvkit_ledger.integrity import EMPTY, Integrity, verify
from mrvkit_ledger.keys import PublicKey, SigningKey, read_small_text
from mrvkit_ledger.proof.merkle import Tree
from mrvkit_ledger.proof.notes import Note
from mrvkit_ledger.store import Ledger

__all__ = ["Checkpoint", "make_checkpoint", "verify_against"]

OnEntry = Callable[[Entry], object]
OnHash = Callable[[int, str], object]
_TEXT = re.compile(r"([^\n]+)\n(0|[1-9][0-9]{0,18})\n([A-Za-z0-9+/]{42}[AEIMQUYcgkosw048]=)\n(?:[^\n]+\n)*")
_LOST_DASH = re.compile("^\ufffd+ ")  # what is left of it in a legacy code page


@attrs.frozen
class Checkpoint:
    origin: str
    size: int
    root: bytes
    note: Note

    @classmethod
    def of(cls, origin: str, size: int, root: bytes, key: SigningKey | None = None) -> Checkpoint:
        return cls(origin, size, root, Note.of(f"{origin}\n{size}\n{base64.b64encode(root).decode()}\n", key))

    @classmethod
    def parse(cls, text: str) -> Checkpoint:
        """Raises ValueError."""
        note = Note.parse(text)
        if not (match := _TEXT.fullmatch(note.text)):
            raise ValueError("it does not start with an origin, a number of entries and a root, each on a line")
        return cls(match[1], int(match[2]), base64.b64decode(match[3]), note)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Checkpoint:
        """Read a checkpoint's file, which mail or an editor may have given other line endings or another encoding."""
        fix = "give the checkpoint's file, as it was written"
        lines = re.split(r"\r*\n|\r", read_small_text(Path(path), fix))
        try:
            return cls.parse("".join(_LOST_DASH.sub("— ", line).rstrip() + "\n" for line in lines))
        except ValueError as error:
            raise InputError(Problem("", f"this is not a checkpoint: {error}", fix, str(path))) from None

    @property
    def root_text(self) -> str:
        return base64.b64encode(self.root).decode()

    def __str__(self) -> str:
        return str(self.note)


class _Pass:
    """One pass over a ledger that checks it, builds its tree, and compares that with earlier checkpoints."""

    def __init__(self, earlier: Sequence[Checkpoint], on_hash: OnHash | None) -> None:
        self.tree = Tree()
        self._earlier, self._on_hash = earlier, on_hash

    def over(self, ledger: Ledger, on_entry: OnEntry | None, workers: int) -> Integrity:
        if ledger.omissions:
            raise LedgerError(f"{ledger.path}: this is a bundle, and not a whole ledger. Fix: use `verify_bundle`.")
        integrity = verify(ledger, on_entry, on_hash=self._add, workers=workers)
        size = max((checkpoint.size for checkpoint in self._earlier), default=0)
        if (integrity.intact or integrity.fault == EMPTY) and integrity.entries < size:
            fault = f"it was truncated: the checkpoint covers {size:,} entries, and it has {integrity.entries:,}"
            return attrs.evolve(integrity, fault=fault)
        return integrity

    def _add(self, number: int, digest: str) -> None:
        self.tree.add(bytes.fromhex(digest))
        if self._on_hash:
            self._on_hash(number, digest)
        if any(number == kept.size and self.tree.head()[0] != kept.root for kept in self._earlier):
            raise Altered(
                f"its entries up to {number:,} are not those of the checkpoint: "
                "it was rewritten, or the checkpoint is of another ledger"
            )


def verify_against(
    ledger: Ledger,
    checkpoint: Checkpoint,
    public_key: PublicKey | None = None,
    on_entry: OnEntry | None = None,
    *,
    on_hash: OnHash | None = None,
    workers: int = 1,
) -> Integrity:
    """Verify a ledger, which must start with the checkpoint's entries. A key, if given, must have signed that."""
    try:
        if public_key:
            checkpoint.note.require(public_key, "the checkpoint")
    except Altered as error:
        return Integrity(entries=0, files=0, head=FIRST_PREVIOUS, fault=str(error))
    return _Pass([checkpoint], on_hash).over(ledger, on_entry, workers)


def make_checkpoint(
    ledger: Ledger,
    key: SigningKey | None = None,
    *,
    after: Checkpoint | Sequence[Checkpoint] | None = None,
    on_entry: OnEntry | None = None,
    on_hash: OnHash | None = None,
    workers: int = 1,
) -> Checkpoint:
    """Raises Altered unless the ledger verifies, and extends the checkpoints `after`: a signature vouches for that."""
    survey = _Pass([after] if isinstance(after, Checkpoint) else after or (), on_hash)
    if not (after or ledger.omissions or len(ledger)):
        refusal = LedgerError(f"{ledger.path}: the ledger has no entries yet. Fix: record a calculation first.")
        raise refusal.advising(NextStep(Action.CALCULATE))
    if fault := survey.over(ledger, on_entry, workers).fault:
        raise Altered(f"{ledger.path} is NOT intact: {fault.rstrip('.')}. Nothing was written.")
    origin = key.name if key else f"mrvkit/{ledger.entry(1).hash[:16]}"
    return Checkpoint.of(origin, survey.tree.size, survey.tree.head()[0], key)
