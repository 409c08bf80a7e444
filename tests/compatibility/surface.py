"""The public surface, as a line for each thing that a user's program, plugin or file may rely on.

Run this file to add what is new to surface.txt. Nothing is ever taken out of that.
"""

import ast
import hashlib
import importlib
import inspect
import json
import re
import shlex
import shutil
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

import attrs
import click
from click.testing import CliRunner

import mrvkit_readings
from mrvkit import Context, Registry, hooks
from mrvkit.declarations.fields import walk_fields
from mrvkit.quantities import units
from mrvkit_app.templates.outline import header_keys
from mrvkit_cli.main import cli
from mrvkit_ledger.schema import SCHEMA

HERE = Path(__file__).parent
RECORDED = HERE / "surface.txt"
FORMAT_1 = HERE / "format-1"

_PROCEDURE = (
    "committee disclosure external finding_log findings funds meeting_file meetings plans portfolio status steps "
    "verification what_if"
)
MODULES = [
    *"mrvkit mrvkit.analysis mrvkit.parsing mrvkit_app mrvkit_ledger mrvkit_testing".split(),
    *(f"mrvkit_ledger.{name}" for name in ("responses", "unpacking")),
    *(f"mrvkit_factors.{name}" for name in ("energy", "fuels", "gases", "plausibility")),
    *(
        f"mrvkit_cdm.{name}"
        for name in ("efficiency", "steam", "tool01", "tool03", "tool05", "tool07", "tool24", "tool27")
    ),
    *(f"mrvkit_ledger.proof.{name}" for name in ("bundles", "bundling", "checkpoints", "keys")),
    *(f"mrvkit_ledger.procedure.{name}" for name in _PROCEDURE.split()),
    *(f"mrvkit_cli.reports.{name}" for name in ("bundle_pages", "html", "markdown", "workbook")),
]
# Of what a Workspace returns, only these attributes are public. docs/library.md lists them.
VIEWS = {
    "calculating.Result": "file entry summary refusal notices to_json",
    "calculating.Summary": "totals whole_tonnes by_year",
    "entries.Recorded": "number notices to_json",
    "entries.EntryView": "entry calculation state notices to_json",
    "projects.ProjectView": "id state alerts next_steps notices to_json",
    "portfolio.PortfolioView": "totals notices to_json",
    "checking.LedgerCheck": "holds to_json",
    "checking.BundleView": "holds notices to_json",
    "outcomes.Written": "file notices to_json",
}
REPORTING = """calc plan.toml --dry-run; log; explain 1; explain 2; replay 1; verify; diff 1 5; uncertainty 16
methodologies; methodologies jcm-cement-whr; factors; factors gwp; plugins; compare plan.toml 2024.toml
readings metered-solar.csv; report 1 -o r.md; plan 1; status ridge-wind; status green-line; portfolio
portfolio --with-table grid.csv=grid-revised.csv; committee members; committee minutes 14; disclose
key new someone -o new.key; checkpoint -o c; verify --checkpoint c; bundle 1 -o b.zip; verify --bundle b.zip
review raise 5 Why --by verifier"""


def restore_ledger(path):
    with closing(sqlite3.connect(path)) as db:
        db.executescript((FORMAT_1 / "ledger.sql").read_text(encoding="utf-8"))


