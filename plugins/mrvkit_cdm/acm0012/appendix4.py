"""Appendix 4: whether the benchmark is that of the core business or that of power generation."""

from __future__ import annotations

import attrs

from mrvkit import FRACTION, Value, add_up, constant, fixed, required, term
from mrvkit_cdm.acm0012 import notes


@attrs.frozen
class Benchmarks:
    core_benchmark: Value | None = fixed("r_core", "", "Required return in the core business", within=FRACTION)
    power_benchmark: Value | None = fixed("r_power", "", "Required return in power generation", within=FRACTION)
    captive_share: Value | None = fixed(
        "s_captive", "", "Share of the power that is meant for the facility with the waste energy", within=FRACTION
    )


def benchmark(given: Benchmarks, generates_power: bool) -> tuple[Value, list[Value]]:
    """Return the benchmark, and the rates whose weight in it is not zero."""
    weight = constant(1)
    if generates_power:
        share = required(given, "captive_share", "to choose the benchmark for a project that generates power")
        weight = weight if share >= constant("0.75") else constant(0) if share <= constant("0.25") else share
    rates = [
        (share, required(given, name, "at this share of captive use (Appendix 4)"))
        for name, share in (("core_benchmark", weight), ("power_benchmark", 1 - weight))
        if share.number or getattr(given, name) is not None
    ]
    description = "Benchmark for the project's return"
    weighted = add_up(share * rate for share, rate in rates)
    found = term("r_benchmark", weighted, "%", ref="Appendix 4", description=description, note=notes.BENCHMARK)
    return found, [rate for share, rate in rates if share.number]
