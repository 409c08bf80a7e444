"""Opens a bundle as a ledger, and checks and replays it."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path

import attrs

from mrvkit import InputError, Problem, Registry
from mrvkit_ledger.entry import Entry
from mrvkit_ledger.errors import Altered
from mrvkit_ledger.excerpt import Excerpt
from mrvkit_ledger.integrity import check_subject
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.omissions import UNSTATED
from mrvkit_ledger.procedure.states import States
from mrvkit_ledger.proof import bundle_format as form
from mrvkit_ledger.proof.archive import Archive, open_zip
from mrvkit_ledger.proof.checkpoints import Checkpoint
from mrvkit_ledger.proof.merkle import consistency_proof, extends
from mrvkit_ledger.replaying import Replay, Replayer, replay_all


@attrs.frozen(kw_only=True)
class BundleCheck:
    """`fault` names the first thing found altered, and then nothing was replayed."""

    fault: str = ""
    files: int = 0
    checkpoint: Checkpoint | None = None
    replays: tuple[Replay, ...] = ()
    warnings: tuple[str, ...] = ()
    states: dict[int, str] = attrs.Factory(dict)  # what has become of each entry, as `mrv log` says it
    pages: int = 0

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
        """The proof that the ledger extends its first `earlier` entries, if the bundle has it or implies it."""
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
                "Fix: ask for a bundle made with `mrv bundle --checkpoint FILE`"
            )
        if (proof := self.consistency_from(kept.size)) is None:
            raise Altered(
                f"{sizes}, and it has no proof that leads from one to the other. "
                "Fix: send the checkpoint, and ask for a bundle made with `mrv bundle --checkpoint FILE`"
            )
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
        raise InputError(Problem("", cause, "give a file that `mrv bundle` wrote", str(path)))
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
                if on_entry:
                    on_entry(entry)
    except Altered as error:
        return BundleCheck(fault=error.fault if isinstance(error, _Fails) else str(error))
    bundle, warnings = ledger._bundle, [str(item) for item in ledger.omissions.left_out]
    if bundle.digests[form.CHECKER] != hashlib.sha256(form.checker_source()).hexdigest():
        warnings.append(f"its {form.CHECKER} differs from the one in your mrvkit: read it before you run it")
    if not ledger.omissions.stated:
        warnings.append(UNSTATED)
    return BundleCheck(
        files=len(bundle.files),
        checkpoint=bundle.checkpoint,
        replays=tuple(replays),
        warnings=tuple(warnings),
        states=states.all(),
        pages=len(bundle.pages),
    )
