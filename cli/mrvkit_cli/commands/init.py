from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

import click

from mrvkit import Calculation, Files, InputError, Methodology, Problem, Registry, calculate
from mrvkit.project.document import load_document
from mrvkit_cli.completion import methodology_ids, rule_ids
from mrvkit_cli.examples import EXAMPLES
from mrvkit_cli.new_files import write_new
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import say
from mrvkit_cli.templates.outline import Outline
from mrvkit_cli.templates.toml import toml_template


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
def command(
    methodology: str | None,
    output: Path | None,
    plan: Path | None,
    example: bool,
    table: bool,
    rules: tuple[str, ...],
    wanted: tuple[str, ...],
    full: bool,
    force: bool,
) -> None:
    """Write a project file to fill in, as commented TOML or as a workbook.

    `mrv methodologies` lists the methodologies and the rules.
    """
    kind = output.suffix.lower() if output else ".toml"
    table = table or kind == ".csv"
    if kind not in ((".xlsx", ".csv") if table else (".toml", ".xlsx")):
        raise click.UsageError("-o takes a .toml or .xlsx file, or with --table an .xlsx or .csv file")
    if example and (table or rules):
        raise click.UsageError("an example is one project with its own rules: leave out --table and --rule")
    if plan and (kind != ".xlsx" or table or example or rules):
        raise click.UsageError("--extends writes a workbook: give -o FILE.xlsx, and no --table, --example or --rule")
    registry = Registry.installed()
    planned = _planned(plan, methodology, registry) if plan else None
    name = planned.methodology.pin if planned else methodology
    if not name:
        raise click.UsageError("name a methodology, which `mrv methodologies` lists, or a plan with --extends")

    def outline_with(ruled: Sequence[str]) -> Outline:
        outline = Outline.of(registry, name, ruled)
        return outline if full else outline.shortened(wanted)

    beside: dict[str, bytes] = {}
    if plan and planned and output:
        data = _for_monitoring(plan, planned, output, outline_with(()))
    elif example:
        path, calculation = _example(registry.methodologies.get(name), registry)
        beside = {file.name: file.read() for file in calculation.files}
        data = beside.pop(path.name)
        if kind == ".xlsx":
            data = _as_workbook(path, outline_with([rule.pin for rule in calculation.rules]))
    else:
        data = _blank(outline_with(rules), kind, table)
    if output is None:
        if beside:
            raise click.UsageError(f"this example comes with {', '.join(beside)}: give -o FILE")
        click.echo(data, nl=False)
        return
    files = {output.parent / name: content for name, content in beside.items()} | {output: data}
    write_new(files, force=force, fix="name another file, or add --force to replace it")
    shown = f'"{output}"' if " " in str(output) else output
    say(f"Wrote {', '.join(map(str, files))}. {'Run' if example else 'Fill it in, then run'}: mrv calc {shown}")


def _blank(outline: Outline, kind: str, table: bool) -> bytes:
    if kind == ".toml":
        return toml_template(outline).encode()
    from mrvkit_cli.templates.project_table import csv_template, table_template
    from mrvkit_cli.templates.workbook import workbook_template

    if table:
        return csv_template(outline) if kind == ".csv" else table_template(outline)
    return workbook_template(outline, outline.blank)


def _planned(plan: Path, methodology: str | None, registry: Registry) -> Calculation:
    planned = calculate(plan, registry=registry)
    if planned.project.stage != "planned":
        raise InputError(Problem("--extends", "this is a monitored period", "name the plan's file", str(plan)))
    if methodology and registry.methodologies.get(methodology).id != planned.methodology.id:
        cause = f"this plan is under {planned.methodology.id}"
        raise InputError(Problem("--extends", cause, f"leave out {methodology}", str(plan)))
    return planned


def _for_monitoring(plan: Path, planned: Calculation, output: Path, outline: Outline) -> bytes:
    from mrvkit_cli.templates.monitoring import monitoring_workbook

    if output.resolve() == plan.resolve():
        raise InputError(Problem("", "this is the plan itself", "name another file", str(output)))
    try:
        extends = Path(os.path.relpath(plan, output.parent))
    except ValueError:  # on another drive
        extends = plan.resolve()
    return monitoring_workbook(planned, extends.as_posix(), outline)


def _example(methodology: Methodology, registry: Registry) -> tuple[Path, Calculation]:
    """Its calculation tells which rules it uses, and which other files it reads."""
    path = EXAMPLES / f"{methodology.id}.toml"
    calculation = calculate(path, registry=registry) if path.is_file() else None
    if not calculation or calculation.methodology.pin != methodology.pin:
        cause = f"mrvkit has no example of {methodology.pin}"
        raise InputError(Problem("", cause, "leave out --example for a blank file, or look in its plugin"))
    return path, calculation


def _as_workbook(path: Path, outline: Outline) -> bytes:
    from mrvkit_cli.templates.workbook import workbook_template

    return workbook_template(outline, load_document(path.name, Files.in_folder(path.parent)).content)
