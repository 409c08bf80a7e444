"""Finding a methodology or a factor, and writing files to start from."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import click
from click.shell_completion import CompletionItem

from mrvkit import Methodology, Rule, show
from mrvkit_app import Workspace
from mrvkit_app.catalogue import Methodologies, TableView, heading_json
from mrvkit_app.grid_factor import GridView
from mrvkit_app.templates.outline import Key
from mrvkit_cli.options import (
    json_option,
    ledger_option,
)
from mrvkit_cli.output import (
    print_json,
    print_table,
    say,
    say_wrapped,
    tell,
)


def methodology_ids(_: click.Context, __: click.Parameter, begun: str) -> list[CompletionItem]:
    titles = {item.id: item.title for item in Workspace().registry.methodologies}
    return [CompletionItem(id_, help=title) for id_, title in titles.items() if id_.startswith(begun)]


def rule_ids(_: click.Context, __: click.Parameter, begun: str) -> list[str]:
    return sorted({rule.id for rule in Workspace().registry.rules if rule.id.startswith(begun)})


@click.command("methodologies", epilog="Example: mrv methodologies landfill")
@click.argument("words", metavar="[WORD]...", nargs=-1, shell_complete=methodology_ids)
@json_option
@ledger_option(used=False)
def methodologies(words: tuple[str, ...], as_json: bool, workspace: Workspace) -> None:
    """List the methodologies and rules, or find one by subject and show its inputs."""
    listed = workspace.methodologies(" ".join(words))
    tell(listed.notices)
    if as_json:
        print_json(listed.to_json())
    elif words and len(listed.found) == 1:
        _print_methodology(listed.found[0], listed)
    else:
        for heading, kind in (("Methodology", Methodology), ("Rule", Rule)):
            if rows := [(item.id, item.version, item.title) for item in listed.found if isinstance(item, kind)]:
                print_table((heading, "Version", "Title"), rows)
                say()
        say("For the inputs of one: mrv methodologies ID", dim=True)


def _print_methodology(item: Methodology | Rule, listed: Methodologies) -> None:
    say(f"{item.pin}: {item.title}", bold=True)
    say_wrapped(item.citation)
    say()
    _print_keys(listed.keys_of(item), "", {})
    say()
    if corrections := listed.corrections_of(item):
        say("Corrected since the first release; `mrv replay --all` finds the entries that this moves:")
        for correction in corrections:
            say_wrapped(correction.summary, f"  {correction.id:<28}  ", " " * 32)
        say()
    start = f"METHODOLOGY --rule {item.pin}" if isinstance(item, Rule) else item.id if item.default else item.pin
    say(f"To start a project: mrv init {start} -o project.xlsx", dim=True)


def _print_keys(keys: Sequence[Key], indent: str, shown: dict[type, str]) -> None:
    """A kind of table that occurs in several places is spelled out at the first."""
    for key in keys:
        symbol = f" ({key.field.spec.symbol})" if key.field.spec.symbol else ""
        first = shown.setdefault(key.field.type, key.path) if key.below else key.path
        again = "" if first == key.path else f"; keys as in {first}"
        say_wrapped(f"{key.description}{symbol} [{key.remarks}{again}]", f"{indent + key.name:<30}  ", " " * 32)
        if not again:
            _print_keys(key.below, f"{indent}  ", shown)


@click.command("init", epilog="Example: mrv init jcm-cement-whr -o kiln.xlsx")
@click.argument("methodology", required=False, shell_complete=methodology_ids)
@click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    metavar="FILE",
    help="A .toml or .xlsx file; for a table, .xlsx or .csv. Default: print TOML.",
)
@click.option(
    "--extends",
    "plan",
    type=click.Path(path_type=Path, readable=False),
    metavar="FILE",
    help="A workbook for a monitored period of this plan. It needs no METHODOLOGY.",
)
@click.option("--example", is_flag=True, help="Fill it in with an invented project that calculates.")
@click.option("--table", is_flag=True, help="A table with a row for each project.")
@click.option(
    "--rule", "rules", multiple=True, metavar="ID", shell_complete=rule_ids, help="Switch a rule on, such as sampling."
)
@click.option(
    "--with",
    "wanted",
    multiple=True,
    metavar="NAME",
    help="Add one of the rarely needed tables that the template lists.",
)
@click.option("--full", is_flag=True, help="Add all the rarely needed tables.")
@click.option("--force", is_flag=True, help="Replace the file if it exists.")
@ledger_option(used=False)
def init(
    methodology: str | None,
    output: Path | None,
    plan: Path | None,
    example: bool,
    table: bool,
    rules: tuple[str, ...],
    wanted: tuple[str, ...],
    full: bool,
    force: bool,
    workspace: Workspace,
) -> None:
    """Write a project file to fill in, as commented TOML or as a workbook.

    `mrv methodologies` lists the methodologies and the rules.
    """
    if output is None and (table or plan):
        raise click.UsageError(f"--{'table' if table else 'extends'} writes a spreadsheet: give -o FILE.xlsx")
    files = workspace.template(
        methodology,
        output or "project.toml",
        extends=plan,
        example=example,
        table=table,
        rules=rules,
        wanted=wanted,
        full=full,
    )
    if output is None:
        *beside, own = files
        if beside:
            raise click.UsageError(f"this example comes with {', '.join(map(str, beside))}: give -o FILE")
        click.echo(files[own], nl=False)
        return
    workspace.save(files, force=force, fix="name another file, or add --force to replace it")
    shown = f'"{output}"' if " " in str(output) else output
    say(f"Wrote {', '.join(map(str, files))}. {'Run' if example else 'Fill it in, then run'}: mrv calc {shown}")


@click.command("examples", epilog="Example: mrv examples examples")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path), default="examples")
@ledger_option(used=False)
def examples(folder: Path, workspace: Workspace) -> None:
    """Copy the example projects into a folder.

    The default is ./examples.
    """
    workspace.save(files := workspace.examples(folder), fix="name another folder")
    say(f"Wrote {len(files)} files to {folder}.")


@click.command("factors", epilog="Example: mrv factors ifi THA, or mrv factors grid.toml --set technology=wind")
@click.argument("table", required=False)
@click.argument("row", required=False)
@click.option(
    "--set",
    "keys",
    multiple=True,
    metavar="KEY=VALUE",
    help="For a grid: use this value in place of the one in the file.",
)
@click.option("--units", is_flag=True, help="For a grid: list the units that are in each margin, and say why.")
@json_option
@ledger_option(used=False)
def factors(
    table: str | None, row: str | None, keys: tuple[str, ...], units: bool, as_json: bool, workspace: Workspace
) -> None:
    """List the factor tables, or show one. TABLE may be a CSV file of your own, which is checked.

    If TABLE is a grid's TOML file, this shows its margins by the CDM's TOOL07.
    """
    if table is not None and table.lower().endswith(".toml"):
        if row is not None:
            raise click.UsageError(f"a grid has no rows. For one year's margins, write --set year={row}")
        _print_grid(workspace.grid_factor(table, dict(map(_key_and_value, keys))), units, as_json)
    elif keys or units:
        raise click.UsageError("--set and --units are for a grid's TOML file")
    elif table is not None:
        _print_factors(workspace.factor_table(table, row), bool(row), as_json)
    elif as_json:
        print_json([heading_json(item) for item in workspace.factor_tables()])
    else:
        listed = [
            (item.id if item.default else item.pin, item.version, item.title) for item in workspace.factor_tables()
        ]
        print_table(("Table", "Version", "Title"), listed)


def _key_and_value(text: str) -> tuple[str, str]:
    key, equals, value = text.partition("=")
    if not equals:
        raise click.UsageError(f"--set takes KEY=VALUE, as in --set year=2024, but it was given '{text}'")
    return key.strip(), value.strip()


def _print_factors(shown: TableView, is_one_row: bool, as_json: bool) -> None:
    if as_json:
        print_json(shown.to_json())
        return
    table, header = shown.table, shown.header
    say(f"{table.pin}: {table.citation}")
    if is_one_row:
        print_table(("Column", "Value"), zip(header, shown.rows[0], strict=True))
    else:
        print_table(header, shown.rows, right=[header[position] for position, unit in table.columns.values() if unit])


def _print_grid(grid: GridView, with_units: bool, as_json: bool) -> None:
    tell(grid.notices)
    if as_json:
        print_json(grid.to_json())
        return
    say(f"{show(grid.factor, 6)} tCO2/MWh", bold=True)
    rows = [
        (", ".join(filter(None, [node.description, node.label])), show(value, 6), node.unit, node.ref or node.source)
        for node, value in grid.figures
    ]
    say()
    print_table(("Figure", "Value", "Unit", "Place in the text"), rows, right=["Value"])
    for number, selected in enumerate(grid.selections):
        if with_units or not number:
            say()
        say(f"{selected.title}: {selected.summary}", bold=with_units)
        if with_units:
            listed = [(one.name, one.date, "In" if one.included else "Out", one.reason) for one in selected.items]
            print_table(("Name", "Date", "Status", "Reason"), listed)


@click.command("schema", epilog="Example: mrv schema -o mrv.schema.json")
@click.argument("methodology", required=False, shell_complete=methodology_ids)
@click.option("-o", "--output", type=click.Path(path_type=Path), metavar="FILE", help="Default: print it.")
@ledger_option(used=False)
def schema(methodology: str | None, output: Path | None, workspace: Workspace) -> None:
    """Write a JSON Schema of project files, for an editor.

    It covers one methodology, or all that are installed.
    """
    made = workspace.schema(methodology, output)
    tell(made.notices)
    if output:
        say(f"Wrote {output}. Start a project file with the line: #:schema {output.as_posix()}")
    else:
        click.echo(made.text, nl=False)


@click.command("plugins", epilog="Example: mrv plugins")
@json_option
@ledger_option(used=False)
def plugins(as_json: bool, workspace: Workspace) -> None:
    """List the installed plugins, with what they provide and any errors.

    It loads every methodology, rule and table, so it also finds faults that would show only in a calculation.
    """
    described = workspace.plugins()
    if as_json:
        print_json(described)
        return
    for each in described:
        say(f"{each['name']} ({each['package']} {each['version']})", bold=True)
        for kind in filter(each.get, ("methodologies", "rules", "tables", "sources", "formats", "meter_formats")):
            say_wrapped(", ".join(each[kind]), f"  {kind.replace('_', ' ')}: ", "    ")
        for error in each["errors"]:
            say_wrapped(error, "  error: ", "    ")


@click.group("plugin", epilog="Example: mrv plugin new acme")
@ledger_option(on_group=True, used=False)
def plugin() -> None:
    """Start a plugin of your own."""


@plugin.command("new", epilog="Example: mrv plugin new acme")
@click.argument("name")
@ledger_option(used=False)
def new(name: str, workspace: Workspace) -> None:
    """Write mrvkit-NAME/: a package with a working methodology, an example and tests."""
    methodology = workspace.new_plugin(name)
    folder = methodology.parents[1]
    say(f"Wrote {folder}. Its methodology is in {methodology.relative_to(folder)}. To try it:")
    for step in (f"cd {folder}", 'python -m pip install -e ".[test]"', "python -m pytest", "mrv calc example.toml"):
        say(f"  {step}")
