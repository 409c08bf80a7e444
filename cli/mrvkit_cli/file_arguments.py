"""Expands ~, variables and wildcards in the names of files, which a shell on Windows leaves to the program.

click would do it to every argument, so that the reason "~5% meter drift" would be recorded as a path.
"""

from __future__ import annotations

import glob
import os
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import click

SHELL_EXPANDS = os.name != "nt"
_HOME = re.compile(r"~(?=$|[/\\])")
_VARIABLE = re.compile(r"%([\w()]+)%|\$\{(\w+)\}|\$(\w+)")
_NAMES_A_FILE = re.compile(r"\[?(FILE|FOLDER|PATH)\b.*|KEY")
_EXCELS_LOCK = "~$"  # the hidden file that Excel keeps beside an open workbook


@cache
def expanding_files(command: click.Command) -> click.Command:
    """Return the same command. Each of its parameters that names a file, by its type or its metavar, now expands."""
    for parameter in command.params:
        if isinstance(parameter.type, click.Path) or _NAMES_A_FILE.fullmatch(parameter.metavar or ""):
            parameter.callback = partial(_expanded, parameter.callback)
    for inner in command.commands.values() if isinstance(command, click.Group) else ():
        expanding_files(inner)
    return command


def _expanded(then: Callable[..., Any] | None, ctx: click.Context, parameter: click.Parameter, value: Any) -> Any:
    if not SHELL_EXPANDS and ctx.get_parameter_source(parameter.name or "") == click.core.ParameterSource.COMMANDLINE:
        given = value if isinstance(value, tuple) else (value,)
        wildcards = parameter.name != "output"  # they could only pick a file to write over
        names = [type(item)(name) for item in given for name in _names(str(item), wildcards)]
        if not isinstance(value, tuple) and len(names) > 1:
            raise click.BadParameter(f"{value} fits {len(names)} files; name one of them", ctx, parameter)
        value = tuple(names) if isinstance(value, tuple) else names[0]
    return then(ctx, parameter, value) if then else value


def _names(written: str, wildcards: bool) -> list[str]:
    """Return the names that an argument stands for.

    Only * and ? are wildcards. Brackets are common in names, as in a download called plant[1].toml.
    """
    if os.path.lexists(written) or os.path.lexists(re.sub(r"#row\d+$", "", written)):
        return [written]
    name = _VARIABLE.sub(lambda match: os.environ.get(match[match.lastindex or 0], match[0]), written)
    if _HOME.match(written):
        name = os.path.expanduser(name)
    found = glob.glob(name.replace("[", "[[]"), recursive=True) if wildcards and re.search(r"[*?]", name) else []
    return sorted(path for path in found if not os.path.basename(path).startswith(_EXCELS_LOCK)) or [name]
