"""The names under which earlier releases offered the writing of a bundle. They are all in `bundles`."""

from mrvkit_ledger.proof.bundles import Bundled, entries_of, write_bundle

__all__ = ["Bundled", "entries_of", "write_bundle"]
