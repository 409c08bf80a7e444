"""Formats of project files and of meter files, and what each makes of a file."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

import attrs

from mrvkit.notices import Notice

_LAST_STEP = re.compile(r"(?:^|[.\[])[^.\[]*$")


@attrs.frozen(kw_only=True, eq=False)
class ProjectFormat:
    """Reads the project files whose names have one of the `endings`, such as ".xlsx".

    `module` is a module, or its name. Its function `read_project(name, files)` returns a `Document`. For a file with
    several projects, `project_names(name, files)` names each as "FILE#PART". With `read_rows(file)`, which gives rows
    of text, the format serves for factor tables too. With `read_list(request)`, which takes a `ListRequest` and gives
    a `ListItem` for each row, it serves for lists. `restate(problem, document)` may give a list of problems that say
    the same in the format's own words.
    """

    endings: tuple[str, ...]
    title: str
    module: str | object


@attrs.frozen(kw_only=True, eq=False)
class MeterFormat:
    """Reads the meter files for which a project file writes `format = "ID"` beside `readings`.

    `module` is a module, or its name. Its function `read_channels(file)` takes a `Snapshot`, and returns a list of
    `Channel`. For a faulty file it raises `InputError`.
    """

    id: str
    title: str
    module: str | object


@attrs.frozen(kw_only=True)
class Channel:
    """One series of a meter file. A project file picks it with `column`, by its `name` or its `short_name`.

    Each reading is its start, its end, and its value or None. A time with no offset from UTC is on the site's clock.
    `unit` is empty if the file gives none. `warnings` are shown to whoever uses this channel.
    """

    name: str
    unit: str
    readings: Sequence[tuple[datetime, datetime, Decimal | None]]
    short_name: str = ""
    warnings: Sequence[str] = ()


@attrs.frozen
class Document:
    """A project file as nested tables and lists, as TOML would give them.

    `places` gives the line or cell of each key that has one. A format says what it has to tell the user as `notices`,
    or else as `warnings` in plain text.
    """

    name: str
    content: dict[str, Any]
    warnings: tuple[str, ...] = ()
    places: Mapping[str, str] = attrs.Factory(dict)
    format: ProjectFormat | None = None  # the core sets this
    notices: tuple[Notice, ...] = attrs.field(default=(), kw_only=True)

    @property
    def all_notices(self) -> list[Notice]:
        """The `notices`, and a notice for each of the `warnings`."""
        return [*self.notices, *(Notice.of("file-warning", text) for text in self.warnings)]

    def place_of(self, key: str) -> str:
        """The place of the key, or else of the nearest table that holds it."""
        key = key.partition(", ")[0]
        while key and key not in self.places:
            key = _LAST_STEP.sub("", key)
        return self.places.get(key, "")
