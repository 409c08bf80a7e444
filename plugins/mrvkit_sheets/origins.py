"""The words of a project's workbook: where a figure can come from, and the columns that each origin reads."""

from __future__ import annotations

import re
from enum import StrEnum

GIVEN_AS = "Given as"
VALUE, UNIT, CAPACITY, LOAD_FACTOR, YEARLY_CHANGE = "Value", "Unit", "Capacity", "Load factor", "Yearly change"
FILE, COLUMN, FILE_UNIT = "File or table", "Column", "Unit in the file"
YEARLY, MONTHLY = "Yearly", "Monthly"
PER_YEAR = re.compile(r"/\s*(yr|y|year|a)$")
MARGINS = ("operating_margin", "build_margin", "om_weight")


class Origin(StrEnum):
    VALUE = "Value"
    TOTAL = "Total for the period"
    PER_YEAR = "Amount per year"
    LOAD = "Capacity and load factor"
    YEARLY = "Sheet Yearly"
    MONTHLY = "Sheet Monthly"
    METER = "Meter file"
    TABLE = "Factor table"
    MARGINS = "Grid margins"
    ROWS = "Rows of a file or sheet"


TYPED = (Origin.VALUE, Origin.TOTAL, Origin.PER_YEAR)
READS: dict[Origin, tuple[str, ...]] = {
    **dict.fromkeys(TYPED, (VALUE, UNIT, CAPACITY, YEARLY_CHANGE)),
    Origin.LOAD: (CAPACITY, LOAD_FACTOR, YEARLY_CHANGE),
    Origin.YEARLY: (COLUMN, CAPACITY),
    Origin.MONTHLY: (COLUMN, CAPACITY),
    Origin.METER: (FILE, COLUMN, FILE_UNIT, CAPACITY),
    Origin.TABLE: (FILE, COLUMN),
    Origin.MARGINS: (),
    Origin.ROWS: (FILE,),
}
NEEDS = {Origin.LOAD: (CAPACITY, LOAD_FACTOR), **dict.fromkeys((Origin.METER, Origin.TABLE, Origin.ROWS), (FILE,))}
COLUMNS = (VALUE, UNIT, CAPACITY, LOAD_FACTOR, YEARLY_CHANGE, FILE, COLUMN, FILE_UNIT)


def keys_of(origin: Origin) -> dict[str, str]:
    """Return, for each column that an origin reads, the key of a project file that its cell stands for."""
    keys = {VALUE: "value", UNIT: "unit", CAPACITY: "capacity", LOAD_FACTOR: "load_factor"}
    keys |= {YEARLY_CHANGE: "yearly_change", FILE: "readings", COLUMN: "column", FILE_UNIT: "unit"}
    keys |= {Origin.TABLE: {FILE: "table", COLUMN: "use"}, Origin.ROWS: {FILE: "rows"}}.get(origin, {})
    return {column: keys[column] for column in READS[origin]}
