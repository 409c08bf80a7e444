"""Named Ed25519 keys, written as in C2SP's signed notes. A private key is a file of its own, never in the ledger."""

from __future__ import annotations

import base64
import codecs
import hashlib
import os
import re
import secrets
import unicodedata
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from mrvkit import InputError, Problem
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.errors import bad_file

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM

PRIVATE_PREFIX = "PRIVATE+KEY+"
_LOCKED = f"{PRIVATE_PREFIX}LOCKED"
_LOCKED_SEED = re.compile(r"PBKDF2-SHA256 ([1-9][0-9]{0,7}) AES-256-GCM ([A-Za-z0-9+/]{102}==)")
_ROUNDS = 600_000
_SHORTEST_PASSPHRASE = 8
_ED25519 = b"\x01"
_KEY = re.compile(r"([^\s+]+)\+([0-9a-fA-F]{8})\+([A-Za-z0-9+/]{44})")
_LONGEST_NAME = 200
_LARGEST_FILE = 2**17
_SHOW = "give the public key's line, as its owner sent it, or a file that holds it"


def _check_name(_key: object, _field: object, name: str) -> None:
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable() or " " in name or "+" in name:
        raise bad_file(
            f"'{name}' cannot name a key",
            f"use up to {_LONGEST_NAME} characters with no plus sign, such as bank.example/ledger or member-a",
        )


@attrs.frozen
class PublicKey:
    """Checks signatures. Its name is only a label: trust a key for who gave it to you."""

    name: str = attrs.field(validator=_check_name)
    raw: bytes = attrs.field(repr=False)

    @property
    def id(self) -> bytes:
        """Four bytes that tell which key made a signature."""
        return hashlib.sha256(self.name.encode() + b"\n" + _ED25519 + self.raw).digest()[:4]

    def __str__(self) -> str:
        return _written(self, self.raw)

    @classmethod
    def parse(cls, text: str, file: object = "") -> PublicKey:
        """Read NAME+ID+KEY. `file` is where the text came from, for an error."""
        text = text.strip()
        if text.startswith(PRIVATE_PREFIX):
            raise bad_file("this is a private key, and a public one is needed", _SHOW, file)
        if not (parts := _parts(text)):
            raise bad_file("this is not a public key of the form NAME+ID+KEY", _SHOW, file)
        name, key_id, raw = parts
        key = cls(name, raw)
        if key.id != key_id:
            fix = "copy it again, or have its owner write it to a file"
            raise bad_file("this public key does not match its own id, so it was copied wrongly", fix, file).advising(
                NextStep(Action.SHOW_KEY)
            )
        return key

    @classmethod
    def load(cls, text_or_path: str | os.PathLike[str]) -> PublicKey:
        """Read the key itself, or a file that holds it."""
        if isinstance(text_or_path, str) and "+" in text_or_path and not os.path.exists(text_or_path):
            return cls.parse(text_or_path)
        return cls.parse(read_small_text(Path(text_or_path), _SHOW), text_or_path)

    def verifies(self, message: bytes, signature: bytes) -> bool:
        from cryptography.exceptions import InvalidSignature
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

        try:
            Ed25519PublicKey.from_public_bytes(self.raw).verify(signature, message)
        except InvalidSignature:
            return False
        return True


class PassphraseNeeded(InputError):
    """A key's file is locked, and no passphrase was given."""


