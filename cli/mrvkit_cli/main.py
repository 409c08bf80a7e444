"""Finds the command that was asked for, and turns errors into messages and exit codes."""

from __future__ import annotations

import importlib
import sys
from typing import Any

import click

from mrvkit import InputError, MrvError, Problem, __version__
from mrvkit_app import Refusal
from mrvkit_cli import commands
from mrvkit_cli.file_arguments import expanding_files
from mrvkit_cli.options import ledger_option
from mrvkit_cli.output import report_refusal

_SECTIONS = {
    "1. Prepare a project file": ("methodologies", "init", "examples", "factors", "readings", "compare", "schema"),
    "2. Plan and monitor": ("calc", "plan", "change", "fund", "external", "withdraw"),
    "3. Examine an entry": ("log", "explain", "report", "files", "diff", "uncertainty", "replay"),
    "4. Verify and review": ("review", "committee"),
    "5. Follow and disclose": ("status", "portfolio", "disclose"),
    "Prove that nothing was altered": ("verify", "checkpoint", "bundle", "key"),
    "Keep the ledger": ("backup", "restore"),
    "Extend": ("plugins", "plugin"),
}


_MODULES = {
    "calc": ("calc",),
    "preparing": ("methodologies", "init", "examples", "factors", "schema", "plugins", "plugin"),
    "readings": ("readings",),
    "planning": ("plan", "change", "fund", "external", "withdraw"),
    "examining": ("log", "explain", "report", "files"),
    "comparing": ("compare", "diff", "uncertainty"),
    "review": ("review",),
    "committee": ("committee",),
    "following": ("status", "portfolio", "disclose"),
    "proving": ("replay", "verify", "checkpoint", "bundle", "backup", "restore"),
    "keys": ("key",),
}
_MODULE_OF = {name: module for module, names in _MODULES.items() for name in names}


def _flags(command: click.Command) -> set[str]:
    inner = command.commands.values() if isinstance(command, click.Group) else ()
    return {flag for parameter in command.params for flag in parameter.opts}.union(*map(_flags, inner))


def _naming_options(error: MrvError, command: click.Command | None) -> MrvError:
    """Return an error about a job's argument, such as `at`, as one about the option that gave it: --at."""
    if not (command and isinstance(error, InputError) and len(error.problems) == 1):
        return error
    flag = f"--{(problem := error.problems[0]).key.replace('_', '-')}"
    if problem.file or flag not in _flags(command):
        return error
    return InputError(Problem(flag, problem.cause, problem.fix)).advising(error.next_step)


class _Commands(click.Group):
    def main(self, *args: Any, **settings: Any) -> Any:
        expanding_files(self)
        settings["windows_expand_args"] = False
        return super().main(*args, **settings)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return sorted(_MODULE_OF)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULE_OF:
            return None
        command: click.Command = getattr(
            importlib.import_module(f"{commands.__name__}.{_MODULE_OF[cmd_name]}"), cmd_name
        )
        return expanding_files(command)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.list_commands(ctx)))
        for title, names in _SECTIONS.items():
            found = [(name.ljust(width), self.get_command(ctx, name)) for name in names]
            with formatter.section(title):
                formatter.write_dl([(name, command.get_short_help_str(100)) for name, command in found if command])

    def invoke(self, ctx: click.Context) -> Any:
        try:
            try:
                return super().invoke(ctx)
            finally:
                sys.stdout.flush()  # here, a closed pipe or a full disk can still be reported
        except MrvError as error:
            report_refusal(Refusal.of(_naming_options(error, self.get_command(ctx, ctx.invoked_subcommand or ""))))
            ctx.exit(error.exit_code)
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            fix = "Fix: check the path, its permissions and the free disk space."
            report_refusal(Refusal((f"{where}{error.strerror or error}. {fix}",), 2))
            ctx.exit(2)
        except MemoryError as error:
            import traceback

            traceback.clear_frames(error.__traceback__)  # frees what the job held, so that there is room to say it
            cause = "the computer has too little memory for this, and what was not yet reported was not recorded"
            report_refusal(Refusal((f"{cause}. Fix: close other programs, or give shorter lists or fewer files.",), 2))
            ctx.exit(2)


@click.group("mrv", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="mrvkit")
@ledger_option(on_group=True)
def cli() -> None:
    """Calculate a project's greenhouse gas reductions under a published methodology, and prove them.

    Exit codes: 0, done. 1, a check said no. 2, bad input or usage.
    """
