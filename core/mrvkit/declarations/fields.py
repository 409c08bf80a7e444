"""Declaring inputs. Validation, templates, monitoring plans and the reference pages all come from these.

The annotation says what a field holds and whether it is required: `Value`, `bool`, `int`, `str`, `date`, `datetime`,
a `Literal` of choices, another attrs class, or a `list` of any of them; with `| None` it may be left out.
"""

from __future__ import annotations

import types
import typing
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from functools import cache, cached_property
from operator import ge, gt, le, lt
from typing import Any, Literal, TypedDict, Unpack

import attrs

from mrvkit.quantities.units import parse_unit
from mrvkit.quantities.value import Value

Role = Literal["monitored", "fixed"]
Nature = Literal["amount", "level", "yearly"]
"""How a quantity stands to time: it adds up, it holds at each moment, or it is a reference for one year."""
Bound = int | str
ANY_UNIT = "*"
_METADATA = "mrvkit"


@attrs.frozen(kw_only=True)
class Range:
    """What is possible, in the field's first unit. Anything else is an error."""

    minimum: Bound | None = None
    above: Bound | None = None
    maximum: Bound | None = None
    below: Bound | None = None

    def __contains__(self, number: Decimal) -> bool:
        tests = ((self.minimum, ge), (self.above, gt), (self.maximum, le), (self.below, lt))
        return all(bound is None or holds(number, Decimal(bound)) for bound, holds in tests)

    def __str__(self) -> str:
        words = {"at least": self.minimum, "above": self.above, "at most": self.maximum, "below": self.below}
        return " and ".join(f"{word} {bound}" for word, bound in words.items() if bound is not None)


NOT_NEGATIVE = Range(minimum=0)
POSITIVE = Range(above=0)
SIGNED = Range()
FRACTION = Range(minimum=0, maximum=1)
EFFICIENCY = Range(above=0, maximum=1)


@attrs.frozen
class Default:
    """The figure that a text prescribes when the project has none, in the field's first unit."""

    number: Bound
    source: str


class Options(TypedDict, total=False):
    """What `monitored` and `fixed` take beside a symbol, a unit and a description."""

    default: Default  # the figure to use if the project gives none, with its source
    within: Range  # a figure outside this range is an error. By default, only a negative figure is refused
    usual: Mapping[str, tuple[Bound, Bound]]  # for each unit, the range outside which a figure gets a warning
    believable: Mapping[str, tuple[Bound, Bound]]  # the same for an alert. By default, five times beyond `usual`
    nature: Nature  # "amount", "level" or "yearly". Only a rate, a ratio, a temperature or a pressure needs none
    level: bool  # the same as nature="level"; False is the same as nature="amount"
    yearly: bool  # the same as nature="yearly"
    ratio_of: Literal["mass", "volume", "energy"]  # for a ratio: a unit of another basis, such as vol%, is refused
    never_raises: bool  # giving it can only lower the reductions; the test kit checks that
    justify: str  # the place in the text that allows the project's own figure only with a rational explanation
    planned_allowed: str  # the place in the text that lets a planned figure stand in for a monitored one
    method: str  # how the text says to measure it
    frequency: str  # how often it says to measure it
    at_least: int  # the fewest items in a list
    at_most: int  # the most items in a list


@attrs.frozen(kw_only=True)
class Spec:
    description: str
    symbol: str = ""
    units: tuple[str, ...] = ()
    role: Role = "fixed"
    default: Any = None
    within: Range = NOT_NEGATIVE
    usual: Mapping[str, tuple[Bound, Bound]] = attrs.Factory(dict)
    believable: Mapping[str, tuple[Bound, Bound]] = attrs.Factory(dict)
    declared_nature: Nature | None = None
    level: bool | None = None
    yearly: bool = False
    ratio_of: str = ""
    never_raises: bool = False
    for_record: bool = False
    conditional: bool = False
    may_be_number: bool = False
    names_item: bool = False
    governs_table: bool = False
    justify: str = ""
    planned_allowed: str = ""
    method: str = ""
    frequency: str = ""
    at_least: int = 0
    at_most: int | None = None

    @cached_property
    def nature(self) -> Nature | None:
        """The nature that is declared, or that the unit shows. None if both leave a doubt, and for a setting."""
        if self.declared_nature or self.level:
            return self.declared_nature or "level"
        if self.yearly or self.level is False:
            return "yearly" if self.yearly else "amount"
        return "level" if self._has_unit_of_a_level else None

    @property
    def is_per_year(self) -> bool:
        """Whether the figure is for one year whatever the period is, so that "/yr" in its unit changes nothing."""
        return self.yearly or self.nature == "yearly"

    @property
    def _has_unit_of_a_level(self) -> bool:
        if not self.units or self.units[0] == ANY_UNIT:
            return False
        unit = parse_unit(self.units[0])
        if not unit.dimension:
            return unit.is_ratio or bool(self.ratio_of) or 1 in (self.within.maximum, self.within.below)
        return unit.is_temperature or unit.is_rate or "/" in unit.text or unit.fits(parse_unit("Pa"))


def _declare(spec: Spec) -> Any:
    return attrs.field(default=None, kw_only=True, metadata={_METADATA: spec})


