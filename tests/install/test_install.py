"""The product as a user gets it: installed from the wheel or from git, and run outside the checkout."""

import ast
import json
import re
import shutil
import sys
import tomllib
from importlib import metadata

import pytest

from install_support import Environment, dependency_folders
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
PACKAGES = [ROOT / path for path in PROJECT["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]]


def from_the_wheel(environment):
    environment.pip("wheel", "--no-index", "--no-deps", "--no-build-isolation", "-w", environment.root, ROOT)
    return next(environment.root.glob("*.whl"))


def from_git(_):
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [from_the_wheel, from_git])
def test_the_installed_product_does_the_main_job(tmp_path, source):
    environment = Environment(tmp_path, dependency_folders())
    environment.install(source(environment))
    names = [package.name for package in PACKAGES]
    probe = f"import pathlib\nfor name in {names}: print(pathlib.Path(__import__(name).__file__).with_name('py.typed'))"
    for marker in environment.run("python", "-c", probe).splitlines():
        assert (environment.root / marker).is_file() and marker.startswith(str(environment.root))

    def mrv(*arguments):
        return environment.run("mrv", *arguments, PYTHONIOENCODING="ascii", PYTHONUTF8="0", LC_ALL="C")

    mrv("init", "jcm-cement-whr", "--example", "-o", "kiln.xlsx")
    assert json.loads(mrv("calc", "kiln.xlsx", "--json"))["whole_tonnes"] == int((74000 - 1.85 * 8784) * 0.5664)
    mrv("examples", "my examples")
    examples = sorted((environment.folder / "my examples").glob("*.toml"))
    results = [json.loads(line) for line in mrv("calc", *examples, "--json").splitlines()]
    assert {r["methodology"] for r in results} == {item["id"] for item in json.loads(mrv("methodologies", "--json"))}
    assert mrv("replay", "--all").count("identical at depth 3") == len(examples) + 1
    assert "EG_p" in mrv("explain", 1)
    mrv("verify")
    mrv("report", 1, "-o", "report.html")
    mrv("plugin", "new", "acme")
    assert (environment.folder / "mrvkit-acme" / ".gitignore").is_file()


def test_all_that_the_packages_import_is_declared():
    """The installs above borrow their dependencies, so they would not notice one that is missing."""
    imported = set()
    for path in (path for package in PACKAGES for path in package.rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                modules = [node.module] if isinstance(node, ast.ImportFrom) else [alias.name for alias in node.names]
                imported |= {module.partition(".")[0] for module in modules}
    providers = metadata.packages_distributions()
    outside = imported - sys.stdlib_module_names - {package.name for package in PACKAGES}
    needed = {providers[name][0].lower().replace("_", "-") for name in outside}
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in PROJECT["project"]["dependencies"]}
    assert needed - declared <= {"pytest", "markupsafe"}  # a plugin's tests bring the one, and jinja2 the other
