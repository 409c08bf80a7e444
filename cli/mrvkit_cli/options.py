"""Options that many commands share."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

import click

from mrvkit_cli.output import warn
from mrvkit_ledger import Ledger, open_ledger
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.omissions import UNSTATED

Command = TypeVar("Command", bound=Callable[..., Any])
_BEFORE_COMMAND = "mrvkit.ledger"


def _remember(ctx: click.Context, _: click.Parameter, path: Path | None) -> None:
    if path:
        ctx.meta[_BEFORE_COMMAND] = path


def _path(ctx: click.Context, _: click.Parameter, path: Path | None) -> Path:
    if ctx.get_parameter_source("ledger") != click.core.ParameterSource.COMMANDLINE:
        path = ctx.meta.get(_BEFORE_COMMAND) or path
    return path or Path("mrv.db")


def _open(ctx: click.Context, parameter: click.Parameter, path: Path | None) -> Ledger:
    path = _path(ctx, parameter, path)
    ledger = ctx.with_resource(Ledger(path) if ctx.resilient_parsing else open_ledger(path))
    if ledger.omissions and not ledger.omissions.stated:
        warn(f"{path}: {UNSTATED}")
    return ledger


def ledger_option(on_group: bool = False, used: bool = True, opened: bool = True) -> Callable[[Command], Command]:
    """Every command takes --ledger, before or after its name. If `used`, it gets the argument `ledger`.

    That is a ledger or a checked bundle or, unless `opened`, only its path.
    """
    return click.option(
        "--ledger",
        type=click.Path(path_type=Path),
        metavar="PATH",
        envvar=None if on_group else "MRV_LEDGER",
        callback=_remember if on_group else _open if used and opened else _path,
        expose_value=used and not on_group,
        hidden=not used,
        help="The ledger, or a bundle to read. Default: $MRV_LEDGER, or else ./mrv.db.",
    )


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")
by_option = click.option("--by", metavar="NAME", help="Who does this. Default: $MRV_USER, or else the login name.")
signing_option = click.option(
    "--key",
    metavar="FILE",
    callback=lambda _ctx, _option, path: None if path is None else SigningKey.load(path),
    help="Sign with this key, under its name.",
)
