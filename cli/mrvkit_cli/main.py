"""Finds the command that was asked for, and turns errors into messages and exit codes."""

from __future__ import annotations

import importlib
import io
import pkgutil
import sys
from typing import Any

import click

from mrvkit import MrvError, __version__
from mrvkit_cli import commands
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import report_error

_SECTIONS = {
    "Calculate": ("methodologies", "factors", "calc"),
    "Read and check the ledger": ("log", "explain", "replay", "verify"),
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return [module.name for module in pkgutil.iter_modules(commands.__path__)]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = importlib.import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        placed = {name for names in _SECTIONS.values() for name in names}
        sections = {**_SECTIONS, "Other": tuple(name for name in self.list_commands(ctx) if name not in placed)}
        for title, names in sections.items():
            found = [(name, self.get_command(ctx, name)) for name in names]
            if rows := [(name, command.get_short_help_str(80)) for name, command in found if command]:
                with formatter.section(title):
                    formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()  # here, a closed pipe or a full disk can still be reported
        except MrvError as error:
            report_error(error)
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            report_error(
                MrvError(
                    f"{where}{error.strerror or error}. Fix: check the path, its permissions and the free disk space."
                )
            )
            ctx.exit(2)


@click.group("mrv", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="mrvkit")
@ledger_option(on_group=True)
def cli() -> None:
    """Calculate a project's greenhouse gas reductions under a published methodology, and prove them.

    Exit codes: 0, done. 1, a check said no. 2, bad input or usage.
    """


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mrvkit.plain")
    cli()
