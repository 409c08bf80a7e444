"""The command that takes a next step."""

from __future__ import annotations

import re
import shlex

from mrvkit_app import Action, NextStep

_COMMANDS = {
    Action.CALCULATE: "{record}",
    Action.CORRECT: "{record} --supersedes {entry} --reason TEXT",
    Action.SUPERSEDE: "add --supersedes {entry}",
    Action.WITHDRAW: "mrv withdraw {entry} --reason TEXT",
    Action.AGREE_PLAN: "mrv plan {entry} --agree-with NAME",
    Action.STATE_METHOD: 'add --method "{key}=How it is measured"',
    Action.STATE_EQUIVALENCE: "add --equivalence TEXT",
    Action.RAISE_FINDING: "mrv review raise {entry} TEXT{response}",
    Action.ANSWER_FINDING: "mrv review answer {entry} TEXT",
    Action.CLOSE_FINDING: "mrv review close {entry}{response}",
    Action.SIGN_OFF: "mrv review sign-off {entry}{accept}{response}",
    Action.SETTLE_ALERTS: "{record} --supersedes {entry}, or mrv review sign-off {entry}{accept}{response}",
    Action.DISCLOSE: "mrv disclose -o FILE",
    Action.WITHHOLD: "add --withhold PROJECT, or --allow-inference",
    Action.PLAN_FUND: "mrv fund plan {name}",
    Action.ATTACH: "mrv fund attach {name} PROJECT",
    Action.APPOINT: "mrv committee appoint NAME... --date YYYY-MM-DD",
    Action.CHANGE_RULES: "mrv committee rules --{option} yes --date YYYY-MM-DD",
    Action.RESPOND: "mrv review raise, close or sign-off, with --ledger BUNDLE.zip -o response.json",
    Action.ADD_RESPONSE: "add --response FILE",
    Action.CHOOSE_LEDGER: "add --ledger PATH",
    Action.BUNDLE_SINCE: "mrv bundle --checkpoint FILE",
    Action.SEE_LOG: "mrv log",
    Action.SEE_STATUS: "mrv status {name}{bundle}",
    Action.SEE_MEMBERS: "mrv committee members",
    Action.SEE_METHODOLOGIES: "mrv methodologies",
    Action.SHOW_KEY: "mrv key show KEY -o FILE",
    Action.SIGN_WITH_KEY: "add --key FILE",
    Action.TRUST_KEY: "mrv key trust FILE.pub --role verifier",
    Action.SEE_KEYS: "mrv key list",
    Action.RESTORE: "mrv restore {file}",
    Action.COMPARE_COPIES: "mrv verify --checkpoint {file}",
    Action.WRITE_FILES: "mrv files {entry} -o {file}",
    Action.EXPLAIN: "mrv explain {entry}",
    Action.IMPORT: "mrv review import response.json",
    Action.REPLAY: "mrv replay {entry}",
    Action.ASK_SENDER: "",
    Action.WAIT: "",
}
_ONLY_SHOW = (Action.SEE_LOG, Action.SEE_STATUS, Action.SEE_MEMBERS, Action.SEE_METHODOLOGIES, Action.SEE_KEYS)


def command_for(step: NextStep) -> str:
    """Return the command or the option that takes a step. It is empty if the step is someone else's."""
    bundle = " --ledger BUNDLE.zip" if step.in_response else ""
    file = _as_argument(step.name or "FILE")
    command = _COMMANDS[step.action].format(
        entry=step.entry or "N",
        record="mrv external PROJECT ..." if step.is_external else f"mrv calc {file}",
        name=_as_argument(step.name or "PROJECT"),
        file=file,
        key=step.name,
        option=step.name.replace("_", "-"),
        accept="".join(f' --accept {number} "REASON"' for number in step.alerts),
        bundle=bundle,
        response=bundle and f"{bundle} -o response.json",
    )
    ledger = f" --ledger {_as_argument(step.ledger)}" if step.ledger else ""
    return command and command + " --key FILE" * step.needs_key + ledger


def _as_argument(name: str) -> str:
    """Quote a name, so that a shell takes it as one word. Double quotes do that on Windows too."""
    if re.fullmatch(r"[\w./-]+", name):
        return name
    return shlex.quote(name) if re.search(r'["$`\\!]', name) else f'"{name}"'


def with_command(step: NextStep) -> str:
    """Return a step's sentence, and the command that takes it."""
    return ": ".join(filter(None, [step.text, command_for(step)]))


def hint_for(step: NextStep | None) -> str:
    """Return what follows an error's fix."""
    command = command_for(step) if step else ""
    return f" {'See' if step and step.action in _ONLY_SHOW else 'To do that'}: {command}" if command else ""
