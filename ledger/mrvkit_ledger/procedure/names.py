"""When two ids, or two people's names, are the same."""

from __future__ import annotations

import unicodedata


def key_of(name: str) -> str:
    """Case, spacing, width, the kind of dash and invisible marks make no difference."""
    if name.isascii():
        return "".join(name.lower().split())
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    kinds = ((char, unicodedata.category(char)) for char in folded if not char.isspace())
    return "".join("-" if kind == "Pd" or char == "−" else char for char, kind in kinds if kind != "Cf")
