"""Inputs that are declared as optional, but without which a project gets no result. Templates mark them."""

from __future__ import annotations

from collections.abc import Sequence

import attrs


@attrs.frozen(init=False)
class Need:
    """One of these keys is needed, and the first is the usual one. A table of inputs lists these in `needs`.

    With `when`, it is needed only if that key, or any of those keys, is given; with `being` too, only if that is one of
    these choices, of which the first is the usual one. A key may lead into a table, as "heat.supplied" does.
    `items` is how many a list usually needs. Templates mark what this says. It refuses nothing: that is for `validate`.
    """

    keys: tuple[str, ...]
    when: tuple[str, ...]
    being: tuple[str, ...]
    items: int

    def __init__(
        self, *keys: str, when: str | Sequence[str] = (), being: str | Sequence[str] = (), items: int = 1
    ) -> None:
        self.__attrs_init__(keys, _several(when), _several(being), items)
        if not keys or (self.being and len(self.when) != 1):
            raise TypeError("a Need has at least one key, and `being` goes with one key in `when`")


def _several(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(names)


def needs_of(inputs: type) -> list[Need]:
    """A plugin may have an input that is itself called `needs`."""
    declared = getattr(inputs, "needs", ())
    return [need for need in declared if isinstance(need, Need)] if isinstance(declared, list | tuple) else []
