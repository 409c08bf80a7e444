"""Sets the process up for one short command, and runs it."""

import gc
import importlib
import io
import sys


def _import_sqlite_utils_alone() -> None:
    """It imports numpy and pandas if it finds them, which can take longer than the whole command."""
    hidden = [name for name in ("numpy", "pandas") if name not in sys.modules]
    sys.modules.update(dict.fromkeys(hidden))  # type: ignore[arg-type]
    try:
        importlib.import_module("sqlite_utils")
    finally:
        for name in hidden:
            del sys.modules[name]


def main() -> None:
    gc.set_threshold(200_000)  # imports and readings make many objects, and little garbage
    sys.setswitchinterval(0.0002)  # threads that copy, hash and pack need the lock only for a moment
    _import_sqlite_utils_alone()
    from mrvkit_cli.main import cli

    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="mrvkit.plain")
    try:
        cli()
    finally:
        gc.freeze()  # or Python would search every object for cycles on its way out


if __name__ == "__main__":
    main()
