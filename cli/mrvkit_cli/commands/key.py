from __future__ import annotations

from pathlib import Path

import click

from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, say
from mrvkit_cli.output_file import writing
from mrvkit_cli.proof_options import output_option
from mrvkit_ledger.keys import PublicKey, SigningKey, public_half


@click.group("key", epilog="Example: mrv key new bank.example/ledger -o ledger.key")
@ledger_option(on_group=True, used=False)
def command() -> None:
    """Make a key to sign with, or show its public key."""


@command.command("new", epilog="Example: mrv key new bank.example/ledger -o ledger.key")
@click.argument("name")
@output_option
@json_option
@ledger_option(used=False)
def new(name: str, output: Path, as_json: bool) -> None:
    """Make a private key (Ed25519) to sign with. NAME says whose it is, and has no spaces."""
    key = SigningKey.generate(name)
    key.save(output)
    if as_json:
        print_json(_described(key.public, output))
    else:
        say(f"Wrote the private key to {output}. Keep it secret, and apart from the ledger.")
        say("Give this public key to whoever checks your signatures:")
        click.echo(_line(key.public), nl=False)


@command.command("show", epilog="Example: mrv key show ledger.key -o ledger.pub")
@click.argument("file", type=click.Path(path_type=Path, readable=False))
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Write it to this file.")
@json_option
@ledger_option(used=False)
def show(file: Path, output: Path | None, as_json: bool) -> None:
    """Print the public key, with which others can check your signature."""
    key = public_half(file)
    if output:
        with writing(output) as partial:
            partial.write_bytes(_line(key))
    if as_json:
        print_json(_described(key, file))
    elif output:
        say(f"Wrote the public key to {output}.")
    else:
        click.echo(_line(key), nl=False)


def _line(key: PublicKey) -> bytes:
    """In UTF-8 whatever the system's code page, as the name is part of the key and must not change."""
    return f"{key}\n".encode()


def _described(key: PublicKey, file: Path) -> dict[str, str]:
    return {"name": key.name, "public_key": str(key), "file": str(file)}
