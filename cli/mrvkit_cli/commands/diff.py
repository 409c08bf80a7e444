from __future__ import annotations

from decimal import Decimal

import attrs
import click

from mrvkit.analysis import Change, difference
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes
from mrvkit_cli.standing import warn_if_lapsed
from mrvkit_cli.totals import against
from mrvkit_ledger import Ledger


@click.command("diff", epilog="Example: mrv diff 1 2")
@click.argument("first", metavar="N", type=int)
@click.argument("second", metavar="M", type=int)
@json_option
@ledger_option()
def command(first: int, second: int, as_json: bool, ledger: Ledger) -> None:
    """Show what changed between two entries, and the tonnes that each change accounts for."""
    found = difference(ledger.entry(first).calculation, ledger.entry(second).calculation)
    like_for_like = found.after - found.same_days
    warn_if_lapsed(ledger, first, second)
    if as_json:
        totals = {"before": found.before, "after": found.after, "difference": found.total}
        totals |= {"same_days": found.same_days, "like_for_like": like_for_like}
        changes = [
            attrs.asdict(change) | {"tonnes": None if change.tonnes is None else exact_text(change.tonnes)}
            for change in found.changes
        ]
        print_json(
            {
                "entries": [first, second],
                **{key: exact_text(total) for key, total in totals.items()},
                "changes": changes,
            }
        )
        return
    sides = (f"Entry {first}", f"Entry {second}")
    rows = [
        (_title(change), change.before, change.after, _signed(change.tonnes))
        for change in found.changes
        if change.tonnes is not None and change.kind != "period"
    ]
    title = "Reductions"
    for change in (change for change in found.changes if change.kind == "period"):
        title = "Reductions in the same days"
        say_wrapped(
            f"The periods differ. Entry {first} has {tonnes(found.before)} tCO2e for {change.before}, and "
            f"{tonnes(found.same_days)} tCO2e for the days of entry {second}, {change.after}. The change of dates "
            f"accounts for {_signed(found.same_days - found.before)} tCO2e, and the table compares the same days."
        )
        say()
    rows.append((title, f"{tonnes(found.same_days)} tCO2e", f"{tonnes(found.after)} tCO2e", _signed(like_for_like)))
    print_table(("Change", *sides, "tCO2e"), rows, right=(*sides, "tCO2e"))
    if found.same_days > 0 and like_for_like:
        say(f"Entry {second} is {against(found.after, found.same_days)} entry {first}.")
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
