"""C2SP signed notes: lines of text, then a blank line and a line for each signature."""

from __future__ import annotations

import base64
import re

import attrs

from mrvkit_ledger.errors import Altered
from mrvkit_ledger.keys import PublicKey, SigningKey

_SIGNATURE = re.compile(r"— ([^\s+]+) ([A-Za-z0-9+/]{7,}=?=?)")
_CONTROL = re.compile("[\x00-\x09\x0b-\x1f]")


@attrs.frozen
class Note:
    """A signed note.

    `text` ends with a newline. Each signature is a key's name, and its id followed by what it signed.
    """

    text: str
    signatures: tuple[tuple[str, bytes], ...] = ()

    @classmethod
    def of(cls, text: str, key: SigningKey | None) -> Note:
        return cls(text, ((key.name, key.public.id + key.sign(text.encode())),) if key else ())

    @classmethod
    def parse(cls, whole: str) -> Note:
        """Raises ValueError. The text alone, which the specification would not accept, is an unsigned note."""
        if not whole.endswith("\n") or _CONTROL.search(whole):
            raise ValueError("it is not lines of text")
        text, blank, rest = whole.rpartition("\n\n")
        if not blank:
            return cls(whole)
        signatures = []
        for line in rest.removesuffix("\n").split("\n"):
            if not (match := _SIGNATURE.fullmatch(line)):
                raise ValueError("a line after the blank one is not a signature")
            signatures.append((match[1], base64.b64decode(match[2], validate=True)))
        note = cls(text + "\n", tuple(signatures))
        if str(note) != whole:
            raise ValueError("a signature is not in plain base64")
        return note

    def __str__(self) -> str:
        lines = "".join(f"— {name} {base64.b64encode(signed).decode()}\n" for name, signed in self.signatures)
        return f"{self.text}\n{lines}" if lines else self.text

    @property
    def signers(self) -> tuple[str, ...]:
        """The names of those who signed, as the note claims them. They are not checked here."""
        return tuple(name for name, _ in self.signatures)

    def require(self, key: PublicKey, what: str) -> None:
        """Raises Altered unless this key signed the text. Other keys' signatures count for nothing."""
        own = [signed[4:] for name, signed in self.signatures if (name, signed[:4]) == (key.name, key.id)]
        if not own:
            found = "is signed only by another key" if self.signatures else "is unsigned"
            raise Altered(f"{what} has no signature by the key {key.name}+{key.id.hex()}: it {found}")
        if not all(key.verifies(self.text.encode(), signature) for signature in own):
            raise Altered(f"{what} was altered: its signature by {key.name} does not hold")
