"""J-MRV Section 2(7): many similar sources may be sampled or estimated, for 5% of the reductions."""

from __future__ import annotations

import attrs

from mrvkit import Value, hookimpl, setting
from mrvkit_jmrv.rules import BOTH_DEDUCTIONS, five_percent

NOTES = [BOTH_DEDUCTIONS]


@attrs.frozen
class Inputs:
    basis: str = setting("What was sampled or estimated, and how")


@hookimpl
def deductions(net: Value) -> list[Value]:
    return [five_percent(net, "sampling", "2(7)", "Deduction for sampling")]
