"""Calculations side by side, the difference between two entries, and the range of one."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import click

from mrvkit import RESULTS, show
from mrvkit.analysis import Change
from mrvkit_app import Workspace
from mrvkit_app.comparing import GIVEN, Comparison
from mrvkit_app.wording import RESULT_TITLES, against, in_brief, tonnes
from mrvkit_cli.options import (
    json_option,
    ledger_option,
)
from mrvkit_cli.output import (
    print_json,
    print_table,
    report_refusal,
    say,
    say_wrapped,
    tell,
)

_LONGEST_DESCRIPTION = 48


@click.command("compare", epilog="Example: mrv compare jcm.toml acm0012.toml")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(path_type=Path, readable=False))
@json_option
@ledger_option(used=False)
@click.pass_context
def compare(ctx: click.Context, files: tuple[Path, ...], as_json: bool, workspace: Workspace) -> None:
    """Set calculations side by side, term by term. Nothing is recorded.

    A project that cannot be calculated is reported, and the rest are compared.
    """
    found = workspace.compare(files)
    for file, refusal in found.refusals.items():
        report_refusal(refusal, file)
    tell(found.notices)
    if as_json:
        print_json(found.to_json())
    elif done := found.calculations:
        short = [Path(file).name.removesuffix(".toml") for file in done]
        headings = short if len(set(short)) == len(short) else list(done)
        print_table(["", *headings, " "], _lines(found), right=headings)
    ctx.exit(max((refusal.exit_code for refusal in found.refusals.values()), default=0))


def _lines(found: Comparison) -> Iterator[list[str]]:
    calculations, rows = list(found.calculations.values()), found.rows
    blank = [""] * len(calculations)
    yield ["Methodology", *(calculation.methodology.id for calculation in calculations), ""]
    for name in RESULTS:
        yield [RESULT_TITLES[name], *(tonnes(calculation.result(name)) for calculation in calculations), "tCO2e"]
    if (changes := found.against_first) is not None:
        yield ["Against the first", "", *(f"{change:+.1%}" for change in changes), ""]
    for part, title in (RESULT_TITLES | {"reductions": "Other terms", GIVEN: "Inputs and factors"}).items():
        if within := [row for row in rows if row.part == part]:
            yield from (["", *blank, ""], [title, *blank, ""])
        for row in within:
            cut = len(row.description) > _LONGEST_DESCRIPTION
            description = row.description[: _LONGEST_DESCRIPTION - 1] + "…" if cut else row.description
            yield [f"  {row.name}", *map(_figure, row.values), f"{row.unit:<9} {description}"]


def _figure(value: Decimal | None) -> str:
    return "-" if value is None else show(value)


@click.command("diff", epilog="Example: mrv diff 1 2")
@click.argument("first", metavar="N", type=int)
@click.argument("second", metavar="M", type=int)
@json_option
@ledger_option()
def diff(first: int, second: int, as_json: bool, workspace: Workspace) -> None:
    """Show what changed between two entries, and the tonnes that each change accounts for."""
    view = workspace.diff(first, second)
    tell(view.notices)
    if as_json:
        print_json(view.to_json())
        return
    found, like_for_like = view.difference, view.like_for_like
    before, after = found.same_days
    sides = (f"Entry {first}", f"Entry {second}")
    rows = [
        (_title(change), change.before, change.after, _signed(change.tonnes))
        for change in found.changes
        if change.tonnes is not None and change.kind != "period"
    ]
    title = "Reductions"
    for change in (change for change in found.changes if change.kind == "period"):
        title = "Reductions in the same days"
        say_wrapped(f"{view.of_the_periods} The dates account for {_signed(change.tonnes or Decimal(0))} tCO2e.")
        say()
    rows.append((title, f"{tonnes(before)} tCO2e", f"{tonnes(after)} tCO2e", _signed(like_for_like)))
    print_table(("Change", *sides, "tCO2e"), rows, right=(*sides, "tCO2e"))
    if before > 0 and like_for_like:
        say(f"Entry {second} is {against(after, before)} entry {first}.")
    if others := [change for change in found.changes if change.tonnes is None]:
        say()
        print_table(
            ("Also changed", *sides),
            [(_title(change), change.before or "none", change.after or "none") for change in others],
        )


def _title(change: Change) -> str:
    about = change.key or change.description
    return f"{change.name} ({about})" if about else change.name


def _signed(amount: Decimal) -> str:
    return ("+" if amount > 0 else "") + tonnes(amount)


@click.command("uncertainty", epilog="Example: mrv uncertainty 1")
@click.argument("number", metavar="N", type=int)
@json_option
@ledger_option()
def uncertainty(number: int, as_json: bool, workspace: Workspace) -> None:
    """Show a 95% range for an entry's reductions, and the inputs that drive it.

    It comes from the stated uncertainties and the IPCC's ranges, and never changes the result.
    """
    view = workspace.uncertainty(number)
    tell(view.notices)
    if as_json:
        print_json(view.to_json())
        return
    found = view.uncertainty
    if found.drivers:
        say(
            f"{tonnes(found.reductions)} tCO2e, with a 95% range of {tonnes(found.low)} to {tonnes(found.high)}.",
            bold=True,
        )
        rows = [
            (d.name, d.description, f"-{tonnes(d.down)}", f"+{tonnes(d.up)}", f"{d.share:.1%}") for d in found.drivers
        ]
        print_table(("Driver", "What", "Down", "Up", "Share"), rows, right=("Down", "Up", "Share"))
    else:
        say(f"{tonnes(found.reductions)} tCO2e. There is no range: no figure that moves it has a stated uncertainty.")
    if found.unstated:
        say_wrapped(f"No stated uncertainty, so not in the range: {'; '.join(in_brief(found.unstated))}.")
    if found.unfollowed:
        say_wrapped(f"Not followed through a look-up: {'; '.join(in_brief(found.unfollowed))}.")