def _quantity(role: Role, symbol: str, unit: str | Sequence[str], description: str, options: Options) -> Any:
    units = (unit,) if isinstance(unit, str) else tuple(unit)
    if options.get("within") == EFFICIENCY:
        options.setdefault("usual", {"": ("0.05", 1)})
    others: dict[str, Any] = dict(options)
    nature = others.pop("nature", None)
    if nature not in (None, *typing.get_args(Nature)):
        raise ValueError(f"the nature of {symbol} is {nature!r}: write 'amount', 'level' or 'yearly'")
    if nature and ("level" in options or "yearly" in options):
        raise ValueError(f"{symbol} has a nature, so it takes neither level nor yearly")
    spec = Spec(description=description, symbol=symbol, units=units, role=role, declared_nature=nature, **others)
    return _declare(spec)


def monitored(symbol: str, unit: str | Sequence[str], description: str, **options: Unpack[Options]) -> Any:
    """Declare a quantity that is measured in each period.

    It arrives converted to `unit` ("" for a ratio or a count). If several units are listed, or `ANY_UNIT`, it may be
    of any of those kinds and arrives as it was written.
    """
    return _quantity("monitored", symbol, unit, description, options)


def fixed(symbol: str, unit: str | Sequence[str], description: str, **options: Unpack[Options]) -> Any:
    """Declare a quantity that is settled before the project starts. Arguments are as for `monitored`."""
    return _quantity("fixed", symbol, unit, description, options)


def setting(
    description: str,
    *,
    default: object = None,
    within: Range = NOT_NEGATIVE,
    at_least: int = 0,
    at_most: int | None = None,
    never_raises: bool = False,
    for_record: bool = False,
    conditional: bool = False,
    may_be_number: bool = False,
    names_item: bool = False,
    governs_table: bool = False,
) -> Any:
    """Declare anything but a quantity: a choice, a yes or no, a name, a date, a whole number, a table, or a list.

    A table of inputs may have a method `validate(self)`, which runs once its fields are read, and a class variable
    `shorthand`, naming the field that is meant when the file gives text in place of the table. `file_key` names a
    field that may name a TOML file with more of its keys, and `labelled_by` the fields that label it in a list.

    The test kit reports a choice that changes no term and no check, unless it is `for_record` or `conditional`.
    A conditional one matters only with some options: read it with `consult`, and the user is told if it had no say.
    A text that `may_be_number` is also taken without quotes, as a year is in 2024 beside "2024-25".

    An item of a list is known by its field `name`, else by a field that `names_item`, else by its `country`. Where a
    text `governs_table`, the other fields describe the thing that it names. A file that extends another and changes
    that text must then give them again.
    """
    return _declare(
        Spec(
            description=description,
            default=default,
            within=within,
            at_least=at_least,
            at_most=at_most,
            never_raises=never_raises,
            for_record=for_record,
            conditional=conditional,
            may_be_number=may_be_number,
            names_item=names_item,
            governs_table=governs_table,
        )
    )


@attrs.frozen
class Field:
    """A declared input. `type` is that of one item, without `list` or `| None`."""

    name: str
    spec: Spec
    type: Any
    is_list: bool
    nullable: bool

    @property
    def required(self) -> bool:
        if self.nullable or self.spec.default is not None:
            return False
        return self.spec.at_least > 0 if self.is_list else True

    @property
    def is_quantity(self) -> bool:
        return self.type is Value

    @property
    def is_table(self) -> bool:
        return attrs.has(self.type)

    @property
    def choices(self) -> tuple[str, ...]:
        return typing.get_args(self.type) if is_choice(self.type) else ()


def is_choice(kind: object) -> bool:
    origin: object = typing.get_origin(kind)
    return origin is Literal


@cache
def fields_of(inputs: type) -> tuple[Field, ...]:
    hints = typing.get_type_hints(inputs)
    declared = []
    for attribute in attrs.fields(inputs):
        where = f"{inputs.__name__}.{attribute.name}"
        if _METADATA not in attribute.metadata:
            raise TypeError(f"{where} must be declared with monitored(), fixed() or setting()")
        hint, nullable = hints[attribute.name], False
        if typing.get_origin(hint) in (typing.Union, types.UnionType):
            options = [option for option in typing.get_args(hint) if option is not types.NoneType]
            if len(options) != 1:
                raise TypeError(f"{where} may have one type only, with or without '| None'")
            hint, nullable = options[0], True
        is_list = typing.get_origin(hint) in (list, tuple, Sequence)
        field = Field(
            attribute.name,
            attribute.metadata[_METADATA],
            typing.get_args(hint)[0] if is_list else hint,
            is_list,
            nullable,
        )
        if field.is_quantity != bool(field.spec.units):
            raise TypeError(f"{where}: a Value is declared with monitored() or fixed(), anything else with setting()")
        declared.append(field)
    return tuple(declared)


def walk_fields(inputs: type, prefix: str = "") -> Iterator[tuple[str, Field]]:
    """Yield every field at any depth, with its key; "[]" stands for any item of a list."""
    for field in fields_of(inputs):
        yield prefix + field.name, field
        if field.is_table:
            yield from walk_fields(field.type, f"{prefix}{field.name}{'[]' if field.is_list else ''}.")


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
    """Return the needs that a table declares. A plugin may also have an input that is itself called `needs`."""
    declared = getattr(inputs, "needs", ())
    return [need for need in declared if isinstance(need, Need)] if isinstance(declared, list | tuple) else []