@attrs.frozen
class SigningKey:
    """Makes signatures. Whoever can read its file can sign, unless that has a passphrase.

    A key's `name` can have no spaces, so it has an underscore for each. `owner` is the name as the person writes it.
    """

    name: str = attrs.field(validator=_check_name)
    _seed: bytes = attrs.field(repr=False)
    owner: str = attrs.field(default=attrs.Factory(lambda self: self.name, takes_self=True), repr=False)

    @classmethod
    def generate(cls, name: str) -> SigningKey:
        return cls("_".join(name.split()), secrets.token_bytes(32), " ".join(name.split()))

    @classmethod
    def load(cls, path: str | os.PathLike[str], passphrase: str | None = None) -> SigningKey:
        """Read a key's file. Raise PassphraseNeeded if it is locked and there is no `passphrase`."""
        fix = "give the file that was written when the key was made"
        if str(path).startswith(PRIVATE_PREFIX):
            raise bad_file("a private key was given in place of its file's path", fix)
        first, fields = _lines_of(read_small_text(Path(path), fix))
        if first == _LOCKED:
            public = PublicKey.parse(fields.get("Key", ""), path)
            name, key_id, seed = public.name, public.id, _unlocked(fields.get("Seed", ""), public, passphrase, path)
        elif (parts := _parts(first.removeprefix(PRIVATE_PREFIX))) and first.startswith(PRIVATE_PREFIX):
            name, key_id, seed = parts
        else:
            raise bad_file(
                "this is a public key, which cannot sign" if parts else "this is not a private key", fix, path
            )
        key = cls(name, seed, fields.get("Owner", name))
        if key.public.id != key_id or "_".join(key.owner.split()) != name:
            raise bad_file(
                "this private key does not match its own id or name, so it is damaged", "restore it from a copy", path
            )
        return key

    def save(self, path: str | os.PathLike[str], passphrase: str | None = None) -> None:
        """Write a new file that only its owner can read. On Windows it has its folder's permissions."""
        if passphrase is None:
            lines = [PRIVATE_PREFIX + _written(self.public, self._seed)]
        else:
            lines = [_LOCKED, f"Key: {self.public}", f"Seed: {_locked(self._seed, self.public, passphrase)}"]
        lines += [f"Owner: {self.owner}"] if self.owner != self.name else []
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        except FileExistsError:
            raise bad_file("this file exists, and a key never replaces a file", "name a new file", path) from None
        except OSError as error:
            raise bad_file(str(error.strerror), "name a file in a folder that you may write to", path) from None
        try:
            with open(descriptor, "wb") as file:
                file.write("".join(f"{line}\n" for line in lines).encode())
                file.flush()
                os.fsync(descriptor)
        except BaseException:
            os.unlink(path)
            raise

    @cached_property
    def _private(self) -> Ed25519PrivateKey:
        from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

        return Ed25519PrivateKey.from_private_bytes(self._seed)

    @property
    def public(self) -> PublicKey:
        return PublicKey(self.name, self._private.public_key().public_bytes_raw())

    def sign(self, message: bytes) -> bytes:
        return self._private.sign(message)


def public_half(path: str | os.PathLike[str]) -> PublicKey:
    """Return the public key of a file that holds either half. That needs no passphrase."""
    first, fields = _lines_of(read_small_text(Path(path), "give a key's file"))
    if first == _LOCKED:
        return PublicKey.parse(fields.get("Key", ""), path)
    return SigningKey.load(path).public if first.startswith(PRIVATE_PREFIX) else PublicKey.load(Path(path))


def _lines_of(text: str) -> tuple[str, dict[str, str]]:
    """Return the first line of a private key's file, and the others by their labels."""
    first, *others = [line.strip() for line in text.splitlines()] or [""]
    return first, {label: value for label, _, value in (line.partition(": ") for line in others)}


def _cipher(passphrase: str, salt: bytes, rounds: int) -> AESGCM:
    """A browser has these two built in, and no stronger way to turn a passphrase into a key."""
    from cryptography.hazmat.primitives.ciphers.aead import AESGCM

    typed = unicodedata.normalize("NFKC", passphrase).encode(errors="replace")
    return AESGCM(hashlib.pbkdf2_hmac("sha256", typed, salt, rounds))


def _locked(seed: bytes, public: PublicKey, passphrase: str) -> str:
    if len(passphrase.strip()) < _SHORTEST_PASSPHRASE:
        raise bad_file("this passphrase is too short", f"use {_SHORTEST_PASSPHRASE} characters or more")
    salt, nonce = secrets.token_bytes(16), secrets.token_bytes(12)
    sealed = _cipher(passphrase, salt, _ROUNDS).encrypt(nonce, seed, str(public).encode())
    return f"PBKDF2-SHA256 {_ROUNDS} AES-256-GCM {base64.b64encode(salt + nonce + sealed).decode()}"


def _unlocked(text: str, public: PublicKey, passphrase: str | None, path: object) -> bytes:
    from cryptography.exceptions import InvalidTag

    if not (match := _LOCKED_SEED.fullmatch(text)):
        raise bad_file("this private key is damaged", "restore it from a copy", path)
    if not passphrase:
        raise PassphraseNeeded(Problem("", "this key is locked with a passphrase", "give its passphrase", str(path)))
    data = base64.b64decode(match[2])
    try:
        return _cipher(passphrase, data[:16], int(match[1])).decrypt(data[16:28], data[28:], str(public).encode())
    except InvalidTag:
        raise bad_file("the passphrase does not open this key", "check the passphrase, and try again", path) from None


def _written(key: PublicKey, material: bytes) -> str:
    return f"{key.name}+{key.id.hex()}+{base64.b64encode(_ED25519 + material).decode()}"


def _parts(text: str) -> tuple[str, bytes, bytes] | None:
    """Return the name, the id and the 32 bytes of an Ed25519 key."""
    if not (match := _KEY.fullmatch(text)):
        return None
    material = base64.b64decode(match[3])
    return (match[1], bytes.fromhex(match[2]), material[1:]) if material.startswith(_ED25519) else None


def read_small_text(path: Path, fix: str) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FILE)
    except OSError as error:
        raise bad_file(f"this file cannot be read: {error.strerror}", fix, path) from None
    # PowerShell's > writes UTF-16, and Notepad a byte-order mark.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").strip()
