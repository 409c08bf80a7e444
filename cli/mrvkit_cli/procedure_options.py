"""Options that the procedure's commands share."""

from __future__ import annotations

import functools
from collections.abc import Callable
from datetime import date
from decimal import Decimal
from pathlib import Path
from typing import Any

import click

from mrvkit import InputError, Period, Problem, UnitError
from mrvkit.project.header import read_country, read_period
from mrvkit.project.scalars import read_date
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.units import parse_unit, scale_between
from mrvkit.text.numbers import split_quantity
from mrvkit_cli.options import by_option, json_option, ledger_option, signing_option
from mrvkit_ledger.keys import SigningKey
from mrvkit_ledger.procedure.steps import Actor

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
FILE = click.Path(path_type=Path, readable=False)


def step_options(function: Callable[..., Any]) -> Callable[..., Any]:
    """For a command that records a step. It gets the arguments `actor`, `as_json` and `ledger`."""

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


def _read_tonnes(text: str, option: str) -> Decimal:
    """The unit is required, as a figure in kilotonnes would otherwise pass for one in tonnes."""
    number, _, unit_text = split_quantity(text, option)
    try:
        return rescale(number, scale_between(parse_unit(unit_text), parse_unit("tCO2e")))
    except UnitError:
        cause = f"'{text}' is not an amount of CO2e"
        raise InputError(Problem(option, cause, 'give the total for the period, as in "52,000 tCO2e"')) from None


def _read_dates(dates: tuple[date, date], option: str) -> Period:
    return read_period(dict(zip(("start", "end"), dates, strict=True)), option)


reductions_option = click.option(
    "--reductions",
    metavar="AMOUNT",
    required=True,
    callback=_read_by(_read_tonnes),
    help='The total for the period, as in "52,000 tCO2e".',
)
period_option = click.option(
    "--period",
    nargs=2,
    metavar="START END",
    required=True,
    callback=_read_by(_read_dates),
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
