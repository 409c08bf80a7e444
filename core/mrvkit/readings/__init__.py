"""Meter readings, from the file that a plant exported. The readers load only when a project has readings."""

from __future__ import annotations

from mrvkit.files import Files
from mrvkit.readings.meter import KEYS, Meter, Request, Side

__all__ = ["KEYS", "Meter", "Request", "Side", "read_meter"]


def read_meter(request: Request, files: Files) -> Meter:
    from mrvkit.readings.reading import read_account

    return read_account(request, files)
