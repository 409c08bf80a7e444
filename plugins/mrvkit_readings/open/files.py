"""Tells a meter file's format by its content, unless the project file names one."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime

import attrs

from mrvkit import Channel, InputError, Registry, Snapshot, parsing
from mrvkit_readings.errors import MeterFileError
from mrvkit_readings.open.tables import Table, Typed, table_of
from mrvkit_readings.open.text import open_text
from mrvkit_readings.options import Options

ReadChannels = Callable[[str, Snapshot], list[Channel]]
# Only mrvkit's own formats are told by content, so that installing a plugin cannot change how a file is read.
_SIGNATURES = {
    "nem12": re.compile(r'(?:sep=)?\W*(100"?[,;\t] *"?NEM1[23]\b|200,\w{10},\w*,\w*,\w\w,.*\s+300,\d{8},)'),
    "green-button": re.compile(r"\W*<.*naesb\.org/espi", re.DOTALL),
}


def read_installed(meter_format: str, file: Snapshot) -> list[Channel]:
    """Read a file with an installed meter format. This serves where there is no project, and so no registry."""
    return parsing.read_channels(Registry.installed().meter_format(meter_format), file)


def open_tables(file: Snapshot, options: Options, read_channels: ReadChannels) -> list[Table]:
    """Return the file's table, or one for each sheet that could be meant."""
    start = next(file.chunks(), b"")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")) and not options.format:
        from mrvkit_readings.open.workbook import open_sheets

        return open_sheets(file, options.sheet)
    if options.sheet:
        raise MeterFileError("sheet is given, but this is not a spreadsheet", "remove sheet", file.name)
    beginning = start[:8192].replace(b"\0", b"").decode("ascii", "ignore")
    if name := options.format or next((name for name, sign in _SIGNATURES.items() if sign.match(beginning)), ""):
        try:
            return [_of_channels(file, name, read_channels(name, file))]
        except InputError as error:
            problem = error.problems[0]
            raise MeterFileError(problem.cause, problem.fix, f"{file.name}, {problem.place}".rstrip(", ")) from None
    if start.startswith(b"PAR1"):
        from mrvkit_readings.open.parquet import open_parquet

        return [open_parquet(file)]
    return [open_text(file, start, options.encoding, options.headings)]


def _of_channels(file: Snapshot, name: str, channels: list[Channel]) -> Table:
    """Return a table with a column for each channel, and a row for each reading."""
    rows = [["Start", "End", *(f"{each.name} ({each.unit})" if each.unit else each.name for each in channels)]]
    for at, channel in enumerate(channels):
        rows += (
            [_stamp(start), _stamp(end), *[""] * at, "" if value is None else Typed(value)]
            for start, end, value in channel.readings
        )
    if len(rows) == 1:
        raise MeterFileError("the file holds no readings", "export it again", file.name)
    return attrs.evolve(
        table_of(file, {"format": name}, rows, first_line=0),
        typed=range(2, len(rows[0])),
        warnings={at: channel.warnings for at, channel in enumerate(channels, 2)},
        short_names=["", "", *(channel.short_name for channel in channels)],
    )


def _stamp(moment: datetime) -> str:
    return moment.isoformat(" ", "seconds")
