from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import click

from mrvkit import InputError, Methodology, Problem, Registry, Rule
from mrvkit.errors import suggest
from mrvkit_cli.completion import methodology_ids
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, warn
from mrvkit_cli.templates.outline import Key, inputs_key

Declared = Methodology | Rule


@click.command("methodologies", epilog="Example: mrv methodologies landfill")
@click.argument("words", metavar="[WORD]...", nargs=-1, shell_complete=methodology_ids)
@json_option
@ledger_option(used=False)
def command(words: tuple[str, ...], as_json: bool) -> None:
    """List the methodologies and rules, or find one by subject and show its inputs."""
    registry = Registry.installed()
    for plugin in registry.plugins:
        if plugin.error:
            warn(f"the plugin {plugin.name} failed to load ({plugin.error}). Fix: reinstall or remove it.")
    found: list[Declared] = _find(" ".join(words), registry) if words else [*registry.methodologies, *registry.rules]
    if as_json:
        listed = [item for item in found if words or isinstance(item, Methodology)]
        print_json([_as_json(item) | (_inputs_as_json(item, registry) if words else {}) for item in listed])
    elif words and len(found) == 1:
        _show(found[0], registry)
    else:
        for heading, kind in (("Methodology", Methodology), ("Rule", Rule)):
            if rows := [(item.id, item.version, item.title) for item in found if isinstance(item, kind)]:
                print_table((heading, "Version", "Title"), rows)
                say()
        say("For the inputs of one: mrv methodologies ID", dim=True)


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", text.casefold())


def _subjects(item: Declared) -> list[str]:
    return _words(" ".join([item.id, item.title, item.citation, *item.keywords]))


def _find(query: str, registry: Registry) -> list[Declared]:
    """The one with this id, or else all in which each word begins some word, in the singular or the plural."""
    items: list[Declared] = [*registry.methodologies, *registry.rules]
    if named := [item for item in items if query.casefold() == item.pin.casefold()]:
        return named
    if named := [item for item in items if query.casefold() == item.id.casefold()]:
        return [item for item in named if item.default] or named
    stems = [re.sub(r"(?<=...)(ies|es|s)$", "", word) for word in _words(query)]
    found = [
        item for item in items if all(any(subject.startswith(stem) for subject in _subjects(item)) for stem in stems)
    ]
    if not found:
        fix = suggest(query, {subject: None for item in items for subject in _subjects(item)})
        fix = fix if fix.startswith("write") else "try another word; `mrv methodologies` lists them all"
        raise InputError(Problem("", f"no methodology or rule is about '{query}'", fix))
    return found


def _show(item: Declared, registry: Registry) -> None:
    say(f"{item.pin}: {item.title}", bold=True)
    say_wrapped(item.citation)
    say()
    _show_keys(inputs_key(item, registry).below, "", {})
    say()
    if corrections := registry.load(item).corrections:
        say("Corrected since the first release; `mrv replay --all` finds the entries that this moves:")
        for correction in corrections:
            say_wrapped(correction.summary, f"  {correction.id:<28}  ", " " * 32)
        say()
    start = f"METHODOLOGY --rule {item.pin}" if isinstance(item, Rule) else item.id if item.default else item.pin
    say(f"To start a project: mrv init {start} -o project.xlsx", dim=True)


def _show_keys(keys: Sequence[Key], indent: str, shown: dict[type, str]) -> None:
    """A kind of table that occurs in several places is spelled out at the first."""
    for key in keys:
        symbol = f" ({key.field.spec.symbol})" if key.field.spec.symbol else ""
        first = shown.setdefault(key.field.type, key.path) if key.below else key.path
        again = "" if first == key.path else f"; keys as in {first}"
        say_wrapped(f"{key.description}{symbol} [{key.remarks}{again}]", f"{indent + key.name:<30}  ", " " * 32)
        if not again:
            _show_keys(key.below, f"{indent}  ", shown)


def _as_json(item: Declared) -> dict[str, Any]:
    described = {key: getattr(item, key) for key in ("id", "version", "default", "title", "citation")}
    return described | {"kind": "rule" if isinstance(item, Rule) else "methodology"}


def _inputs_as_json(item: Declared, registry: Registry) -> dict[str, Any]:
    inputs = [
        {
            "key": key.path,
            "description": key.description,
            "symbol": key.field.spec.symbol,
            "units": list(key.field.spec.units),
            "choices": list(key.field.choices),
            "role": key.field.spec.role,
            "required": key.field.required,
            "default": key.default or None,
        }
        for key in list(inputs_key(item, registry).walk())[1:]
    ]
    return {"inputs": inputs}
