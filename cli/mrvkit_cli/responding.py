"""Where a verifier's step goes: into the ledger or, if they have only a bundle, into a response file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import attrs
import click

from mrvkit_cli.output import print_json, say, say_wrapped, warn
from mrvkit_cli.output_file import writing
from mrvkit_cli.step_text import headline, report_steps
from mrvkit_ledger import Ledger
from mrvkit_ledger.keys import PublicKey
from mrvkit_ledger.procedure.steps import Actor
from mrvkit_ledger.procedure.verification import Step, take_step
from mrvkit_ledger.proof.bundles import BundleLedger
from mrvkit_ledger.responses import Response, respond, show_with


class Desk:
    """Make it before a step is prepared: the response's earlier steps then count."""

    def __init__(self, ledger: Ledger, output: Path | None) -> None:
        if isinstance(ledger, BundleLedger) and not output:
            raise click.UsageError("a bundle cannot be added to. Give -o response.json, and send that file back")
        if output and not isinstance(ledger, BundleLedger):
            raise click.UsageError("-o writes a response to a bundle. Give the bundle with --ledger, or leave -o out")
        self._ledger, self._output = ledger, output
        has_steps = output and output.exists() and output.stat().st_size
        self._response = show_response_in(ledger, output if has_steps else None)

    def take(self, step: Step, actor: Actor, as_json: bool, warnings: Sequence[str] = ()) -> None:
        if not (isinstance(self._ledger, BundleLedger) and self._output):
            report_steps([take_step(self._ledger, step, actor)], as_json, warnings)
            return
        response, more = respond(self._ledger, self._response, step, actor)
        with writing(self._output) as partial:
            partial.write_bytes(response.to_bytes())
        for warning in (*warnings, *more):
            warn(warning)
        added, place = response.steps[-1], len(response.steps)
        if as_json:
            where = {"entry": None, "file": str(self._output), "step": place, "signer": attrs.asdict(added.signer)}
            print_json(where | added.said | {"warnings": [*warnings, *more]})
        else:
            say(f"Added to {self._output} as step {place}: {added.project}: {headline(added)}. By {added.signer}.")


def show_response_in(ledger: Ledger, path: Path | None) -> Response:
    if path is None:
        return Response()
    if not isinstance(ledger, BundleLedger):
        raise click.UsageError("--response goes with a bundle as --ledger. A ledger takes it by `mrv review import`")
    show_with(ledger, response := Response.load(path))
    return response


def print_response(response: Response) -> None:
    for place, step in enumerate(response.steps, 1):
        say(f"Step {place}: {step.project}: {headline(step)}. By {step.signer}, at {step.made['at']}.", bold=True)
        accepted = [f"Accepts: {item['alert']}. Reason: {item['reason']}" for item in step.body.get("accepted", ())]
        for line in filter(None, [step.body["text"], *accepted, *(f"Evidence: {file['name']}" for file in step.files)]):
            say_wrapped(line, "  ")


def who_signed(response: Response, trusted: PublicKey | None) -> str:
    if trusted:
        return f"The response is signed by {trusted.name}, the key that you gave."
    if response.key:
        return (
            f"The response is signed with this key. Compare it with the one that the verifier gave you: {response.key}"
        )
    return "The response is unsigned: it does not show who wrote it."
