"""The verifier's side: steps are checked against the bundle, and gathered in a response."""

from __future__ import annotations

from datetime import UTC, datetime

import attrs

from mrvkit import MrvError, Notice, Refused
from mrvkit_ledger.actions import SEE_LOG
from mrvkit_ledger.entry import FIRST_PREVIOUS, Entry, notices_in
from mrvkit_ledger.errors import AgainstProcedure, bad_input
from mrvkit_ledger.procedure import verification
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.proof.bundles import BundleLedger
from mrvkit_ledger.responses.importing import admit_statement, check_binding, recorded_steps
from mrvkit_ledger.responses.response_file import MOST_EVIDENCE, Response, Statement
from mrvkit_ledger.state import kinds
from mrvkit_ledger.state.history import keeping_histories, standing_figure


def show_with(bundle: BundleLedger, response: Response) -> None:
    """Makes the open bundle read as if the response had been imported. The zip is not changed."""
    with keeping_histories(bundle):
        _add_steps(bundle, response)


def _add_steps(bundle: BundleLedger, response: Response) -> None:
    number = max([bundle.size, *bundle.pending, *(item.entry for item in bundle.omissions.left_out)])
    recorded = recorded_steps(bundle, response)
    for place, step in enumerate(response.steps, 1):
        if step.id in recorded:
            continue
        try:
            check_binding(bundle, step)
            filing = admit_statement(bundle, step)
        except MrvError as error:
            why = f" ({error.cause})" if isinstance(error, AgainstProcedure) else ""
            raise Refused(
                f"step {place} of the response, a {step.kind} on entry {step.body['entry']}, does not fit the bundle "
                f"{bundle.path}{why}. Fix: start a new response file for this bundle."
            ) from None
        number += 1
        text = response.draft_of(step).sealed(
            number=number, previous=FIRST_PREVIOUS, at=step.made["at"], by=step.by, filing=filing
        )
        bundle.add(Entry.parse(text, f"step {place}"))
        bundle.pending[number] = place


def respond(
    bundle: BundleLedger, response: Response, step: verification.Step, actor: Actor
) -> tuple[Response, list[str]]:
    """Return the response with one more step, and warnings. Prepare a sign-off after `show_with`, so closures count."""
    response, notices = add_step(bundle, response, step, actor)
    return response, [notice.text for notice in notices]


def add_step(
    bundle: BundleLedger, response: Response, step: verification.Step, actor: Actor
) -> tuple[Response, list[Notice]]:
    """Do as `respond` does, with the warnings as notices."""
    show_with(bundle, response)
    number = step.body["entry"]
    if number in bundle.pending:
        raise bad_input(f"there is no entry {number} in the bundle", "check its number").advising(SEE_LOG)
    if sum(file.size for file in step.files) > MOST_EVIDENCE:
        raise bad_input(f"a response may hold {MOST_EVIDENCE // 2**20} MB of evidence", "send large files apart")
    statement = Statement(
        kind=step.kind,
        project=step.project,
        body=step.body,
        files=[{"name": file.name, "sha256": file.sha256, "size": file.size} for file in step.files],
        by=actor.name,
        made={
            "at": datetime.now(UTC).strftime("%Y-%m-%dT%H:%M:%SZ"),
            "size": bundle.size,
            "root": bundle.checkpoint.root_text,
            "previous": response.steps[-1].id if response.steps else FIRST_PREVIOUS,
        },
    )
    for place, earlier in enumerate(response.steps, 1):
        if attrs.evolve(earlier, made=statement.made, signature=None) == statement and step.kind == kinds.FINDING:
            raise AgainstProcedure(f"step {place} of the response is this same finding", verification.RULE, "leave it")
    warnings = list(notices_in(admit_statement(bundle, statement, str(actor.key.public) if actor.key else "")))
    if step.kind == kinds.SIGN_OFF and verification.plan_is_unseen(*standing_figure(bundle, number, verification.RULE)):
        message = "the bundle does not show the monitoring plan; the import is refused if none was agreed"
        warnings.append(Notice.of("plan-not-in-bundle", message))
    return response.adding(statement, {file.sha256: file.read() for file in step.files}, actor.key), warnings
