"""Keys: making one, and trusting or revoking a verifier's."""

from __future__ import annotations

from datetime import date
from pathlib import Path

import click

from mrvkit_app import Actor, PassphraseNeeded, PublicKey, SigningKey, Workspace
from mrvkit_cli.options import date_option, json_option, ledger_option, output_option, step_options
from mrvkit_cli.output import print_json, say, say_wrapped, show_recorded
from mrvkit_cli.passphrases import passphrase_for, unlocked_key


@click.group("key", epilog="Example: mrv key new bank.example/ledger -o ledger.key")
@ledger_option(on_group=True)
def key() -> None:
    """Make a key to sign with, and say which verifiers' keys the ledger trusts."""


@key.command("new", epilog="Example: mrv key new bank.example/ledger -o ledger.key")
@click.argument("name")
@output_option
@click.option("--passphrase", "is_locked", is_flag=True, help="Lock the file with a passphrase, which is asked for.")
@json_option
@ledger_option(used=False)
def new(name: str, output: Path, is_locked: bool, as_json: bool, workspace: Workspace) -> None:
    """Make a private key (Ed25519) to sign with. NAME says whose it is."""
    public = workspace.new_key(name, output, passphrase=passphrase_for(output, is_new=True) if is_locked else None)
    if as_json:
        print_json(_described(public, output))
    else:
        say(f"Wrote the private key to {output}. Keep it secret, and apart from the ledger.")
        say("Give this public key to whoever checks your signatures:")
        click.echo(_line(public), nl=False)


@key.command("show", epilog="Example: mrv key show ledger.key -o ledger.pub")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write it to this file.")
@json_option
@ledger_option(used=False)
def show_key(file: Path, output: Path | None, as_json: bool, workspace: Workspace) -> None:
    """Print the public key, with which others can check your signature."""
    public = workspace.public_key(file, output)
    if as_json:
        print_json(_described(public, file))
    elif output:
        say(f"Wrote the public key to {output}.")
    else:
        click.echo(_line(public), nl=False)


@key.command("lock", epilog="Example: mrv key lock verifier.key -o locked.key")
@click.argument("file")
@output_option
@json_option
@ledger_option(used=False)
def lock(file: str, output: Path, as_json: bool, workspace: Workspace) -> None:
    """Write the same key into a new file, with a new passphrase."""
    try:
        own, variable = SigningKey.load(file), "MRV_PASSPHRASE"
    except PassphraseNeeded:
        own, variable = unlocked_key(file), "MRV_NEW_PASSPHRASE"
    public = workspace.lock_key(own, output, passphrase_for(output, is_new=True, variable=variable))
    if as_json:
        print_json(_described(public, output))
    else:
        say(f"Wrote the key to {output}, with a passphrase. Once you have tried it, delete {file}.")


@key.command("trust", epilog="Example: mrv key trust verifier.pub --role verifier")
@click.argument("public_key", metavar="FILE.pub")
@click.option("--role", metavar="ROLE", default="verifier", help="What the key's owner is. The only role is verifier.")
@click.option("--note", metavar="TEXT", default="", help="How you confirmed whose key it is. Every bundle shows this.")
@step_options
def trust(public_key: str, role: str, note: str, actor: Actor, as_json: bool, workspace: Workspace) -> None:
    """Trust a verifier's public key.

    From the first such entry on, every closure and every sign-off in this ledger needs a key that is trusted.
    """
    show_recorded([workspace.trust_key(PublicKey.load(public_key), actor, role=role, note=note)], as_json)


@key.command("revoke", epilog='Example: mrv key revoke verifier.pub --reason "The laptop was lost" --date 2025-03-01')
@click.argument("public_key", metavar="FILE.pub")
@click.option("--reason", metavar="TEXT", required=True, help="Why it is no longer trusted. Every bundle shows this.")
@date_option("--date", "--from", "since", help="Also flag what it has signed since this day, in UTC.", required=False)
@step_options
def revoke(
    public_key: str,
    reason: str,
    since: date | None,
    actor: Actor,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Stop trusting a key. What it signed off earlier stays verified.

    In place of the file, you can give the key's line from `mrv key list`, or its NAME+ID.
    """
    revoked = workspace.revoke_key(workspace.trusted_keys().key_for(public_key), reason, actor, since=since)
    show_recorded([revoked], as_json)


@key.command("list", epilog="Example: mrv key list")
@json_option
@ledger_option()
def list_keys(as_json: bool, workspace: Workspace) -> None:
    """List the keys that the ledger trusts, and those that it has revoked."""
    listed = workspace.trusted_keys()
    if as_json:
        print_json(listed.to_json())
        return
    for each in listed.keys:
        reach = f", from {each.since}" if each.since else ""
        say(each.key, bold=True)
        decision = f"{'Trusted' if each.trusts else 'Revoked'} in entry {each.entry}{reach}"
        say_wrapped(": ".join(filter(None, [decision, each.text])), "  ")
    say(listed.rule)


def _line(key: PublicKey) -> bytes:
    """In UTF-8 whatever the system's code page, as the name is part of the key and must not change."""
    return f"{key}\n".encode()


def _described(key: PublicKey, file: Path) -> dict[str, str]:
    return {"name": key.name, "public_key": str(key), "file": str(file)}
