from __future__ import annotations

from pathlib import Path

import click

from mrvkit.files.threads import cores
from mrvkit_cli import proof_options as proof
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say, warn
from mrvkit_cli.output_file import may_be_evidence, not_replaced, writing
from mrvkit_ledger import Ledger
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.opening import looks_like_bundle
from mrvkit_ledger.proof.bundling import entries_of, write_bundle
from mrvkit_ledger.proof.checkpoints import Checkpoint


@click.command("bundle", epilog="Example: mrv bundle 3 4 -o kiln-2.zip --key ledger.key")
@click.argument("numbers", metavar="[N]...", nargs=-1, type=int)
@click.option("--project", metavar="ID", help="Include every entry of this project.")
@proof.output_option
@proof.key_option
@proof.checkpoint_option("Make the bundle against this earlier checkpoint or bundle, which the verifier holds.")
@click.option(
    "--since",
    metavar="FILE",
    multiple=True,
    help="Prove that entries were only added since this checkpoint. May be repeated.",
)
@click.option("--no-pages", is_flag=True, help="Leave out index.html, the reports and the workbooks.")
@json_option
@ledger_option()
def command(
    numbers: tuple[int, ...],
    project: str | None,
    output: Path,
    key: SigningKey | None,
    checkpoint: Checkpoint | None,
    since: tuple[str, ...],
    no_pages: bool,
    as_json: bool,
    ledger: Ledger,
) -> None:
    """Zip chosen entries with their files and proofs, for a verifier.

    No other entry is in it. `mrv verify --bundle FILE` checks it with no ledger, as does the Python script inside.
    Commands that only read take it as --ledger FILE. Unzipped, its index.html opens in a browser.
    """
    from mrvkit_cli.reports.bundle_pages import bundle_pages

    if not numbers and not project:
        raise click.UsageError("give entry numbers, or --project")
    chosen = [*numbers, *(entries_of(ledger, project) if project else ())]
    if ledger.omissions and output.exists() and output.samefile(ledger.path):
        raise click.UsageError("the name after -o is that of the bundle which is being read")
    with writing(output) as partial, proof.verifying(ledger) as on_hash:
        if may_be_evidence(output) and not looks_like_bundle(output):
            raise not_replaced(output, "bundle")
        bundled = write_bundle(
            ledger,
            chosen,
            partial,
            key,
            checkpoint=checkpoint,
            since=[proof.load_checkpoint(file) for file in since],
            pages=None if no_pages else bundle_pages,
            on_hash=on_hash,
            workers=cores(),
        )
    for warning in bundled.warnings:
        warn(warning)
    if as_json:
        contents = {"file": str(output), "numbers": bundled.numbers, "files": bundled.files}
        print_json({**contents, **proof.described(bundled.checkpoint), "warnings": bundled.warnings})
    else:
        share = f"{len(bundled.numbers):,} of {bundled.checkpoint.size:,}"
        say(f"Wrote {output}. Entries: {share}. Stored files: {bundled.files:,}.")
        say(proof.signing("bundle", key))
