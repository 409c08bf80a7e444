"""Writing files for the user to fill in. What the user has already filled in is never lost."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

from mrvkit import InputError, Problem
from mrvkit_cli.output_file import writing


def write_new(files: Mapping[Path, bytes], *, force: bool = False, fix: str = "name another") -> None:
    """Writes none of them if any exists with other content, unless `force`."""
    taken = [path for path, data in files.items() if path.exists() and (path.is_dir() or path.read_bytes() != data)]
    if taken and not force:
        raise InputError(*(Problem("", "this exists already", fix, str(path)) for path in taken))
    for path, data in files.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        with writing(path, over_project=True) as partial:
            partial.write_bytes(data)
