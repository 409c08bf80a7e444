"""Finds another project that looks like this one, or that claims the same measurements for the same time.

What is found goes into the entry, and so into its bundles. It must therefore not name another borrower.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from mrvkit.quantities.numbers import exact_text
from mrvkit_ledger.entry import canonical
from mrvkit_ledger.names import key_of, person_key
from mrvkit_ledger.procedure.facts import Facts
from mrvkit_ledger.procedure.kinds import EXTERNAL, FIGURES
from mrvkit_ledger.procedure.lookup import NOT_SUPERSEDED, numbers_of
from mrvkit_ledger.schema import (
    LOOSE_KEY,
    PERIOD_END,
    PERIOD_START,
    PROJECT_KEY,
    READINGS_KEY,
    REDUCTIONS,
    STAGE,
    TOTAL_KEY,
    WHOLE_TONNES,
)
from mrvkit_ledger.store import Ledger

_OF_ANOTHER = f"{PROJECT_KEY} != ? AND {NOT_SUPERSEDED} LIMIT 1"
_SAME_COLUMN = f"""SELECT number FROM entries
JOIN (SELECT entry AS holder FROM entry_files WHERE sha256 = ?) ON number = holder
WHERE project != ? AND (instr(entry, ?) OR instr(entry, ?))
AND {STAGE} = 'monitored' AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND {_OF_ANOTHER}"""
_SAME_AMOUNTS = f"SELECT number FROM entries WHERE {READINGS_KEY} = ? AND {_OF_ANOTHER}"
_AT_THE_SAME_TIME = f"{STAGE} = 'monitored' AND {PERIOD_END} >= ? AND {PERIOD_START} <= ? AND {_OF_ANOTHER}"
_SAME_TOTAL = f"SELECT number FROM entries WHERE {TOTAL_KEY} = ? AND {_AT_THE_SAME_TIME}"
# Another institution's figure is often in whole tonnes.
_SAME_REDUCTIONS = f"""SELECT number FROM entries WHERE {WHOLE_TONNES} IN (?, ?)
AND ({REDUCTIONS} = ? OR ? AND abs({REDUCTIONS} - ?) < 1
AND (? OR kind = '{EXTERNAL}' AND instr({REDUCTIONS}, '.') = 0))
AND {_AT_THE_SAME_TIME}"""
_FEWEST_TELLING_TONNES = 1000
_LIKE_KEY = f"{LOOSE_KEY} = ? AND +kind IN {FIGURES!r} AND {NOT_SUPERSEDED}"
_SIMILAR_IDS = " UNION ALL ".join(
    f"SELECT number, {PROJECT_KEY} FROM entries WHERE {_LIKE_KEY} AND {PROJECT_KEY} {sign} ?" for sign in "<>"
)
_ONCE = (
    "If it is the same plant, it would be counted twice, so withdraw one of the two entries. If you withdraw the other "
    "one, record this file again with --supersedes to clear this alert"
)


def similar_id(ledger: Ledger, project: str) -> list[str]:
    """ridge_wind looks like ridge-wind, but plant-1-2 does not look like plant-12."""
    key, loose = key_of(project), person_key(project)
    alike = (
        number
        for number, other in ledger.query(_SIMILAR_IDS, (loose, key) * 2)
        if re.findall(r"\d+", other) == re.findall(r"\d+", key)
    )
    if (number := min(alike, default=None)) is None or min(
        numbers_of(ledger, project, FIGURES), default=number
    ) < number:
        return []  # the id that came first is the real one
    return [
        f"id: '{project}' differs from the id in entry {number} only by a space, a dash or the like, so it counts "
        "as another project. If it is the same one, withdraw this entry and use that id"
    ]


def claimed_by_others(ledger: Ledger, facts: Facts) -> list[str]:
    own, period = key_of(facts.project), facts.period
    if found := list(dict.fromkeys(_same_columns(ledger, facts))):
        return found
    for (number,) in ledger.query(_SAME_AMOUNTS, (facts.amounts_key, own)) if facts.amounts_key else ():
        return [f"another project claims exactly the same totals for this period in entry {number}. {_ONCE}"]
    then = (str(period.start), str(period.end), own)
    total_key = facts.telling_key
    for (number,) in ledger.query(_SAME_TOTAL, (total_key, *then)) if total_key else ():
        return [f"another project claims exactly the same measured total for this time in entry {number}. {_ONCE}"]
    tonnes = facts.reductions
    is_rounded = not facts.kind and tonnes == int(tonnes)
    near = (int(tonnes), int(tonnes) + (-1 if is_rounded else 1))
    parameters = (*near, exact_text(tonnes), tonnes >= _FEWEST_TELLING_TONNES, float(tonnes), is_rounded, *then)
    for (number,) in ledger.query(_SAME_REDUCTIONS, parameters) if 0 < tonnes < 2**62 else ():
        return [f"another project claims the same reductions for this time in entry {number}. {_ONCE}"]
    return []


def _same_columns(ledger: Ledger, facts: Facts) -> Iterator[str]:
    period = facts.period
    for key, meter in facts.meters:
        digest, _, column = meter.partition(":")
        # A meter that names no column has the file's only one, whatever another project calls it.
        spellings = (canonical(meter), f'"{digest}:"') if column else (f'"{meter}',) * 2
        parameters = (digest, facts.project, *spellings, str(period.start), str(period.end), key_of(facts.project))
        for (number,) in ledger.query(_SAME_COLUMN, parameters):
            yield f"{key}: another project claims the same readings for the same time in entry {number}. {_ONCE}"
