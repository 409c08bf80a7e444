"""Plugins that read things: formats of project and meter files, lists from rows, and sources of figures."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any, Literal, TypeVar

import attrs

from mrvkit.declarations.context import Context
from mrvkit.errors import InputError, Problem
from mrvkit.files import Files, Snapshot
from mrvkit.notices import Notice
from mrvkit.quantities.numbers import ONE
from mrvkit.quantities.terms import cited
from mrvkit.quantities.trace import Correction
from mrvkit.quantities.units import Unit
from mrvkit.quantities.value import Interval, Value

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
        """Return the place of the key, or else of the nearest table that holds it."""
        key = key.partition(", ")[0]
        while key and key not in self.places:
            key = _LAST_STEP.sub("", key)
        return self.places.get(key, "")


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
    # Takes the places that were used, and those that were passed over. A bundle warns of the latter.
    note_rows: Callable[[Iterable[str], Iterable[str]], None] = lambda used, passed_over: None
    most_items: int | None = None  # a longer list is refused, so a format need not read all of it

    def too_long(self) -> InputError:
        """Return the refusal of a list that has more than `most_items`."""
        cause = f"with {self.file.name}, this project's lists have more than {most_list_items():,} items"
        fix = (
            "add up the rows that are alike, or split the project into shorter periods. If the computer has "
            f"about 25 MB of memory for each 1,000 items, you can raise the limit with the variable {_LIMIT_VARIABLE}"
        )
        return InputError(Problem(self.key, cause, fix))


_LIMIT_VARIABLE = "MRV_MOST_LIST_ITEMS"
_MOST_LIST_ITEMS = 50_000


def most_list_items() -> int:
    """Return how many items the lists of one project may take from files."""
    given = os.environ.get(_LIMIT_VARIABLE, "").strip()
    if given and not (given.isascii() and given.isdigit()):
        raise InputError(Problem(_LIMIT_VARIABLE, f"'{given}' is not a whole number", "write only digits"))
    return int(given or _MOST_LIST_ITEMS)


@attrs.frozen
class ListItem:
    """An item as TOML would give it, and where it stands in its file, such as "row 7"."""

    raw: Any
    place: str


Inputs = TypeVar("Inputs")
Fill = Literal["low", "high"]
"""How a meter's data gaps are filled. The engine takes the way that gives the lower reductions."""


@attrs.frozen(kw_only=True, eq=False)
class FigureSource:
    """Gives the figure wherever a project file writes `{ KEY = ... }` for a quantity.

    `module` is a module, or its name. Its function `read_figure(request)` returns a `Value` or a `Meter`.
    `options` are the other keys that may stand beside `key`; None leaves it to the source to refuse unknown ones.
    """

    key: str
    title: str
    module: str | object
    options: tuple[str, ...] | None = ()


@attrs.frozen(kw_only=True)
class FigureRequest:
    """One quantity of a project file, as a source of figures is asked for it."""

    key: str  # its place in the file, for messages
    stated: Mapping[str, Any]  # the table that the user wrote, without source, evidence and uncertainty
    units: tuple[Unit, ...]  # the figure's unit must convert to one of these; empty if any unit will do
    level: bool | None  # averaged over time, as a temperature is, and not added up; None to go by the unit
    signed: bool  # whether it may be negative
    country: str  # the country that is named nearest to the figure, or else the project's
    context: Context  # the period, the factor tables and warnings, as a hook has them
    files: Files  # open files only through this: they are stored with the entry, and replay finds them here
    _read_inputs: Callable[[type], Any]
    _locate_table: Callable[[str], str]
    _read_channels: Callable[[str, Snapshot], list[Channel]] = lambda name, file: []
    _beside: Mapping[str, Any] = attrs.Factory(dict)

    def inputs(self, declared: type[Inputs]) -> Inputs:
        """Return what is stated, read as a methodology's `Inputs` are: checked, traced and recorded."""
        inputs: Inputs = self._read_inputs(declared)
        return inputs

    def choice_beside(self, name: str) -> str:
        """Return a choice that stands in the same table as the figure, such as the project's technology; or empty."""
        stated = self._beside.get(name, "")
        return str(stated.get("value", "") if isinstance(stated, dict) else stated).strip().casefold()

    def table_named(self, name: str) -> str:
        """Return the name for `context.row`.

        A user's table lies beside the file that names it, even an extended one.
        """
        return self._locate_table(name)

    def channels(self, meter_format: str, file: Snapshot) -> list[Channel]:
        """Return a file as the `MeterFormat` with this id reads it. That format's plugin is recorded with the entry."""
        return self._read_channels(meter_format, file)

    def figure(self, number: int | str | Decimal, unit: str, source: str) -> Value:
        """Return a number that the source has read, with words that say where. Return it, and it becomes the input."""
        return cited("", number, unit, source)


