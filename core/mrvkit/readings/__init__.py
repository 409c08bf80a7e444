"""Meter readings, from the file that a plant exported."""

from __future__ import annotations

from mrvkit.errors import InputError, Problem
from mrvkit.files import Files
from mrvkit.readings.meter import Meter, Request, Side

__all__ = ["KEYS", "Meter", "Request", "Side", "read_meter"]

KEYS = ("readings",)


def read_meter(request: Request, files: Files) -> Meter:
    raise InputError(Problem(request.key, "meter readings cannot be read yet", "give the total as a value"))
