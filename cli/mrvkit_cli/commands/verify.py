from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
import click

from mrvkit_cli import proof_options as proof
from mrvkit_cli.commands.replay import print_replay, replay_json
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, tonnes, warn
from mrvkit_cli.progress import progress
from mrvkit_ledger import Altered, Entry, Ledger, verify
from mrvkit_ledger.entry import CALCULATION
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.proof.bundles import verify_bundle
from mrvkit_ledger.proof.checkpoints import Checkpoint, verify_against


@click.command("verify", epilog="Example: mrv verify --checkpoint 2025-03.checkpoint --public-key ledger.pub")
@proof.checkpoint_option("Also show a truncation or a rewrite since this checkpoint.")
@click.option("--bundle", metavar="FILE", type=click.Path(path_type=Path), help="Check and replay a bundle instead.")
@proof.public_key_option
@json_option
@ledger_option()
@click.pass_context
def command(
    ctx: click.Context,
    checkpoint: Checkpoint | None,
    bundle: Path | None,
    public_key: PublicKey | None,
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Check that no entry or stored file was altered, in the ledger or a bundle.

    A signature counts only against a key that you give with --public-key.
    """
    if public_key and not (checkpoint or bundle):
        raise click.UsageError("--public-key needs --checkpoint or --bundle")
    if bundle:
        holds = _bundle(bundle, checkpoint, public_key, as_json)
    else:
        holds = _ledger(ledger, checkpoint, public_key, as_json)
    ctx.exit(0 if holds else 1)


def _ledger(ledger: Ledger, checkpoint: Checkpoint | None, key: PublicKey | None, as_json: bool) -> bool:
    with proof.verifying(ledger) as on_entry:
        integrity = verify_against(ledger, checkpoint, key, on_entry) if checkpoint else verify(ledger, on_entry)
    if as_json:
        print_json(
            {"intact": integrity.intact, **attrs.asdict(integrity), **_signed(checkpoint, key, integrity.intact)}
        )
    elif not integrity.intact:
        say(f"{ledger.path} {'FAILS' if checkpoint else 'is NOT intact'}: {integrity.fault.rstrip('.')}.", bold=True)
    else:
        say(f"{ledger.path} is intact. Entries: {integrity.entries:,}. Stored files: {integrity.files:,}.")
        say(f"Last hash: {integrity.head}")
        if checkpoint:
            say(f"It agrees with the checkpoint, which covers entries up to {checkpoint.size:,}.")
            _say_who_signed("checkpoint", checkpoint, key)
        else:
            say("Only a checkpoint would show a truncation or a complete rewrite: see --checkpoint.", dim=True)
    return integrity.intact


def _bundle(path: Path, checkpoint: Checkpoint | None, key: PublicKey | None, as_json: bool) -> bool:
    claims: dict[int, tuple[dict[str, Any], str]] = {}
    with progress(None, "Verifying"):
        check = verify_bundle(
            path, key, checkpoint=checkpoint, on_entry=lambda entry: claims.setdefault(entry.number, _claim(entry))
        )
    for warning in check.warnings:
        warn(f"{path}: {warning}")
    if as_json:
        verdict = {"intact": check.intact, "identical": check.identical, "fault": check.fault}
        replays = [claims[outcome.entry][0] | replay_json(outcome) for outcome in check.replays]
        contents = {"entries": len(replays), "files": check.files, "replays": replays, "warnings": check.warnings}
        print_json(verdict | contents | _signed(check.checkpoint, key, check.intact))
    elif not check.checkpoint:
        say(f"{path} FAILS: {check.fault.rstrip('.')}.", bold=True)
    else:
        for outcome in check.replays:
            print_replay(outcome)
            say(f"  {claims[outcome.entry][1]}")
        share = f"Entries: {len(check.replays):,} of the ledger's {check.checkpoint.size:,}"
        state = "is intact" if check.identical else "FAILS: its hashes hold, but a replay differs"
        say(f"{path} {state}. {share}. Stored files: {check.files:,}.", bold=not check.identical)
        say("It agrees with the checkpoint." if checkpoint else f"The ledger's root: {check.checkpoint.root_text}")
        _say_who_signed("bundle", check.checkpoint, key)
    return check.identical


def _claim(entry: Entry) -> tuple[dict[str, Any], str]:
    """What an entry says, as JSON and as a line: whoever has only a bundle cannot run `mrv log`."""
    data = {"hash": entry.hash, "kind": entry.kind, "project": entry.project, "recorded_by": entry.recorded_by}
    if entry.kind != CALCULATION:
        signer = signer_of(entry)
        return data | {"signed_with": signer.key or None}, f"{entry.project or 'No project'}: {entry.kind}, by {signer}"
    calculation = entry.calculation
    what = f"{calculation.project.stage}, {calculation.project.period}, {calculation.methodology.pin}"
    try:
        return data | calculation.summary(), f"{entry.project}: {what}: {tonnes(calculation.reductions)} tCO2e reduced"
    except ArithmeticError:
        raise Altered(f"entry {entry.number} has an absurdly large result") from None


def _signed(checkpoint: Checkpoint | None, key: PublicKey | None, intact: bool) -> dict[str, Any]:
    if not checkpoint:
        return {}
    return {"checkpoint": proof.described(checkpoint), "signature_verified": bool(key) and intact}


def _say_who_signed(what: str, checkpoint: Checkpoint, key: PublicKey | None) -> None:
    if key:
        say(f"The {what} is signed by {key.name}, the key that you gave.")
    elif signers := ", ".join(checkpoint.note.signers):
        say(f"The {what} claims a signature by {signers}, which was NOT checked: give --public-key.")
    else:
        say(f"The {what} is unsigned: it does not show who made it.")
