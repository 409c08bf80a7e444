"""The options and words that checkpoints and bundles share."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from mrvkit_cli.options import Command
from mrvkit_cli.progress import progress
from mrvkit_ledger import Altered, Ledger
from mrvkit_ledger.keys import PublicKey, SigningKey
from mrvkit_ledger.opening import is_zip
from mrvkit_ledger.proof.bundles import BundleLedger
from mrvkit_ledger.proof.checkpoints import Checkpoint, OnHash


def _loading(*names: str, load: Callable[[str], object], **settings: Any) -> Callable[[Command], Command]:
    return click.option(*names, callback=lambda _ctx, _option, text: None if text is None else load(text), **settings)


key_option = _loading("--key", load=SigningKey.load, metavar="FILE", help="Sign with this key, from `mrv key new`.")
public_key_option = _loading(
    "--public-key", load=PublicKey.load, metavar="KEY", help="Require this key's signature: the key, or its file."
)
output_option = click.option(
    "-o", "--output", required=True, metavar="FILE", type=click.Path(path_type=Path), help="The file to write."
)


def load_checkpoint(path: str) -> Checkpoint:
    """From its own file, or from an earlier bundle."""
    if not is_zip(path):
        return Checkpoint.load(path)
    with BundleLedger(path) as bundle:
        return bundle.checkpoint


def checkpoint_option(purpose: str) -> Callable[[Command], Command]:
    return _loading("--checkpoint", load=load_checkpoint, metavar="FILE", help=purpose)


@contextmanager
def verifying(ledger: Ledger) -> Iterator[OnHash]:
    """A progress bar, and what to call for each entry."""
    try:
        total = len(ledger)
    except Altered:
        total = None  # the check itself will say what is wrong
    with progress(total, "Verifying") as bar:
        yield lambda _number, _hash: bar.step()


def described(checkpoint: Checkpoint) -> dict[str, Any]:
    return {
        "origin": checkpoint.origin,
        "size": checkpoint.size,
        "root": checkpoint.root_text,
        "signed": bool(checkpoint.note.signers),
        "signers": checkpoint.note.signers,
    }


def signing(what: str, key: SigningKey | None) -> str:
    return (
        f"Signed by {key.name}." if key else f"The {what} is unsigned: it does not show who made it. Sign with --key."
    )
