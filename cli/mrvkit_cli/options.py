"""Options that many commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import click

from mrvkit import InputError, Period, Problem
from mrvkit_app import Actor, PublicKey, SigningKey, Workspace
from mrvkit_app.typed import read_country, read_date, read_period, read_tonnes
from mrvkit_cli.output import (
    tell,
)
from mrvkit_cli.passphrases import unlocked_key
from mrvkit_cli.progress import progress

Command = TypeVar("Command", bound=Callable[..., Any])


_BEFORE_COMMAND = "mrvkit.ledger"


Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]


FILE = click.Path(path_type=Path, readable=False)


def _remember(ctx: click.Context, _: click.Parameter, path: Path | None) -> None:
    if path:
        ctx.meta[_BEFORE_COMMAND] = path


def _workspace(ctx: click.Context, _: click.Parameter, path: Path | None) -> Workspace:
    if ctx.get_parameter_source("workspace") != click.core.ParameterSource.COMMANDLINE:
        path = ctx.meta.get(_BEFORE_COMMAND) or path
    return ctx.with_resource(
        Workspace(path or "mrv.db", progress=progress, workers=None, on_wait=lambda notice: tell([notice]))
    )


def _opened(ctx: click.Context, parameter: click.Parameter, path: Path | None) -> Workspace:
    workspace = _workspace(ctx, parameter, path)
    if not ctx.resilient_parsing:
        tell(workspace.notices)
    return workspace


def ledger_option(on_group: bool = False, used: bool = True, opened: bool = True) -> Callable[[Command], Command]:
    """Every command takes --ledger, before or after its name, and gets the argument `workspace`.

    The option is hidden unless the ledger is `used`. A bundle is checked at once if it is to be `opened`.
    """
    return click.option(
        "--ledger",
        "workspace",
        type=click.Path(path_type=Path),
        metavar="PATH",
        envvar=None if on_group else "MRV_LEDGER",
        callback=_remember if on_group else _opened if used and opened else _workspace,
        expose_value=not on_group,
        hidden=not used,
        help="The ledger, or a bundle to read. Default: $MRV_LEDGER, or else ./mrv.db.",
    )


def _loading(*names: str, load: Callable[[str], object], **settings: Any) -> Callable[[Command], Command]:
    return click.option(*names, callback=lambda _ctx, _option, text: None if text is None else load(text), **settings)


json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON.")


by_option = click.option("--by", metavar="NAME", help="Who does this. Default: $MRV_USER, or else the login name.")


signing_option = _loading("--key", load=unlocked_key, metavar="FILE", help="Sign with this key, under its name.")
key_option = _loading("--key", load=unlocked_key, metavar="FILE", help="Sign with this key, from `mrv key new`.")


public_key_option = _loading(
    "--public-key", load=PublicKey.load, metavar="KEY", help="Require this key's signature: the key, or its file."
)


output_option = click.option(
    "-o", "--output", required=True, metavar="FILE", type=click.Path(path_type=Path), help="The file to write."
)


def checkpoint_option(purpose: str) -> Decorator:
    return click.option("--checkpoint", metavar="FILE", help=purpose)


def step_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a command that records a step. It gets the arguments `actor`, `as_json` and `workspace`."""

    @functools.wraps(function)
    def with_actor(*, by: str | None, key: SigningKey | None, **arguments: Any) -> Any:
        return function(actor=Actor.of(by, key), **arguments)

    return by_option(signing_option(json_option(ledger_option()(with_actor))))


def _read_by(reader: Callable[[Any, str], Any]) -> Callable[[click.Context, click.Parameter, Any], Any]:
    return lambda _, parameter, raw: None if raw is None else reader(raw, parameter.opts[0])


def date_option(*names: str, help: str, required: bool = True) -> Decorator:
    return click.option(*names, metavar="YYYY-MM-DD", required=required, callback=_read_by(read_date), help=help)


def pairs_option(*names: str, metavar: str, help: str) -> Decorator:
    def pairs(texts: tuple[str, ...], option: str) -> dict[str, str]:
        for text in texts:
            if "=" not in text:
                raise InputError(Problem(option, f"'{text}' has no equals sign", f"write {metavar}"))
        return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in texts)}

    return click.option(*names, metavar=metavar, multiple=True, callback=_read_by(pairs), help=help)


def _read_dates(dates: tuple[date, date], option: str) -> Period:
    return read_period(dict(zip(("start", "end"), dates, strict=True)), option)


read_period_option = _read_by(_read_dates)
reductions_option = click.option(
    "--reductions",
    metavar="AMOUNT",
    required=True,
    callback=_read_by(read_tonnes),
    help='The total for the period, as in "52,000 tCO2e".',
)


period_option = click.option(
    "--period",
    nargs=2,
    metavar="START END",
    required=True,
    callback=read_period_option,
    help="The first and the last day. Both are included.",
)


country_option = click.option(
    "--country", metavar="CODE", callback=_read_by(read_country), help="The country code, such as THA or IDN."
)


name_option = click.option("--name", metavar="TEXT", default="", help="The full name.")


evidence_option = click.option(
    "--evidence", metavar="FILE", multiple=True, type=FILE, help="A file to store with the entry. May be repeated."
)


note_option = click.option("--note", metavar="TEXT", default="", help="A remark, kept with the entry.")


def correction_options(function: Callable[..., Any]) -> Callable[..., Any]:
    supersedes = click.option("--supersedes", metavar="N", type=int, help="Correct entry N, which stays visible.")
    return supersedes(click.option("--reason", metavar="TEXT", help="Why entry N is superseded.")(function))
