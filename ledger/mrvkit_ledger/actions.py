"""What someone can do next, as data. A front end makes a command or a button of it; the ledger knows neither."""

from __future__ import annotations

from enum import StrEnum
from typing import NamedTuple


class Action(StrEnum):
    """A kind of step that a user can take."""

    CALCULATE = "calculate"
    CORRECT = "correct"
    WITHDRAW = "withdraw"
    AGREE_PLAN = "agree-plan"
    STATE_METHOD = "state-method"
    STATE_EQUIVALENCE = "state-equivalence"
    RAISE_FINDING = "raise-finding"
    ANSWER_FINDING = "answer-finding"
    CLOSE_FINDING = "close-finding"
    SIGN_OFF = "sign-off"
    SETTLE_ALERTS = "settle-alerts"
    DISCLOSE = "disclose"
    WITHHOLD = "withhold"
    PLAN_FUND = "plan-fund"
    ATTACH = "attach"
    APPOINT = "appoint"
    CHANGE_RULES = "change-rules"
    SUPERSEDE = "supersede"
    RESPOND = "respond"
    ADD_RESPONSE = "add-response"
    CHOOSE_LEDGER = "choose-ledger"
    BUNDLE_SINCE = "bundle-since"
    SEE_LOG = "see-log"
    SEE_STATUS = "see-status"
    SEE_MEMBERS = "see-members"
    SEE_METHODOLOGIES = "see-methodologies"
    SHOW_KEY = "show-key"
    SIGN_WITH_KEY = "sign-with-key"
    TRUST_KEY = "trust-key"
    SEE_KEYS = "see-keys"
    RESTORE = "restore"
    COMPARE_COPIES = "compare-copies"
    WRITE_FILES = "write-files"
    EXPLAIN = "explain"
    IMPORT = "import"
    REPLAY = "replay"
    ASK_SENDER = "ask-sender"
    WAIT = "wait"


class NextStep(NamedTuple):
    """An action, and what it applies to.

    `text` says it in a sentence, unless an error's own fix does. `name` is the project, fund, rule, item or file
    that it concerns. `alerts` are the numbers of those that a sign-off has to accept. A verifier who has only a bundle
    takes the step `in_response`. A figure that `is_external` is recorded again as another institution's. A
    step `needs_key` if the ledger takes it only with a trusted one.
    """

    action: Action
    text: str = ""
    entry: int | None = None
    name: str = ""
    alerts: tuple[int, ...] = ()
    in_response: bool = False
    is_external: bool = False
    needs_key: bool = False
    ledger: str = ""  # if it is taken in a certain one


SEE_LOG = NextStep(Action.SEE_LOG)
CHOOSE_LEDGER = NextStep(Action.CHOOSE_LEDGER)
