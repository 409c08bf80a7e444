"""A calculation as a tree, from a term down to its inputs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from mrvkit import Calculation, Node, formula
from mrvkit.quantities.formula import amount_of
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.output import say, say_wrapped

_ORIGINS = {"default": "default", "factor": "factor table", "lookup": "looked up"}


def branch(calculation: Calculation, root: int, seen: set[int]) -> Iterator[tuple[int, tuple[bool, ...], bool]]:
    """Each named node under `root`, depth first: its position, whether each ancestor was a last child, and whether
    it was given before. `seen` gathers those that were.
    """
    pending: list[tuple[int, tuple[bool, ...]]] = [(root, ())]
    while pending:
        position, path = pending.pop()
        yield position, path, position in seen
        if position not in seen:
            seen.add(position)
            children = calculation.graph.named_arguments(position)
            pending += reversed([(child, (*path, child == children[-1])) for child in children])


def described(calculation: Calculation, position: int) -> dict[str, Any]:
    graph = calculation.graph
    node = graph.nodes[position]
    item: dict[str, Any] = {
        "node": position,
        "name": node.name,
        "symbol": node.symbol,
        "kind": node.op,
        "description": node.description,
        "value": None if node.value is None else exact_text(node.value),
        "unit": node.unit,
    }
    if node.args:
        item |= {"formula": formula(graph, position), "numbers": formula(graph, position, numbers=True)}
        item |= {"ref": node.ref, "note": node.note, "arguments": graph.named_arguments(position)}
    if node.op != "term":
        given = next((given for given in calculation.inputs if given.key == node.key), None)
        item |= {"key": node.key, "source": given.source if given else node.source}
        if given:
            item |= {
                "role": given.role,
                "evidence": list(given.evidence),
                "uncertainty": given.uncertainty,
                "readings": given.readings,
            }
    return item


def print_tree(calculation: Calculation, root: int, seen: set[int]) -> None:
    graph = calculation.graph
    for position, path, repeated in branch(calculation, root, seen):
        node = graph.nodes[position]
        stems = "".join("   " if last else "│  " for last in path)
        twig = stems[:-3] + ("└─ " if path[-1] else "├─ ") if path else ""
        about = "as above" if repeated else " ".join(filter(None, [node.description, node.ref and f"({node.ref})"]))
        say_wrapped(f"{node.name} = {amount_of(node)}   {about}".rstrip(), twig, stems + "│    ")
        if not repeated:
            under = stems + ("│  " if graph.named_arguments(position) else "   ")
            for line in _details(node, described(calculation, position)):
                say_wrapped(line, under, under + "  ", dim=not line.startswith("="))
    say()


def _details(node: Node, item: dict[str, Any]) -> Iterator[str]:
    if node.args and (node.op == "lookup" or item["formula"] != amount_of(node)):
        yield f"= {item['formula']}"
        if item["numbers"] not in (item["formula"], amount_of(node)):
            yield f"= {item['numbers']}"
    if node.note:
        yield f"our reading of {node.note}"
    if node.op != "term" and node.op != "constant":
        origin = _ORIGINS.get(node.op) or ", ".join(filter(None, [item.get("role"), node.key]))
        yield f"{origin}; source: {item['source'] or 'none given'}"
        if item.get("readings"):
            yield f"readings: {item['readings'].get('summary', '')}"
        if item.get("evidence"):
            yield f"evidence: {', '.join(item['evidence'])}"
        if item.get("uncertainty"):
            yield f"uncertainty: {item['uncertainty']}"
