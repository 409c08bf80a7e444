"""Prints the share of thousandfold slips that are caught, and lists the others. Give project files, or take ours."""

from __future__ import annotations

import sys
from collections import Counter
from pathlib import Path

from mrvkit import Registry
from mrvkit_testing import find_slips

ROOT = Path(__file__).resolve().parent.parent
PROJECTS = [
    path
    for pattern in ("examples/*.toml", "examples/cement/*.toml", "tests/projects/*.toml", "tests/published/*/*.toml")
    for path in sorted(ROOT.glob(pattern))
]


def main(paths: list[Path]) -> None:
    registry, counts = Registry.installed(), Counter[str]()
    for path in paths:
        for slip in find_slips(path, registry):
            counts[slip.noticed] += 1
            if not slip.noticed:
                print(f"{path.parent.name}/{path.name}: {slip.key} = {slip.typed} gives {slip.reductions:,.0f} tCO2e")
    caught = counts["alert"] + counts["warning"]
    print(
        f"{counts.total()} slips in {len(paths)} projects double the claim. {caught} are caught "
        f"({caught / max(counts.total(), 1):.1%}): {counts['alert']} with an alert, {counts['warning']} with a warning."
    )


if __name__ == "__main__":
    main([Path(argument) for argument in sys.argv[1:]] or PROJECTS)
