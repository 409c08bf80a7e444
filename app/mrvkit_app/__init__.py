"""Every job that a user does, behind one object: `Workspace`. A front end only calls it, and shows its views."""

from mrvkit_app.outcomes import Refusal
from mrvkit_app.progress import Progress
from mrvkit_app.workspace import Workspace
from mrvkit_ledger.actions import Action, NextStep
from mrvkit_ledger.keys import PassphraseNeeded, PublicKey, SigningKey
from mrvkit_ledger.procedure.steps import Actor

__all__ = [
    "Action",
    "Actor",
    "NextStep",
    "PassphraseNeeded",
    "Progress",
    "PublicKey",
    "Refusal",
    "SigningKey",
    "Workspace",
]
