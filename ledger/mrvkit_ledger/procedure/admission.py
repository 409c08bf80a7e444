"""Whether a calculation may be recorded. Every look-up uses an index, so a large ledger is no slower."""

from __future__ import annotations

from typing import Any

import attrs

from mrvkit import Calculation
from mrvkit.period import Period
from mrvkit_ledger.procedure.errors import AgainstProcedure
from mrvkit_ledger.procedure.names import key_of
from mrvkit_ledger.schema import PERIOD_END, PERIOD_START, PROJECT_KEY, STAGE, SUPERSEDES
from mrvkit_ledger.store import Ledger

_STANDS = f"NOT EXISTS (SELECT 1 FROM entries AS later WHERE {SUPERSEDES} = +entries.number)"
_OVERLAPPING = f"""SELECT number, {PERIOD_START}, {PERIOD_END} FROM entries
WHERE {PROJECT_KEY} = ? AND kind = 'calculation' AND {STAGE} = 'monitored'
AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND number IS NOT ? AND {_STANDS} LIMIT 1"""


@attrs.frozen(kw_only=True)
class Facts:
    """The little of a calculation that admission needs."""

    project: str
    stage: str
    period: Period

    @classmethod
    def of(cls, calculation: Calculation) -> Facts:
        project = calculation.project
        return cls(project=project.id, stage=project.stage, period=project.period)


def filing_for(ledger: Ledger, facts: Facts, supersedes: int | None) -> dict[str, Any]:
    key = key_of(facts.project)
    filing: dict[str, Any] = {"project_key": key}
    if supersedes is not None:
        if key_of(ledger.entry(supersedes).calculation.project.id) != key:
            raise AgainstProcedure(f"entry {supersedes} is of another project", "Section 3(4)", "see `mrv log`")
        filing["supersedes"] = supersedes
    if facts.stage == "monitored":
        for number, start, end in ledger.query(
            _OVERLAPPING, (key, str(facts.period.start), str(facts.period.end), supersedes)
        ):
            raise AgainstProcedure(
                f"{facts.project}: {facts.period} overlaps entry {number}, {start} to {end}, and would count twice",
                "Section 3(3)",
                f"change the period, or correct that entry with --supersedes {number}",
            )
    return filing
