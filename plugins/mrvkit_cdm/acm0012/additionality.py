"""Section 5.3: additionality by TOOL01, and the cases in which that must rest on an investment analysis."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import attrs

from mrvkit import Check, Context, key_of
from mrvkit_cdm.acm0012.appendix4 import Benchmarks, benchmark
from mrvkit_cdm.tool01 import Additionality, additionality_checks, sensitivity_check
from mrvkit_cdm.tool27 import Analysis, Appraisal, appraise


@attrs.frozen
class Investment(Analysis, Benchmarks):
    """The cash flows, with the benchmarks that Appendix 4 chooses between."""


def section_5_3(
    investment: Investment | None,
    steps: Additionality | None,
    required_by: Mapping[str, str],
    generates_power: bool,
    context: Context,
) -> Iterator[Check]:
    """`required_by` maps each paragraph that demands an investment analysis to the reason."""
    appraisal = None
    if investment is not None:
        if "para 53(b)" in required_by and not investment.alternatives:
            context.warn("para 53(b) asks for a comparison with other designs", key_of(investment, "alternatives"))
        rate, parts = benchmark(investment, generates_power)
        appraisal = appraise(investment, rate, context, ref="para 53", parts=parts)
        yield from appraisal.checks
        if required_by or steps is None:
            yield from appraisal.grounds
            yield from _verdict(appraisal, ", ".join(required_by), key_of(investment), context)
        if appraisal.tipping:
            message = f"the project is attractive without credits at {', '.join(appraisal.tipping)}"
            context.warn(message, key_of(investment))
        if required_by and steps is not None and appraisal.unattractive:
            yield sensitivity_check(appraisal)
    elif required_by:
        reasons = "; ".join(f"{reason} ({ref})" for ref, reason in required_by.items())
        if steps is None:
            context.warn(f"an investment analysis is required, and none is given: {reasons}", "inputs.investment")
        else:
            detail = f"None is given, although {reasons}."
            yield Check("Additionality rests on an investment analysis", False, ", ".join(required_by), detail)
            return
    if steps is not None:
        yield from additionality_checks(steps, appraisal, context)


def _verdict(appraisal: Appraisal, required_at: str, key: str, context: Context) -> Iterator[Check]:
    if appraisal.unattractive or required_at:
        requirement = "Without carbon credits, the project is not the financially attractive course"
        yield Check(requirement, appraisal.unattractive, required_at or "para 52", f"{appraisal.detail}.")
    else:
        context.warn(f"{appraisal.detail}, so additionality must rest on barriers (para 52)", key)
