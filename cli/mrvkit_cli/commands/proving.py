"""Replay, checks of a ledger or a bundle, checkpoints, bundles and backups."""

from __future__ import annotations

from pathlib import Path

import click

from mrvkit_app import Action, NextStep, PublicKey, Refusal, SigningKey, Workspace
from mrvkit_app.checking import BundleView, Integrity, LedgerCheck, ReplayView
from mrvkit_app.keeping import CopyCheck
from mrvkit_cli.next_steps import command_for, hint_for, with_command
from mrvkit_cli.options import (
    FILE,
    checkpoint_option,
    json_option,
    key_option,
    ledger_option,
    output_option,
    public_key_option,
)
from mrvkit_cli.output import (
    print_json,
    report_refusal,
    say,
    say_wrapped,
    tell,
)
from mrvkit_cli.progress import tracking


@click.command("replay", epilog="Example: mrv replay 1")
@click.argument("numbers", metavar="[N]...", nargs=-1, type=int)
@click.option("--all", "every", is_flag=True, help="Replay every entry.")
@json_option
@ledger_option()
@click.pass_context
def replay(ctx: click.Context, numbers: tuple[int, ...], every: bool, as_json: bool, workspace: Workspace) -> None:
    """Calculate entries again from the ledger alone, and compare.

    \b
    Depth 1: the entry and its files are unaltered.
    Depth 2: the recorded arithmetic gives the same results.
    Depth 3: the installed methodology gives the same terms from the stored files.
    """
    if every == bool(numbers):
        raise click.UsageError("give entry numbers, or --all")
    last, worst = workspace.count_entries(), 0
    if every and not last and not as_json:
        say("No entries.")
    for view in tracking(workspace.replay(numbers or None), len(numbers) or last, "Replaying"):
        if isinstance(view, Refusal):
            report_refusal(view)
            worst = max(worst, view.exit_code)
            continue
        worst = max(worst, 0 if view.replay.identical else 1)
        if as_json:
            print_json(view.to_json())
        else:
            _print_replay(view)
            if view.state:
                say(f"  This entry no longer counts: {view.state}.")
    ctx.exit(worst)


def _print_replay(view: ReplayView) -> None:
    say(view.verdict, bold=not view.replay.identical)
    for remark in view.replay.remarks:
        say(f"  Note: {remark}.")
    if view.next_step:
        say(f"  To do that: {command_for(view.next_step)}")


