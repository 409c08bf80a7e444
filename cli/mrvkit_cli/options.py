"""Options that many commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from mrvkit_ledger import Ledger

Command = TypeVar("Command", bound=Callable[..., Any])
_BEFORE_COMMAND = "mrvkit.ledger"


def _remember(ctx: click.Context, _: click.Parameter, path: Path | None) -> None:
    if path:
        ctx.meta[_BEFORE_COMMAND] = path


def _open(ctx: click.Context, _: click.Parameter, path: Path | None) -> Ledger:
    if ctx.get_parameter_source("ledger") != click.core.ParameterSource.COMMANDLINE:
        path = ctx.meta.get(_BEFORE_COMMAND) or path
    return ctx.with_resource(Ledger(path or "mrv.db"))


def ledger_option(on_group: bool = False, used: bool = True) -> Callable[[Command], Command]:
    """Every command takes --ledger, before or after its name. If `used`, it gets the argument `ledger`."""
    return click.option(
        "--ledger",
        type=click.Path(path_type=Path),
        metavar="PATH",
        envvar=None if on_group else "MRV_LEDGER",
        callback=_remember if on_group else _open,
        expose_value=used and not on_group,
        hidden=not used,
        help="The ledger. Default: $MRV_LEDGER, or else ./mrv.db.",
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
by_option = click.option("--by", metavar="NAME", help="Who does this. Default: $MRV_USER, or else the login name.")
