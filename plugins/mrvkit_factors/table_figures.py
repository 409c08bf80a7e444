"""`{ table = "ifi", use = "firm" }`: a figure from the row of a factor table."""

from __future__ import annotations

from mrvkit import FigureRequest, InputError, Problem, Value
from mrvkit.parsing import read_text


def read_figure(request: FigureRequest) -> Value:
    key, stated, context = request.key, request.stated, request.context
    table = request.table_named(read_text(stated["table"], f"{key}.table"))
    columns = context.columns(table, f"{key}.table")
    if "use" not in stated and len(columns) != 1:
        wanted = ", ".join(columns)
        raise InputError(
            Problem(f"{key}.use", "this is missing", f"add one of: {wanted}", code="no-column", wanted=wanted)
        )
    column = read_text(stated["use"], f"{key}.use") if "use" in stated else columns[0]
    row = read_text(stated["row"], f"{key}.row") if "row" in stated else request.country
    if not row:
        raise InputError(Problem(key, "a table's row is that of the country, and there is none", "add country, or row"))
    return context.row(table, row, key).value(column, "")
