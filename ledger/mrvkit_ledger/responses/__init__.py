"""A verifier's answer to a bundle: a file of steps, which the lender imports into the ledger."""

from mrvkit_ledger.responses.answering import respond, show_with
from mrvkit_ledger.responses.importing import Imported, import_response
from mrvkit_ledger.responses.response_file import Response, Statement

__all__ = ["Imported", "Response", "Statement", "import_response", "respond", "show_with"]
