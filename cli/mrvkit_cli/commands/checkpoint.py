from __future__ import annotations

from pathlib import Path

import click

from mrvkit import InputError
from mrvkit.files.threads import cores
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say
from mrvkit_cli.output_file import may_be_evidence, not_replaced, writing
from mrvkit_cli.proof_options import described, key_option, output_option, signing, verifying
from mrvkit_ledger import Altered, Ledger
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.proof.bundles import BundleLedger
from mrvkit_ledger.proof.checkpoints import Checkpoint, make_checkpoint


@click.command("checkpoint", epilog="Example: mrv checkpoint -o 2025-03.checkpoint --key ledger.key")
@output_option
@key_option
@json_option
@ledger_option()
def command(output: Path, key: SigningKey | None, as_json: bool, ledger: Ledger) -> None:
    """Write a fingerprint of the ledger, for someone else to keep.

    With it, `mrv verify --checkpoint FILE` shows if entries are later cut off or rewritten.
    It says nothing about what the entries hold.
    Given a bundle as --ledger, it writes the checkpoint that the bundle holds.
    """
    is_bundle = isinstance(ledger, BundleLedger)
    if is_bundle and key:
        raise click.UsageError("a bundle's checkpoint is its sender's, and cannot be signed with --key")
    if is_bundle and output.exists() and output.samefile(ledger.path):
        raise click.UsageError("the name after -o is that of the bundle which is being read")
    with writing(output) as partial, verifying(ledger) as on_hash:
        earlier = _held_by(output)
        try:
            if isinstance(ledger, BundleLedger):
                checkpoint = ledger.checkpoint
                if earlier:
                    ledger.check_extends(earlier)
            else:
                checkpoint = make_checkpoint(ledger, key, after=earlier, on_hash=on_hash, workers=cores())
        except Altered as error:
            raise (
                Altered(f"{str(error).rstrip('.')}. The checkpoint in {output} was kept.") if earlier else error
            ) from None
        partial.write_bytes(str(checkpoint).encode())
    if as_json:
        print_json({"file": str(output), **described(checkpoint)})
    else:
        say(f"Wrote {output}. Entries covered: {checkpoint.size:,}. Root: {checkpoint.root_text}")
        if is_bundle:
            say("Keep it, and check the next bundle with `mrv verify --bundle FILE --checkpoint` and this file.")
        else:
            say(signing("checkpoint", key))
            say("Give a copy to someone who cannot write to the ledger.")


def _held_by(path: Path) -> Checkpoint | None:
    """A checkpoint that is written over may be the only evidence of a rewrite."""
    if not may_be_evidence(path):
        return None
    try:
        return Checkpoint.load(path)
    except InputError:
        raise not_replaced(path, "checkpoint") from None
