from __future__ import annotations

from decimal import Decimal

import attrs
import click

from mrvkit.analysis import uncertainty
from mrvkit.quantities.numbers import exact_text
from mrvkit_cli.options import json_option, ledger_option
from mrvkit_cli.output import print_json, print_table, say, say_wrapped, tonnes
from mrvkit_cli.standing import warn_if_lapsed
from mrvkit_cli.summary import in_brief
from mrvkit_ledger import Ledger


@click.command("uncertainty", epilog="Example: mrv uncertainty 1")
@click.argument("number", metavar="N", type=int)
@json_option
@ledger_option()
def command(number: int, as_json: bool, ledger: Ledger) -> None:
    """Show a 95% range for an entry's reductions, and the inputs that drive it.

    It comes from the stated uncertainties and the IPCC's ranges, and never changes the result.
    """
    found = uncertainty(ledger.entry(number).calculation)
    warn_if_lapsed(ledger, number)
    left_out = {"unstated": found.unstated, "unfollowed": found.unfollowed}
    if as_json:
        print_json(
            {"entry": number, **{name: exact_text(getattr(found, name)) for name in ("reductions", "low", "high")}}
            | {"drivers": [attrs.asdict(driver, value_serializer=_as_text) for driver in found.drivers]}
            | {title: [{"name": node.name, "key": node.key} for node in nodes] for title, nodes in left_out.items()}
        )
        return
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


def _as_text(_owner: object, _field: object, value: object) -> object:
    return exact_text(value) if isinstance(value, Decimal) else value
