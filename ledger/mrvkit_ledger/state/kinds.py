"""The kinds of entry."""

from mrvkit_ledger import entry

CALCULATION = entry.CALCULATION
EXTERNAL = "external-figure"
FIGURES = (CALCULATION, EXTERNAL)

AGREEMENT = "monitoring-plan"
CHANGE = "material-change"
WITHDRAWAL = "withdrawal"
FINDING = "finding"
ANSWER = "answer"
CLOSURE = "closure"
SIGN_OFF = "sign-off"
ATTACHMENT = "attachment"
OF_A_PROJECT = (*FIGURES, AGREEMENT, CHANGE, WITHDRAWAL, FINDING, ANSWER, CLOSURE, SIGN_OFF, ATTACHMENT)

FUND = "fund"
APPOINTMENT = "appointment"
DISMISSAL = "dismissal"
RULES = "committee-rules"
MEETING = "meeting"
DISCLOSURE = "disclosure"

TRUST = "key-trust"
REVOCATION = "key-revocation"
ON_KEYS = (TRUST, REVOCATION)
