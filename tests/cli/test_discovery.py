"""Finding one's way: help, completion and the search for a methodology."""

import json
import re
import shlex

import click
import pytest
from click.testing import CliRunner

from mrvkit_cli.main import cli


def commands(group=cli, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))
        else:
            yield (*path, name), command


@pytest.mark.parametrize(("path", "command"), list(commands()), ids=lambda item: getattr(item, "name", ""))
def test_help_has_an_example_with_real_options(mrv, path, command):
    assert "Example" in mrv(*path, "--help").stdout
    example = re.search(rf"mrv {' '.join(path)}\b(.*)", command.epilog)
    options = {word.partition("=")[0] for word in shlex.split(example[1]) if re.match("--?[a-z]", word)}
    assert options <= {name for parameter in command.params for name in parameter.opts + parameter.secondary_opts}


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("mrv meth", "methodologies"),
        ("mrv init jcm", "jcm-cement-whr"),
        ("mrv init acm0012 --rule samp", "sampling"),
        ("mrv calc --dry", "--dry-run"),
    ],
)
def test_completion(typed, offered):
    words = {"_MRV_COMPLETE": "bash_complete", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    assert CliRunner().invoke(cli, env=words).stdout.split() == [f"plain,{offered}"]


def test_a_word_finds_methodologies_by_subject(mrv):
    found = {item["id"] for item in json.loads(mrv("methodologies", "Cement", "--json").stdout)}
    assert {"jcm-cement-whr", "jmrv-waste-energy"} <= found and "jmrv-renewable" not in found
    assert "write 'landfill'" in mrv("methodologies", "landfil1", code=2).stderr


def test_one_match_shows_its_inputs(mrv):
    assert re.search(r"consumption +Fuel consumed .*required; t, m3", mrv("methodologies", "fit-waste-energy").stdout)
    (found,) = json.loads(mrv("methodologies", "jcm", "kilns", "--json").stdout)
    supplied = next(item for item in found["inputs"] if item["key"] == "inputs.electricity_supplied")
    assert (supplied["units"], supplied["role"], supplied["required"]) == (["MWh"], "monitored", True)
    assert "--rule sampling" in mrv("methodologies", "sampling").stdout
