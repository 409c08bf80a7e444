"""Reads `{ tool = "tool07", ... }` or `{ tool = "tool27", ... }`: a figure that a CDM tool calculates."""

from __future__ import annotations

from mrvkit import FigureRequest, Value
from mrvkit.parsing import read_choice
from mrvkit_cdm import tool07

CORRECTIONS = tool07.CORRECTIONS


def read_figure(request: FigureRequest) -> Value:
    if read_choice(request.stated["tool"], f"{request.key}.tool", ("tool07", "tool27")) == "tool27":
        from mrvkit_cdm.tool27 import CostOfCapital, cost_of_capital

        return cost_of_capital(request.inputs(CostOfCapital))
    return tool07.grid_factor(request.inputs(tool07.Grid), request.context, request.choice_beside("technology"))
