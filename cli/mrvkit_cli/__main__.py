"""Sets the process up for one short command, and runs it."""

import gc
import io
import sys


def main() -> None:
    gc.set_threshold(200_000)  # imports and readings make many objects, and little garbage
    sys.setswitchinterval(0.0002)  # threads that copy, hash and pack need the lock only for a moment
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
