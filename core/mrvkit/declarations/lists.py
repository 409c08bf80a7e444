"""A list whose items are the rows of a file: what a format is asked for, and what it gives back."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any, Literal

import attrs

from mrvkit.files.snapshots import Snapshot

ListKind = Literal["quantity", "whole", "date", "time", "flag", "text", "table"]


@attrs.frozen
class ListField:
    """What a list's items hold. A table has `fields`; `shorthand` names the one that a bare text stands for."""

    name: str
    kind: ListKind
    is_list: bool = False
    fields: tuple[ListField, ...] = ()
    shorthand: str = ""


@attrs.frozen(kw_only=True)
class ListRequest:
    """A list that a project file writes as `{ rows = "FILE", ... }`."""

    key: str  # its place in the project file, for messages
    stated: Mapping[str, Any]  # the keys beside rows, without source and evidence
    file: Snapshot
    item: ListField
    country: str
    warn: Callable[..., None]  # takes a message that says what was assumed, and optionally its `code`


@attrs.frozen
class ListItem:
    """An item as TOML would give it, and where it stands in its file, such as "row 7"."""

    raw: Any
    place: str