@click.command("verify", epilog="Example: mrv verify --checkpoint 2025-03.checkpoint --public-key ledger.pub")
@checkpoint_option(
    "Also check that no entry was cut off or rewritten since this checkpoint, bundle or copy of the ledger."
)
@click.option(
    "--bundle",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="Check this bundle, and calculate its entries again.",
)
@public_key_option
@json_option
@ledger_option(opened=False)
@click.pass_context
def verify(
    ctx: click.Context,
    checkpoint: str | None,
    bundle: Path | None,
    public_key: PublicKey | None,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Check that no entry or stored file was altered, in the ledger or a bundle.

    To check who signed a checkpoint or a bundle, give their public key with --public-key.
    """
    check = (
        workspace.verify_bundle(bundle, checkpoint, public_key) if bundle else workspace.verify(checkpoint, public_key)
    )
    tell(check.notices, str(check.path) if isinstance(check, BundleView) else "")
    if as_json:
        print_json(check.to_json())
    elif isinstance(check, BundleView):
        _print_bundle_check(check)
    else:
        _print_ledger_check(check)
    ctx.exit(0 if check.holds else 1)


def _print_ledger_check(check: LedgerCheck) -> None:
    integrity, checkpoint = check.integrity, check.checkpoint
    if not check.holds:
        verdict = f"does NOT agree with {check.copy.path}" if check.copy else "FAILS" if checkpoint else "is NOT intact"
        say(f"{check.path} {verdict}: {integrity.fault.rstrip('.')}.", bold=True)
        if check.copy:
            _print_copies(check.path, check.copy)
        return
    say(f"{check.path} is intact. {_counts(integrity)}")
    say(f"Last hash: {integrity.head}")
    for step in check.next_steps:
        say(with_command(step))
    if check.copy:
        common = check.copy.common
        say(f"It has all {common:,} entries of {check.copy.path}, and {integrity.entries - common:,} more.")
    elif checkpoint:
        say(f"It agrees with the checkpoint, which covers entries up to {checkpoint.size:,}.")
        _print_signing(check.signing, bool(checkpoint.note.signers) and not check.key)
    else:
        say("To check that entries were not cut off the end, or all rewritten, add --checkpoint.", dim=True)


def _print_copies(path: Path, copy: CopyCheck) -> None:
    if copy.damage:
        say_wrapped(f"Only the copy's first {copy.common + len(copy.there):,} entries are whole: {copy.damage}.")
    is_ahead = not (copy.here or copy.damage)
    if copy.there and is_ahead:
        text = f"The copy has all that {path} has. To go on with the copy"
        say(with_command(NextStep(Action.RESTORE, text, name=str(copy.path))))
    elif copy.there:
        say("Two ledgers cannot be joined. Keep one, and take the other's steps again in it, in their order.")
        say("If you have sent out a bundle or a checkpoint since they parted, keep the one that it came from.")
    for file, entries in ((path, copy.here), (copy.path, copy.there)):
        if entries:
            say()
            say(f"Only in {file}", bold=True)
        for each in entries:
            say_wrapped(each.description, "  ", "      ")
            steps = (
                [f"The other has the same, as its entry {each.twin}."] if each.twin else map(with_command, each.steps)
            )
            for step in () if is_ahead else steps:
                say_wrapped(step, "    ", "      ")


def _print_bundle_check(view: BundleView) -> None:
    path, check = view.path, view.check
    if not check.checkpoint:
        say(f"{path} FAILS: {check.fault.rstrip('.')}.{hint_for(check.next_step)}", bold=True)
        return
    for replayed in view.replays:
        _print_replay(replayed)
        say(f"  {replayed.claim}")
        if replayed.state:
            how = f", and signed off {replayed.verifier.trust.how}" if replayed.verifier else ""
            say(f"  State: {replayed.state}{how}.", bold=True)
    share = f"Entries: {len(view.replays):,} of the ledger's {check.checkpoint.size:,}"
    state = "is intact" if view.holds else "FAILS: its hashes hold, but a replay differs"
    say(f"{path} {state}. {share}. Stored files: {check.files:,}.", bold=not view.holds)
    if view.agrees_with:
        say(f"It agrees with the checkpoint: its ledger begins with the same {view.agrees_with.size:,} entries.")
    say(f"The ledger's root: {check.checkpoint.root_text}")
    if check.pages:
        say("Its index.html, reports and workbooks are unaltered, but they are the sender's rendering.")
        say(f"To make your own from the checked entries, run: mrv report N --ledger {path} -o FILE", dim=True)
    _print_signing(view.signing, bool(check.checkpoint.note.signers) and not view.key)


def _print_signing(sentence: str, is_unchecked: bool) -> None:
    say(sentence + " To check it, give --public-key." * is_unchecked)


def _signed_by(what: str, key: SigningKey | None) -> str:
    return (
        f"Signed by {key.name}." if key else f"The {what} is unsigned: it does not show who made it. Sign with --key."
    )


@click.command("checkpoint", epilog="Example: mrv checkpoint -o 2025-03.checkpoint --key ledger.key")
@output_option
@key_option
@json_option
@ledger_option()
def checkpoint(output: Path, key: SigningKey | None, as_json: bool, workspace: Workspace) -> None:
    """Write a fingerprint of the ledger, for someone else to keep.

    With it, `mrv verify --checkpoint FILE` shows if entries are later cut off or rewritten.
    It says nothing about what the entries hold.
    Given a bundle as --ledger, it writes the checkpoint that the bundle holds.
    """
    proof = workspace.checkpoint(output, key)
    if as_json:
        print_json(proof.to_json())
        return
    say(f"Wrote {output}. Entries covered: {proof.checkpoint.size:,}. Root: {proof.checkpoint.root_text}")
    if workspace.is_bundle:
        say("Keep it, and check the next bundle with `mrv verify --bundle FILE --checkpoint` and this file.")
    else:
        say(_signed_by("checkpoint", key))
        say("Give a copy to someone who cannot write to the ledger.")


@click.command("bundle", epilog="Example: mrv bundle 3 4 -o kiln-2.zip --key ledger.key")
@click.argument("numbers", metavar="[N]...", nargs=-1, type=int)
@click.option("--project", metavar="ID", help="Include every entry of this project.")
@output_option
@key_option
@checkpoint_option("Make the bundle against this earlier checkpoint or bundle, which the verifier holds.")
@click.option(
    "--since",
    metavar="FILE",
    multiple=True,
    help="Prove that entries were only added since this checkpoint. May be repeated.",
)
@click.option("--no-pages", is_flag=True, help="Leave out index.html, the reports and the workbooks.")
@json_option
@ledger_option()
def bundle(
    numbers: tuple[int, ...],
    project: str | None,
    output: Path,
    key: SigningKey | None,
    checkpoint: str | None,
    since: tuple[str, ...],
    no_pages: bool,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Zip chosen entries with their files and proofs, for a verifier.

    It also has the entries that trust or revoke a key, and none of another project's.
    `mrv verify --bundle FILE` checks it with no ledger, as does the Python script inside.
    Commands that only read take it as --ledger FILE. Unzipped, its index.html opens in a browser.
    """
    if not numbers and not project:
        raise click.UsageError("give entry numbers, or --project")
    proof = workspace.bundle(
        output, numbers, project=project, key=key, checkpoint=checkpoint, since=since, with_pages=not no_pages
    )
    tell(proof.notices)
    if as_json:
        print_json(proof.to_json())
    else:
        share = f"{len(proof.numbers):,} of {proof.checkpoint.size:,}"
        say(f"Wrote {output}. Entries: {share}. Stored files: {proof.files:,}.")
        say(_signed_by("bundle", key))


@click.command("backup", epilog="Example: mrv backup -o 2025-03-31.db")
@output_option
@json_option
@ledger_option(opened=False)
def backup(output: Path, as_json: bool, workspace: Workspace) -> None:
    """Write a copy of the ledger, and check the copy.

    It is safe while others are recording. It writes over no file but an earlier backup of the same ledger.
    """
    made = workspace.backup(output)
    if as_json:
        print_json(made.to_json())
    else:
        say(f"Wrote {output}, and checked it. {_counts(made.integrity)}")


@click.command("restore", epilog="Example: mrv restore 2025-03-31.db")
@click.argument("file", type=FILE)
@json_option
@ledger_option(opened=False)
def restore(file: Path, as_json: bool, workspace: Workspace) -> None:
    """Check a backup, and put a copy of it in the ledger's place.

    The old file and its journal are set aside under new names. Nothing is deleted.
    """
    restored = workspace.restore(file)
    tell(restored.notices)
    if as_json:
        print_json(restored.to_json())
        return
    say(f"Restored {restored.file} from {file}, and checked it. {_counts(restored.integrity)}")
    if restored.set_aside:
        say(f"Set aside, and not deleted: {' and '.join(map(str, restored.set_aside))}")
    if restored.next_step:
        say(with_command(restored.next_step))


def _counts(integrity: Integrity) -> str:
    return f"Entries: {integrity.entries:,}. Stored files: {integrity.files:,}."
