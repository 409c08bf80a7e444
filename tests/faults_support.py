"""The projects in tests/faults and tests/published, and what outcomes.csv lets each of them do.

value          gives the reductions, and the years in by_year
quiet          the same, with no alert
alert          is calculated, with an alert
warning:WORDS  is calculated, with a warning that matches the pattern
refusal        is refused
"""

import csv
import lzma
import re
from decimal import Decimal

import pytest

from mrvkit import InputError, NotEligible, calculate
from support import ROOT

OUTCOMES = {
    row["case"]: row | {"file": folder / row["case"] / "project.toml"}
    for folder in (ROOT / "tests" / "faults", ROOT / "tests" / "published")
    for row in csv.DictReader((folder / "outcomes.csv").read_text(encoding="utf-8").splitlines())
}


def each_project(*prefixes):
    return pytest.mark.parametrize("name", [name for name in OUTCOMES if name.startswith(prefixes)])


def is_right(reductions, name):
    row = OUTCOMES[name]
    return bool(row["reductions"]) and abs(Decimal(reductions) - Decimal(row["reductions"])) <= Decimal(
        row["tolerance"]
    )


def check_outcome(name, registry):
    row = OUTCOMES[name]
    accepted = row["accept"].split()
    try:
        result = calculate(row["file"], registry=registry).summary()
    except (InputError, NotEligible):
        if "refusal" in accepted:
            return
        raise
    years = (pair.split("=") for pair in row["by_year"].split())
    right = is_right(result["reductions"], name) and all(
        abs(Decimal(result["by_year"][year]) - Decimal(figure)) <= Decimal(row["tolerance"]) for year, figure in years
    )
    alerts, warnings = result.get("alerts"), "\n".join(result["warnings"])
    met = {"value": right, "quiet": right and not alerts, "alert": bool(alerts)}
    met |= {word: re.search(word[8:], warnings, re.IGNORECASE) for word in accepted if word.startswith("warning:")}
    assert any(met.get(word) for word in accepted), f"expected {row['accept']} {row['reductions']}, but got {result}"


def restore_first_release_ledger(path):
    """What version 0.1.0 recorded of these projects and of tests/projects, each with its folder's name as its id."""
    packed = ROOT / "tests" / "compatibility" / "format-1-faults" / "ledger.db.xz"
    path.write_bytes(lzma.decompress(packed.read_bytes()))
    return path
