"""Showing how a meter file would be read."""

from __future__ import annotations

from decimal import Decimal
from typing import Any

import click
import tomli

from mrvkit import Notice, Period, show
from mrvkit.parsing import DATE_ORDERS
from mrvkit_app import Workspace
from mrvkit_app.wording import moment_text
from mrvkit_cli.options import (
    json_option,
    ledger_option,
    read_period_option,
)
from mrvkit_cli.output import (
    print_json,
    print_table,
    say,
    say_wrapped,
    tell,
)


def _keys(_: click.Context, __: click.Parameter, pairs: tuple[str, ...]) -> dict[str, Any]:
    keys: dict[str, Any] = {}
    for pair in pairs:
        name, equals, text = pair.partition("=")
        if not equals:
            raise click.BadParameter(f"'{pair}' has no value; write it as stamp=end")
        try:
            value = tomli.loads(f"value = {text}", parse_float=Decimal)["value"]
        except (ValueError, RecursionError):
            value = text.strip()
        name, dot, inner = name.strip().partition(".")
        earlier = keys.get(name)
        keys[name] = {**(earlier if isinstance(earlier, dict) else {}), inner: value} if dot else value
    return keys


@click.command("readings", epilog="Example: mrv readings meter.csv --column Supplied --unit kWh --set stamp=end")
@click.argument("files", metavar="FILE...", nargs=-1, required=True, type=click.Path(readable=False))
@click.option(
    "--column",
    "columns",
    metavar="NAME",
    multiple=True,
    help="The column with the values. Several columns are added up.",
)
@click.option("--unit", metavar="UNIT", help="The unit of the values. Default: from the heading.")
@click.option("--set", "keys", metavar="KEY=VALUE", multiple=True, callback=_keys, help="Any other key of readings.")
@click.option(
    "--period",
    nargs=2,
    metavar="START END",
    callback=read_period_option,
    help="Default: the days that the readings run over.",
)
@click.option(
    "--country", metavar="CODE", default="", help="The project's country, which tells how numbers are written."
)
@json_option
@ledger_option(used=False)
def readings(
    files: tuple[str, ...],
    columns: tuple[str, ...],
    unit: str | None,
    keys: dict[str, Any],
    period: Period | None,
    country: str,
    as_json: bool,
    workspace: Workspace,
) -> None:
    """Show how a file of meter readings would be read.

    Several files are parts of one series. Nothing is calculated or recorded.
    """
    given = {"readings": list(files), "column": list(columns), "unit": unit}
    found = workspace.readings(keys | {name: value for name, value in given.items() if value}, period, country)
    if as_json:
        print_json(found)
        return
    for form in found["forms"]:
        how = f"sheet '{form['sheet']}'" if "sheet" in form else ""
        if "encoding" in form:
            how = f"{form['encoding']}, cells separated by {form['delimiter']!r}"
        header = f"header on line {form['header_line']}" if form["header_line"] else ""
        parts = (form["format"], how, header, f"time from {' and '.join(form['time'])}")
        say_wrapped(f"{form['file']}: {', '.join(filter(None, parts))}", "", "  ")
    if found["readings"]:
        _print_readings(found, found["readings"])
    else:
        rows = ((column["name"], column["unit"], "  ".join(column["first"])) for column in found["columns"])
        print_table(("Column", "Unit", "First readings"), rows, indent="  ")
        say("Choose one with --column, to see its total, gaps and checks.")


def _print_readings(found: dict[str, Any], record: dict[str, Any]) -> None:
    low, high = (f"{show(Decimal(found[side]), 12)} {found['unit']}".rstrip() for side in ("low", "high"))
    stamps = "each a reading of the register" if record["kind"] == "register" else f"at the {record['stamp']}"
    first, last = moment_text(record["first"]), moment_text(record["last"])
    either = f"{low} (low) or {high} (high). A calculation takes the one that gives the lower reductions"
    lines = {
        "Period": f"{found['period']['start']} to {found['period']['end']}",
        "Readings": f"{first} to {last}, in {record['unit'] or 'no stated unit'}",
        "Stamps": ", ".join(filter(None, (record["interval"], stamps, DATE_ORDERS.get(record["date_order"])))),
        "Numbers": f"decimal mark '{record['decimal']}'",
        "Left out": f"rows outside the period: {record['outside']:,}; rows with no time: {record['undated']:,}",
        "Figure": low if low == high else either,
    }
    say_wrapped(record["summary"], "", "  ")
    for name, text in lines.items():
        say_wrapped(f"{name:<10}{text}", "  ", " " * 12)
    say()
    checks = ((check["name"], "passed" if check["passed"] else "FAILED", check["detail"]) for check in record["checks"])
    print_table(("Check", "Result", "Detail"), checks, indent="  ")
    if record["gaps"]:
        say()
        print_table(
            ("Gap from", "To"),
            ((moment_text(gap["start"]), moment_text(gap["end"])) for gap in record["gaps"][:10]),
            indent="  ",
        )
        if record["gap_count"] > 10:
            say(f"  and {record['gap_count'] - 10:,} more")
    checked = {check["detail"] for check in record["checks"]}  # the table has these
    tell(notice for notice in map(Notice.from_json, found["notices"]) if notice.message not in checked)