def _parameters(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        by_position = parameter.kind in (parameter.POSITIONAL_ONLY, parameter.POSITIONAL_OR_KEYWORD)
        if not parameter.name.startswith("_") and parameter.name != "self":
            yield f"{name}({parameter.name}){f' at {position}' if by_position else ''}"
            if parameter.default is not parameter.empty:
                yield f"{name}({parameter.name}) is optional"


def _members(name, kind):
    if attrs.has(kind):
        yield from (f"{name}.{field.name}" for field in attrs.fields(kind) if not field.name.startswith("_"))
    ours = {
        key: member
        for base in kind.__mro__
        if base.__module__.startswith("mrvkit")
        for key, member in vars(base).items()
    }
    for key in ours:
        if key == "__init__" or not key.startswith("_"):
            yield f"{name}.{key}"
            if inspect.isfunction(member := getattr(kind, key)) or inspect.ismethod(member):
                yield from _parameters(f"{name}.{key}", member)


def python_names():
    for module in map(importlib.import_module, MODULES):
        for key in module.__all__:
            name, item = f"python {module.__name__}.{key}", getattr(module, key)
            yield name
            if inspect.isclass(item):
                yield from _members(name, item)
            elif inspect.isfunction(item):
                yield from _parameters(name, item)
    for key, hook in vars(hooks).items():
        if hasattr(hook, "mrvkit_spec"):
            yield f"hook {key}"
            yield from (f"hook {key}({argument})" for argument in inspect.signature(hook).parameters)


def view_attributes():
    for path, names in VIEWS.items():
        module, _, name = path.partition(".")
        view = getattr(importlib.import_module(f"mrvkit_app.{module}"), name)
        yield from (f"view {name}.{key}" for key in names.split() if hasattr(view, key))


def calls_in_source():
    for path in HERE.parents[1].glob("*/mrvkit*/**/*.py"):
        if "scaffold" not in path.parts:
            nodes = ast.walk(ast.parse(path.read_bytes()))
            yield from ((path, ast.unparse(node.func), node) for node in nodes if isinstance(node, ast.Call))


def notice_codes():
    """A code is written as `code="..."`, or is the first argument where a notice is made directly."""
    for _, function, call in calls_in_source():
        if not re.search(r"(Problem|Error|fault|refuse|wrong|evolve)$", function):  # those codes are of errors
            is_first = re.search(r"(Notice(\.of)?|trace\.(warn|assume|alert))$", function)
            given = [*call.args[: 1 if is_first else 0], *(each.value for each in call.keywords if each.arg == "code")]
            yield from (f"notice {code.value}" for code in given if isinstance(code, ast.Constant))
    for method in (Context.warn, Context.alert, Context.assume):
        yield f"notice {inspect.signature(method).parameters['code'].default}"


def commands(command=cli, name="command mrv"):
    yield name
    yield from (f"{name} {flag}" for parameter in command.params for flag in parameter.opts if flag.startswith("-"))
    if isinstance(command, click.Group):
        for inner in command.list_commands(None):
            yield from commands(command.get_command(None, inner), f"{name} {inner}")


def _keys(data, path=""):
    if isinstance(data, list):
        yield from (key for item in data for key in _keys(item, f"{path}[]"))
    elif isinstance(data, dict):
        for key, item in data.items():
            yield f"{path}.{key}"
            yield from _keys(item, f"{path}.{key}")


def json_keys():
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        shutil.copytree(HERE.parents[1] / "examples" / "tutorial", ".", dirs_exist_ok=True)
        shutil.copy(HERE.parents[1] / "examples" / "metered-solar.csv", ".")
        restore_ledger("mrv.db")
        for line in REPORTING.replace("\n", "; ").split("; "):
            result = CliRunner().invoke(
                cli, [*shlex.split(line), "--json", "--ledger", "mrv.db"], catch_exceptions=False
            )
            assert result.exit_code == 0, f"{line}: {result.output}"
            yield from (f"json {line}: {key}" for key in _keys(json.loads(result.stdout)))


def project_files():
    registry = Registry.installed()
    yield from (f"key {key.path}" for top in header_keys() for key in top.walk())
    yield from (f"key of readings {key}" for key in mrvkit_readings.KEYS)
    yield from (f"unit {name}" for name in json.loads((Path(units.__file__).with_name("units.json")).read_bytes()))
    for item in (*registry.methodologies, *registry.rules, *registry.tables):
        yield f"{item.pin}{' is the default' if item.default else ''}"
    for table in registry.tables:
        yield f"{table.pin} holds {hashlib.sha256(json.dumps(table.cells).encode()).hexdigest()[:16]}"
    for item in (*registry.methodologies, *registry.rules):
        for key, field in walk_fields(registry.load(item).inputs):
            yield f"key {item.pin} {key}"
            yield from (f"key {item.pin} {key} = {choice}" for choice in field.choices)


def ledger_definitions():
    return (f"ledger {name} is {hashlib.sha256(sql.encode()).hexdigest()[:16]}" for name, sql in SCHEMA.items())


def current():
    parts = (python_names, view_attributes, notice_codes, commands, json_keys, project_files, ledger_definitions)
    return {line for part in parts for line in part()}


def recorded():
    return set(RECORDED.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    new = current() - recorded()
    RECORDED.write_text("".join(f"{line}\n" for line in sorted(recorded() | new)), encoding="utf-8", newline="\n")
    print(f"{len(new)} lines added", file=sys.stderr)
