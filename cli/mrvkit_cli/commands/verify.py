from __future__ import annotations

from pathlib import Path
from typing import Any

import attrs
import click

from mrvkit.files.threads import cores
from mrvkit_cli import proof_options as proof
from mrvkit_cli.commands.replay import print_replay, replay_json
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, tonnes, warn
from mrvkit_cli.progress import progress
from mrvkit_cli.step_text import headline
from mrvkit_ledger import Altered, Entry, Ledger, verify
from mrvkit_ledger.entry import CALCULATION
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.opening import is_zip
from mrvkit_ledger.procedure.steps import signer_of
from mrvkit_ledger.proof.bundles import verify_bundle
from mrvkit_ledger.proof.checkpoints import Checkpoint, verify_against


@click.command("verify", epilog="Example: mrv verify --checkpoint 2025-03.checkpoint --public-key ledger.pub")
@proof.checkpoint_option("Also check that no entry was cut off or rewritten since this checkpoint or earlier bundle.")
@click.option(
    "--bundle",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Check this bundle, and calculate its entries again.",
)
@proof.public_key_option
@json_option
@ledger_option(opened=False)
@click.pass_context
def command(
    ctx: click.Context,
    checkpoint: Checkpoint | None,
    bundle: Path | None,
    public_key: PublicKey | None,
    as_json: bool,
    ledger: Path,
) -> None:
    """Check that no entry or stored file was altered, in the ledger or a bundle.

    To check who signed a checkpoint or a bundle, give their public key with --public-key.
    """
    bundle = bundle or (ledger if is_zip(ledger) else None)
    if public_key and not (checkpoint or bundle):
        raise click.UsageError("--public-key needs --checkpoint or --bundle")
    if bundle:
        holds = _bundle(bundle, checkpoint, public_key, as_json)
    else:
        holds = _ledger(ctx.with_resource(Ledger(ledger)), checkpoint, public_key, as_json)
    ctx.exit(0 if holds else 1)


def _ledger(ledger: Ledger, checkpoint: Checkpoint | None, key: PublicKey | None, as_json: bool) -> bool:
    with proof.verifying(ledger) as on_hash:
        if checkpoint:
            integrity = verify_against(ledger, checkpoint, key, on_hash=on_hash, workers=cores())
        else:
            integrity = verify(ledger, on_hash=on_hash, workers=cores())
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
            say(
                "To check that entries were not cut off the end, or all rewritten, add --checkpoint.",
                dim=True,
            )
    return integrity.intact


def _bundle(path: Path, checkpoint: Checkpoint | None, key: PublicKey | None, as_json: bool) -> bool:
    claims: dict[int, tuple[dict[str, Any], str]] = {}
    with progress(None, "Verifying"):
        check = verify_bundle(
            path,
            key,
            checkpoint=checkpoint,
            on_entry=lambda entry: claims.setdefault(entry.number, _claim(entry)),
            workers=cores(),
        )
    for warning in check.warnings:
        warn(f"{path}: {warning}")
    if as_json:
        verdict = {"intact": check.intact, "identical": check.identical, "fault": check.fault}
        replays = [
            claims[outcome.entry][0] | replay_json(outcome) | {"state": check.states.get(outcome.entry)}
            for outcome in check.replays
        ]
        contents = {
            "entries": len(replays),
            "files": check.files,
            "replays": replays,
            "warnings": check.warnings,
            "pages": check.pages,
        }
        print_json(verdict | contents | _signed(check.checkpoint, key, check.intact))
    elif not check.checkpoint:
        say(f"{path} FAILS: {check.fault.rstrip('.')}.", bold=True)
    else:
        for outcome in check.replays:
            print_replay(outcome)
            say(f"  {claims[outcome.entry][1]}")
            if state := check.states.get(outcome.entry):
                say(f"  State: {state}.", bold=True)
        share = f"Entries: {len(check.replays):,} of the ledger's {check.checkpoint.size:,}"
        state = "is intact" if check.identical else "FAILS: its hashes hold, but a replay differs"
        say(f"{path} {state}. {share}. Stored files: {check.files:,}.", bold=not check.identical)
        if checkpoint:
            say(f"It agrees with the checkpoint: its ledger begins with the same {checkpoint.size:,} entries.")
        say(f"The ledger's root: {check.checkpoint.root_text}")
        if check.pages:
            say("Its index.html, reports and workbooks are unaltered, but they are the sender's rendering.")
            say(f"To make your own from the checked entries, run: mrv report N --ledger {path} -o FILE", dim=True)
        _say_who_signed("bundle", check.checkpoint, key)
    return check.identical


def _claim(entry: Entry) -> tuple[dict[str, Any], str]:
    """What an entry says, as JSON and as a line."""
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
