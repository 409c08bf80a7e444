"""Plugins that live outside our packages: the new package, the guide's code, and the example of a second version."""

import json
import re
import sys

import pytest

from install_support import Environment
from support import EXAMPLES, ROOT


@pytest.fixture
def environment(tmp_path):
    return Environment(tmp_path, sys.path)


def test_a_new_plugin_installs_calculates_and_passes_its_tests(environment):
    environment.mrv("plugin", "new", "acme")
    package = environment.folder / "mrvkit-acme"
    environment.install(package)
    assert "6 passed" in environment.run("python", "-m", "pytest", cwd=package)
    result = json.loads(environment.mrv("calc", package / "example.toml", "--json"))
    assert result["whole_tonnes"] == (1200 * 0.98 - 20) * 0.5
    assert 'methodology = "acme-solar@1.0"' in environment.mrv("init", "acme-solar")


def test_the_guide_s_code_passes_its_own_tests(environment):
    guide = (ROOT / "docs" / "plugins.md").read_text(encoding="utf-8")
    files = dict(re.findall(r"^`([\w/.]+)`\n\n```\w+\n(.*?)^```", guide, re.MULTILINE | re.DOTALL))
    assert len(files) == guide.count("```") // 2 - 2  # every block but the opening commands and the correction
    for name, text in files.items():
        (environment.folder / name).parent.mkdir(exist_ok=True)
        (environment.folder / name).write_text(text, encoding="utf-8")
    assert "6 passed" in environment.run("python", "-m", "pytest")


def test_a_second_version_changes_no_old_entry_even_once_it_is_gone(environment):
    plugin, mrv = EXAMPLES / "plugins" / "mrvkit-jcm-revised", environment.mrv
    revised = (plugin / "example.toml").read_text(encoding="utf-8")
    (environment.folder / "bare.toml").write_text(revised.replace("@02.0-example", ""), encoding="utf-8")

    def depths():
        return [json.loads(line)["depth"] for line in mrv("replay", "--all", "--json").splitlines()]

    mrv("calc", "bare.toml")
    environment.install(plugin)
    results = [json.loads(line) for line in mrv("calc", "bare.toml", plugin / "example.toml", "--json").splitlines()]
    net = 58760 - 8760
    assert [(r["version"], r["whole_tonnes"]) for r in results] == [("01.0", net * 0.46), ("02.0-example", net * 0.42)]
    assert depths() == [3, 3, 3]
    check = "import sys, mrvkit_jcm_revised as p, mrvkit_testing as t; t.check_plugin(p); t.check_project(sys.argv[1])"
    environment.run("python", "-c", check, plugin / "example.toml")
    environment.pip("uninstall", "--yes", "mrvkit-jcm-revised")
    assert depths() == [3, 3, 2]
