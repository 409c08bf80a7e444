"""The keys that sign checkpoints and bundles."""

from mrvkit_ledger.keys import PublicKey, SigningKey, public_half, read_small_text

__all__ = ["PublicKey", "SigningKey", "public_half", "read_small_text"]
