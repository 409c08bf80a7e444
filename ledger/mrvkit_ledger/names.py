"""When two ids, or two people's names, are the same."""

from __future__ import annotations

import unicodedata

_NO_JOINERS = str.maketrans("", "", "-_.")


def key_of(name: str) -> str:
    """Return the form in which two ids or names are compared.

    Case, spacing, width, the kind of dash and invisible marks make no difference.
    """
    if name.isascii():
        return "".join(name.lower().split())
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", name).casefold())
    kinds = ((char, unicodedata.category(char)) for char in folded if not char.isspace())
    return "".join("-" if kind == "Pd" or char == "−" else char for char, kind in kinds if kind != "Cf")


def same_person(one: str, other: str) -> bool:
    """Return whether two names are one person's.

    A key's name has no spaces, so "Member A" and "member-a" are one person.
    """
    return person_key(one) == person_key(other)


def person_key(name: str) -> str:
    return key_of(name).translate(_NO_JOINERS)
