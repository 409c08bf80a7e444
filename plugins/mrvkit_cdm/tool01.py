"""CDM TOOL01 version 07.0.0: the steps that show additionality, each as a named check."""

from __future__ import annotations

from collections.abc import Iterator
from typing import ClassVar, Literal

import attrs

from mrvkit import Check, Context, Need, Note, consult, forbid, key_of, refuse, required, setting
from mrvkit_cdm.tool24 import CommonPractice, common_practice
from mrvkit_cdm.tool27 import Appraisal

__all__ = ["Additionality", "Alternative", "Barrier", "additionality_checks", "sensitivity_check"]

SENSITIVITY = Note(
    "TOOL01 para 43",
    "An investment analysis that a variation overturns shows additionality only if the file says why that variation is "
    "unlikely, which TOOL27 para 29 leaves the validator to judge.",
)
NOTES = [SENSITIVITY]


@attrs.frozen
class Alternative:
    """A realistic alternative to the project (step 1)."""

    name: str = setting("A realistic alternative to the project, such as going on as before")
    lawful: bool = setting("Whether it complies with all mandatory laws and regulations", conditional=True)
    law_not_enforced: bool | None = setting("If not: whether that law is widely broken and not enforced (para 25)")
    prevented: bool | None = setting("Whether the barriers prevent it too (para 53)")


@attrs.frozen
class Barrier:
    """A barrier that would prevent the project without carbon credits (step 3)."""

    name: str = setting("What would prevent the project without carbon credits; give its evidence")
    kind: Literal["investment", "technological", "other"] = setting("Its kind (para 51)", for_record=True)
    alleviated: bool = setting("Whether the carbon credits alleviate it (para 49)")


@attrs.frozen
class Additionality:
    """The inputs for steps 0, 1, 3 and 4. Step 2, the investment analysis, takes a `tool27.Analysis`."""

    first_of_its_kind: bool | None = setting("Whether the project is the first of its kind, which settles it (step 0)")
    alternatives: list[Alternative] = setting("The alternatives, apart from the project itself (step 1)")
    barriers: list[Barrier] = setting("The barriers, in place of an investment analysis or beside it (step 3)")
    common_practice: CommonPractice | None = setting("The projects that it is compared with (step 4)")

    needs: ClassVar = [Need("alternatives", "first_of_its_kind"), Need("common_practice", when="alternatives")]

    def validate(self) -> None:
        if self.first_of_its_kind:
            because = "a project that is the first of its kind needs no further step (TOOL01 para 18)"
            forbid(self, "alternatives", "barriers", "common_practice", because=because)
            return
        required(self, "alternatives", "for step 1 of TOOL01")
        required(self, "common_practice", "for step 4 of TOOL01")
        for alternative in self.alternatives if self.barriers else ():
            if alternative.lawful or alternative.law_not_enforced:
                required(alternative, "prevented", "for step 3b of TOOL01")


def additionality_checks(given: Additionality, appraisal: Appraisal | None, context: Context) -> Iterator[Check]:
    """Yield the checks of steps 0 to 4. The project is additional if all of them pass.

    `appraisal` is the investment analysis from `tool27.appraise`, if there is one. If steps 2 and 3 are both given and
    only one passes, the other gives a warning in place of its checks.
    """
    if given.first_of_its_kind:
        yield Check("Step 0: the project is the first of its kind", True, "TOOL01 para 18", "As the file states.")
        return
    if appraisal is None and not given.barriers:
        refuse(given, "barriers", "there is neither a barrier nor an investment analysis (TOOL01 para 28)", "add one")
    remaining = [one for one in given.alternatives if consult(one, "lawful") or one.law_not_enforced]
    name = "Step 1: an alternative to the project is lawful, or breaks only a law that is not enforced"
    yield Check(name, bool(remaining), "TOOL01 para 26", _listed("These remain", remaining))
    investment = list(_step_2(appraisal)) if appraisal else []
    barriers = list(_step_3(given.barriers, remaining)) if given.barriers else []
    holding = [step for step in (investment, barriers) if step and all(check.passed for check in step)]
    for step in (investment, barriers):
        if not holding or step in holding:
            yield from step
        elif step:
            failed = next(check for check in step if not check.passed)
            context.warn(
                f"additionality rests on the other step, because this fails. {failed.name}",
                key_of(given),
                code="additionality-step-fails",
            )
    assert given.common_practice is not None
    yield common_practice(given.common_practice)


def _step_2(appraisal: Appraisal) -> Iterator[Check]:
    name = "Step 2c: without carbon credits, the project is not the financially attractive course"
    yield Check(name, appraisal.unattractive, "TOOL01 para 42", f"{appraisal.detail}.")
    if appraisal.unattractive:
        yield from appraisal.grounds
        yield sensitivity_check(appraisal)


def sensitivity_check(appraisal: Appraisal) -> Check:
    """Return the check of step 2d.

    It passes if no variation makes the project attractive, or if the file says why those that do are unlikely.
    """
    detail = f"It is attractive at {', '.join(appraisal.tipping)}." if appraisal.tipping else ""
    if appraisal.tipping and not appraisal.is_excused:
        detail += " If that is unlikely, say why in unlikely_because."
    name = "Step 2d: no likely variation of capital, revenue or costs makes the project attractive"
    return Check(name, not appraisal.tipping or appraisal.is_excused, "TOOL01 para 43", detail)


def _step_3(barriers: list[Barrier], alternatives: list[Alternative]) -> Iterator[Check]:
    lasting = [barrier.name for barrier in barriers if not barrier.alleviated]
    detail = f"They do not alleviate: {'; '.join(lasting)}." if lasting else ""
    name = "Step 3a: barriers prevent the project, and the carbon credits alleviate them"
    yield Check(name, not lasting, "TOOL01 para 49, 51", detail)
    free = [one for one in alternatives if not one.prevented]
    name = "Step 3b: the barriers do not prevent at least one alternative"
    yield Check(name, bool(free), "TOOL01 para 53", _listed("These are not prevented", free))


def _listed(lead: str, alternatives: list[Alternative]) -> str:
    return f"{lead}: {'; '.join(one.name for one in alternatives)}." if alternatives else "There is none."
