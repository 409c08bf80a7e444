"""For plugins that read files: text, numbers, units and the keys of a project file, read as the core reads them."""

from mrvkit.errors import suggest
from mrvkit.files.encodings import LEGACY_ENCODINGS, decode, detect_encoding, encoding_named, encoding_warnings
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
from mrvkit.quantities.typed import DECIMAL_COMMA, LARGEST, checked_number, reads_both_ways, split_quantity
from mrvkit.quantities.units import PLAIN, Unit, compose, difference_unit, parse_unit, product, scale_between
from mrvkit.quantities.value import INTERVALS
from mrvkit.registry import read_channels

__all__ = [
    "CHUNK_SIZE",
    "CONTEXT",
    "DECIMAL_COMMA",
    "INTERVALS",
    "LARGEST",
    "LEGACY_ENCODINGS",
    "ONE",
    "PLAIN",
    "ZERO",
    "CellText",
    "Span",
    "Unit",
    "checked_number",
    "child",
    "compose",
    "cores",
    "decode",
    "detect_encoding",
    "difference_unit",
    "encoding_named",
    "encoding_warnings",
    "exact_text",
    "on_all_cores",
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
    "scale_between",
    "show_moment",
    "split_quantity",
    "suggest",
    "unknown_keys",
    "wrong",
]
