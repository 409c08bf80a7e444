"""What the readers of one project file share."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from mrvkit.compat import Guesses
from mrvkit.declarations.context import Context
from mrvkit.declarations.fields import Spec
from mrvkit.declarations.readers import Meter
from mrvkit.errors import Problem
from mrvkit.files import Files
from mrvkit.project.extends import FilesBeside, Layer
from mrvkit.project.header import Header
from mrvkit.project.profiles import TimeProfile
from mrvkit.project.scalars import read_text, read_texts
from mrvkit.quantities.trace import Trace
from mrvkit.quantities.value import Value
from mrvkit.record import Input
from mrvkit.registry import AnyReader, Registry

PROVENANCE_KEYS = ("source", "evidence")


@attrs.define
class Lists:
    """What a project's lists have taken from their files."""

    items: int = 0
    _used: dict[str, set[str]] = attrs.Factory(dict)
    _passed_over: dict[str, set[str]] = attrs.Factory(dict)

    def note_rows(self, file: str, used: Iterable[str], passed_over: Iterable[str]) -> None:
        self._used.setdefault(file, set()).update(used)
        self._passed_over.setdefault(file, set()).update(passed_over)

    def unused_rows(self) -> dict[str, frozenset[str]]:
        """Return, by file, the places that one list passed over and no other used."""
        return {file: frozenset(places - self._used[file]) for file, places in self._passed_over.items()}


@attrs.define(kw_only=True, eq=False, repr=False)
class Session:
    header: Header
    files: Files
    registry: Registry
    context: Context
    trace: Trace
    meters: dict[str, Meter]  # by key; kept from one pass to the next, so each file is read once
    filled_high: frozenset[str]  # the keys of the meters whose data gaps are filled high
    guesses: Guesses  # kept from one pass to the next too
    sources: list[AnyReader] = attrs.Factory(list)  # those that gave a figure or a list
    lists: Lists = attrs.Factory(Lists)
    inputs: list[Input] = attrs.Factory(list)
    conditional: list[str] = attrs.Factory(list)  # keys of the choices that are given, and may have no say
    problems: list[Problem] = attrs.Factory(list)
    origins: dict[str, Layer] = attrs.Factory(dict)  # of the keys that an extended or a shared file gives
    mark_is_settled: dict[str, bool] = attrs.Factory(dict)  # by file: whether its figures show their decimal mark
    capacities: Mapping[str, object] = attrs.Factory(dict)  # by key: those that an extended file states
    layer: Layer | None = None  # the extended file that is being read
    profiles: list[TimeProfile] = attrs.Factory(list)  # of the figures that may differ from year to year
    in_source: bool = False  # whether the inputs of a source of figures are being read
    restates: bool = True  # whether names, dates and choices are recorded among the inputs

    def within(self, layer: Layer) -> Session:
        """Return a session for reading what an extended file gives, with that file's own source and folder."""
        header, files = attrs.evolve(self.header, source=layer.source), FilesBeside(self.files, layer)
        return attrs.evolve(self, header=header, files=files, layer=layer)

    def follow(self, profile: TimeProfile) -> Value:
        """Return the figure for the whole period, and keep its profile for the years."""
        whole = profile.for_hooks()
        if self.in_source:  # a calculated figure is shared between the years as one
            whole.by_days = whole.in_part = None
        else:
            self.profiles.append(profile)
        return whole

    @property
    def depends_on_natures(self) -> bool:
        """Whether any figure is taken for other days than those that it is given for."""
        period = self.header.project.period
        is_scaled = any(layer.period and not layer.period.is_as_long_as(period) for layer in self.origins.values())
        is_dated = bool(self.meters) or any(profile.is_by_year for profile in self.profiles)
        return is_scaled or is_dated or len(period.twelve_months()) > 1


@attrs.define(eq=False, repr=False)
class Slot:
    """A place in the project file, and what is written there. `country` is the nearest one."""

    raw: Any
    key: str
    spec: Spec
    session: Session
    country: str
    label: str = ""
    part_of: str = ""  # the key of the figure that this is a part of
    year: str = ""  # if it is one of a figure's years
    beside: dict[str, Any] | None = None  # the table that holds it

    def provenance(self) -> tuple[str, tuple[str, ...]]:
        """Return its own source, if it states one, and its evidence files, which are read now to be stored."""
        stated = self.raw if isinstance(self.raw, dict) else {}
        source = read_text(stated["source"], f"{self.key}.source") if "source" in stated else ""
        if "evidence" not in stated:
            return source, ()
        key = f"{self.key}.evidence"
        names = read_texts(stated["evidence"], key)
        return source, tuple(self.session.files.open(name, key).name for name in names)

    def record(self, value: str, origin: str, **details: Any) -> None:
        spec = self.spec
        self.session.inputs.append(
            Input(
                key=self.key,
                value=value,
                origin=origin,
                role=spec.role,
                description=spec.description,
                symbol=spec.symbol,
                method=spec.method,
                frequency=spec.frequency,
                capacity=str(self.raw.get("capacity", "")) if isinstance(self.raw, dict) else "",
                label=self.label,
                part_of=self.part_of,
                planned_allowed=spec.planned_allowed,
                inherited_from=self.session.layer.name if self.session.layer else "",
                **details,
            )
        )
