"""Whole project files, against expected.csv. `published-*` hold figures that real projects published; the rest have
invented inputs, with terms that were calculated apart from the product.
"""

import csv
from decimal import Decimal
from pathlib import Path

import pytest

from mrvkit import RESULTS, calculate

FOLDER = Path(__file__).parent
EXPECTED = {row["case"]: row for row in csv.DictReader((FOLDER / "expected.csv").read_text("utf-8").splitlines())}


@pytest.mark.parametrize("case", sorted({*EXPECTED, *(path.stem for path in FOLDER.glob("*.toml"))}))
def test_project_gives_its_expected_terms(case, registry):
    calculation, row = calculate(FOLDER / f"{case}.toml", registry=registry), EXPECTED[case]
    assert {name: calculation.result(name) for name in RESULTS} == pytest.approx(
        {name: Decimal(row[name]) for name in RESULTS}, abs=Decimal(row["tolerance"])
    )
