import os
import shutil

import attrs
import pytest

import mrvkit_factors
from mrvkit import Methodology, Registry, Source, calculate, hookimpl
from mrvkit_ledger import Ledger, record
from spreadsheets import recalculate

SOURCE = Source("baseline", "Old plant")
HEADER = """\
id = "trial"
methodology = "trial"
stage = "monitored"
country = "THA"
period = { start = 2024-01-30, end = 2024-02-02 }
source = "Invented figures for a test"
[inputs]
"""


@pytest.fixture(scope="session")
def program():
    """Finds a program on the PATH. Without it a test is skipped, except in CI."""

    def found(*names):
        path = next(filter(None, map(shutil.which, names)), None)
        if path is None:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
        return path

    return found


@pytest.fixture(scope="session")
def trial(tmp_path_factory):
    """Records a calculation under a methodology that is never installed: `tonnes(inputs, context)` is its baseline."""

    def recorded(fields, tonnes, inputs, files=None):
        hooks = {
            "boundary": lambda: [SOURCE.included("It is replaced")],
            "baseline": lambda inputs, context: [SOURCE.emits("BE", tonnes(inputs, context), ref="eq. 1")],
        }
        members = {name: staticmethod(hookimpl(body)) for name, body in hooks.items()}
        module = type("Hooks", (), {"Inputs": attrs.frozen(fields), **members})
        declared = Methodology(id="trial", version="1", default=True, title="Trial", citation="A test", module=module)
        plugin = type("Plugin", (), {"register_methodologies": staticmethod(hookimpl(lambda: [declared]))})
        folder = tmp_path_factory.mktemp("trial")
        for name, text in {"trial.toml": HEADER + inputs, **(files or {})}.items():
            (folder / name).write_text(text, encoding="utf-8")
        with Ledger(folder / "mrv.db") as ledger:
            return record(ledger, calculate(folder / "trial.toml", registry=Registry([plugin, mrvkit_factors])))

    return recorded


@pytest.fixture(scope="session")
def recalculated(program, tmp_path_factory):
    soffice = program("soffice", "libreoffice")
    return lambda edited: recalculate(soffice, tmp_path_factory.mktemp("workbooks"), edited)