class Meter(ABC):
    """Readings over the whole period. It is read once, however often the engine calculates."""

    @property
    @abstractmethod
    def unit(self) -> Unit:
        """The unit of `rows`. Readings of power or flow for a total are already multiplied by their time."""

    @property
    @abstractmethod
    def finest(self) -> Interval:
        """The interval that the readings are by, or the next longer one."""

    @property
    @abstractmethod
    def is_level(self) -> bool:
        """Whether the readings are averaged, and not added up."""

    @abstractmethod
    def rows(self, interval: Interval, fill: Fill) -> tuple[Decimal, ...]:
        """Return one figure for each row of `Period.edges(interval)`.

        A longer reading is shared among its rows by time.
        """

    def figure(self, fill: Fill) -> Decimal:
        """Return the period's total or, for a level, its average."""
        return self.rows("period", fill)[0]

    @property
    def resolution(self) -> Interval:
        """`finest`, or a shorter interval if the rows of that would mix readings."""
        return self.finest

    @property
    def varies(self) -> bool:
        """Whether any two readings differ."""
        return len(set(self.rows(self.finest, "low"))) > 1

    @property
    def needs_filling(self) -> bool:
        """Whether the readings have a data gap that changes the figure."""
        return self.figure("low") != self.figure("high")

    def filled(self, interval: Interval) -> frozenset[int]:
        """Return the rows that a data gap touches."""
        pairs = zip(self.rows(interval, "low"), self.rows(interval, "high"), strict=True)
        return frozenset(row for row, (low, high) in enumerate(pairs) if low != high)

    def running_share(self, above: Decimal, fill: Fill) -> Decimal:
        """Return the share of the period in which a level is above this fraction of its highest reading."""
        rows = self.rows("hour", fill)
        least = above * max(rows)
        return ONE * sum(row > least for row in rows) / len(rows)

    def warnings(self, fill: Fill) -> list[str]:
        """Return what to tell the user about the readings. By default, it reports a data gap."""
        filled = f"the readings have a data gap. It was filled {fill}, because that gives the lower reductions"
        return [filled] if self.needs_filling else []

    def alerts(self, fill: Fill) -> list[str]:
        """Signs that the readings are almost certainly wrong. They need not be among `warnings` too."""
        return []

    def notices(self, fill: Fill) -> list[Notice]:
        """Return the alerts and warnings with their codes and days. The engine reads only these, and adds the key."""
        alerts = (Notice.of("meter-alert", text, severity="alert") for text in self.alerts(fill))
        return [*alerts, *(Notice.of("meter-warning", text) for text in self.warnings(fill))]

    def corrections(self) -> list[Correction]:
        """Return the corrections that make these readings differ from what an earlier version read."""
        return []

    def record(self, fill: Fill) -> dict[str, Any] | None:
        """Return what was done with a file, as docs/readings.md lists it: JSON with no floats and only ASCII keys."""
        return None

    def identities(self) -> tuple[str, ...]:
        """Return text that is the same wherever the same meter is read, so that a ledger can tell if it is claimed
        twice.
        """
        return ()
