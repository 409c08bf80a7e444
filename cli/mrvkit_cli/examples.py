"""The example projects. A wheel has them inside this package, and a checkout at its top."""

from __future__ import annotations

from pathlib import Path

_PACKAGED = Path(__file__).with_name("example_projects")
EXAMPLES = _PACKAGED if _PACKAGED.is_dir() else Path(__file__).parents[2] / "examples"


def example_files() -> dict[str, bytes]:
    """Each file by its path among the examples."""
    paths = {path.relative_to(EXAMPLES): path for path in sorted(EXAMPLES.rglob("*")) if path.is_file()}
    return {
        name.as_posix(): path.read_bytes()
        for name, path in paths.items()
        if path.suffix != ".db" and not any(part.startswith((".", "__pycache__")) for part in name.parts)
    }
