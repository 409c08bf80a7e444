"""What the shell offers for an argument."""

from __future__ import annotations

import click
from click.shell_completion import CompletionItem

from mrvkit import Registry


def methodology_ids(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    titles = {item.id: item.title for item in Registry.installed().methodologies}
    return [CompletionItem(id_, help=title) for id_, title in titles.items() if id_.startswith(begun)]


def rule_ids(_: click.Context, __: click.Parameter, begun: str) -> list[str]:
    return sorted({rule.id for rule in Registry.installed().rules if rule.id.startswith(begun)})
