"""For plugins that read files: text, numbers, units and the keys of a project file, read as the core reads them."""

from mrvkit.errors import suggest
from mrvkit.files.snapshots import CHUNK_SIZE
from mrvkit.files.threads import cores, on_all_cores
from mrvkit.project.scalars import (
    CellText,
    child,
    read_choice,
    read_date,
    read_datetime,
    read_table,
    read_text,
    read_texts,
    unknown_keys,
    wrong,
)
from mrvkit.project.toml_text import read_toml
from mrvkit.quantities.numbers import CONTEXT, ONE, ZERO, exact_text
from mrvkit.quantities.operations import rescale
from mrvkit.quantities.period import Span, show_moment
from mrvkit.quantities.units import PLAIN, Unit, compose, difference_unit, parse_unit, product, scale_between
from mrvkit.quantities.value import INTERVALS
from mrvkit.registry import read_channels
from mrvkit.text.dates import (
    DATE_ORDERS,
    RANGE_END,
    Meanings,
    date_meanings,
    offset_of,
    orders_that_fit,
    split_time,
    time_of_day,
    typed_date_meanings,
)
from mrvkit.text.delimiters import UnclosedQuote, likely_delimiters, numbered_rows, rows_by_delimiter
from mrvkit.text.encodings import (
    LEGACY_ENCODINGS,
    decode,
    detect_encoding,
    encoding_named,
    encoding_notices,
    encoding_warnings,
)
from mrvkit.text.numbers import (
    DECIMAL_COMMA,
    DECIMAL_MARKS,
    GROUP_MARKS,
    LARGEST,
    bare_numeral,
    checked_number,
    mark_shown,
    number_in,
    reads_both_ways,
    split_numeral,
    split_quantity,
    with_point,
)

__all__ = [
    "CHUNK_SIZE",
    "CONTEXT",
    "DATE_ORDERS",
    "DECIMAL_COMMA",
    "DECIMAL_MARKS",
    "GROUP_MARKS",
    "INTERVALS",
    "LARGEST",
    "LEGACY_ENCODINGS",
    "ONE",
    "PLAIN",
    "RANGE_END",
    "ZERO",
    "CellText",
    "Meanings",
    "Span",
    "UnclosedQuote",
    "Unit",
    "bare_numeral",
    "checked_number",
    "child",
    "compose",
    "cores",
    "date_meanings",
    "decode",
    "detect_encoding",
    "difference_unit",
    "encoding_named",
    "encoding_notices",
    "encoding_warnings",
    "exact_text",
    "likely_delimiters",
    "mark_shown",
    "number_in",
    "numbered_rows",
    "offset_of",
    "on_all_cores",
    "orders_that_fit",
    "parse_unit",
    "product",
    "read_channels",
    "read_choice",
    "read_date",
    "read_datetime",
    "read_table",
    "read_text",
    "read_texts",
    "read_toml",
    "reads_both_ways",
    "rescale",
    "rows_by_delimiter",
    "scale_between",
    "show_moment",
    "split_numeral",
    "split_quantity",
    "split_time",
    "suggest",
    "time_of_day",
    "typed_date_meanings",
    "unknown_keys",
    "with_point",
    "wrong",
]
