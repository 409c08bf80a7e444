"""Finds another project that claims the same meter readings for the same time."""

from __future__ import annotations

from collections.abc import Iterator
from decimal import Decimal

import attrs

from mrvkit import Calculation, Period
from mrvkit_ledger.entry import canonical, sha256
from mrvkit_ledger.names import key_of
from mrvkit_ledger.procedure.lookup import NOT_SUPERSEDED
from mrvkit_ledger.schema import PERIOD_END, PERIOD_START, PROJECT_KEY, READINGS_KEY, STAGE
from mrvkit_ledger.store import Ledger

_OF_ANOTHER = f"{PROJECT_KEY} != ? AND {NOT_SUPERSEDED} LIMIT 1"
_SAME_COLUMN = f"""SELECT number FROM entries
JOIN (SELECT entry AS holder FROM entry_files WHERE sha256 = ?) ON number = holder
WHERE project != ? AND (instr(entry, ?) OR instr(entry, ?))
AND {STAGE} = 'monitored' AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND {_OF_ANOTHER}"""
_SAME_TOTALS = f"SELECT number FROM entries WHERE {READINGS_KEY} = ? AND {_OF_ANOTHER}"


@attrs.frozen
class Metering:
    """`channels` has each metered input's key with each of its `Input.channels`.

    `totals` is a hash of the period and the metered figures, which a copy of the file saved another way shares.
    """

    channels: tuple[tuple[str, str], ...]
    totals: str

    @classmethod
    def of(cls, calculation: Calculation) -> Metering | None:
        metered = [item for item in calculation.inputs if item.channels and Decimal(item.value)]
        if not metered:
            return None
        totals = canonical([str(calculation.project.period), sorted((item.value, item.unit) for item in metered)])
        return cls(tuple((item.key, channel) for item in metered for channel in item.channels), sha256(totals.encode()))

    def filing(self) -> dict[str, str]:
        return {"readings_key": self.totals}

    def claimed_by_others(self, ledger: Ledger, project: str, period: Period) -> list[str]:
        """The warnings go into the entry, and so into its bundles, which must not name another borrower."""
        found = dict.fromkeys(self._same_columns(ledger, project, period))
        return list(found) or [
            f"the readings have exactly the totals that another project claims for this period in entry {number}; "
            "check that they are not counted twice"
            for (number,) in ledger.query(_SAME_TOTALS, (self.totals, key_of(project)))
        ]

    def _same_columns(self, ledger: Ledger, project: str, period: Period) -> Iterator[str]:
        for key, channel in self.channels:
            digest, _, column = channel.partition(":")
            # A channel that names no column has the file's only one, whatever another project calls it.
            spellings = (canonical(channel), f'"{digest}:"') if column else (f'"{channel}',) * 2
            parameters = (digest, project, *spellings, str(period.start), str(period.end), key_of(project))
            for (number,) in ledger.query(_SAME_COLUMN, parameters):
                yield (
                    f"{key}: another project claims the same readings for the same time in entry {number}; check that "
                    "they are not counted twice"
                )
