"""Merges the inputs of a chain of files, so that no planned figure passes silently for a measured one.

Tables of inputs merge key by key, and lists of them item by item. A figure is always taken whole, with its source.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from typing import Any

import attrs

from mrvkit import compat
from mrvkit.declarations.fields import Field, Spec, fields_of
from mrvkit.declarations.tables import fold
from mrvkit.errors import Problem
from mrvkit.project.extends import Layer, Lineage, nothing_to_leave_out
from mrvkit.project.inputs import is_list_file, naming_fields
from mrvkit.project.session import Session
from mrvkit.project.typed_figures import is_per_period
from mrvkit.project.yearly import YEARLY_KEYS

PLANNED = "planned"
_PER_YEAR = re.compile(r"(/|per )\s*(y|yr|year|a|annum)\s*$")


@attrs.frozen
class _Written:
    """What one file gives for a key. `stands_in` once a later file has written "planned" in its place."""

    raw: Any
    layer: Layer
    stands_in: bool = False


def merged_inputs(lineage: Lineage, key: str, inputs: type, session: Session) -> Any:
    """Return the table at `key`, which is "inputs" or "rules.ID". Problems are added to the session's."""
    merge = _Merge(lineage, session)
    tree: Any = {}
    for layer in lineage.layers:
        unmet = {left for left in layer.without if left.startswith(f"{key}.") or left == key == "inputs"}
        tree = {} if {key, key.partition(".")[0]} & set(layer.without) else _pruned(tree, key, unmet)
        session.problems += [nothing_to_leave_out(left, merge.shown(layer)) for left in sorted(unmet - {key})]
        content = layer.document.content
        raw = content.get(key, {}) if key == "inputs" else content.get("rules", {}).get(key.partition(".")[2], {})
        tree = merge.table(tree, raw, inputs, key, layer)
    return merge.plain(tree, inputs, key)


def _pruned(tree: Any, key: str, unmet: set[str]) -> Any:
    """Return the tree without the keys in `unmet`, which are struck off as they are found."""

    def stays(inner: str) -> bool:
        found = inner in unmet
        unmet.discard(inner)
        return not found

    if unmet and isinstance(tree, dict):
        return {name: _pruned(part, f"{key}.{name}", unmet) for name, part in tree.items() if stays(f"{key}.{name}")}
    if unmet and isinstance(tree, list):
        return [_pruned(item, f"{key}[{at}]", unmet) for at, item in enumerate(tree, 1) if stays(f"{key}[{at}]")]
    return tree


def _names(item: Any, fields: Iterable[str]) -> dict[str, str]:
    """Return the text that an item has in each of these fields."""
    found = {name: item.get(name) for name in fields} if isinstance(item, dict) else {}
    written = {name: part.raw if isinstance(part, _Written) else part for name, part in found.items()}
    stated = {name: raw.get("value") if isinstance(raw, dict) else raw for name, raw in written.items()}
    return {name: fold(text) for name, text in stated.items() if isinstance(text, str)}


def _is_same(earlier: Any, item: Any, kind: type) -> bool:
    theirs = _names(earlier, naming_fields(kind))
    return next(
        (theirs[name] == text for name, text in _names(item, naming_fields(kind)).items() if name in theirs), False
    )


def _has_file(raw: Any, field: Field) -> bool:
    return any(is_list_file(part, field) for part in (raw if isinstance(raw, list) else [raw]))


def _spelled_out(raw: Any, kind: type) -> Any:
    shorthand = getattr(kind, "shorthand", None)
    return {shorthand: raw} if shorthand and isinstance(raw, str) else raw


