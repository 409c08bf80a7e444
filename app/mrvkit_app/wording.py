"""Words and numbers that every front end shows in the same way. Users' text stays text."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal

from mrvkit import RESULTS, Node
from mrvkit.quantities.formula import amount_of as amount_of
from mrvkit.quantities.numbers import CONTEXT
from mrvkit.quantities.period import show_moment

# Control characters could move the cursor or forge a line, and direction marks could reorder digits.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def inert(text: str) -> str:
    if text.isprintable():
        return text
    return _UNSAFE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def tonnes(amount: Decimal) -> str:
    rounded = CONTEXT.divide(CONTEXT.to_integral_value(CONTEXT.multiply(amount, 100)), 100)
    return f"{rounded or Decimal(0):,.2f}"


_MOST_NAMED = 12
RESULT_TITLES = dict(
    zip(RESULTS, ("Baseline", "Project emissions", "Leakage", "Deductions", "Reductions"), strict=True)
)


SHARED_BY_DAYS = (
    "A total that crosses New Year was shared between its years by their days, so each year's part is an estimate."
)


def in_brief(nodes: Sequence[Node]) -> list[str]:
    """Return their names. The items of a long list share one, as in EG[540 items]."""
    counts = Counter(node.symbol for node in nodes)
    many = {symbol: f"{symbol}[{count:,} items]" for symbol, count in counts.items() if count > _MOST_NAMED}
    return [node.name for node in nodes if node.symbol not in many] + [*many.values()]


def against(result: Decimal, plan: Decimal) -> str:
    """Return a result against its plan, as in "3.1% below". `plan` is above zero."""
    return f"{abs(result - plan) / plan:.1%} {'below' if result < plan else 'above'}"


def moment_text(stamp: str) -> str:
    return show_moment(datetime.fromisoformat(stamp))
