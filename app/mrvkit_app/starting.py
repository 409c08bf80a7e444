"""Files to start from: a template, an example, a schema for an editor, and a new plugin."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any, NamedTuple

from mrvkit import (
    Calculation,
    Files,
    InputError,
    Methodology,
    Notice,
    PluginError,
    Problem,
    Registry,
    Rule,
    __version__,
    calculate,
)
from mrvkit.project.document import load_document
from mrvkit_app.output_files import ending_of, write_new
from mrvkit_app.templates.outline import Outline
from mrvkit_app.templates.schema import project_schema
from mrvkit_app.templates.toml import toml_template
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.errors import bad_input

_SCAFFOLD = Path(__file__).with_name("scaffold")
_OUR_OWN = ("app", "cli", "ledger", "testing", "web")
# A wheel has the examples inside this package, and a checkout at its top.
_PACKAGED = Path(__file__).with_name("example_projects")
EXAMPLES = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "examples"


def example_files() -> dict[str, bytes]:
    """Return each file by its path among the examples."""
    paths = {path.relative_to(EXAMPLES): path for path in sorted(EXAMPLES.rglob("*")) if path.is_file()}
    return {
        name.as_posix(): path.read_bytes()
        for name, path in paths.items()
        if path.suffix != ".db" and not any(part.startswith((".", "__pycache__")) for part in name.parts)
    }


def _blank(outline: Outline, kind: str, table: bool) -> bytes:
    if kind == ".toml":
        return toml_template(outline).encode()
    from mrvkit_app.templates.project_table import csv_template, table_template
    from mrvkit_app.templates.workbook import workbook_template

    if table:
        return csv_template(outline) if kind == ".csv" else table_template(outline)
    return workbook_template(outline, outline.blank)


def _planned(plan: Path, methodology: str | None, registry: Registry) -> Calculation:
    planned = calculate(plan, registry=registry)
    if planned.project.stage != "planned":
        raise InputError(Problem("extends", "this is a monitored period", "name the plan's file", str(plan)))
    if methodology and registry.methodologies.get(methodology).id != planned.methodology.id:
        cause = f"this plan is under {planned.methodology.id}"
        raise InputError(Problem("extends", cause, f"leave out {methodology}", str(plan)))
    return planned


def _for_monitoring(plan: Path, planned: Calculation, output: Path, outline: Outline) -> bytes:
    from mrvkit_app.templates.monitoring import monitoring_workbook

    if output.resolve() == plan.resolve():
        raise InputError(Problem("", "this is the plan itself", "name another file", str(output)))
    try:
        extends = Path(os.path.relpath(plan, output.parent))
    except ValueError:  # on another drive
        extends = plan.resolve()
    return monitoring_workbook(planned, extends.as_posix(), outline)


def _example(methodology: Methodology, registry: Registry) -> tuple[Path, Calculation]:
    """Return an example's file and its calculation, which tells the rules and the other files that it uses."""
    path = EXAMPLES / f"{methodology.id}.toml"
    calculation = calculate(path, registry=registry) if path.is_file() else None
    if not calculation or calculation.methodology.pin != methodology.pin:
        cause = f"mrvkit has no example of {methodology.pin}"
        raise InputError(Problem("", cause, "start from a blank file, or look in its plugin"))
    return path, calculation


def _as_workbook(path: Path, outline: Outline) -> bytes:
    from mrvkit_app.templates.workbook import workbook_template

    return workbook_template(outline, load_document(path.name, Files.in_folder(path.parent)).content)


class TemplateOptions(NamedTuple):
    """What a project file to fill in shall have."""

    extends: Path | None  # a plan's file: write a workbook for a monitored period of it
    example: bool  # fill it in with an invented project that calculates
    table: bool  # a row for each project
    rules: Sequence[str]  # the ids of the rules to switch on
    wanted: Sequence[str]  # the names of the rarely needed tables to add
    full: bool  # add all of those


def template_files(
    registry: Registry, methodology: str | None, output: Path, options: TemplateOptions
) -> dict[Path, bytes]:
    """Return a project file to fill in, after any files that it reads. The ending of `output` gives its format."""
    plan, example, rules = options.extends, options.example, options.rules
    table = options.table or output.suffix.lower() == ".csv"
    kind = ending_of(output, ".xlsx", ".csv") if table else ending_of(output, ".toml", ".xlsx")
    if example and (table or rules):
        raise bad_input("an example is one project with its own rules", "ask for no table and no rule")
    if plan and (kind != ".xlsx" or table or example or rules):
        raise bad_input(
            "a monitored period of a plan is written as a workbook",
            "name an .xlsx file, and ask for no table, example or rule",
        )
    planned = _planned(plan, methodology, registry) if plan else None
    if not (name := planned.methodology.pin if planned else methodology):
        raise bad_input("no methodology is named", "name one, or a plan to extend").advising(
            NextStep(Action.SEE_METHODOLOGIES)
        )

    def outline_with(ruled: Sequence[str]) -> Outline:
        outline = Outline.of(registry, name, ruled)
        return outline if options.full else outline.shortened(options.wanted)

    if plan and planned:
        return {output: _for_monitoring(plan, planned, output, outline_with(()))}
    if not example:
        return {output: _blank(outline_with(rules), kind, table)}
    path, calculation = _example(registry.methodologies.get(name), registry)
    beside = {file.name: file.read() for file in calculation.files}
    data = beside.pop(path.name)
    if kind == ".xlsx":
        data = _as_workbook(path, outline_with([rule.pin for rule in calculation.rules]))
    return {output.parent / name: content for name, content in beside.items()} | {output: data}


class Schema(NamedTuple):
    """A JSON Schema of project files, and a notice for each plugin that it leaves out."""

    text: str
    notices: tuple[Notice, ...]

    @classmethod
    def of(cls, registry: Registry, methodology: str | None) -> Schema:
        notices = []

        def loads(item: Methodology | Rule) -> bool:
            try:
                return bool(registry.load(item))
            except PluginError as error:
                notices.append(Notice.of("plugin-failed", f"left out: {error}"))
                return False

        chosen = [registry.methodologies.get(methodology)] if methodology else [*filter(loads, registry.methodologies)]
        text = json.dumps(project_schema(registry, chosen, [*filter(loads, registry.rules)]), indent=1)
        return cls(text + "\n", tuple(notices))

    def to_json(self) -> Any:
        return json.loads(self.text)


def write_plugin(registry: Registry, name: str, within: Path) -> Path:
    """Write a package with a working methodology, an example and tests. Return the methodology's file."""
    name = re.sub(r"[_ ]", "-", name.lower()).removeprefix("mrvkit-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        fix = "use letters, digits and hyphens, starting with a letter, as in acme-solar"
        raise bad_input(f"'{name}' cannot be the name of a package", fix)
    package, folder = f"mrvkit_{name.replace('-', '_')}", within / f"mrvkit-{name}"
    if folder.exists():
        raise InputError(Problem("", "this exists already", "choose another name, or remove it", str(folder)))
    if name in _OUR_OWN or any(plugin.package == package for plugin in registry.plugins):
        raise bad_input(f"the package {package} is installed already", "choose another name")
    words, files = {"name": name, "package": package, "version": __version__}, {}
    for path in sorted(_SCAFFOLD.rglob("*.in")):
        inner = path.relative_to(_SCAFFOLD).with_suffix("").as_posix().replace("package/", f"{package}/")
        files[folder / inner] = Template(path.read_text(encoding="utf-8")).substitute(words).encode()
    write_new(files)
    return folder / package / "solar.py"