@attrs.frozen
class _Merge:
    lineage: Lineage
    session: Session

    def shown(self, layer: Layer) -> str:
        return "" if layer is self.lineage.layers[-1] else layer.name

    def refuse(self, key: str, cause: str, fix: str, layer: Layer | None = None) -> None:
        """Note a problem.

        The fault is that of the file which inherits, though the key's value is written in another.
        """
        self.session.problems.append(Problem(key, cause, fix, (layer or self.lineage.layers[-1]).name))

    def table(self, earlier: Any, raw: Any, kind: type, key: str, layer: Layer) -> Any:
        raw = _spelled_out(raw, kind)
        if not isinstance(raw, dict):
            return _Written(raw, layer)
        tree = dict(earlier) if isinstance(earlier, dict) else {}
        fields = {field.name: field for field in fields_of(kind)}
        governing = [name for name in fields if fields[name].spec.governs_table] or compat.UNDECLARED_GOVERNING_FIELDS
        before, kept = _names(tree, governing), ", ".join(name for name in tree if name not in raw)
        for name, text in _names(raw, governing).items():
            if kept and text and before.get(name) not in (None, "", text):
                cause = f"the {name} has changed, but {kept} would still be those of {before[name]}"
                self.refuse(key, cause, f'give them again, or drop them all with without = ["{key}"]', layer)
        for name, part in raw.items():
            field, inner = fields.get(name), f"{key}.{name}"
            was_whole = isinstance(tree.get(name), _Written)
            if field and (_has_file(part, field) or (field.is_list and field.is_table and was_whole)):
                tree[name] = self.whole_list(tree.get(name), part, field, inner, layer)
            elif field and field.is_table:
                merge = self.items if field.is_list else self.table
                tree[name] = merge(tree.get(name), part, field.type, inner, layer)
            elif field and field.is_quantity and isinstance(part, str) and fold(part) == PLANNED and name in tree:
                tree[name] = attrs.evolve(tree[name], stands_in=True)
            else:
                tree[name] = _Written(part, layer)
                if field and field.is_quantity and isinstance(part, dict) and "capacity" in part:
                    self.lineage.capacities[inner] = part["capacity"]
        return tree

    def whole_list(self, earlier: Any, raw: Any, field: Field, key: str, layer: Layer) -> _Written:
        """Rows of a file are not merged with other items: one list takes the place of the other."""
        was_file = isinstance(earlier, _Written) and _has_file(earlier.raw, field)
        if earlier and field.is_table and was_file != _has_file(raw, field):
            cause = "one file lists these items and the other reads them from rows, so they cannot be matched"
            self.refuse(key, cause, f'give all of them here, with without = ["{key}"]', layer)
        return _Written(raw, layer)

    def items(self, earlier: Any, raw: Any, kind: type, key: str, layer: Layer) -> list[Any]:
        """Merge two lists. An item that the later file does not mention stays, so that none drops out unseen."""
        merged = list(earlier or ())
        given = [_spelled_out(item, kind) for item in (raw if isinstance(raw, list) else [raw])]
        count = len(merged)
        free = list(range(count))
        for position, item in enumerate(given):
            if _names(item, naming_fields(kind)) or not count:
                match = next((at for at in free if _is_same(merged[at], item, kind)), None)
            elif len(given) == count and position in free:
                match = position
            else:
                cause = f"this item has no name, so it cannot be matched with one of the extended file's {count}"
                self.refuse(f"{key}[{position + 1}]", cause, f"name it, or give all {count} in their order", layer)
                continue
            if match is None:
                merged.append(self.table(None, item, kind, f"{key}[{len(merged) + 1}]", layer))
            else:
                free.remove(match)
                merged[match] = self.table(merged[match], item, kind, f"{key}[{match + 1}]", layer)
        if free and len(merged) > count:
            message = (
                f'items are added, and the extended file\'s stay too; without = ["{key}[{free[0] + 1}]"] drops one'
            )
            self.session.trace.warn("inherited-items-stay", message, key)
        return merged

    def plain(self, tree: Any, kind: type, key: str, field: Field | None = None) -> Any:
        """Return the tree as one file would have it, with a note of where each inherited key came from."""
        if isinstance(tree, list):
            return [self.plain(item, kind, f"{key}[{at}]") for at, item in enumerate(tree, 1)]
        if isinstance(tree, dict):
            fields = {field.name: field for field in fields_of(kind)}
            return {
                name: self.plain(part, fields[name].type if name in fields else kind, f"{key}.{name}", fields.get(name))
                for name, part in tree.items()
            }
        raw, layer = tree.raw, tree.layer
        if layer is self.lineage.layers[-1]:
            return raw
        self.lineage.origins[key] = layer
        if field is not None and field.is_quantity:
            self._judge(tree, field.spec, key)
        return raw

    def _judge(self, written: _Written, spec: Spec, key: str) -> None:
        project, layer = self.session.header.project, written.layer
        if spec.role != "monitored" or project.stage != "monitored":
            return
        unscaled = ""
        if _is_total(spec, written.raw) and layer.period and not layer.period.is_as_long_as(project.period):
            days = f"{layer.period.day_count} days, and this period has {project.period.day_count}"
            unscaled = f"the figure in {layer.name} is for {days}"
        measure = f'give what was measured, or drop it with without = ["{key}"] if it no longer applies'
        if layer.stage == "monitored":
            self.refuse(key, f"this is monitored, and {layer.name} has another report's measurement", measure)
        elif not written.stands_in:
            allowed = f'; or write "{PLANNED}", as {spec.planned_allowed} allows' if spec.planned_allowed else ""
            self.refuse(key, f"this is monitored, and {layer.name} has only its planned value", measure + allowed)
        elif not spec.planned_allowed:
            self.refuse(key, "the methodology does not let a planned value stand in for this measurement", measure)
        elif unscaled:
            self.refuse(key, unscaled, "give this period's figure, with the plan as its source")
        else:
            allowed = f"as {spec.planned_allowed} allows"
            message = f"the planned value in {layer.name} stands in for a measurement, {allowed}"
            self.session.trace.warn("planned-value-stands-in", message, key)


def _is_total(spec: Spec, raw: Any) -> bool:
    """Return whether the figure is one amount for the whole period of its file. One with no nature may be."""
    stated = raw if isinstance(raw, dict) else {"value": raw}
    if not stated.keys().isdisjoint(YEARLY_KEYS) or any(
        _PER_YEAR.search(str(stated.get(key))) for key in ("value", "unit")
    ):
        return False
    return is_per_period(stated) or spec.nature in ("amount", None)
