"""The source of figures for `{ readings = ... }`. It loads Polars and the readers while the files are being copied."""

from __future__ import annotations

from functools import partial
from importlib import import_module

from mrvkit import FigureRequest, Meter
from mrvkit_readings import corrections

CORRECTIONS = corrections.CORRECTIONS


def read_figure(asked: FigureRequest) -> Meter:
    names = asked.stated["readings"]
    for name in names if isinstance(names, list) else [names]:
        if isinstance(name, str) and name.strip():
            asked.files.open(name.strip(), asked.key, meanwhile=partial(import_module, "mrvkit_readings.meters"))
    from mrvkit_readings.meters import Request, read_meter

    request = Request(
        key=asked.key,
        options=asked.stated,
        units=asked.units,
        level=asked.level,
        signed=asked.signed,
        period=asked.context.period,
        country=asked.country,
        read_channels=asked.channels,
    )
    return read_meter(request, asked.files)
