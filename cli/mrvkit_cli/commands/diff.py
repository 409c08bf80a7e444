from __future__ import annotations

from decimal import Decimal

import attrs
import click

from mrvkit import Calculation
from mrvkit.analysis import Change, difference
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes, warn
from mrvkit_cli.standing import warn_if_lapsed
from mrvkit_cli.totals import against
from mrvkit_ledger import Ledger

_ASSUMED = (
    "{}: an older release did not record whether this adds up over time, so that was guessed from the equations. The "
    "split between the lines may be wrong. To be sure, calculate the files again and compare the new entries"
)


@click.command("diff", epilog="Example: mrv diff 1 2")
@click.argument("first", metavar="N", type=int)
@click.argument("second", metavar="M", type=int)
@json_option
@ledger_option()
def command(first: int, second: int, as_json: bool, ledger: Ledger) -> None:
    """Show what changed between two entries, and the tonnes that each change accounts for."""
    old, new = (ledger.entry(number).calculation for number in (first, second))
    found = difference(old, new)
    before, after = found.same_days
    like_for_like = after - before
    warn_if_lapsed(ledger, first, second)
    if found.assumed:
        warn(_ASSUMED.format(", ".join(found.assumed)))
    if as_json:
        totals = {"before": found.before, "after": found.after, "difference": found.total}
        totals |= {"same_days": before, "like_for_like": like_for_like}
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
        cut, kept = ((first, old), (second, new)) if after == found.after else ((second, new), (first, old))
        say_wrapped(f"{_of_the_periods(cut, kept)} The dates account for {_signed(change.tonnes or Decimal(0))} tCO2e.")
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


def _of_the_periods(cut: tuple[int, Calculation], kept: tuple[int, Calculation]) -> str:
    period, days = cut[1].project.period, kept[1].project.period
    text = (
        f"The periods differ. Entry {cut[0]} has {tonnes(cut[1].reductions)} tCO2e for {period}. The table takes it "
        f"for the days of entry {kept[0]}, {days}."
    )
    shared = period.shared_with(days)
    if beyond := days.day_count - (shared.day_count if shared else 0):
        text += f" It has no figure for {beyond:,} of those days, so its nearest daily rate is assumed for them."
    return text


def _title(change: Change) -> str:
    about = change.key or change.description
    return f"{change.name} ({about})" if about else change.name


def _signed(amount: Decimal) -> str:
    return ("+" if amount > 0 else "") + tonnes(amount)
