"""A table of inputs that is kept in a file of its own, so that many projects can name it."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit.errors import InputError
from mrvkit.project.document import parse_toml
from mrvkit.project.extends import Layer
from mrvkit.project.scalars import read_text, unknown_keys
from mrvkit.project.session import Slot


def with_shared_keys(table: dict[str, Any], slot: Slot, file_key: str) -> dict[str, Any]:
    """The keys of the file that `file_key` names, under the table's own. Each keeps that file's source and folder."""
    session, key = slot.session, f"{slot.key}.{file_key}"
    file = session.files.open(read_text(table[file_key], key), key)
    try:
        document = parse_toml(file.name, file.read())
        source = read_text(document.content["source"], "source") if "source" in document.content else ""
    except InputError as error:
        raise InputError(*(attrs.evolve(problem, file=file.name) for problem in error.problems)) from None
    for notice in document.notices:
        session.trace.tell(notice.about(key))
    layer = Layer(document=document, stage="", source=source or session.header.source, period=None, without=())
    shared = {name: raw for name, raw in document.content.items() if name != "source" and name not in table}
    if file_key in document.content:
        session.problems += [
            attrs.evolve(problem, file=file.name) for problem in unknown_keys({file_key: ""}, (), slot.key)
        ]
    session.origins.update((f"{slot.key}.{name}", layer) for name in shared)
    return shared | table
