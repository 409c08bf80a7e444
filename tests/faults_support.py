"""The projects in tests/faults and tests/published, and the one outcome that outcomes.csv expects of each.

value                     it is calculated
quiet                     it is calculated, with no alert
warning, alert            it is calculated, with such a message that has the words
bad input, not eligible   it is refused in that way, with the words

Where the row has reductions and years, the project gives those too.
"""

import csv
import lzma
import re
from decimal import Decimal

import pytest

from mrvkit import InputError, NotEligible, calculate
from support import ROOT

REFUSALS = {"bad input": InputError, "not eligible": NotEligible}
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
    if refusal := REFUSALS.get(row["outcome"]):
        with pytest.raises(refusal, match=re.escape(row["words"])):
            calculate(row["file"], registry=registry)
        return
    result = calculate(row["file"], registry=registry)
    if row["outcome"] in ("warning", "alert"):
        said = result.alerts if row["outcome"] == "alert" else set(result.warnings) - set(result.alerts)
        assert row["words"] and any(row["words"] in message for message in said), said
    else:
        assert row["outcome"] in ("value", "quiet") and row["reductions"]
    assert not (result.alerts and row["outcome"] == "quiet")
    assert not row["reductions"] or is_right(result.reductions, name), result
    for year, figure in (pair.split("=") for pair in row["by_year"].split()):
        assert abs(result.by_year[int(year)] - Decimal(figure)) <= Decimal(row["tolerance"]), result.by_year


def unpacked(packed, path):
    """Writes a ledger of tests/compatibility to `path`."""
    path.write_bytes(lzma.decompress((ROOT / "tests" / "compatibility" / packed).read_bytes()))
    return path


def restore_first_release_ledger(path):
    """What commit 8969c74 recorded of these projects and of tests/projects, each with its folder's name as its id."""
    return unpacked("format-1-faults/ledger.db.xz", path)
