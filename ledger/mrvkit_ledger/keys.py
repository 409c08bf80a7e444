"""Named Ed25519 keys, written as in C2SP's signed notes. A private key is a file of its own, never in the ledger."""

from __future__ import annotations

import base64
import codecs
import hashlib
import os
import re
import secrets
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import attrs

from mrvkit import InputError, Problem
from mrvkit_ledger.actions import Action, NextStep

if TYPE_CHECKING:
    from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey

PRIVATE_PREFIX = "PRIVATE+KEY+"
_ED25519 = b"\x01"
_KEY = re.compile(r"([^\s+]+)\+([0-9a-fA-F]{8})\+([A-Za-z0-9+/]{44})")
_LONGEST_NAME = 200
_LARGEST_FILE = 2**17
_SHOW = "give the public key's line, as its owner sent it, or a file that holds it"


def _refusal(cause: str, fix: str, file: object = "") -> InputError:
    return InputError(Problem("", cause, fix, str(file)))


def _check_name(_key: object, _field: object, name: str) -> None:
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable() or " " in name or "+" in name:
        raise _refusal(
            f"'{name}' cannot name a key",
            f"use up to {_LONGEST_NAME} characters with no space or plus sign, such as bank.example/ledger or member-a",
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
            raise _refusal("this is a private key, and a public one is needed", _SHOW, file)
        if not (parts := _parts(text)):
            raise _refusal("this is not a public key of the form NAME+ID+KEY", _SHOW, file)
        name, key_id, raw = parts
        key = cls(name, raw)
        if key.id != key_id:
            fix = "copy it again, or have its owner write it to a file"
            raise _refusal("this public key does not match its own id, so it was copied wrongly", fix, file).advising(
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


@attrs.frozen
class SigningKey:
    """Makes signatures. Whoever can read its file can sign."""

    name: str = attrs.field(validator=_check_name)
    _seed: bytes = attrs.field(repr=False)

    @classmethod
    def generate(cls, name: str) -> SigningKey:
        return cls(name, secrets.token_bytes(32))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> SigningKey:
        fix = "give the file that was written when the key was made"
        if str(path).startswith(PRIVATE_PREFIX):
            raise _refusal("a private key was given in place of its file's path", fix)
        text = read_small_text(Path(path), fix)
        parts = _parts(text.removeprefix(PRIVATE_PREFIX))
        if not parts or not text.startswith(PRIVATE_PREFIX):
            raise _refusal(
                "this is a public key, which cannot sign" if parts else "this is not a private key", fix, path
            )
        name, key_id, seed = parts
        key = cls(name, seed)
        if key.public.id != key_id:
            raise _refusal(
                "this private key does not match its own id, so it is damaged", "restore it from a copy", path
            )
        return key

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a new file that only its owner can read. On Windows it has its folder's permissions."""
        try:
            descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600)
        except FileExistsError:
            raise _refusal("this file exists, and a key never replaces a file", "name a new file", path) from None
        except OSError as error:
            raise _refusal(str(error.strerror), "name a file in a folder that you may write to", path) from None
        try:
            with open(descriptor, "wb") as file:
                file.write(f"{PRIVATE_PREFIX}{_written(self.public, self._seed)}\n".encode())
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
    """Return the public key of a file that holds either half."""
    private = read_small_text(Path(path), "give a key's file").startswith(PRIVATE_PREFIX)
    return SigningKey.load(path).public if private else PublicKey.load(Path(path))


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
        raise _refusal(f"this file cannot be read: {error.strerror}", fix, path) from None
    # PowerShell's > writes UTF-16, and Notepad a byte-order mark.
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    return data.decode("utf-16" if wide else "utf-8-sig", errors="replace").strip()
