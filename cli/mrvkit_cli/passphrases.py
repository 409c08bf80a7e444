"""Asks for a key's passphrase. It is never an argument, which other users and the shell's history could see."""

from __future__ import annotations

import os
import sys
from pathlib import Path

import click

from mrvkit import InputError, Problem
from mrvkit_app import PassphraseNeeded, SigningKey
from mrvkit_app.wording import inert


def passphrase_for(file: str | Path, *, is_new: bool = False, variable: str = "MRV_PASSPHRASE") -> str:
    """Return the passphrase from the environment or, failing that, from the keyboard or a pipe."""
    if given := os.environ.get(variable):
        return given
    question = inert(f"{'New passphrase' if is_new else 'Passphrase'} for {file}")
    if sys.stdin and sys.stdin.isatty():
        return str(click.prompt(question, hide_input=True, confirmation_prompt=is_new, err=True))
    click.echo(f"{question}:", err=True)
    if not (piped := sys.stdin.readline().rstrip("\r\n") if sys.stdin else ""):
        fix = f"type it in a terminal, or put it into the variable {variable}"
        raise InputError(Problem("", "this key needs a passphrase, and none was given", fix, str(file)))
    return piped


def unlocked_key(file: str) -> SigningKey:
    try:
        return SigningKey.load(file)
    except PassphraseNeeded:
        return SigningKey.load(file, passphrase_for(file))
