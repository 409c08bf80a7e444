from __future__ import annotations

import re
from pathlib import Path
from string import Template

import click

from mrvkit import InputError, Problem, Registry, __version__
from mrvkit_cli.new_files import write_new
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import say

_SCAFFOLD = Path(__file__).parent.with_name("scaffold")
_EXAMPLE = "Example: mrv plugin new acme"
_OUR_OWN = ("cli", "ledger", "testing")


@click.group("plugin", epilog=_EXAMPLE)
@ledger_option(on_group=True, used=False)
def command() -> None:
    """Start a plugin of your own."""


@command.command("new", epilog=_EXAMPLE)
@click.argument("name")
@ledger_option(used=False)
def new(name: str) -> None:
    """Write mrvkit-NAME/: a package with a working methodology, an example and tests."""
    name = re.sub(r"[_ ]", "-", name.lower()).removeprefix("mrvkit-")
    if not re.fullmatch(r"[a-z][a-z0-9]*(-[a-z0-9]+)*", name):
        fix = "use letters, digits and hyphens, starting with a letter, as in acme-solar"
        raise InputError(Problem("", f"'{name}' cannot be the name of a package", fix))
    package, folder = f"mrvkit_{name.replace('-', '_')}", Path(f"mrvkit-{name}")
    if folder.exists():
        raise InputError(Problem("", "this exists already", "choose another name, or remove it", str(folder)))
    if name in _OUR_OWN or any(plugin.package == package for plugin in Registry.installed().plugins):
        raise InputError(Problem("", f"the package {package} is installed already", "choose another name"))
    words = {"name": name, "package": package, "version": __version__}
    files = {}
    for path in sorted(_SCAFFOLD.rglob("*.in")):
        inner = path.relative_to(_SCAFFOLD).with_suffix("").as_posix().replace("package/", f"{package}/")
        files[folder / inner] = Template(path.read_text(encoding="utf-8")).substitute(words).encode()
    write_new(files)
    say(f"Wrote {folder}. Its methodology is in {Path(package, 'solar.py')}. To try it:")
    for step in (f"cd {folder}", 'python -m pip install -e ".[test]"', "python -m pytest", "mrv calc example.toml"):
        say(f"  {step}")
