"""A JSON Schema of project files, by which an editor completes keys and marks mistakes."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date, datetime
from typing import Any

from mrvkit import Methodology, Registry, Rule
from mrvkit.project.header import FORMAT
from mrvkit_app.templates.outline import Key, header_keys, inputs_key

Schema = dict[str, Any]
_TEXT: Schema = {"type": "string", "minLength": 1}
_NUMBER: Schema = {"type": ["string", "number"], "pattern": r"^\s*[-+−]?[.0-9０-９]|^planned$"}
_YEAR: Schema = {"pattern": r"^\d{4}$"}
_QUANTITY: Schema = {"$ref": "#/definitions/quantity"}
_ROWS: Schema = {
    "type": "object",
    "properties": {"rows": _TEXT | {"description": "A CSV file or a workbook, with a row for each item"}},
    "required": ["rows"],
}
_PROVENANCE: Schema = {
    "source": _TEXT | {"description": "Where this comes from"},
    "evidence": {"type": ["string", "array"], "items": _TEXT, "description": "Files to store with the entry"},
}


def _closed(properties: Schema, required: Sequence[str] = ()) -> Schema:
    needed = {"required": list(required)} if required else {}
    return {"type": "object", "properties": properties, **needed, "additionalProperties": False}


def _quantity(registry: Registry) -> Schema:
    common = _PROVENANCE | {"uncertainty": _TEXT | {"description": 'Half of the 95% range, as in "2 %"'}}
    part = {"anyOf": [_NUMBER, _closed({"value": _NUMBER, "unit": _TEXT} | common, ["value"])]}
    size = {
        "capacity": part | {"description": 'The plant\'s capacity, as in "12 MW"; the figure is checked against it'}
    }
    change = {"yearly_change": part | {"description": 'From each year to the next, as in "-0.5 %"'}}
    load = {"load_factor": part | {"description": 'The mean load, as a share of the capacity, as in "18 %"'}}
    years = {"type": "object", "propertyNames": _YEAR, "additionalProperties": _QUANTITY}
    forms = [
        _closed({"value": _NUMBER, "unit": _TEXT} | size | change | common, ["value"]),
        _closed(size | load | change | common, ["capacity", "load_factor"]),
        _closed({"by_year": years | {"description": "A figure for each calendar year"}} | size | common, ["by_year"]),
    ]
    for source in filter(None, map(registry.source_of, registry.source_keys)):
        keys: Schema = {name: {} for name in (source.key, *(source.options or ()))}
        forms.append(_closed(keys | common, [source.key]) | {"additionalProperties": source.options is None})
    return {"anyOf": [_NUMBER, *forms]}


def _finance_share(description: str) -> Schema:
    years = {"type": "object", "propertyNames": _YEAR, "additionalProperties": _NUMBER}
    forms = [_closed({name: form, "source": _TEXT}, [name]) for name, form in (("value", _NUMBER), ("by_year", years))]
    return {"anyOf": [_NUMBER, *forms], "description": description}


def project_schema(registry: Registry, methodologies: Sequence[Methodology], rules: Sequence[Rule]) -> Schema:
    """Draft 7, which editors support best.

    Only the keys at the top are demanded, as a file may take the others from one that it extends.
    """
    properties = {key.field.name: _schema(key, plain=True) for key in header_keys()}
    properties["methodology"] |= {"enum": [name for item in methodologies for name in _names(item)]}
    by_rule = {name: _schema(inputs_key(rule, registry)) for rule in rules for name in _names(rule)}
    properties |= {
        "format": {"const": FORMAT},
        "encoding": _TEXT | {"description": 'The code page of this file, as in "gbk", if it is not saved as UTF-8'},
        "finance_share": _finance_share(properties["finance_share"]["description"]),
        "without": {"type": ["string", "array"], "items": _TEXT, "description": "Extended keys to leave out"},
        "tables": {"type": "object", "additionalProperties": _TEXT, "description": "Factor tables to replace"},
        "inputs": {"type": "object"},
        "rules": _closed(by_rule),
    }
    required = [key.field.name for key in header_keys() if key.field.required]
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "mrvkit project file",
        **_closed(properties),
        "anyOf": [{"required": required}, {"required": ["extends"]}],
        "allOf": [
            {
                "if": {"properties": {"methodology": {"enum": _names(item)}}, "required": ["methodology"]},
                "then": {"properties": {"inputs": _schema(inputs_key(item, registry))}},
            }
            for item in methodologies
        ],
        "definitions": {"quantity": _quantity(registry)},
    }


def _names(item: Methodology | Rule) -> list[str]:
    return [item.pin, item.id] if item.default else [item.pin]


def _schema(key: Key, plain: bool = False) -> Schema:
    """Return the schema of a key. A `plain` key cannot be written with a source."""
    field, item = key.field, _item(key, plain)
    if field.is_list:
        most = {} if field.spec.at_most is None else {"maxItems": field.spec.at_most}
        listed = {"type": "array", "items": item, "minItems": field.spec.at_least, **most}
        item = {"anyOf": [listed, _ROWS, *[item] * (field.spec.at_least <= 1)]}
    symbol = f"{field.spec.symbol}: " if field.spec.symbol else ""
    return item | {"description": f"{symbol}{key.description} ({key.remarks})"}


def _item(key: Key, plain: bool) -> Schema:
    field = key.field
    if field.is_quantity:
        return {"allOf": [_QUANTITY]}  # draft 7 ignores whatever stands beside a $ref
    if field.is_table:
        table = _closed({inner.field.name: _schema(inner, plain) for inner in key.below})
        return {"anyOf": [_TEXT, table]} if key.shorthand else table
    day = {"type": "string", "pattern": r"^\d{4}-\d\d-\d\d"}
    kinds: dict[object, Schema] = {bool: {"type": "boolean"}, int: {"type": "integer"}, date: day, datetime: day}
    value = {"enum": list(field.choices)} if field.choices else kinds.get(field.type, _TEXT)
    return value if plain else {"anyOf": [value, _closed({"value": value} | _PROVENANCE, ["value"])]}
